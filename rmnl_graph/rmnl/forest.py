"""The blobs of a run, and the tree that their merges have built so far."""

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, IntArray, per_group, renumber
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.graphs import joined_with, root_of
from rmnl_graph.rmnl.knn import NO_NEIGHBOR, KnnDigraph, Similarity
from rmnl_graph.rmnl.ordering import chain_by_size, order_merges
from rmnl_graph.tree.dendrogram import Dendrogram

CELL_SIZE = 4
# How many of a point's nearest neighbors are tried for its cell.
CANDIDATES = 3 * CELL_SIZE


class Forest:
    """A partition of points into blobs, each the root of a binary tree over the nodes.

    A point is a node until the graph is contracted, and a cell of nodes after that. Blobs are
    numbered in the order of their first points. `blob_of`, `point_of` and `masses` are replaced
    and never changed in place, so an earlier step can keep them.
    """

    def __init__(self, size: int, point_count: int, threads: int) -> None:
        """Start with `size` nodes, of which those from `point_count` on are isolated."""
        self.threads = threads
        self.isolated_count = size - point_count
        self.blob_of: IntArray = np.arange(point_count, dtype=np.int32)
        self.masses: IntArray = np.ones(point_count, dtype=np.int64)
        # The point that holds each node, or -1 once its whole component has been set aside.
        self.point_of: IntArray = np.arange(size, dtype=np.int32)
        self.point_of[point_count:] = -1
        # For such a node, the root of its component.
        self._finished_in: IntArray = np.arange(size)
        self._roots: IntArray = np.arange(point_count)
        self._children = np.empty((size - 1, 2), dtype=np.int64)
        self._heights = np.empty(size - 1)
        self._merge_count = 0

    def __len__(self) -> int:
        return len(self._roots)

    def merge(
        self, group_of: IntArray, knn: KnnDigraph, threshold: int, edges: sp.csr_array | None = None
    ) -> None:
        """Merge the blobs that have the same label in `group_of`, the most similar first.

        Given the `edges` between the points, only blobs that they connect are merged.
        """
        group_of = renumber(group_of)
        if group_of.max() + 1 == len(self):
            return
        pairs = order_merges(knn, self.masses, self.blob_of, group_of, edges, self.threads)
        self._record(pairs, self._roots, threshold)
        taker_of = np.arange(len(self))
        taker_of[pairs[:, 1]] = pairs[:, 0]
        group_of, is_left = joined_with(taker_of), taker_of == np.arange(len(self))
        self._roots = per_group(group_of[is_left], self._roots[is_left])
        self.blob_of = group_of[self.blob_of]

    def merge_points(
        self, labels: IntArray, knn: KnnDigraph, threshold: int, edges: sp.csr_array | None = None
    ) -> None:
        """Do as `merge`, given a label for each point; the points of a blob have the same."""
        self.merge(per_group(self.blob_of, labels), knn, threshold, edges)

    def contract(self, cell_of: IntArray) -> None:
        """Make cells the points. No cell spans two blobs; blobs in cell -1 are set aside."""
        self._finished_in = self.node_labels()
        old_blob = per_group(cell_of, self.blob_of)
        self.blob_of = renumber(old_blob)
        self._roots = per_group(self.blob_of, self._roots[old_blob])
        self.masses = np.bincount(cell_of + 1, weights=self.masses)[1:].astype(np.int64)
        self.point_of = np.append(cell_of, -1)[self.point_of]

    def node_labels(self) -> IntArray:
        """Label each node with the root of its blob."""
        root_of_point = np.append(self._roots[self.blob_of], -1)
        return np.where(self.point_of >= 0, root_of_point[self.point_of], self._finished_in)

    def finish(self, between: Similarity | None, left_out: int = 0) -> Dendrogram:
        """Join the components above all thresholds, and return the tree.

        They join by average linkage if there is a similarity `between` their nodes, and otherwise
        the smallest first. The threshold exceeds the number of nodes, with those `left_out`.
        """
        node_count = len(self.point_of) + left_out
        threshold = int(self._heights[: self._merge_count].max(initial=node_count)) + 1
        labels = self.node_labels()
        blob_of = renumber(labels)
        roots = per_group(blob_of, labels)
        blobs, sizes = np.arange(len(roots), dtype=np.int32), np.bincount(blob_of)
        if between is None or len(blobs) == 1:
            pairs = chain_by_size(blobs, sizes.astype(float), np.zeros_like(blobs))
        else:
            cells = between.contract(blob_of, np.ones_like(blob_of), self.threads)
            knn = cells.nearest(self.threads)
            pairs = order_merges(knn, sizes, blobs, np.zeros_like(blobs), None, self.threads)
        self._record(pairs, roots, threshold)
        return Dendrogram(self._children, self._heights)

    def _record(self, pairs: IntArray, roots: IntArray, threshold: int) -> None:
        rows = slice(self._merge_count, self._merge_count + len(pairs))
        first_node = len(self.point_of) + self._merge_count
        pairs, lowest = pairs.astype(np.int64, copy=False), np.arange(len(roots))
        _name_children(pairs, roots, lowest, first_node, self._children[rows])
        self._heights[rows] = threshold
        self._merge_count = rows.stop


@kernel
def _name_children(
    pairs: IntArray, roots: IntArray, lowest: IntArray, first_node: int, children: IntArray
) -> None:
    """Turn merges of blobs into merges of tree nodes, moving the blobs' `roots` up in place.

    The side that has the `lowest` blob goes on the left.
    """
    for row in range(len(pairs)):
        taker, taken = pairs[row, 0], pairs[row, 1]
        side = int(lowest[taken] < lowest[taker])
        children[row, side], children[row, 1 - side] = roots[taker], roots[taken]
        roots[taker], lowest[taker] = first_node + row, min(lowest[taker], lowest[taken])


def cells_within_blobs(knn: KnnDigraph, blob_of: IntArray, is_active: BoolArray) -> IntArray:
    """Put the active points into cells of up to CELL_SIZE, and the rest into cell -1."""
    candidates = np.ascontiguousarray(knn.lists[:, 1 : CANDIDATES + 1].T)
    cell_of = np.full(len(knn), -1, dtype=np.int32)
    leader = np.arange(len(knn))
    _gather(candidates, blob_of, leader, np.ones_like(leader), np.full_like(leader, -1))
    cell_of[is_active] = renumber(leader[is_active])
    return cell_of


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
