"""From the labels of a few nodes: the cut that is most like them, and a label for every node.

To classify, a label is thought to be handed from each merge to its children, and to be drawn afresh
with a chance that grows with the fall in size. Messages up and down the full tree then give each
leaf's probabilities, as in Felsenstein's pruning algorithm, and labelled neighbors add their votes.
"""

import itertools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, entry_rows
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.notices import warn
from rmnl_graph.inputs.attributes import values_by_node
from rmnl_graph.inputs.groups import Finder, check_labels, is_missing
from rmnl_graph.inputs.kinds import is_series
from rmnl_graph.inputs.nodes import require_distinct
from rmnl_graph.tree.columns import attribute_of
from rmnl_graph.tree.community_tree import CommunityTree

# A message lists only its likeliest labels, so time and memory do not grow with their number.
LISTED = 16
# Of these, the known labels choose the rate of change, how it grows with a merge's size, and how
# many neighbors' votes the tree is worth.
RATES, POWERS = (0.01, 0.03, 0.1, 0.3, 1, 3), (-0.5, 0, 0.3, 0.6, 1)
TREE_VOTES = (1e6, 30, 10, 3, 1, 0.3)


class Messages(NamedTuple):
    """For each tree node, a label's likelihood: `base`, plus its `excess` if it is listed."""

    base: FloatArray
    counts: IntArray
    labels: IntArray
    excess: FloatArray


def known_labels(tree: CommunityTree, labels: Any, G: Any = None) -> tuple[list[Any], IntArray]:
    """Return the distinct labels, and each leaf's place among them or -1."""
    if isinstance(labels, str):
        values = attribute_of(tree, labels, G)
    elif isinstance(labels, Mapping) or is_series(labels):
        require_distinct(list(labels.keys()), "the nodes of the labels")
        values, finder = values_by_node(labels, tree.nodes, "labels"), Finder(tree.nodes)
        lacking = [
            node for node, own in labels.items() if not (is_missing(own) or finder.find(node))
        ]
        if lacking:
            warn(f"the hierarchy lacks {len(lacking):,} of the labelled nodes: {lacking[:3]!r:.80}")
    else:
        raise TypeError(
            "labels must be a dict or a Series by node, or the name of a node attribute, "
            f"not a {type(labels).__name__}"
        )
    places: dict[Any, int] = {}
    codes = np.full(len(values), -1)
    # From left to right, so that ties do not depend on the order of the nodes.
    for leaf in tree.full.leaf_order.tolist():
        if isinstance(label := values[leaf], list | set | dict | np.ndarray):
            raise TypeError(f"a node has one label, but {tree.nodes[leaf]!r:.80} has {label!r:.80}")
        if not is_missing(label):
            codes[leaf] = places.setdefault(label, len(places))
    if len(places) < 2:
        raise ValueError(
            f"at least two different labels are needed, but the nodes have {list(places)!r:.80}; "
            "to find where the nodes of one kind are, use `enrich`"
        )
    # As text, since whole numbers that all differ are fine here: one example of each group.
    check_labels([str(values[leaf]) for leaf in np.flatnonzero(codes >= 0).tolist()], "the labels")
    return list(places), codes


def agreement(sets: IntArray, codes: IntArray) -> tuple[float, int]:
    """Score the sets of the labelled leaves, higher for better; the second number breaks ties.

    The first is the mean F1 between a leaf's fellows in its set and those in its label. It leaves
    out the leaf itself, which would favor small sets the more, the fewer labels are known.
    """
    sets, codes = sets[codes >= 0].astype(np.int64), codes[codes >= 0]
    _, cell, counts = np.unique(sets * len(codes) + codes, return_inverse=True, return_counts=True)
    in_both, in_set = counts[cell] - 1, np.bincount(sets)[sets] - 1
    fellows = in_set + np.bincount(codes)[codes] - 1
    score = (2 * in_both / fellows.clip(1)).sum() / max(np.count_nonzero(fellows), 1)
    return round(float(score), 12), int((in_both - in_set).sum())


def classified(tree: CommunityTree, names: list[Any], codes: IntArray) -> dict[str, list[Any]]:
    """Return each node's likeliest label and its probability. A labelled node keeps its own."""
    size, known = len(codes), np.flatnonzero(codes >= 0)
    prior = np.bincount(codes[known]) + 0.5
    prior /= prior.sum()
    base, excess = _from_other_leaves(tree, codes, prior)

    votes = sp.csr_array((size, len(prior)))
    if tree.edges is not None:
        edges = tree.edges.adjacency(size)
        edges = edges - sp.diags_array(edges.diagonal())
        # A node's average edge is one vote.
        scale = np.diff(edges.indptr) / edges.sum(axis=1).clip(1e-300)
        given = sp.csr_array((np.ones(len(known)), (known, codes[known])), votes.shape)
        votes = sp.csr_array(sp.diags_array(scale) @ edges @ given)
    totals, own = votes.sum(axis=1), (known, codes[known])
    # Neither the tree's answer nor the votes have seen a node's own label, so it can test them.
    by_tree, by_votes = (base[known] + excess[own]) * prior[codes[known]], votes[own]
    worth = max(
        TREE_VOTES, key=lambda w: np.log((w * by_tree + by_votes) / (w + totals[known])).sum()
    )

    # Among the labels that nothing speaks for, the commonest is the likeliest.
    commonest = (np.arange(size), np.full(size, prior.argmax()))
    scores = sp.csr_array(excess @ sp.diags_array(worth * prior) + votes)
    scores += sp.csr_array((np.full(size, 1e-300), commonest), votes.shape)
    rows = entry_rows(scores.indptr)
    scores.data += worth * base[rows] * prior[scores.indices]
    best = np.where(codes < 0, scores.argmax(axis=1), codes)
    chance = np.where(codes < 0, scores[np.arange(size), best] / (worth + totals), 1).clip(max=1)
    return {
        "node": list(tree.nodes),
        "label": [names[code] for code in best.tolist()],
        "probability": chance.tolist(),
        "known": (codes >= 0).tolist(),
    }


