"""The tree of only some of the leaves."""

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.titles import titles_of

NOWHERE = -1


def restricted(tree: Dendrogram, leaves: IntArray) -> tuple[Dendrogram, IntArray, IntArray]:
    """Return the tree of some leaves.

    With it come the tree nodes that it keeps, and what each tree node becomes, or NOWHERE.
    """
    held = tree.sum_up(np.bincount(leaves).astype(np.float64))
    merges = np.flatnonzero((held[tree.children] > 0).all(axis=1))
    kept = np.append(leaves, tree.leaf_count + merges)
    # A tree node that is not kept has the leaves of the one child that has any.
    is_top = np.append(held[:-1] < held[tree.parents[:-1]], True)
    top_of = tree.nearest_marked(is_top)
    becomes = np.full(tree.root + 1, NOWHERE)
    becomes[top_of[kept]] = np.arange(len(kept))
    becomes = np.where(held > 0, becomes[top_of], NOWHERE)
    return Dendrogram(becomes[tree.children[merges]], tree.heights[merges]), kept, becomes


def remaining_communities(
    tree: CommunityTree, becomes: IntArray, leaf_count: int
) -> tuple[IntArray, IntArray]:
    """Return the communities of a restricted tree, and the one that each has been.

    Of several communities that keep the same leaves, the largest stands for all.
    """
    communities = tree.communities[becomes[tree.communities] >= leaf_count]
    remaining, firsts = np.unique(becomes[communities], return_index=True)
    return remaining, communities[firsts]


def every_nth_leaf(tree: CommunityTree, step: int) -> CommunityTree:
    """Thin out a tree evenly. Names, titles and scores stay, and so does the number of levels."""
    if step == 1:
        return tree
    leaves = np.sort(tree.full.leaf_order[min(step, len(tree.nodes)) // 2 :: step])
    full, kept, becomes = restricted(tree.full, leaves)
    remaining, originals = remaining_communities(tree, becomes, len(leaves))
    kept[remaining] = originals
    assert tree.numbers is not None
    return CommunityTree(
        nodes=[tree.nodes[leaf] for leaf in leaves.tolist()],
        full=full,
        is_community=np.isin(np.arange(full.root + 1), remaining),
        levels=tuple(becomes[level][becomes[level] != NOWHERE] for level in tree.levels),
        best_level=tree.best_level,
        conductance=tree.conductance[kept],
        outlier=tree.outlier[leaves],
        titles=dict(zip(remaining.tolist(), titles_of(tree, originals), strict=True)),
        numbers=tree.numbers[tree.rows[kept[full.largest_first(remaining)]]],
    )
