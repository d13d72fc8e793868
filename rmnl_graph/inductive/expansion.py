"""From the sample's tree and the leaf of every item to a tree over all items."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rmnl_graph.common.arrays import FloatArray, IntArray, Node
from rmnl_graph.common.compiled import kernel
from rmnl_graph.inductive.descent import UNPLACED
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.key_members import KEY_COUNT, NO_LEAF, highest_scoring

EMPTY = -1


def expand(sample: CommunityTree, leaves: IntArray, nodes: Sequence[Node]) -> CommunityTree:
    """Put the items in the place of their leaves, and drop the branches that got none.

    Communities, levels, thresholds and scores are those of the sample. Unplaced items are joined
    to each other, and last of all to the rest.
    """
    full, image = _grow(sample.full, leaves)
    size, unplaced = len(leaves), np.flatnonzero(leaves == UNPLACED)

    def images(tree_nodes: IntArray) -> IntArray:
        return image[tree_nodes][image[tree_nodes] != EMPTY]

    levels = [full.largest_first(np.append(images(level), unplaced)) for level in sample.levels]
    is_community = np.zeros(full.root + 1, dtype=bool)
    is_community[np.concatenate((images(sample.communities), *levels, [full.root]))] = True
    is_community[:size] = False
    conductance = np.ones(full.root + 1)
    np.minimum.at(conductance, image[image != EMPTY], sample.conductance[image != EMPTY])
    conductance[unplaced] = conductance[full.thresholds > _top(sample.full)] = 0.0

    # Two nested levels are equal if they are as long, as can happen once branches are dropped.
    distinct = {len(level): level for level in levels}
    tree = replace(
        sample,
        nodes=nodes,
        full=full,
        is_community=is_community,
        levels=tuple(distinct.values()),
        best_level=list(distinct).index(len(levels[sample.best_level])),
        conductance=conductance,
        outlier=np.append(sample.outlier, 1.0)[leaves],
        keys=None,
        resolutions=None,
    )
    return replace(tree, keys=_carried_keys(sample, tree, leaves, image))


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
    if isinstance(nodes, range):
        named = [(node, node) for node in sample if isinstance(node, int) and node in nodes]
        return {leaf_of[node]: item for item, node in named if leaves[item] == leaf_of[node]}
    found = ((leaf_of[node], item) for item, node in enumerate(nodes) if node in leaf_of)
    return {leaf: item for leaf, item in found if leaves[item] == leaf}


def _grow(sample: Dendrogram, leaves: IntArray) -> tuple[Dendrogram, IntArray]:
    """Return the tree over the items, and what each node of the sample's tree has become."""
    lowest = sample.heights[0] if len(sample.heights) else 1.0
    children, heights, image = _merge_items(
        leaves.astype(np.int64), sample.children, sample.heights, float(lowest), _top(sample) + 1
    )
    return Dendrogram(children, heights), image


def _top(tree: Dendrogram) -> float:
    return float(tree.heights.max(initial=1.0))


@kernel
def _merge_items(
    leaves: IntArray, merges: IntArray, thresholds: FloatArray, lowest: float, highest: float
) -> tuple[IntArray, FloatArray, IntArray]:
    """Join the items at each leaf, then repeat the sample's merges, then join the unplaced."""
    size, sample_size = len(leaves), len(merges) + 1
    children, heights = np.empty((size - 1, 2), dtype=np.int64), np.empty(size - 1)
    image = np.full(2 * sample_size - 1, EMPTY)
    made = np.zeros(1, dtype=np.int64)

    def join(left: int, right: int, height: float) -> int:
        if left == EMPTY or right == EMPTY:
            return max(left, right)
        children[made[0], 0], children[made[0], 1], heights[made[0]] = left, right, height
        made[0] += 1
        return size + made[0] - 1

    for item in range(size):
        if leaves[item] != UNPLACED:
            image[leaves[item]] = join(image[leaves[item]], item, lowest)
    for row in range(len(merges)):
        left, right = image[merges[row, 0]], image[merges[row, 1]]
        image[sample_size + row] = join(left, right, thresholds[row])
    unplaced = EMPTY
    for item in range(size):
        if leaves[item] == UNPLACED:
            unplaced = join(unplaced, item, highest)
    join(image[-1], unplaced, highest)
    return children, heights, image
