"""How the cost grows, how the paper's mode compares with its printed form, and start-up."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.spatial.distance import cdist

import rmnl_graph as rg
from examples.benchmarks.cases import load_case, planted
from examples.benchmarks.cost import in_child, peak_mebibytes, timed
from examples.benchmarks.quality import Row, warm_up
from examples.benchmarks.reading import measure, write_list
from tests.rmnl import literal

SIZES = (1_000, 10_000, 100_000, 1_000_000)
# The standard deviation of the groups' centers, where that of a group is 1.
CENTER_SPREADS = (3, 6, 12)
JOBS = {
    "Les Misérables, 77 nodes": "nx.les_miserables_graph()",
    "200 nodes": "nx.powerlaw_cluster_graph(200, 4, 0.5, seed=0)",
    "3,000 nodes": "nx.powerlaw_cluster_graph(3000, 4, 0.5, seed=0)",
}
JOB = "import networkx as nx, rmnl_graph as rg; rg.hierarchy({}).write_graphml('tree.graphml')"
# The command, which prints the seconds that the hierarchy took once its code was loaded.
TIMED_COMMAND = """
import time, networkx as nx, rmnl_graph.cli as cli, rmnl_graph as rg
def timed(*arguments, build=rg.hierarchy, **options):
    build(nx.ring_of_cliques(40, 8))
    started = time.perf_counter()
    h = build(*arguments, **options)
    print(time.perf_counter() - started)
    return h
rg.hierarchy = timed
cli.script()
"""


def run_scaling() -> list[Row]:
    """Measure planted graphs with five edges a node, each in a fresh process."""
    rows = []
    for size in SIZES:
        print(f"scaling: {size:,} nodes", flush=True)
        adjacency, (labels,) = in_child(planted, size, (100,), (8.5, 2))
        rows.append(in_child(_measure_size, adjacency, labels, fresh=True))
    return rows


def _measure_size(adjacency: sp.csr_array, labels: np.ndarray) -> Row:
    warm_up()
    h, seconds = timed(rg.hierarchy, adjacency)
    row = {"nodes": len(labels), "edges": adjacency.nnz // 2, "seconds": seconds}
    row["mebibytes"] = peak_mebibytes()
    groups = np.argsort(labels).reshape(-1, 100)
    return {**row, "f1": rg.evaluation.best_match_f1(h, groups)}


def run_exact() -> list[Row]:
    """Time a noise of 0.02 on 700 points in four Gaussian groups, here and as printed."""
    return [_measure_exact(spread) for spread in CENTER_SPREADS]


def _measure_exact(spread: float) -> Row:
    rng = np.random.default_rng(0)
    points = rng.normal(scale=spread, size=(4, 3)).repeat(175, axis=0) + rng.normal(size=(700, 3))
    similarity = -cdist(points, points)

    def ours() -> Any:
        return rg.hierarchy_from_similarity(similarity, noise=0.02)

    h = ours()
    seconds = float(np.median([timed(ours)[1] for _ in range(5)]))
    blobs_at, printed_seconds = timed(lambda: dict(literal.run(similarity, 0.02)))
    for t, blobs in blobs_at.items():
        if set(map(frozenset, blobs)) != set(map(frozenset, h.cut(threshold=t))):
            raise AssertionError(f"the two forms differ at t = {t}")
    return {"spread": spread, "seconds": seconds, "printed_seconds": printed_seconds}


def run_startup() -> list[Row]:
    """Time whole processes, with no compiled code and then with it."""
    return [{"network": name, **_first_and_later(JOB.format(G))} for name, G in JOBS.items()]


def _first_and_later(code: str) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        settings = {**os.environ, "NUMBA_CACHE_DIR": folder}
        job = partial(
            subprocess.run, [sys.executable, "-c", code], cwd=folder, env=settings, check=True
        )
        first, *later = (timed(job)[1] for _ in range(4))
    return {"first_seconds": first, "later_seconds": float(np.median(later))}


def run_command(rows: int = 1_500_000) -> list[Row]:
    """Time the command from an edge list to a table, less the hierarchy, beside NetworkX."""
    with tempfile.TemporaryDirectory() as folder:
        path, table = Path(folder) / "edges.tsv", Path(folder) / "members.csv"
        in_child(write_list, path, rows, False)
        command = [sys.executable, "-c", TIMED_COMMAND, str(path), "-q", "-o", str(table)]

        def both() -> tuple[float, float]:
            printed, whole = timed(subprocess.check_output, command)
            peer = in_child(measure, "networkx", path, False, fresh=True)
            return whole - float(printed), peer.seconds

        ours, theirs = np.min([both() for _ in range(3)], axis=0)
    figure = f"{ours:.1f} s against {theirs:.1f} s: {ours / theirs:.2f}"
    return [
        {"measure": f"{rows:,} rows of text names to a table, best of three", "figure": figure},
        {"measure": "`read_graphml` of 20,000 nodes, against building them", "figure": _reading()},
    ]


def _reading() -> str:
    adjacency = planted(20_000, (100,), (8.5, 2))[0]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "tree.graphml"
        rg.hierarchy(adjacency).write_graphml(path)
        pairs = [
            (timed(rg.read_graphml, path)[1], timed(rg.hierarchy, adjacency)[1]) for _ in range(3)
        ]
    reading, building = np.min(pairs, axis=0)
    return f"{reading:.1f} s against {building:.1f} s: {reading / building:.2f}"


def run_threads(data: Path) -> list[Row]:
    """Measure what threads and isolated nodes do to the cost of a run."""
    dblp = load_case(data / "large" / "dblp").adjacency
    seconds = [[timed(partial(rg.hierarchy, dblp, n_jobs=n))[1] for n in (1, 2)] for _ in range(2)]
    one, two = np.min(seconds, axis=0)
    isolated = "{:.0f} s, {:,.0f} MiB".format(*in_child(_measure_isolated, fresh=True))
    figures = {
        "dblp: the time on one thread over that on two, best of two": f"{one / two:.2f}",
        "100,000 planted nodes and 4.9 million isolated ones": isolated,
    }
    return [{"measure": name, "figure": figure} for name, figure in figures.items()]


def _measure_isolated() -> tuple[float, float]:
    warm_up()
    adjacency = planted(100_000, (100,), (8.5, 2))[0]
    adjacency.resize((5_000_000, 5_000_000))
    before = peak_mebibytes()
    return timed(rg.hierarchy, adjacency)[1], peak_mebibytes() - before
