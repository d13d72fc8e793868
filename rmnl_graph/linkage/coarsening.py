"""Gathering each blob's points into cells, so that larger thresholds run on fewer points."""

import numpy as np

from rmnl_graph.common.arrays import BoolArray, IntArray, renumber
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.union_find import root_of
from rmnl_graph.neighbors.knn import NO_NEIGHBOR, KnnDigraph

CELL_SIZE = 4
# How many of a point's nearest neighbors are tried for its cell.
CANDIDATES = 3 * CELL_SIZE


def cells_within_blobs(knn: KnnDigraph, blob_of: IntArray, is_active: BoolArray) -> IntArray:
    """Put the active points into cells of up to CELL_SIZE, and the rest into cell -1."""
    candidates = np.ascontiguousarray(knn.lists[:, 1 : CANDIDATES + 1].T)
    cell_of = np.full(len(knn), -1, dtype=np.int32)
    leader = np.arange(len(knn))
    _gather(candidates, blob_of, leader, np.ones_like(leader), np.full_like(leader, -1))
    cell_of[is_active] = renumber(leader[is_active])
    return cell_of


def labels_of_cells(labels: IntArray, cell_of: IntArray) -> IntArray:
    """Give each cell the label of one of its points."""
    of_cells = np.empty(cell_of.max() + 2, dtype=labels.dtype)
    of_cells[cell_of] = labels
    return of_cells[:-1]  # The spare last entry took cell -1.


@kernel
def _gather(
    candidates: IntArray, blob_of: IntArray, leader: IntArray, count: IntArray, open_cell: IntArray
) -> None:
    """Form pairs and then pairs of pairs, nearest first, and point each point to its `leader`.

    `count` is the size of each leader's cell, and `open_cell` the cell of a blob that has room.
    """
    size = len(blob_of)
    for most in (2, CELL_SIZE):
        for others in candidates:
            for x in range(size):
                first, y = root_of(leader, x), int(others[x])
                if count[first] < most and y != NO_NEIGHBOR and blob_of[y] == blob_of[x]:
                    second = root_of(leader, y)
                    if first != second and count[first] + count[second] <= most:
                        leader[second] = first
                        count[first] += count[second]
    # The leaves of a hub all want the same few partners, so those left alone gather by blob.
    for x in range(size):
        if leader[x] == x and count[x] == 1:
            cell = open_cell[blob_of[x]]
            if cell < 0 or count[cell] == CELL_SIZE:
                open_cell[blob_of[x]] = x
            else:
                leader[x] = cell
                count[cell] += 1
    for x in range(size):
        leader[x] = root_of(leader, x)
