"""The walk down the sample's tree, each time to the child with most of an item's neighbors."""

from typing import NamedTuple

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.compiled import kernel
from rmnl_graph.rmnl.knn import NO_NEIGHBOR
from rmnl_graph.tree.dendrogram import Dendrogram, HeavyPaths, common_ancestor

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
        size = len(self.leaf_at)
        places = np.where(neighbors == NO_NEIGHBOR, size, self.place_of[neighbors])
        ranks = np.argsort(places, axis=1)
        places = np.take_along_axis(places, ranks, axis=1)
        ends = _walk_down(places, ranks, self)
        reached = np.append(self.leaf_at, UNPLACED)[ends]
        return np.where(own_leaves == UNPLACED, reached, own_leaves).astype(np.int32)


@kernel
def first_parting(places: IntArray, tree: Descent) -> int:
    """Count those of some rising places that are left of their lowest common ancestor's gap."""
    first, last = tree.leaf_at[places[0]], tree.leaf_at[places[-1]]
    merge = common_ancestor(tree.paths, first, last) - len(tree.leaf_at)
    return int(np.searchsorted(places, tree.right_start[merge]))


@kernel
def _walk_down(places: IntArray, ranks: IntArray, tree: Descent) -> IntArray:
    """Narrow each sorted row of places down to one. The place after the last is padding."""
    size, ends = len(tree.leaf_at), np.empty(len(places), dtype=np.int64)
    for item in range(len(places)):
        row = places[item]
        low, high = 0, int(np.searchsorted(row, size))
        while high - low > 1:
            middle = low + first_parting(row[low:high], tree)
            lead = (middle - low) - (high - middle)
            if lead == 0:  # The side with the nearest neighbor wins.
                lead = ranks[item, middle:high].min() - ranks[item, low:middle].min()
            low, high = (low, middle) if lead > 0 else (middle, high)
        ends[item] = row[low]
    return ends
