"""What only a whole process shows: imports, hash seeds, caches, Ctrl-C and progress."""

import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import networkx as nx
import pytest

import rmnl_graph as rg
from tests.checks import contents, planted

PACKAGE = Path(rg.__file__).parent
OPTIONAL = ["dask", "distributed", "matplotlib", "openpyxl", "pandas", "sklearn"]


def run_python(code, folder, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_importing_the_package_loads_nothing_heavy(tmp_path):
    loaded = run_python("import sys, rmnl_graph; print(*sys.modules)", tmp_path).split()
    assert not {"numba", "igraph", "networkx", "scipy", *OPTIONAL} & set(loaded)


def test_the_core_needs_no_optional_package_and_ignores_the_hash_seed(tmp_path):
    code = f"""
import sys
sys.modules.update(dict.fromkeys({OPTIONAL}))  # Importing one of them now fails.
import networkx as nx, rmnl_graph as rg
from rmnl_graph.rmnl import adaptive

edges = {{(f"v{{x}}", (str(y), 1) if y % 3 else f"v{{y}}") for x, y in nx.cycle_graph(150).edges}}
G = nx.Graph(list(edges | {{(f"v{{x}}", f"v{{(x + 2) % 150}}") for x in range(150)}}))
print(list(G)[:5])
adaptive.ALL_PAIRS_LIMIT = 100
for similarity in ("walk", "weight"):
    rg.hierarchy(G, resamples=1, similarity=similarity).write_graphml("tree.graphml")
    h = rg.read_graphml("tree.graphml")
    h.annotate(G), h.to_igraph(), next(rg.steps(G, noise=0.01)).knn.to_networkx()
    print([[sorted(map(str, part)) for part in h.cut(k)] for k in range(1, len(G), 7)])
    print(h.to_linkage()[:, 2:].tolist())
"""
    first, second = (run_python(code, tmp_path, PYTHONHASHSEED=seed).splitlines() for seed in "12")
    assert first[0] != second[0]
    assert first[1:] == second[1:]


def test_it_runs_where_no_cache_can_be_written(tmp_path):
    # Files in the place of the cache folders stop even a user whom permissions do not.
    copy, blocked = tmp_path / "rmnl_graph", tmp_path / "blocked"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    for folder in {path.parent for path in copy.rglob("*.py")}:
        (folder / "__pycache__").touch()
    blocked.touch()
    before = sorted(tmp_path.rglob("*"))
    code = """
import sys
sys.modules["matplotlib"] = None  # igraph would load it, and it complains of such a home.
import networkx as nx, rmnl_graph as rg
print(rg.__file__, rg.rmnl_communities(nx.barbell_graph(4, 0)))
"""
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    output = run_python(code, tmp_path, PYTHONPATH=str(tmp_path), **homes)
    assert output == f"{copy / '__init__.py'} [{{0, 1, 2, 3}}, {{4, 5, 6, 7}}]\n"
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.usefixtures("coarsened")
@pytest.mark.parametrize(("resamples", "threads_before"), [(0, 4), (50, 0)])
def test_ctrl_c_stops_a_run_and_leaves_no_thread_at_work(resamples, threads_before, monkeypatch):
    G, calls, started, start = planted(12, 20), [], [], threading.Thread.start
    expected = contents(rg.hierarchy(G))

    def similarity(adjacency):
        calls.append(threading.current_thread())
        if len(calls) == 3:
            signal.raise_signal(signal.SIGINT)
        return adjacency

    def start_then_interrupt(thread):
        start(thread)
        started.append(thread)
        if len(started) == threads_before:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(threading.Thread, "start", start_then_interrupt)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            rg.hierarchy(G, similarity=similarity, resamples=resamples, n_jobs=2)
    finally:
        signal.signal(signal.SIGINT, handler)
    for thread in started:
        thread.join(30)
    assert not any(thread.is_alive() for thread in started)
    assert len(calls) < 20
    assert contents(rg.hierarchy(G)) == expected


@pytest.mark.parametrize("options", [{}, {"noise": 0.02}, {"resamples": 2}])
def test_progress_is_shown_on_request_and_runs_to_the_end(options, capfd):
    G = nx.karate_club_graph()
    quiet = rg.hierarchy(G, **options)
    assert capfd.readouterr() == ("", "")
    shown = rg.hierarchy(G, progress=True, **options)
    out, err = capfd.readouterr()
    assert out == ""
    assert contents(shown) == contents(quiet)
    for title in ["RMNL", "Support"][: 1 + ("resamples" in options)]:
        shares = [int(share) for share in re.findall(rf"{title}: +(\d+)%", err)]
        assert shares == sorted(shares)
        assert shares[-1] == 100


def test_igraph_is_whole_after_a_run(tmp_path):
    code = """
import sys, networkx as nx
from rmnl_graph import hierarchy
assert "igraph" not in sys.modules
h = hierarchy(nx.barbell_graph(4, 0))
import igraph
print(igraph.split_join_distance([0, 0, 1], [0, 1, 1]), igraph.compare_communities([0], [0]))
print(hierarchy(igraph.Graph.from_networkx(nx.barbell_graph(4, 0))).cut(2) == h.cut(2))
"""
    assert run_python(code, tmp_path).split() == ["(1,", "1)", "0.0", "True"]
