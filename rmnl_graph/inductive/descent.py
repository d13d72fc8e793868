"""The walk down the sample's tree, each time to the child with most of an item's neighbors."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rmnl_graph.common.arrays import FloatArray, IntArray, Node
from rmnl_graph.common.compiled import kernel
from rmnl_graph.rmnl.knn import NO_NEIGHBOR
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram, HeavyPaths, common_ancestor
from rmnl_graph.tree.derivation import derived, named_by_size, regrown, with_levels
from rmnl_graph.tree.scores import KEY_COUNT, NO_LEAF, highest_scoring

# The leaf, and the label, of an item that has no neighbor in the sample.
UNPLACED = -1


class Descent(NamedTuple):
    """A tree, laid out so that the walk can skip every node at which no neighbors part.

    With its leaves in a row, a subtree is a run of places and a merge is the gap between two
    runs. A walk with m neighbors then has fewer than m steps, however deep the tree is.
    """

    neighbor_count: int
    # The leaf at each place, and the place of each leaf.
    leaf_at: IntArray
    place_of: IntArray
    paths: HeavyPaths
    # For each merge, the first place of its right child.
    right_start: IntArray

    @classmethod
    def of(cls, tree: Dendrogram, neighbor_count: int) -> "Descent":
        """Lay out a tree."""
        place_of, right_start = tree.starts[: tree.leaf_count], tree.starts[tree.children[:, 1]]
        return cls(neighbor_count, tree.leaf_order, place_of, tree.heavy_paths, right_start)

    def leaves(self, neighbors: IntArray, own_leaves: IntArray) -> IntArray:
        """Return the leaf of each item: its own if it was sampled, or else where its walk ends.

        Each row of `neighbors` lists an item's nearest leaves, nearest first. `own_leaves` is
        UNPLACED for an item that is not in the sample.
        """
        reached = _follow_lists(neighbors.astype(np.int32), self)
        return np.where(own_leaves == UNPLACED, reached, own_leaves).astype(np.int32)


@kernel
def _follow_lists(neighbors: IntArray, tree: Descent) -> IntArray:
    """Give each neighbor one vote. On a tie the side with the nearest neighbor wins."""
    leaves = np.full(len(neighbors), UNPLACED)
    votes, ranks = np.ones(neighbors.shape[1]), np.arange(neighbors.shape[1])
    for item, row in enumerate(neighbors):
        if row[0] != NO_NEIGHBOR:
            leaves[item] = walk_down(tree.place_of[row[row != NO_NEIGHBOR]], votes, ranks, tree)
    return leaves


@kernel
def walk_down(places: IntArray, votes: FloatArray, ranks: IntArray, tree: Descent) -> int:
    """Go to the side whose places have more votes, or else the lowest rank, down to a leaf."""
    order = np.argsort(places)
    places, below = places[order], np.zeros(len(order) + 1)
    for voter in range(len(order)):
        below[voter + 1] = below[voter] + votes[order[voter]]
    low, high = 0, len(order)
    while places[low] != places[high - 1]:
        first, last = tree.leaf_at[places[low]], tree.leaf_at[places[high - 1]]
        merge = common_ancestor(tree.paths, first, last) - len(tree.leaf_at)
        middle = low + int(np.searchsorted(places[low:high], tree.right_start[merge]))
        lead = (below[middle] - below[low]) - (below[high] - below[middle])
        if lead == 0:
            lead = ranks[order[middle:high]].min() - ranks[order[low:middle]].min()
        low, high = (low, middle) if lead > 0 else (middle, high)
    return tree.leaf_at[places[low]]


def expand(sample: CommunityTree, leaves: IntArray, nodes: Sequence[Node]) -> CommunityTree:
    """Put the items in the place of their leaves, and drop the branches that got none.

    Communities, levels, thresholds and scores are those of the sample. Unplaced items are joined
    to each other, and last of all to the rest.
    """
    growth = regrown(sample.full, leaves.astype(np.int64))
    # A leaf that is alone in a level may have become a community. But the items at a leaf of a
    # remainder stay single members of that remainder.
    in_remainders: Any = () if sample.remainders is None else np.flatnonzero(sample.remainders >= 0)
    levels = tuple(level[~np.isin(level, in_remainders)] for level in sample.levels)
    added = growth.images[np.concatenate(levels)]
    source = replace(sample, edges=None, resolutions=None, input_size=0, attributes={})
    source = replace(source, component_count=0, levels=levels)
    tree = named_by_size(with_levels(derived(source, growth, nodes=nodes, added=added)))
    tree = replace(tree, input_size=len(nodes))
    return replace(tree, keys=_carried_keys(sample, tree, leaves, growth.images))


def _carried_keys(
    sample: CommunityTree, tree: CommunityTree, leaves: IntArray, image: IntArray
) -> IntArray:
    """Keep the sample's key members that are among the items, and fill up with other members."""
    item_of = _sampled_items(sample.nodes, tree.nodes, leaves)
    scores = -tree.outlier
    scores[list(item_of.values())] += 2  # Above any item that was only placed.
    keys = highest_scoring(tree.full, tree.communities, scores)
    for community in sample.communities[image[sample.communities] >= len(leaves)].tolist():
        row = keys[tree.rows[image[community]]]
        kept = [item_of[leaf] for leaf in sample.key_leaves(community) if leaf in item_of]
        merged = list(dict.fromkeys(kept + row[row != NO_LEAF].tolist()))[:KEY_COUNT]
        row[: len(merged)] = merged
    return keys


def _sampled_items(
    sample: Sequence[Node], nodes: Sequence[Node], leaves: IntArray
) -> dict[int, int]:
    """Find, for each leaf of the sample, the item of its name, if that was placed there."""
    leaf_of = {node: leaf for leaf, node in enumerate(sample)}
    named: Iterable[tuple[int, Node]] = enumerate(nodes)
    if isinstance(nodes, range):  # Then there is no need to go through them all.
        named = [(node, node) for node in sample if isinstance(node, int) and node in nodes]
    found = ((leaf_of[node], item) for item, node in named if node in leaf_of)
    return {leaf: item for leaf, item in found if leaves[item] == leaf}
