"""Which tree nodes best match given groups of leaves, and which inherit earlier names."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, batches
from rmnl_graph.tree.community_tree import CHANGED, NEW, UNCHANGED, CommunityTree, Earlier
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.titles import titles_of

# Groups are matched in batches of about this many members: nested ones can hold far more than n.
MEMBERS_PER_BATCH = 1 << 20

# A community goes on in one with which it has at least this Jaccard index.
SAME_NAME = 0.5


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


def succeeding(tree: CommunityTree, earlier: CommunityTree, leaf_of: IntArray) -> CommunityTree:
    """Hand on names, titles and attributes. Earlier leaf i is now `leaf_of[i]` or, for -1, gone."""
    full, size = tree.full, len(tree.nodes)
    columns = {name: _moved(values, leaf_of, size) for name, values in earlier.attributes.items()}
    tree = replace(
        tree,
        attributes={name: values for name, values in columns.items() if values is not None},
        aliases=earlier.aliases and _moved(earlier.aliases, leaf_of, size),
        titled_by=earlier.titled_by,
        classes=earlier.classes and _moved(earlier.classes, leaf_of, size),
        terms=earlier.terms,
        leaf_terms=earlier.leaf_terms and _moved(earlier.leaf_terms, leaf_of, size),
    )
    if size == 1:
        return replace(tree, used_numbers=earlier.next_number)
    # Most communities are as they were, and sums of random numbers tell those quickly.
    lots = np.random.default_rng(0).integers(1, 2**52 // (size + len(leaf_of)), (2, size + 1))
    lots = lots * np.append(np.ones(size), -1)  # The last one is for the leaves that are gone.
    old_sums = earlier.full.sum_up(lots[0, leaf_of]) + 1j * earlier.full.sum_up(lots[1, leaf_of])
    new_sums = full.sum_up(lots[0, :-1]) + 1j * full.sum_up(lots[1, :-1])
    _, old_rows, rows = np.intersect1d(
        old_sums[earlier.communities[1:]], new_sums[tree.communities[1:]], return_indices=True
    )
    old_rows, rows = old_rows + 1, rows + 1
    # C0 is always the root. That of a subtree has another name, and goes on as any community does.
    shared = np.sum(leaf_of >= 0)
    is_same = shared >= SAME_NAME * (size + len(leaf_of) - shared)
    if len(leaf_of) > 1 and (is_same or earlier.community_numbers[0] == 0):
        old_rows, rows = np.append(0, old_rows), np.append(0, rows)
    old_nodes, nodes = earlier.communities[old_rows], tree.communities[rows]

    numbers, changes = np.full(len(tree.communities), -1), np.full(full.root + 1, -1, np.int8)
    numbers[0] = 0
    numbers[rows] = earlier.community_numbers[old_rows]
    changes[nodes], changes[-1] = UNCHANGED, UNCHANGED if old_sums[-1] == new_sums[-1] else CHANGED
    pairs = list(zip(old_nodes.tolist(), nodes.tolist(), strict=True))
    same = [(old, node) for old, node in pairs if changes[node] == UNCHANGED]
    tree = replace(tree, numbers=numbers, changes=changes, titles=_passed(earlier.titles, pairs))
    tree = replace(
        tree, made_titles=_passed(earlier.made_titles, same), fits=_passed(earlier.fits, same)
    )

    others = np.delete(earlier.communities, old_rows)
    tree = with_names_of(tree, _listed(earlier, others, leaf_of), changes < 0)
    numbers = tree.community_numbers
    count = int(np.sum(numbers < 0))
    numbers[numbers < 0] = earlier.next_number + np.arange(count)
    return replace(tree, used_numbers=earlier.next_number + count)


def _passed(values: Mapping[int, Any] | None, pairs: list[tuple[int, int]]) -> Any:
    """Pass values from earlier tree nodes to their heirs, or return None if none is left."""
    return {node: values[old] for old, node in pairs if values and old in values} or None


def _moved(values: Sequence[Any], leaf_of: IntArray, size: int) -> list[Any] | None:
    """Put the earlier leaves' values on the present ones, or return None if no value is left."""
    moved: list[Any] = [None] * (size + 1)
    for leaf, value in zip(leaf_of.tolist(), values, strict=True):
        moved[leaf] = value
    return moved[:-1] if moved[:-1].count(None) < size else None


def _listed(tree: CommunityTree, nodes: IntArray, leaf_of: IntArray) -> list[Earlier]:
    numbers, given = tree.community_numbers[tree.rows[nodes]].tolist(), tree.titles or ()
    return [
        Earlier(number, title, node in given, len(own := tree.full.leaves(node)), own).renamed(
            leaf_of
        )
        for node, number, title in zip(nodes.tolist(), numbers, titles_of(tree, nodes), strict=True)
    ]


def with_names_of(
    tree: CommunityTree, earlier: Sequence[Earlier], is_free: BoolArray
) -> CommunityTree:
    """Pass names and given titles to the free communities, the closest matches first.

    The free ones that get none are new, and the earlier ones whose names are left have ended.
    """
    full, numbers, titles = tree.full, tree.community_numbers.copy(), dict(tree.titles or {})
    changes = np.full(full.root + 1, -1, np.int8) if tree.changes is None else tree.changes.copy()
    is_free = is_free & tree.is_community
    changes[is_free] = NEW
    waiting = [place for place, community in enumerate(earlier) if len(community.leaves) > 1]
    heirs = set()
    # Two nested communities may both fit one best, so the loser tries again among the rest.
    while waiting and is_free.any():
        holders = full.nearest_marked(is_free) % (full.root + 1)
        nodes, shared = best_marked([earlier[place].leaves for place in waiting], full, holders)
        sizes = np.array([earlier[place].size for place in waiting])
        jaccard = shared / (sizes + full.sizes[nodes] - shared) * is_free[nodes]
        losers = []
        for row in np.argsort(-jaccard, kind="stable")[: np.sum(jaccard >= SAME_NAME)].tolist():
            node, community = int(nodes[row]), earlier[waiting[row]]
            if not is_free[node]:
                losers.append(waiting[row])
                continue
            is_free[node], numbers[tree.rows[node]] = False, community.number
            changes[node] = UNCHANGED if jaccard[row] == 1 else CHANGED
            heirs.add(waiting[row])
            if community.has_given_title:
                titles[node] = community.title
        waiting = losers
    ended = tuple(community for place, community in enumerate(earlier) if place not in heirs)
    return replace(tree, numbers=numbers, titles=titles or None, changes=changes, ended=ended)
