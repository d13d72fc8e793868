import gc
import os
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import settings

import rmnl_graph as rg
from rmnl_graph.common.compiled import expect_nodes
from rmnl_graph.rmnl import adaptive

expect_nodes(10**6)  # Thousands of tiny runs are faster compiled. tests/common compares the two.
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("quick")


def pytest_configure(config):
    # The workers of `-n` fill the cores, and idle BLAS threads would spin against them.
    if config.getoption("numprocesses", None):
        for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
            os.environ.setdefault(name, "1")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _without_skips((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _without_skips((yield))


def _without_skips(report):
    """In CI everything is installed, so a skip would hide a missing step."""
    # scikit-learn's own checks skip the array API, which the estimator does not claim.
    if (
        report.skipped
        and os.environ.get("RMNL_NO_SKIPS")
        and "array_api" not in str(report.longrepr)
    ):
        report.outcome, report.longrepr = "failed", f"skipped: {report.longrepr}"
    return report


def pytest_collection_finish():
    # Or every collection of garbage would walk through all the libraries that the tests import.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real networks, which is not part of the repository."""
    folder = os.environ.get("RMNL_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("RMNL_DATA does not name the benchmark data folder")
    return Path(folder).resolve()


@pytest.fixture
def coarsened(monkeypatch):
    """Make a few hundred nodes take the path of a large network, in ranges for many threads."""
    monkeypatch.setattr(adaptive, "ALL_PAIRS_LIMIT", 100)
    monkeypatch.setattr("rmnl_graph.common.threads.ENTRIES_PER_RANGE", 2000)


@pytest.fixture(params=["whole", "coarsened"])
def either_path(request):
    """Run a test of the default both ways."""
    if request.param == "coarsened":
        request.getfixturevalue("coarsened")


@pytest.fixture(scope="session")
def karate():
    return rg.hierarchy(nx.karate_club_graph())


@pytest.fixture(scope="module")
def novel():
    return nx.les_miserables_graph()


@pytest.fixture(scope="module")
def h(novel):
    return rg.hierarchy(novel, resamples=2, n_jobs=1)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One folder for all the examples of a property."""
    return tmp_path_factory.mktemp("exports")
