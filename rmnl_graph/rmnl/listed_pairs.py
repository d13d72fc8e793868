"""F_t among the pairs of points that list each other, which takes linear time."""

from functools import partial

import numpy as np

from rmnl_graph.common.arrays import IntArray, offsets
from rmnl_graph.common.compiled import kernel, uncompiled_form_of
from rmnl_graph.common.intrinsics import prefetch_row
from rmnl_graph.common.threads import map_ranges, per_thread
from rmnl_graph.rmnl.common_neighbors import CommonNeighborGraph, least_shared
from rmnl_graph.rmnl.knn import NO_NEIGHBOR, KnnDigraph


class ListedPairs:
    """F_t at a few given thresholds, among the pairs of points that list each other.

    No degree then exceeds the length of a list. Among all pairs, the leaves of one hub would
    form a clique of quadratic size.
    """

    def __init__(self, knn: KnnDigraph, schedule: list[tuple[int, float]], threads: int) -> None:
        self._lists, self._threads = knn.lists, threads
        self._bit_of = {step: 1 << place for place, step in enumerate(schedule)}
        thresholds = np.array([t for t, _ in schedule])
        bounds = np.array([least_shared(t, e) for t, e in schedule])
        # Bit i says whether a listed pair is adjacent at the i-th threshold.
        self._adjacent = np.zeros(
            knn.lists.shape, dtype=np.min_scalar_type((1 << len(schedule)) - 1)
        )
        self._adjacent[:, 0] = (1 << len(schedule)) - 1
        first_step = np.searchsorted(thresholds, np.arange(knn.lists.shape[1] + 1), side="right")
        first_step[-1] = len(schedule)
        first_step = first_step.astype(np.uint8)
        # Steps before the end, so that the zeros of a fresh array mean "never".
        steps_left = per_thread(lambda: np.zeros(len(knn) + 1, dtype=np.uint8))
        map_ranges(
            lambda start, stop: _test_listed_pairs(
                knn.lists, first_step, bounds, steps_left(), start, stop, self._adjacent
            ),
            len(knn),
            threads=threads,
            cost=16 * knn.lists.shape[1],
        )

    def graph(self, t: int, e: float) -> CommonNeighborGraph:
        """Return F_t, for one of the given thresholds."""
        (size, width), bit = self._lists.shape, self._bit_of[t, e]
        each_range = partial(map_ranges, total=size, threads=self._threads, cost=width)
        # Counting first spares a second copy of the graph, which would set the peak of memory.
        indptr = offsets(np.concatenate(each_range(partial(_count_marked, self._adjacent, bit))))
        indices = np.empty(indptr[-1], dtype=np.int32)
        each_range(partial(_list_marked, self._lists, self._adjacent, bit, indptr, indices))
        return CommonNeighborGraph(indptr, indices)


@kernel
def _test_listed_pairs(
    lists: IntArray,
    first_step: IntArray,
    bounds: IntArray,
    steps_in_x: IntArray,
    start: int,
    stop: int,
    adjacent: IntArray,
) -> None:
    """Test each pair at all thresholds in one pass over its two lists.

    `first_step[rank]` is the first threshold that takes in a neighbor of that rank. A neighbor
    is shared from the later of its two first steps on.
    """
    width = lists.shape[1]
    never = len(bounds)
    taken_in = 0
    while first_step[taken_in] < never:
        taken_in += 1
    newly_shared = np.zeros(never + 1, dtype=np.int64)
    for x in range(start, stop):
        for rank in range(width):
            steps_in_x[lists[x, rank]] = never - first_step[rank]
        steps_in_x[NO_NEIGHBOR] = 0
        for rank in range(1, width):
            y = lists[x, rank]
            prefetch_row(lists, max(lists[x, min(rank + 6, width - 1)], x))
            if y < x:
                continue
            # Narrow types let the search use wide vectors, and spare checks for negative indices.
            listed, rank_of_x = lists[np.uint32(y)], np.int32(0)
            for other in range(width):
                is_x = np.int32(listed[other] == np.int32(x))
                rank_of_x = np.int32(rank_of_x + np.int32(other) * is_x)
            if rank_of_x == 0:
                continue
            for other in range(taken_in):
                step_in_x = never - steps_in_x[listed[other]]
                newly_shared[np.uint8(max(first_step[other], step_in_x))] += 1
            shared = bits = 0
            for step in range(never):
                shared += newly_shared[step]
                newly_shared[step] = 0
                bits |= (shared >= bounds[step]) << step
            adjacent[x, rank] = adjacent[y, rank_of_x] = bits
        for rank in range(width):
            steps_in_x[lists[x, rank]] = 0


@uncompiled_form_of(_test_listed_pairs)
def _test_listed_pairs_in_numpy(
    lists: IntArray,
    first_step: IntArray,
    bounds: IntArray,
    steps_in_x: IntArray,
    start: int,
    stop: int,
    adjacent: IntArray,
) -> None:
    first_step, steps = first_step[:-1], np.arange(len(bounds))
    for x in range(start, stop):
        steps_in_x[lists[x]], steps_in_x[NO_NEIGHBOR] = len(bounds) - first_step, 0
        ranks, ranks_of_x = np.nonzero((lists[lists[x]] == x) & (lists[x, :, None] > x))
        others = lists[x, ranks]
        shared_from = np.maximum(first_step, len(bounds) - steps_in_x[lists[others]])
        shared = (shared_from[:, :, None] <= steps).sum(axis=1)
        adjacent[x, ranks] = adjacent[others, ranks_of_x] = (shared >= bounds) @ (1 << steps)
        steps_in_x[lists[x]] = 0


def _count_marked(marks: IntArray, bit: int, start: int, stop: int) -> IntArray:
    return (marks[start:stop] & bit).astype(bool).view(np.uint8).sum(axis=1, dtype=np.uint8)


@kernel
def _list_marked(
    lists: IntArray,
    marks: IntArray,
    bit: int,
    indptr: IntArray,
    indices: IntArray,
    start: int,
    stop: int,
) -> None:
    """Fill the rows of a range of points with the neighbors whose marks have a bit."""
    for x in range(start, stop):
        entry, place = indptr[x], 0
        while entry < indptr[x + 1]:
            indices[entry] = lists[x, place]
            entry += 1 if marks[x, place] & bit else 0
            place += 1


@uncompiled_form_of(_list_marked)
def _list_marked_in_numpy(
    lists: IntArray,
    marks: IntArray,
    bit: int,
    indptr: IntArray,
    indices: IntArray,
    start: int,
    stop: int,
) -> None:
    indices[indptr[start] : indptr[stop]] = lists[start:stop][marks[start:stop] & bit > 0]
