"""How right the flat answer is on planted groups, how steady on real ones, and what made it."""

import random
from collections import Counter
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from sklearn.metrics import adjusted_rand_score

import rmnl_graph as rg
from examples.benchmarks.cases import (
    Case,
    less_some_edges,
    lfr,
    load_case,
    suite_cases,
    weak_groups,
)
from examples.benchmarks.methods import METHODS, Answer
from examples.benchmarks.quality import Row

COMPARED = ("RMNL", "Leiden", "Infomap")
MIXINGS = (0.3, 0.4, 0.5, 0.6)
LOST_SHARE, DRAWS = 0.01, 5
# Below this, a hundredth of the edges is next to none. Above it, Leiden takes minutes.
FEWEST_NODES, MOST_NODES = 200, 30_000


def run_planted() -> list[Row]:
    """Score the flat answers on weak planted groups and on LFR graphs, three of each."""
    cases = [weak_groups(seed) for seed in range(3)]
    cases += [
        lfr(n, mixing, seed) for n in (1000, 5000) for mixing in MIXINGS for seed in (1, 2, 3)
    ]
    return [
        {"network": case.name, "method": method, "ari": adjusted_rand_score(case.labels, flat)}
        for case in cases
        for method in (*COMPARED, "One run")
        for flat in [_answer(method, case.adjacency, seed=0).flat]
    ]


def run_steadiness(data: Path) -> list[Row]:
    """Compare each answer with those for the same network less a few of its edges."""
    rows = []
    for suite in ("networks", "social", "families", "unseen"):
        for case in map(load_case, sorted((data / suite).iterdir())):
            if FEWEST_NODES <= case.adjacency.shape[0] <= MOST_NODES:
                print(f"steadiness: {case.name}", flush=True)
                rows += [{"suite": suite, **_compare(method, case)} for method in COMPARED]
    return rows


def run_stages(data: Path) -> list[Row]:
    """Find the share of the merges that each stage makes, on each network."""
    rows = []
    for case in (*suite_cases("networks", data), *suite_cases("social", data)):
        counts: Counter[str] = Counter()
        for step in rg.steps(case.adjacency):
            for stage, blobs in step.merges:
                counts[stage] += len(blobs) - 1
        rows.append({stage: count / counts.total() for stage, count in counts.items()})
    return rows


def _answer(method: str, adjacency: sp.csr_array, seed: int) -> Answer:
    random.seed(seed)
    return METHODS[method].run(adjacency)()


def _compare(method: str, case: Case) -> Row:
    whole = _answer(method, case.adjacency, seed=0)
    others = [
        _answer(method, less_some_edges(case.adjacency, LOST_SHARE, seed), seed)
        for seed in range(1, DRAWS + 1)
    ]
    return {
        "network": case.name,
        "method": method,
        "ari": np.mean([adjusted_rand_score(whole.flat, other.flat) for other in others]),
        "modularity": _modularity(case.adjacency, whole.flat),
    }


def _modularity(adjacency: sp.csr_array, labels: np.ndarray) -> float:
    edges = (adjacency / adjacency.sum()).tocoo()
    inside = edges.data[labels[edges.row] == labels[edges.col]].sum()
    return float(inside - (np.bincount(labels[edges.row], edges.data) ** 2).sum())
