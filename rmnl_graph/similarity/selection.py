"""Picking the few best entries from each row of a block of scores."""

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, entry_rows
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.threads import map_ranges
from rmnl_graph.rmnl.knn import NO_NEIGHBOR


def best_columns(scores: FloatArray, count: int) -> tuple[IntArray, FloatArray]:
    """Return the columns of each row's `count` highest scores, best first, and those scores.

    Ties go to the lower column. A score of minus infinity has NO_NEIGHBOR for its column.
    """
    plain = np.require(scores, np.float64, ["C", "W"])  # So that the kernels compile only once.
    columns = _reaching(plain, _highest(plain, count))
    best = np.take_along_axis(scores, columns, axis=1)
    order = np.argsort(-best, axis=1, kind="stable")
    columns, best = np.take_along_axis(columns, order, 1), np.take_along_axis(best, order, 1)
    return np.where(best > -np.inf, columns, NO_NEIGHBOR), best


@kernel
def _highest(scores: FloatArray, count: int) -> FloatArray:
    """Keep each row's highest scores in a heap. Most scores fail one test against its least."""
    heaps = np.full((len(scores), count), -np.inf)
    for row in range(len(scores)):
        heap = heaps[row]
        for score in scores[row]:
            if score <= heap[0]:
                continue
            hole, child = 0, 1
            while child < count:
                child += child + 1 < count and heap[child + 1] < heap[child]
                if heap[child] >= score:
                    break
                heap[hole], hole, child = heap[child], child, 2 * child + 1
            heap[hole] = score
    return heaps


@kernel
def _reaching(scores: FloatArray, highest: FloatArray) -> IntArray:
    """List from left to right where each row has its `highest` scores, of which [0] is least."""
    columns = np.empty(highest.shape, dtype=np.int64)
    for row in range(len(scores)):
        bar, ties_wanted, found = highest[row, 0], 0, 0
        for score in highest[row]:
            ties_wanted += score == bar
        for column in range(scores.shape[1]):
            score = scores[row, column]
            if score > bar or (score == bar and ties_wanted > 0):
                ties_wanted -= score == bar
                columns[row, found] = column
                found += 1
    return columns


def heaviest_first(matrix: sp.csr_array, threads: int) -> tuple[IntArray, FloatArray]:
    """Return a matrix's columns and its positive float32 values, each row's largest first."""
    columns, values = np.empty(matrix.nnz, np.uint32), np.empty(matrix.nnz, np.float32)

    def sort(start: int, stop: int) -> None:
        bounds = matrix.indptr[start : stop + 1]
        entries = slice(bounds[0], bounds[-1])
        # Positive floats sort as their bits do. So one integer holds the row and the value.
        keys = entry_rows(bounds).astype(np.int64) << 31 | 0x7FFFFFFF - matrix.data[entries].view(
            np.int32
        )
        order = np.argsort(keys, kind="stable")
        columns[entries], values[entries] = (
            matrix.indices[entries][order],
            matrix.data[entries][order],
        )

    size = matrix.shape[0]
    map_ranges(sort, size, threads=threads, cost=16 * matrix.nnz // size)
    return columns, values


@kernel
def move_best_to_front(
    keys: FloatArray, items: IntArray, count: np.uint64, wanted: np.uint64
) -> None:
    """Bring the `wanted` highest of the first `count` keys to the front, with their items."""
    one, low, high = np.uint64(1), np.uint64(0), count
    while low < wanted < high:
        # Quickselect without branches, which the processor would mispredict half the time.
        pivot, split = keys[(low + high) >> one], low
        for place in range(low, high):
            key, item = keys[place], items[place]
            keys[place], items[place] = keys[split], items[split]
            keys[split], items[split] = key, item
            split += np.uint64(key > pivot)
        if split >= wanted:
            high = split
            continue
        low = split
        for place in range(split, high):
            if keys[place] == pivot:
                keys[place], keys[low] = keys[low], keys[place]
                items[place], items[low] = items[low], items[place]
                low += one
