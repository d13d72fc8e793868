"""Similarities that are given outright, as a dense or a sparse matrix."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, entry_rows, per_group, renumber
from rmnl_graph.common.graphs import (
    connected_parts,
    contracted,
    largest_entries,
    membership,
    with_values,
)
from rmnl_graph.common.threads import map_ranges
from rmnl_graph.rmnl.knn import (
    LIST_WIDTH,
    KnnDigraph,
    Similarity,
    empty_lists,
    rank_dense,
    to_affinity,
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

    @cached_property
    def component_of(self) -> IntArray:
        """The islands."""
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
        island_of = renumber(per_group(cell_of, self.island_of))
        return DenseSimilarity(shares @ (shares @ self.matrix).T, island_of)


@dataclass(frozen=True)
class SparseSimilarity(Similarity):
    """A symmetric matrix, with no diagonal, in which only stored entries are neighbors."""

    network: sp.csr_array

    def to_dense(self, threads: int) -> FloatArray:
        """Return the matrix, with minus infinity where nothing is stored."""
        dense = np.full(self.network.shape, -np.inf)
        dense[entry_rows(self.network.indptr), self.network.indices] = self.network.data
        return dense

    def nearest(self, threads: int) -> KnnDigraph:
        """List the largest stored entries of each row."""
        rows, ranks, entries = largest_entries(self.network, LIST_WIDTH - 1)
        lists, affinity = empty_lists(len(self), int(ranks.max(initial=-1)) + 2)
        lists[rows, ranks + 1] = self.network.indices[entries]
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
        values = self.network.data
        scaled = to_affinity(values, values.min(initial=0.0), values.max(initial=0.0))
        return with_values(self.network, scaled)


def mass_shares(cell_of: IntArray, masses: IntArray) -> sp.csr_array:
    """Return each item's share of its cell's mass."""
    cell_masses = np.bincount(cell_of + 1, weights=masses)
    return membership(cell_of, masses / cell_masses[cell_of + 1])


def find_islands(matrix: FloatArray, least_size: int, threads: int) -> IntArray:
    """Label the finest partition in which each item is closer to all its group than to any other.

    Each item is kept with its nearest, so that no group has fewer than `least_size` items. On most
    data this is one group. Where it is not, thresholds alone would join two small groups long
    before they complete a large one, however far apart the two are.
    """
    size = len(matrix)
    if size < 2 * least_size:
        return np.zeros(size, dtype=np.int32)
    island_of: IntArray = np.arange(size, dtype=np.int32)

    def intruder(start: int, stop: int) -> IntArray:
        """Find each item's nearest outsider, if some of its own group are no nearer."""
        rows, items = matrix[start:stop], np.arange(start, stop)
        is_own = island_of[items, None] == island_of
        outside = np.where(is_own, -np.inf, rows)
        is_own[items - start, items] = False
        is_apart = rows.min(axis=1, where=is_own, initial=np.inf) > outside.max(axis=1)
        return np.where(is_apart, items, outside.argmax(axis=1))[:, None]

    others = rank_dense(matrix, least_size, threads).lists[:, 1:]
    while (island_of[others] != island_of[:, None]).any():
        tails, heads = island_of.repeat(others.shape[1]), island_of[others].ravel()
        links = sp.csr_array((np.ones(len(tails)), (tails, heads)), (island_of.max() + 1,) * 2)
        island_of = connected_parts(links + links.T)[island_of]
        if not island_of.any():
            break
        others = np.concatenate(map_ranges(intruder, size, threads=threads, cost=size))
    return island_of
