"""How right the flat answer is on planted groups, how steady on real ones, and what made it."""

import random
from collections import Counter
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.stats import entropy
from sklearn.metrics import adjusted_rand_score

import rmnl_graph as rg
from examples.benchmarks.cases import (
    Case,
    less_some_edges,
    lfr,
    load_case,
    load_two_mode,
    suite_cases,
    weak_groups,
)
from examples.benchmarks.methods import METHODS, Answer, read_hierarchy
from examples.benchmarks.quality import Row
from examples.benchmarks.scores import two_sided_f1

COMPARED = [
    name for name in ("RMNL", "Leiden", "Infomap", "MCL", "One run") if METHODS[name].is_installed
]
MIXINGS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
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
        for method in COMPARED
        for flat in [_answer(method, case.adjacency, seed=0).flat]
    ]


def run_steadiness(data: Path) -> list[Row]:
    """Compare each answer with those for the same network less a few of its edges."""
    rows = []
    for suite in ("networks", "social", "families", "large", "unseen"):
        for case in map(load_case, sorted((data / suite).iterdir())):
            if FEWEST_NODES <= (size := case.adjacency.shape[0]) <= MOST_NODES:
                print(f"steadiness: {case.name}", flush=True)
                methods = [name for name in COMPARED if size <= METHODS[name].most_nodes]
                rows += [{"suite": suite, **_compare(method, case)} for method in methods]
    return rows


def run_renaming(data: Path) -> list[Row]:
    """Score `communities()` under several random numberings of the same nodes."""
    cases = [(case, None) for suite in ("networks", "social") for case in suite_cases(suite, data)]
    cases += [(load_two_mode(path), "rows") for path in sorted((data / "two_mode").iterdir())]
    rng, rows = np.random.default_rng(0), []
    for case, side in cases:
        scores = []
        for _ in range(DRAWS):
            order, columns = map(rng.permutation, case.adjacency.shape)
            renamed = case.adjacency[order][:, columns if side else order]
            flat = read_hierarchy(rg.hierarchy(renamed, side=side))().flat
            scores.append(two_sided_f1(flat[np.argsort(order)], case.groups))
        kind = "two-mode" if side else "networks and social"
        rows.append({"kind": kind, "network": case.name, "least": min(scores), "most": max(scores)})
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
    shifts = [
        entropy(np.bincount(other.flat)) - entropy(np.bincount(whole.flat)) for other in others
    ]
    return {
        "network": case.name,
        "method": method,
        "ari": np.mean([adjusted_rand_score(whole.flat, other.flat) for other in others]),
        "survival": np.mean([_survival(whole.levels[0], other.levels[0]) for other in others]),
        "jump": np.exp(np.abs(shifts).max()),
        "modularity": _modularity(case.adjacency, whole.flat),
    }


def _survival(labels: np.ndarray, others: np.ndarray) -> float:
    """Return the share of the sets of 5 or more that recur with a Jaccard index of 0.75."""
    shared = sp.csr_array((np.ones(len(labels)), (labels, others))).tocoo()
    sizes = np.bincount(labels)
    jaccard = shared.data / (sizes[shared.row] + np.bincount(others)[shared.col] - shared.data)
    return float(np.isin(np.flatnonzero(sizes >= 5), shared.row[jaccard >= 0.75]).mean())


def _modularity(adjacency: sp.csr_array, labels: np.ndarray) -> float:
    edges = (adjacency / adjacency.sum()).tocoo()
    inside = edges.data[labels[edges.row] == labels[edges.col]].sum()
    return float(inside - (np.bincount(labels[edges.row], edges.data) ** 2).sum())
