"""What a tenth of the labels gives, beside NetworkX's node classification."""

from pathlib import Path

import networkx as nx
import numpy as np
from networkx.algorithms import node_classification

import rmnl_graph as rg
from examples.benchmarks.cases import suite_cases
from examples.benchmarks.quality import Row
from examples.benchmarks.scores import two_sided_f1

ALPHAS = (0.5, 0.8, 0.9, 0.99)


def run_few_labels(data: Path) -> list[Row]:
    """Measure each known level of each network."""
    rows = []
    for suite in ("networks", "families"):
        for case in suite_cases(suite, data):
            print(f"few labels: {case.name}", flush=True)
            h, G = rg.hierarchy(case.adjacency), nx.from_scipy_sparse_array(case.adjacency)
            for groups in case.known_levels:
                rows.append({"suite": suite, "network": case.name, **_measure(h, G, groups)})
    return rows


def _measure(h: rg.Hierarchy, G: nx.Graph, groups: list[np.ndarray]) -> dict[str, float]:
    """A node in several groups gets the last as its label. Accuracy is on the hidden labels."""
    # Seed 0 has numbered the nodes, and would show just those whose names come first.
    truth, rng = np.full(len(G), -1), np.random.default_rng(1)
    for label, group in enumerate(groups):
        truth[group] = label
    order = rng.permutation(np.flatnonzero(truth >= 0))
    # On the smallest networks it may take more than a tenth to have two different labels.
    count = max(len(order) // 10, np.argmax(truth[order] != truth[order[0]]) + 1)
    shown, hidden = order[:count].tolist(), order[count:]
    known = dict(zip(shown, truth[shown].tolist(), strict=True))
    nx.set_node_attributes(G, known, "label")

    def f1(sets: list[set[int]]) -> float:
        numbers = np.empty(len(G), dtype=int)
        for number, members in enumerate(sets):
            numbers[list(members)] = number
        return two_sided_f1(numbers, groups)

    def accuracy(labels: list[int]) -> float:
        return float((np.array(labels) == truth)[hidden].mean())

    row = {
        "F1 of `communities()`": f1(h.communities()),
        "F1 of `communities(like=)`": f1(h.communities(like=known)),
        "accuracy of the harmonic function": accuracy(node_classification.harmonic_function(G)),
    }
    for alpha in ALPHAS:
        spread = node_classification.local_and_global_consistency(G, alpha)
        row[f"accuracy of label spreading, α = {alpha}"] = accuracy(spread)
    shuffled = dict(zip(shown, rng.permutation(truth[shown]).tolist(), strict=True))
    for labels, name in ((known, "`classify`"), (shuffled, "`classify` on shuffled labels")):
        table = h.classify(labels)
        row[f"accuracy of {name}"] = accuracy(table["label"])
        row[f"mean probability of {name}"] = float(table["probability"].iloc[hidden].mean())
    for node in shown:
        del G.nodes[node]["label"]
    return row
