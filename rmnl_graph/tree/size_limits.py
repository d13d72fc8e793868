"""A partition whose sets lie within limits of size."""

from typing import Any

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.inputs.options import check_integer
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.prunings import highest


def within_limits(tree: CommunityTree, sets: IntArray, min_size: Any, max_size: Any) -> IntArray:
    """Return a pruning, largest first, in which each set is within the limits or is one node.

    A set within them stays. A larger one splits along the full tree. Smaller ones join each other
    as the tree joins them, until they are large enough; those that cannot fall apart.
    """
    full = tree.full
    least = 1 if min_size is None else check_integer(min_size, "min_size", 1)
    most = full.leaf_count if max_size is None else check_integer(max_size, "max_size", least)
    if min_size is None and max_size is None:
        return sets
    fitting = highest(full, (full.holders(sets) >= 0) & (full.sizes <= most))
    homes = full.holders(fitting)
    is_set, is_inside = homes == np.arange(len(homes)), homes >= 0
    is_small = full.sizes < least

    # A set that no edge leaves has nothing in common with the one that it is joined to.
    is_sound = (
        is_small[full.children].all(axis=1)
        & (tree.conductance[full.children] > 0).all(axis=1)
        & (full.sizes[full.leaf_count :] <= most)
    )
    blocks = is_set & ~is_small
    blocks[full.leaf_count :] |= ~is_inside[full.leaf_count :] & ~is_sound
    is_whole = (is_inside | (full.sum_up(blocks.astype(float)) == 0)) & ~is_small
    is_whole[: full.leaf_count] = True
    return full.largest_first(highest(full, is_whole))
