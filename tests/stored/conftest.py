import networkx as nx
import pytest

import rmnl_graph as rg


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
