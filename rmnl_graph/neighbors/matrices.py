"""Similarities that are given outright, as a dense or a sparse matrix."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, entry_rows, renumber
from rmnl_graph.common.threads import map_ranges
from rmnl_graph.neighbors.graphs import connected_parts, contracted, membership, with_values
from rmnl_graph.neighbors.knn import (
    LIST_WIDTH,
    NO_NEIGHBOR,
    KnnDigraph,
    Similarity,
    empty_lists,
    falling_order,
)


@dataclass(frozen=True)
class DenseSimilarity(Similarity):
    """A symmetric matrix in which every entry is a neighbor, unless it lies between two islands."""

    matrix: FloatArray
    island_of: IntArray

    @classmethod
    def whole(cls, matrix: FloatArray) -> "DenseSimilarity":
        """Take all items for one island."""
        return cls(matrix, np.zeros(len(matrix), dtype=np.int32))

    def __len__(self) -> int:
        return len(self.matrix)

    def components(self) -> IntArray:
        """Label the islands."""
        return self.island_of

    def to_dense(self, threads: int) -> FloatArray:
        """Return the matrix, with minus infinity between islands."""
        if not self.island_of.any():
            return self.matrix
        return np.where(self.island_of[:, None] == self.island_of, self.matrix, -np.inf)

    def nearest(self, threads: int) -> KnnDigraph:
        """List the largest entries of each row."""
        return rank_dense(self.to_dense(threads), min(LIST_WIDTH, len(self)), threads)

    def contract(self, cell_of: IntArray, masses: IntArray, threads: int) -> "DenseSimilarity":
        """Average the entries between cells."""
        shares = mass_shares(cell_of, masses)
        island_of = renumber(self.island_of[shares.indices[shares.indptr[:-1]]])
        return DenseSimilarity(shares @ (shares @ self.matrix).T, island_of)


@dataclass(frozen=True)
class SparseSimilarity(Similarity):
    """A symmetric matrix, with no diagonal, in which only stored entries are neighbors."""

    matrix: sp.csr_array

    def __len__(self) -> int:
        return int(self.matrix.shape[0])

    def components(self) -> IntArray:
        """Label the connected components of the stored entries."""
        return connected_parts(self.matrix)

    def edges(self) -> sp.csr_array:
        """Return the stored entries."""
        return self.matrix

    def to_dense(self, threads: int) -> FloatArray:
        """Return the matrix, with minus infinity where nothing is stored."""
        dense = np.full(self.matrix.shape, -np.inf)
        dense[entry_rows(self.matrix.indptr), self.matrix.indices] = self.matrix.data
        return dense

    def nearest(self, threads: int) -> KnnDigraph:
        """List the largest stored entries of each row."""
        rows, ranks, entries = largest_entries(self.matrix, LIST_WIDTH - 1)
        lists, affinity = empty_lists(len(self), int(ranks.max(initial=-1)) + 2)
        lists[rows, ranks + 1] = self.matrix.indices[entries]
        affinity[rows, ranks + 1] = self.positive().data[entries]
        return KnnDigraph(lists, affinity, LIST_WIDTH)

    def contract(self, cell_of: IntArray, masses: IntArray, threads: int) -> "SparseSimilarity":
        """Average the entries between cells, counting absent ones as the least similar."""
        share = mass_shares(cell_of, masses).sum(axis=0)
        matrix = self.positive()
        weighted = matrix.data * share[entry_rows(matrix.indptr)] * share[matrix.indices]
        return SparseSimilarity(contracted(with_values(matrix, weighted), cell_of, threads))

    def positive(self) -> sp.csr_array:
        """Return the matrix scaled into (0, 1], and shifted if it has negative entries."""
        values = self.matrix.data
        return with_values(
            self.matrix, _to_affinity(values, values.min(initial=0.0), values.max(initial=0.0))
        )


def rank_dense(matrix: FloatArray, width: int, threads: int) -> KnnDigraph:
    """Rank each row's entries, ties to the lower index; minus infinity is not a neighbor."""
    size = len(matrix)
    lists, affinity = empty_lists(size, width)
    scores = np.empty((size, width - 1), dtype=matrix.dtype)

    def rank(start: int, stop: int) -> None:
        rows = matrix[start:stop].copy()
        rows[np.arange(stop - start), np.arange(start, stop)] = np.inf
        order = falling_order(rows)[:, 1:width]
        scores[start:stop] = np.take_along_axis(matrix[start:stop], order, axis=1)
        lists[start:stop, 1:] = np.where(scores[start:stop] > -np.inf, order, NO_NEIGHBOR)

    map_ranges(rank, size, threads=threads, cost=size)
    listed = scores > -np.inf
    if listed.any():
        low, high = scores.min(where=listed, initial=np.inf), scores.max()
        # A pair that is not listed counts as 0, so a positive scale must keep its origin.
        affinity[:, 1:] = _to_affinity(scores, low if listed.all() else min(low, 0.0), high)
    return KnnDigraph(lists, affinity, width)


def largest_entries(matrix: sp.csr_array, count: int) -> tuple[IntArray, IntArray, IntArray]:
    """Return the row, rank and place in `data` of each row's `count` largest entries.

    The matrix has sorted indices, so ties go to the lower one.
    """
    rows = entry_rows(matrix.indptr)
    # Complex numbers sort by one part and then the other, and faster than lexsort does here.
    order = np.argsort(rows - 1j * matrix.data, kind="stable")
    ranks = np.arange(len(order)) - matrix.indptr[rows]
    kept = ranks < count
    return rows[kept], ranks[kept], order[kept]


def mass_shares(cell_of: IntArray, masses: IntArray) -> sp.csr_array:
    """Return each item's share of its cell's mass."""
    cell_masses = np.bincount(cell_of + 1, weights=masses)
    return membership(cell_of, masses / cell_masses[cell_of + 1])


def _to_affinity(scores: FloatArray, low: float, high: float) -> FloatArray:
    """Map scores from [low, high] into (0, 1], without overflow."""
    span = high / 2 - low / 2
    return np.maximum((scores / 2 - low / 2) / (span or 1.0), 1e-30)
