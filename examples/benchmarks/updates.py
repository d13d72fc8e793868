"""Updates from an earlier tree: how steady and how good they are."""

import random
from pathlib import Path

import numpy as np
from sklearn.metrics import adjusted_rand_score

import rmnl_graph as rg
from examples.benchmarks.cases import Case, less_some_edges, suite_cases
from examples.benchmarks.methods import read_hierarchy, to_igraph
from examples.benchmarks.quality import Row, scores_of

FEWEST_NODES, UPDATES = 200, 10


def run_updates(data: Path) -> list[Row]:
    """Measure on the real networks."""
    suites = (suite_cases(suite, data) for suite in ("networks", "social"))
    cases = [case for suite in suites for case in suite if case.adjacency.shape[0] >= FEWEST_NODES]
    return [{"network": case.name, **_arrival(case), **_doubling(case)} for case in cases]


def _arrival(case: Case) -> Row:
    """Let the last hundredth of the edges arrive."""
    now, before = case.adjacency, less_some_edges(case.adjacency, 0.01, 0)
    earlier = rg.hierarchy(before)
    update, new = rg.hierarchy(now, previous=earlier), rg.hierarchy(now)
    old, kept = _members(earlier), _members(update)
    lasting = [
        len(own & kept[name]) >= 0.75 * len(own | kept[name])
        for name, own in old.items()
        if name in kept
    ]
    random.seed(0)
    options = {"objective_function": "modularity", "weights": "weight", "n_iterations": -1}
    first = to_igraph(before).community_leiden(**options).membership
    second = to_igraph(now).community_leiden(**options, initial_membership=first).membership
    return {
        "ari": adjusted_rand_score(_flat(earlier), _flat(update)),
        "new_ari": adjusted_rand_score(_flat(earlier), _flat(new)),
        "leiden_ari": adjusted_rand_score(first, second),
        "names": sum(lasting) / len(old),
    }


def _doubling(case: Case) -> Row:
    """Start from half of the edges, and add the rest in ten updates."""
    h = None
    for step in range(UPDATES, -1, -1):
        h = rg.hierarchy(less_some_edges(case.adjacency, step / (2 * UPDATES), 0), previous=h)
    ours, new = (
        scores_of(read_hierarchy(own)(), case) for own in (h, rg.hierarchy(case.adjacency))
    )
    return {f"{name}_gap": ours[name] - new[name] for name in ("f1", "community_f1", "flat_f1")}


def _members(h: rg.Hierarchy) -> dict[str, frozenset]:
    return h.to_dataframe(rows="communities")["members"].map(frozenset).to_dict()


def _flat(h: rg.Hierarchy) -> np.ndarray:
    return h.to_dataframe()["community"].to_numpy()
