"""From the sample's tree and the leaf of every item to a tree over all items."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.derivation import derived, named_by_size, with_levels
from rmnl_graph.tree.key_members import KEY_COUNT, NO_LEAF, highest_scoring
from rmnl_graph.tree.regrowth import regrown


def expand(sample: CommunityTree, leaves: IntArray, nodes: Sequence[Node]) -> CommunityTree:
    """Put the items in the place of their leaves, and drop the branches that got none.

    Communities, levels, thresholds and scores are those of the sample. Unplaced items are joined
    to each other, and last of all to the rest.
    """
    growth = regrown(sample.full, leaves.astype(np.int64))
    # A leaf of the sample that is alone in a level may have become a community.
    added = growth.images[np.concatenate(sample.levels)]
    source = replace(sample, edges=None, resolutions=None, input_size=0, attributes={})
    source = replace(source, component_count=0, remainders=None)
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
    if isinstance(nodes, range):
        named = [(node, node) for node in sample if isinstance(node, int) and node in nodes]
        return {leaf_of[node]: item for item, node in named if leaves[item] == leaf_of[node]}
    found = ((leaf_of[node], item) for item, node in enumerate(nodes) if node in leaf_of)
    return {leaf: item for leaf, item in found if leaves[item] == leaf}
