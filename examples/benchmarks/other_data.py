"""Dense and signed weights, co-expression and two-mode data, each beside Leiden."""

import random
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import rmnl_graph as rg
from examples.benchmarks.cases import co_expression, load_case, load_two_mode
from examples.benchmarks.methods import Answer, leiden, read_hierarchy
from examples.benchmarks.quality import Row
from examples.benchmarks.scores import f1_of_sets, two_sided_f1


def run_other_data(data: Path) -> list[Row]:
    """Score `communities()`, the best level, and Leiden on what a user would give it."""
    random.seed(0)
    rows = []
    for case in map(load_case, sorted((data / "signed").iterdir())):
        h = rg.hierarchy(case.adjacency, negative="ignore")
        peer = leiden(sp.csr_array(case.adjacency.toarray().clip(0)))().flat
        kind = "signed, sparse" if case.name == "avatar" else "signed, dense"
        rows.append(_row(kind, case.name, read_hierarchy(h)(), peer, case.groups))
    for case in map(load_two_mode, sorted((data / "two_mode").iterdir())):
        table = case.adjacency
        ours = read_hierarchy(rg.hierarchy(table, side="rows"))()
        peer = leiden(sp.csr_array(sp.block_array([[None, table], [table.T, None]])))().flat
        rows.append(_row("two-mode", case.name, ours, peer[: table.shape[0]], case.groups))
    return rows + [_modules(seed) for seed in range(3)]


def _row(kind: str, name: str, ours: Answer, peer: np.ndarray, groups: list[np.ndarray]) -> Row:
    return {
        "kind": kind,
        "network": name,
        "RMNL": two_sided_f1(ours.flat, groups),
        "its best level": max(two_sided_f1(level, groups) for level in ours.levels),
        "Leiden": two_sided_f1(peer, groups),
    }


def _modules(seed: int) -> Row:
    """Score by best match, so that genes of pure noise in a module count against it."""
    r, modules = co_expression(seed)
    ours = read_hierarchy(rg.hierarchy(r, negative="absolute"))()
    peer = leiden(sp.csr_array((abs(r) - np.eye(len(r))).clip(0) ** 6))().flat

    def score(labels: np.ndarray) -> float:
        return f1_of_sets([np.flatnonzero(labels == k) for k in np.unique(labels)], modules, len(r))

    scores = {"RMNL": score(ours.flat), "its best level": max(map(score, ours.levels))}
    return {"kind": "co-expression", "network": f"draw {seed}", **scores, "Leiden": score(peer)}
