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
from examples.benchmarks.methods import paris
from examples.benchmarks.quality import Row, warm_up
from tests.rmnl import literal

SIZES = (10_000, 100_000, 500_000, 1_000_000)
# The standard deviation of the groups' centers, where that of a group is 1.
CENTER_SPREADS = (3, 12)
JOBS = {
    "Les Misérables, 77 nodes": "nx.les_miserables_graph()",
    "3,000 nodes": "nx.powerlaw_cluster_graph(3000, 4, 0.5, seed=0)",
}
JOB = "import networkx as nx, rmnl_graph as rg; rg.hierarchy({}).write_graphml('tree.graphml')"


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
    before = peak_mebibytes()
    h, seconds = timed(rg.hierarchy, adjacency)
    row = {"nodes": len(labels), "edges": adjacency.nnz // 2, "seconds": seconds}
    row["mebibytes"], row["added"] = peak_mebibytes(), peak_mebibytes() - before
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


def run_threads(data: Path) -> list[Row]:
    """Time dblp on one thread and on two, and beside Paris."""
    dblp = load_case(data / "large" / "dblp").adjacency
    seconds = [[timed(partial(rg.hierarchy, dblp, n_jobs=n))[1] for n in (1, 2)] for _ in range(2)]
    (one, two), peer = np.min(seconds, axis=0), timed(paris, dblp)[1]
    figures = {"two threads over Paris": (two, peer), "one thread over two": (one, two)}
    return [
        {"measure": f"time on dblp, {name}", "figure": f"{a:.1f} s against {b:.1f} s: {a / b:.2f}"}
        for name, (a, b) in figures.items()
    ]
