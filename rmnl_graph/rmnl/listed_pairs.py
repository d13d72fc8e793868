"""F_t among the pairs of points that list each other, which takes linear time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rmnl_graph.common.arrays import IntArray, offsets
from rmnl_graph.common.compiled import kernel, uncompiled_form_of
from rmnl_graph.common.intrinsics import prefetch_row
from rmnl_graph.common.threads import map_ranges, per_thread
from rmnl_graph.rmnl.common_neighbors import CommonNeighborGraph, least_shared
from rmnl_graph.rmnl.knn import NO_NEIGHBOR, KnnDigraph


class _Steps(NamedTuple):
    """The thresholds, numbered from 0."""

    # For each rank in a list, the first step that takes in such a neighbor.
    first: IntArray
    # For each step, how many neighbors two points must share.
    bounds: IntArray


def listed_pairs(
    knn: KnnDigraph, schedule: list[tuple[int, float]], threads: int
) -> Callable[[int, float], CommonNeighborGraph]:
    """Test the pairs that list each other, and return F_t as a function of a scheduled t and e.

    No degree then exceeds the length of a list. Among all pairs, the leaves of one hub would
    form a clique of quadratic size.
    """
    lists, (size, width), all_bits = knn.lists, knn.lists.shape, (1 << len(schedule)) - 1
    first = np.searchsorted([t for t, _ in schedule], np.arange(width), side="right")
    steps = _Steps(first.astype(np.uint8), np.array([least_shared(t, e) for t, e in schedule]))
    # Bit i says whether a listed pair is adjacent at the i-th threshold.
    adjacent = np.zeros(lists.shape, dtype=np.min_scalar_type(all_bits))
    adjacent[:, 0] = all_bits
    # Steps before the end, so that the zeros of a fresh array mean "never".
    steps_left = per_thread(lambda: np.zeros(size + 1, dtype=np.uint8))

    def test(start: int, stop: int) -> None:
        _test_pairs(lists, steps, steps_left(), adjacent, start, stop)

    map_ranges(test, size, threads=threads, cost=16 * width)
    return lambda t, e: _marked(lists, adjacent, 1 << schedule.index((t, e)), threads)


def _marked(lists: IntArray, marks: IntArray, bit: int, threads: int) -> CommonNeighborGraph:
    """Return the graph of the listed pairs whose marks have a bit."""

    def count(start: int, stop: int) -> IntArray:
        return (marks[start:stop] & bit > 0).view(np.uint8).sum(axis=1, dtype=np.uint8)

    def fill(start: int, stop: int) -> None:
        places = np.flatnonzero(marks[start:stop] & bit > 0)
        lists[start:stop].take(places, out=indices[indptr[start] : indptr[stop]], mode="clip")

    # Counting first spares a second copy of the graph, which would set the peak of memory.
    size, width = lists.shape
    indptr = offsets(np.concatenate(map_ranges(count, size, threads=threads, cost=width)))
    indices = np.empty(indptr[-1], dtype=np.int32)
    map_ranges(fill, size, threads=threads, cost=4 * width)
    return CommonNeighborGraph(indptr, indices)


@kernel
def _test_pairs(
    lists: IntArray, steps: _Steps, steps_in_x: IntArray, adjacent: IntArray, start: int, stop: int
) -> None:
    """Test each pair at all thresholds in one pass over its two lists.

    A neighbor is shared from the later of the steps at which the two lists take it in.
    """
    first_step, bounds = steps
    width, never, taken_in = lists.shape[1], len(bounds), 0
    while taken_in < width and first_step[taken_in] < never:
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


@uncompiled_form_of(_test_pairs)
def _test_pairs_in_numpy(
    lists: IntArray, steps: _Steps, steps_in_x: IntArray, adjacent: IntArray, start: int, stop: int
) -> None:
    (first_step, bounds), numbers = steps, np.arange(len(steps.bounds))
    for x in range(start, stop):
        steps_in_x[lists[x]], steps_in_x[NO_NEIGHBOR] = len(bounds) - first_step, 0
        ranks, ranks_of_x = np.nonzero((lists[lists[x]] == x) & (lists[x, :, None] > x))
        others = lists[x, ranks]
        shared_from = np.maximum(first_step, len(bounds) - steps_in_x[lists[others]])
        shared = (shared_from[:, :, None] <= numbers).sum(axis=1)
        adjacent[x, ranks] = adjacent[others, ranks_of_x] = (shared >= bounds) @ (1 << numbers)
        steps_in_x[lists[x]] = 0
