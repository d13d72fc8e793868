"""Which tree nodes best match given groups of leaves, and which inherit earlier names."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import BoolArray, IntArray, batches, sum_by
from rmnl_graph.common.compiled import kernel
from rmnl_graph.tree.community_tree import CHANGED, NEW, UNCHANGED, CommunityTree, Earlier
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.titles import titles_of

# Groups are matched in batches of about this many members: nested ones can hold far more than n.
MEMBERS_PER_BATCH = 1 << 20

# A community goes on in one with which it has at least this Jaccard index.
SAME_NAME = 0.5


def best_matches(
    groups: Sequence[IntArray], tree: Dendrogram, holders: IntArray | None = None
) -> tuple[IntArray, IntArray]:
    """Return, for each group of leaves, the candidate of highest F1 and how many leaves they share.

    `holders` has, for each tree node, the smallest candidate that it is or lies in; by default, all
    are candidates. Ties go to the smaller, and then to the left. An empty group gets 0 and 0.
    """
    sizes = np.array([len(group) for group in groups], dtype=np.int64)
    best = np.zeros((2, len(groups)), dtype=np.int64)
    for batch in filter(len, batches(sizes, MEMBERS_PER_BATCH)):
        leaves = np.concatenate([groups[place] for place in batch])
        group_of, tried, shared = _overlaps(batch.repeat(sizes[batch]), leaves, tree, holders)
        scores, highest = shared / (sizes[group_of] + tree.sizes[tried]), np.zeros(len(groups))
        np.maximum.at(highest, group_of, scores)
        tied = np.flatnonzero(scores == highest[group_of])
        tied = tied[np.lexsort((tree.starts[tried[tied]], tree.sizes[tried[tied]], group_of[tied]))]
        chosen = tied[np.diff(group_of[tied], prepend=-1) > 0]
        best[:, group_of[chosen]] = tried[chosen], shared[chosen]
    return best[0], best[1]


def counterparts(
    source: Dendrogram,
    sets: IntArray,
    leaf_of: IntArray,
    target: Dendrogram,
    holders: IntArray | None = None,
) -> tuple[IntArray, IntArray, IntArray]:
    """Return `best_matches` for one tree's sets in another, which has leaf i as `leaf_of[i]` or -1.

    The third array has the sizes of both, added up over the leaves that both trees have.
    """
    groups = [(leaves := leaf_of[source.leaves(node)])[leaves >= 0] for node in sets.tolist()]
    found, shared = best_matches(groups, target, holders)
    theirs = target.sum_up(sum_by(leaf_of[leaf_of >= 0], None))[found]
    return found, shared, (source.sum_up(1.0 * (leaf_of >= 0))[sets] + theirs).astype(int).clip(1)


def most_common(tree: Dendrogram, codes: IntArray) -> tuple[IntArray, IntArray]:
    """Return the commonest of the leaves' codes under each tree node, and how many have it.

    Negative codes do not count, and ties go to the lower code. Where there is none, the count is 0.
    """
    leaves, width = np.flatnonzero(codes >= 0), int(codes.max(initial=0)) + 1
    own, nodes, counts = _overlaps(codes[leaves].astype(np.int64), leaves, tree)
    counts, rest = np.divmod(max_up(tree, nodes, counts * width + width - 1 - own), width)
    return width - 1 - rest, counts


def _overlaps(
    group_of: IntArray, leaves: IntArray, tree: Dendrogram, holders: IntArray | None = None
) -> tuple[IntArray, IntArray, IntArray]:
    """Return pairs of a group and a candidate, and how many of the group's leaves that holds.

    Only the holders of a member, and of the nodes where two that are next in order meet, are
    listed. Any other candidate has a smaller one inside it with the same members.
    """
    # One sorted key for each membership, so that one search counts a group's members in a run.
    keys = np.sort(group_of * tree.leaf_count + tree.starts[leaves])
    group_of, members = keys // tree.leaf_count, tree.leaf_order[keys % tree.leaf_count]
    follows = np.flatnonzero(group_of[1:] == group_of[:-1])
    nodes = np.append(members, tree.common_ancestors(members[follows], members[follows + 1]))
    nodes = nodes if holders is None else holders[nodes]
    group_of = np.append(group_of, group_of[follows])
    first = group_of * tree.leaf_count + tree.starts[nodes]
    return group_of, nodes, keys.searchsorted(first + tree.sizes[nodes]) - keys.searchsorted(first)


def max_up(tree: Dendrogram, nodes: IntArray, values: IntArray) -> IntArray:
    """Put values on some tree nodes, and return the highest at or below each tree node, or 0."""
    highest = np.zeros(tree.root + 1, dtype=np.int64)
    np.maximum.at(highest, nodes, values)
    _raise_maxima(tree.parents, highest)
    return highest


@kernel
def _raise_maxima(parents: IntArray, values: IntArray) -> None:
    for node in range(len(parents) - 1):
        values[parents[node]] = max(values[parents[node]], values[node])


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
        nodes, shared = best_matches([earlier[place].leaves for place in waiting], full, holders)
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
