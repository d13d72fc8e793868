"""One full tree from the earlier one and the branches that are taken from a new run.

Each edge gets the merge at which its ends meet, and the edges are then followed in that order, as
in single linkage. Where nothing has changed this gives the earlier merges, and in any case every
set of the result is connected.
"""

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, grouped
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.graphs import root_of
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.matching import max_up


def stitched(
    earlier: CommunityTree,
    places: IntArray,
    branches: IntArray,
    network: sp.csr_array,
    new: Dendrogram,
) -> tuple[Dendrogram, BoolArray, BoolArray]:
    """Return the full tree, and marks on its earlier communities and on the merges that are new.

    Inside a branch, the nodes are joined as in `new`.
    """
    old, size, (tails, heads) = earlier.full, len(places), sp.triu(network, format="coo").coords
    # Each edge gets a turn, which says when its ends are joined. The merges inside the branches
    # come first. Then each earlier merge has a turn, and another for the nodes that were hung on
    # it.
    new_heights = new.thresholds
    meetings = old.common_ancestors(places[tails], places[heads])
    is_hung = (meetings == places[tails]) | (meetings == places[heads])
    turns = len(new_heights) + 2 * meetings + is_hung
    inner = (branches[tails] >= 0) & (branches[tails] == branches[heads])
    turns[inner] = new.common_ancestors(tails[inner], heads[inner])
    # Merges of separate components had a threshold above all others. Lower it, since a new edge may
    # now join them.
    inner_heights = old.heights[: old.leaf_count - max(earlier.component_count, 1)]
    old_heights = old.thresholds.clip(old.heights.min(initial=1), inner_heights.max(initial=0) + 1)
    height_of_turn = np.append(new_heights, old_heights.repeat(2))

    order = grouped(turns).members
    children, made_at, heights, blob_of, tops = _follow_edges(
        tails[order], heads[order], turns[order], height_of_turn, old.starts[places]
    )
    count = len(made_at)
    # The last merges join the components as in any other tree: in a chain, the smallest first.
    leaders, sizes = np.unique(blob_of, return_counts=True)
    roots = tops[leaders[np.argsort(sizes, kind="stable")]]
    chain = np.append(roots[0], np.arange(size + count, 2 * size - 1))
    children[count:] = np.column_stack((roots[1:], chain[:-1]))
    heights[size + count :] = heights.max(initial=size) + 1

    by_height = np.argsort(heights[size:], kind="stable")
    new_node = np.append(np.arange(size), size + np.argsort(by_height))
    full = Dendrogram(new_node[children[by_height]], heights[size:][by_height])
    made, is_new = new_node[size : size + count], made_at < len(new_heights)
    origins = (made_at - len(new_heights)) // 2
    origins[is_new] = places[full.leaf_order[full.starts[made[is_new]]]]
    # An earlier community has become the largest set that was made at or below it.
    ranks = max_up(old, origins, full.sizes[made] * (2 * size) + made)
    was_community, is_rebuilt = np.zeros((2, 2 * size - 1), dtype=bool)
    was_community[ranks[earlier.communities] % (2 * size)], is_rebuilt[made[is_new]] = True, True
    # What a branch hangs on may be a community without it.
    hosts = full.children[is_rebuilt[full.children].any(axis=1) & ~is_rebuilt[size:]]
    was_community[hosts] = True
    return full, was_community, is_rebuilt


@kernel
def _follow_edges(
    tails: IntArray, heads: IntArray, turns: IntArray, height_of_turn: FloatArray, lefts: IntArray
) -> tuple[IntArray, IntArray, FloatArray, IntArray, IntArray]:
    """Merge the blobs at the ends of each edge, with the one that has the lower `lefts` first.

    Return the merges' children and turns, all heights, each leaf's blob, and each blob's tree node.
    """
    size, count = len(lefts), 0
    blob_of, tops, heights = np.arange(size), np.arange(size), np.zeros(2 * size - 1)
    children, made_at = np.empty((size - 1, 2), np.int64), np.empty(size - 1, np.int64)
    for edge in range(len(tails)):
        first, second = root_of(blob_of, int(tails[edge])), root_of(blob_of, int(heads[edge]))
        if first != second:
            if lefts[second] < lefts[first]:
                first, second = second, first
            left, right, node = tops[first], tops[second], size + count
            children[count, 0], children[count, 1], made_at[count] = left, right, turns[edge]
            heights[node] = max(height_of_turn[turns[edge]], max(heights[left], heights[right]))
            blob_of[second], tops[first] = first, node
            count += 1
    for leaf in range(size):
        blob_of[leaf] = root_of(blob_of, leaf)
    return children, made_at[:count], heights, blob_of, tops
