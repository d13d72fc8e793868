"""F_t, the graph of points that share most of their t nearest neighbors."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import IntArray, entry_rows, offsets
from rmnl_graph.common.compiled import TINY_NODE_COUNT, kernel
from rmnl_graph.common.threads import map_ranges
from rmnl_graph.rmnl.knn import NO_NEIGHBOR, ExplicitGraph, KnnDigraph


@dataclass(frozen=True, eq=False, repr=False)
class CommonNeighborGraph(ExplicitGraph):
    """F_t: x and y are adjacent if they share at least t − 2e of their t nearest neighbors.

    Every vertex is adjacent to itself.
    """

    # CSR arrays, int64 and int32.
    indptr: IntArray
    indices: IntArray

    def __len__(self) -> int:
        return len(self.indptr) - 1

    def _arcs(self) -> tuple[IntArray, IntArray]:
        return entry_rows(self.indptr), self.indices


def least_shared(t: int, e: float) -> int:
    """Return how many neighbors two points must share to be adjacent in F_t."""
    return math.ceil(round(t - 2 * e, 9))


class AllPairs:
    """The number of neighbors that each two points share, kept up to date as t rises.

    Let I be the adjacency matrix of the kNN digraph, so that the counts are I Iᵀ. When it grows
    to J, they grow by the symmetric part of (J − I)(I + J)ᵀ. That product only adds up rows, one
    for each new neighbor, so we store the sum A of these products, the one-sided counts. Then x
    and y share (A[x, y] + A[y, x]) / 2 neighbors.
    """

    def __init__(self, knn: KnnDigraph, threads: int) -> None:
        self._lists, self._threads, self._t = knn.lists, threads, 0
        size = len(knn)
        self._listed_by = np.zeros((size, size), dtype=np.uint8)  # (I + J)ᵀ
        # Rows are an odd number of cache lines long, or a column would crowd into a few of them.
        self._one_sided = np.zeros((size, (size // 32 + 1 | 1) * 32), dtype=np.int16)

    def graph(self, t: int, e: float) -> CommonNeighborGraph:
        """Return F_t. This is quickest for a t just above the last one."""
        self._advance(t)
        return self._above(self._one_sided, least_shared(t, e))

    def mutual_graph(self, t: int, e: float) -> CommonNeighborGraph:
        """Return F_t less the pairs of which only one has the other among its t nearest."""
        graph = self.graph(t, e)
        rows = entry_rows(graph.indptr)
        is_mutual = self._listed_by[rows, graph.indices] == self._listed_by[graph.indices, rows]
        degrees = np.bincount(rows[is_mutual], minlength=len(graph))
        return CommonNeighborGraph(offsets(degrees), graph.indices[is_mutual])

    def union_bound(self, t: int, last_t: int, e: float) -> CommonNeighborGraph:
        """Return a graph that holds F_t ∪ ... ∪ F_last_t and few other edges; stay at t."""
        self._advance(t)
        peaks, new = self._one_sided.copy(), self._lists[:, t:last_t].copy()
        self._each_range(_raise_peaks, new, self._ranks, t, peaks)
        return self._above(peaks, least_shared(t, e))

    @cached_property
    def _ranks(self) -> IntArray:
        """Entry (z, y) is the place of z in the list of y, or later than any threshold."""
        size, width = self._lists.shape
        ranks = np.full((size + 1, size), np.iinfo(np.int16).max, dtype=np.int16)
        ranks[self._lists, np.arange(size)[:, None]] = np.arange(width, dtype=np.int16)
        return ranks[:size]  # The last row took NO_NEIGHBOR.

    def _advance(self, t: int) -> None:
        if t == self._t:
            return
        if t < self._t:
            self._listed_by[:], self._one_sided[:], self._t = 0, 0, 0
        new, self._t = np.ascontiguousarray(self._lists[:, self._t : t]), t
        points, ranks = np.nonzero(new != NO_NEIGHBOR)
        arcs = new[points, ranks], points
        self._listed_by[arcs] = 1
        self._each_range(_add_rows, new, self._listed_by, self._one_sided)
        self._listed_by[arcs] = 2

    def _above(self, one_sided: IntArray, least: int) -> CommonNeighborGraph:
        size = len(one_sided)
        if size <= TINY_NODE_COUNT:  # Too small for the kernels' care of the cache to matter.
            is_adjacent = one_sided[:, :size] + one_sided[:, :size].T >= 2 * least
            np.fill_diagonal(is_adjacent, True)
            indices = is_adjacent.nonzero()[1].astype(np.int32)
            return CommonNeighborGraph(offsets(is_adjacent.sum(axis=1)), indices)
        degrees, lower = zip(*self._each_range(_lower_rows, one_sided, 2 * least), strict=True)
        starts = offsets(np.concatenate(degrees))
        return CommonNeighborGraph(*_mirrored(starts, np.concatenate(lower)))

    def _each_range(self, work: Callable[..., Any], *arguments: Any) -> list[Any]:
        size = len(self._lists)
        return map_ranges(partial(work, *arguments), size, threads=self._threads, cost=size)


@kernel
def _raise_peaks(
    new: IntArray, ranks: IntArray, t: int, peaks: IntArray, start: int, stop: int
) -> None:
    """Turn A_t into the maximum of A_s − (s − t), as the `new` neighbors come in one by one."""
    size = len(new)
    running = np.empty(size, dtype=np.int16)
    for x in range(start, stop):
        peak = peaks[x]
        for y in range(size):
            running[y] = peak[y]
        for rank in range(new.shape[1]):
            z = new[x, rank]
            if z == NO_NEIGHBOR:
                # With no new neighbor, the difference only falls from here on.
                break
            places, now = ranks[z], np.int16(t + rank)
            for y in range(size):
                ahead = np.int16(running[y] + np.int16(places[y] < now) - np.int16(places[y] > now))
                running[y], peak[y] = ahead, max(peak[y], ahead)


@kernel
def _add_rows(
    new: IntArray, listed_by: IntArray, one_sided: IntArray, start: int, stop: int
) -> None:
    """Credit each point of a range with those who also list its new neighbors."""
    for x in range(start, stop):
        row = one_sided[x, : len(listed_by)]
        for z in new[x]:
            if z != NO_NEIGHBOR:
                row += listed_by[z]


@kernel
def _lower_rows(
    one_sided: IntArray, bound: int, start: int, stop: int
) -> tuple[IntArray, IntArray]:
    """Count and list the neighbors y < x in F_t of each point x of a range."""
    degrees = np.empty(stop - start, dtype=np.int64)
    neighbors = np.empty((stop - start) * stop, dtype=np.int32)
    count = np.uint64(0)  # Unsigned indices spare Numba its check for negative ones.
    for x in range(np.uint64(start), np.uint64(stop)):
        before = count
        for y in range(x):
            neighbors[count] = y
            count += np.uint64(one_sided[x, y] + one_sided[y, x] >= bound)
        degrees[x - np.uint64(start)] = count - before
    return degrees, neighbors[:count]


@kernel
def _mirrored(starts: IntArray, lower: IntArray) -> tuple[IntArray, IntArray]:
    """Complete a lower triangle to the sorted CSR arrays of a graph with all its loops."""
    size = len(starts) - 1
    indptr = np.zeros(size + 1, dtype=np.int64)
    for y in lower:
        indptr[np.uint32(y + 1)] += 1
    for x in range(size):
        indptr[x + 1] += indptr[x] + starts[x + 1] - starts[x] + 1
    indices, free = np.empty(indptr[size], dtype=np.int32), np.empty(size, dtype=np.uint64)
    for x in range(size):
        place = np.uint64(indptr[x])
        for y in lower[starts[x] : starts[x + 1]].view(np.uint32):
            indices[place], indices[free[y]] = y, x
            place += np.uint64(1)
            free[y] += np.uint64(1)
        indices[place], free[x] = x, place + np.uint64(1)
    return indptr, indices
