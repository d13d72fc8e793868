"""The node of a tree that best matches a given group of its leaves."""

from collections.abc import Sequence

import numpy as np

from rmnl_graph.common.arrays import FloatArray, IntArray, batches
from rmnl_graph.tree.dendrogram import Dendrogram

# Groups are matched in batches of about this many members: nested ones can hold far more than n.
MEMBERS_PER_BATCH = 1 << 20


def adjusted_rand(first: IntArray, second: IntArray) -> float:
    """Return how well two labellings agree: 1 if they are the same, and about 0 by chance."""

    def pairs(labels: IntArray) -> float:
        counts = np.unique(labels, return_counts=True)[1].astype(float)
        return float(counts @ (counts - 1))

    both = pairs(first.astype(np.int64) * (second.max() + 1) + second)
    each = pairs(first), pairs(second)
    expected, most = each[0] * each[1] / (pairs(0 * first) or 1), sum(each) / 2
    return 1.0 if both == most else (both - expected) / (most - expected)


def best_jaccard(groups: Sequence[IntArray], tree: Dendrogram) -> FloatArray:
    """Return, for each group of distinct leaves, its highest Jaccard index with any tree node."""
    nodes, shared = best_marked(groups, tree, np.arange(tree.root + 1))
    return shared / (np.array([len(group) for group in groups]) + tree.sizes[nodes] - shared)


def best_marked(
    groups: Sequence[IntArray], tree: Dendrogram, holders: IntArray
) -> tuple[IntArray, IntArray]:
    """Return, for each group, the candidate of highest F1 and the number of leaves they share.

    `holders` has, for each tree node, the smallest candidate that it is or lies in. Ties go to
    the smaller candidate, and then to the one on the left.
    """
    best = np.empty((2, len(groups)), dtype=np.int64)
    for places in batches(np.array([len(group) for group in groups]), MEMBERS_PER_BATCH):
        if len(places):
            best[:, places] = _best_in_batch([groups[place] for place in places], tree, holders)
    return best[0], best[1]


def _best_in_batch(
    groups: Sequence[IntArray], tree: Dendrogram, holders: IntArray
) -> tuple[IntArray, IntArray]:
    """Try only the holders of a member, and of the nodes where two that are next in order meet.

    Any other candidate has a smaller one inside it with the same members.
    """
    sizes = np.array([len(group) for group in groups])
    group_of = np.repeat(np.arange(len(groups)), sizes)
    # One sorted key for each membership, so that one search counts a group's members in a run.
    keys = np.sort(group_of * tree.leaf_count + tree.starts[np.concatenate(groups)])
    members = tree.leaf_order[keys % tree.leaf_count]
    follows = np.flatnonzero(group_of[1:] == group_of[:-1])
    meetings = tree.common_ancestors(members[follows], members[follows + 1])
    tried = holders[np.concatenate((members, meetings))]
    group_of = np.concatenate((group_of, group_of[follows]))

    first = group_of * tree.leaf_count + tree.starts[tried]
    shared = np.searchsorted(keys, first + tree.sizes[tried]) - np.searchsorted(keys, first)
    scores, highest = shared / (sizes[group_of] + tree.sizes[tried]), np.zeros(len(groups))
    np.maximum.at(highest, group_of, scores)
    tied = np.flatnonzero(scores == highest[group_of])
    tied = tied[np.lexsort((first[tied], tree.sizes[tried[tied]], group_of[tied]))]
    chosen = tied[np.searchsorted(group_of[tied], np.arange(len(groups)))]
    return tried[chosen], shared[chosen]