def _from_other_leaves(
    tree: CommunityTree, codes: IntArray, prior: FloatArray
) -> tuple[FloatArray, sp.csr_array]:
    """Return the base and the excess of the message that each leaf gets from all the others."""
    full, size = tree.full, len(codes)
    # The last row is spare.
    shape = (full.root + 2, min(LISTED, len(prior)))
    messages = Messages(
        np.ones(shape[0]), np.zeros(shape[0], np.int64), np.zeros(shape, np.int32), np.zeros(shape)
    )
    children, falls = full.children.astype(np.int64), np.log(full.sizes[full.parents] / full.sizes)
    # Merges that join connected components say nothing.
    is_linked = full.holders(full.cut(max(tree.component_count, 1)))[full.parents] >= 0

    def upward(setting: tuple[float, float]) -> tuple[float, FloatArray]:
        changes = setting[0] * falls * (full.sizes / size**0.5) ** setting[1]
        keeps = np.exp(-changes.clip(1e-6)) * is_linked
        # As if one more label had been handed on, for when no two known labels are the same.
        return _pass_up(children, codes, keeps, prior, messages) - changes.mean(), keeps

    keeps = upward(max(itertools.product(RATES, POWERS), key=lambda pair: upward(pair)[0]))[1]
    _pass_down(children, keeps, prior, messages)
    base, counts, labels, excess = messages
    listed = np.nonzero(np.arange(shape[1]) < counts[:size, None])
    return base[:size], sp.csr_array(
        (excess[listed], (listed[0], labels[listed])), (size, len(prior))
    )


@kernel
def _pass_up(
    children: IntArray, codes: IntArray, keeps: FloatArray, prior: FloatArray, messages: Messages
) -> float:
    """Find what each tree node tells its parent, and return the labels' log-likelihood ratio."""
    for leaf in range(len(codes)):
        messages.base[leaf], messages.counts[leaf] = 1.0, 0
        if codes[leaf] >= 0:
            messages.base[leaf], messages.counts[leaf] = 1 - keeps[leaf], 1
            messages.labels[leaf, 0] = codes[leaf]
            messages.excess[leaf, 0] = keeps[leaf] / prior[codes[leaf]]
    nats, sums, found = 0.0, np.zeros(len(prior)), np.zeros(2 * LISTED, dtype=np.int64)
    for merge in range(len(children)):
        left, right, node = children[merge, 0], children[merge, 1], len(codes) + merge
        nats += np.log(_send(messages, left, right, node, keeps[node], prior, sums, found))
    return nats


@kernel
def _pass_down(
    children: IntArray, keeps: FloatArray, prior: FloatArray, messages: Messages
) -> None:
    """Replace what each tree node tells its parent by what it is told."""
    root = 2 * len(children)
    messages.base[root], messages.counts[root], spare = 1.0, 0, root + 1
    sums, found = np.zeros(len(prior)), np.zeros(2 * LISTED, dtype=np.int64)
    for merge in range(len(children) - 1, -1, -1):
        left, right, node = children[merge, 0], children[merge, 1], len(children) + 1 + merge
        messages.base[spare], messages.counts[spare] = messages.base[left], messages.counts[left]
        for at in range(messages.counts[left]):
            messages.labels[spare, at] = messages.labels[left, at]
            messages.excess[spare, at] = messages.excess[left, at]
        _send(messages, node, right, left, keeps[left], prior, sums, found)
        _send(messages, node, spare, right, keeps[right], prior, sums, found)


@kernel
def _send(
    messages: Messages,
    first: int,
    second: int,
    to: int,
    keep: float,
    prior: FloatArray,
    sums: FloatArray,
    found: IntArray,
) -> float:
    """Send the product of two messages along a branch, and return the mean that it is divided by.

    `sums` and `found` are room to work in. The first is all 0 before and after.
    """
    base, counts, labels, excess = messages
    count = 0
    for source, other in ((first, second), (second, first)):
        for at in range(counts[source]):
            label = labels[source, at]
            if sums[label] > 0:  # The first has it too.
                sums[label] += excess[source, at] * (base[other] + sums[label] / base[source])
            elif excess[source, at] * base[other] > 0:
                sums[label], found[count] = excess[source, at] * base[other], label
                count += 1
    rest, listed = base[first] * base[second], 0.0
    while count > labels.shape[1]:  # What is dropped is spread over all labels.
        least = 0
        for at in range(count):
            if sums[found[at]] * prior[found[at]] < sums[found[least]] * prior[found[least]]:
                least = at
        rest += sums[found[least]] * prior[found[least]]
        count -= 1
        sums[found[least]], found[least] = 0.0, found[count]
    for at in range(count):
        listed += sums[found[at]] * prior[found[at]]
    for at in range(count):
        labels[to, at], excess[to, at] = found[at], keep * sums[found[at]] / (rest + listed)
        sums[found[at]] = 0.0
    base[to], counts[to] = 1 - keep + keep * rest / (rest + listed), count
    return rest + listed
