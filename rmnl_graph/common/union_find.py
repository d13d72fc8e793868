"""Connected components by union-find, for every graph but H_t, whose components igraph finds."""

import numpy as np

from rmnl_graph.common.arrays import IntArray, renumber
from rmnl_graph.common.compiled import kernel


def connected_labels(
    indptr: IntArray, indices: IntArray, groups: IntArray, *, is_symmetric: bool = True
) -> IntArray:
    """Label the connected parts of each group of a graph in CSR form, by their first nodes."""
    parents = np.arange(len(groups))
    _join_neighbors(indptr, indices, groups.astype(np.int32, copy=False), is_symmetric, parents)
    return renumber(parents)


def joined_with(partners: IntArray) -> IntArray:
    """Label the groups that form when each item joins one partner, which may be itself."""
    indptr, one_group = np.arange(len(partners) + 1), np.zeros(len(partners), np.int32)
    return connected_labels(indptr, partners.astype(np.int32), one_group, is_symmetric=False)


@kernel
def root_of(parents: IntArray, item: int) -> int:
    """Follow an item's parents to the one that is its own, and halve the path for next time."""
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


@kernel
def _join_neighbors(
    indptr: IntArray, indices: IntArray, groups: IntArray, is_symmetric: bool, parents: IntArray
) -> None:
    """Make each node's parent the lowest node that it can reach within its group."""
    for x in range(len(groups)):
        root = root_of(parents, x)
        for entry in range(indptr[x], indptr[x + 1]):
            y = int(indices[entry])
            if (y < x or not is_symmetric) and groups[y] == groups[x]:
                other = root_of(parents, y)
                if other < root:
                    root, other = other, root
                parents[other] = root
    for x in range(len(groups)):
        parents[x] = parents[parents[x]]
