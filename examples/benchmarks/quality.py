"""The scores of every method on every network of a suite."""

import random
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import rmnl_graph as rg
from examples.benchmarks.cases import Case, planted, suite_cases
from examples.benchmarks.cost import in_child
from examples.benchmarks.methods import METHODS, Answer
from examples.benchmarks.scores import f1_of_sets, two_sided_f1

Row = dict[str, Any]


def warm_up() -> None:
    """Load all compiled code, on a graph that is large enough to be coarsened."""
    h = rg.hierarchy(planted(4000, (40,), (8, 1))[0])
    rg.hierarchy(nx.karate_club_graph())
    rg.evaluation.best_match_f1(h, [[0, 1]])


def run_suite(suite: str, data: Path | None) -> list[Row]:
    """Return one row for each network, draw of the noise and method."""
    rows = []
    for case in suite_cases(suite, data):
        print(f"{suite}: {case.name}", flush=True)
        size = case.adjacency.shape[0]
        about = {"network": case.name, "nodes": size, "edges": case.adjacency.nnz // 2}
        for name, method in METHODS.items():
            if size <= method.most_nodes and method.is_installed:
                rows.append({**about, "method": name, **in_child(measure, name, case)})
    return rows


def measure(method: str, case: Case) -> Row:
    """Run one method, and score it."""
    random.seed(0)
    return scores_of(METHODS[method].run(case.adjacency)(), case)


def scores_of(answer: Answer, case: Case) -> Row:
    """Score an answer. Of several known levels, a flat answer gets the one that it fits best."""
    row: Row = {}
    size, known = case.adjacency.shape[0], case.known_levels
    if answer.communities is not None:
        scores = [f1_of_sets(answer.communities, groups, size) for groups in known]
        row["f1"] = row["community_f1"] = np.mean(scores)
    if answer.merges is not None:
        linkage = _as_linkage(answer.merges)
        row["f1"] = np.mean([rg.evaluation.best_match_f1(linkage, groups) for groups in known])
    if answer.flat is not None:
        row["flat_f1"] = max(two_sided_f1(answer.flat, groups) for groups in known)
    if answer.levels:
        table = [[two_sided_f1(labels, groups) for labels in answer.levels] for groups in known]
        row["finest_f1"], row["best_level_f1"] = table[0][0], np.max(table, axis=1).mean()
    return row


def _as_linkage(merges: np.ndarray) -> np.ndarray:
    sizes = [1] * (len(merges) + 1)
    for left, right in merges.tolist():
        sizes.append(sizes[left] + sizes[right])
    return np.column_stack((merges, np.arange(len(merges)), sizes[len(merges) + 1 :])).astype(float)
