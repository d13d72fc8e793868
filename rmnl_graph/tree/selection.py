"""Which nodes of the full tree are worth reading."""

import numpy as np

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray
from rmnl_graph.common.compiled import kernel
from rmnl_graph.tree.dendrogram import NO_PARENT, Dendrogram
from rmnl_graph.tree.scores import EdgeShares, NearCopies

# A group inside a blob is clear-cut if it holds together this much more than it holds to the
# group that it joins next.
CLEAR_CUT = 1.05
SMALLEST_GROUP = 3
# A group of higher conductance has hardly more weight inside than any few neighbors have.
MOST_CONDUCTANCE = 0.7


def select_communities(
    tree: Dendrogram,
    affinity: FloatArray,
    shares: EdgeShares,
    conductance: FloatArray,
    copies: NearCopies,
    levels: list[IntArray],
    structureless: IntArray,
) -> BoolArray:
    """Mark the levels, the components, and each blob and clear-cut group but its near copies.

    Whatever lies inside one of the `structureless` sets has formed by chance, and is left out.
    """
    parents = np.append(tree.parents[:-1], tree.root)
    is_blob = tree.thresholds < tree.thresholds[parents]
    is_component = is_blob & (conductance == 0) & (shares.inside > 0)
    required = np.concatenate((*levels, np.flatnonzero(is_component), [tree.root]))

    cohesion = np.concatenate((np.zeros(tree.leaf_count), affinity))
    is_clear_cut = (cohesion > CLEAR_CUT * cohesion[parents]) & (tree.sizes >= SMALLEST_GROUP)
    is_chance = (conductance > MOST_CONDUCTANCE) | (tree.holders(structureless) != NO_PARENT)
    optional = np.flatnonzero((is_blob | is_clear_cut) & ~is_chance & (tree.sizes > 1))
    optional = optional[np.lexsort((-optional, conductance[optional]))]

    is_community = _without_near_copies(np.concatenate((required, optional)), len(required), copies)
    is_community[: tree.leaf_count] = False
    return is_community


@kernel
def _without_near_copies(
    candidates: IntArray, required_count: int, copies: NearCopies
) -> BoolArray:
    """Take the required candidates, then each other one that is no near copy of a taken one."""
    taken = np.zeros(len(copies.order), dtype=np.bool_)
    covered = np.zeros(len(copies.order), dtype=np.bool_)
    for place in range(len(candidates)):
        node = candidates[place]
        if place < required_count or not covered[node]:
            taken[node] = True
            for copy in range(copies.first[node], copies.stop[node]):
                covered[copies.order[copy]] = True
    return taken
