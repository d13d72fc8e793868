"""Operations on a network that is held as a symmetric sparse matrix."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import (
    BoolArray,
    FloatArray,
    Groups,
    IntArray,
    entry_rows,
    grouped,
    renumber,
    sum_by,
)
from rmnl_graph.common.compiled import kernel, uncompiled_form_of
from rmnl_graph.common.threads import map_ranges, per_thread


class Csr(NamedTuple):
    """A sparse matrix as a kernel takes it."""

    indptr: IntArray
    indices: IntArray
    data: FloatArray

    @classmethod
    def of(cls, matrix: sp.csr_array) -> "Csr":
        """Take the arrays of a matrix. Unsigned indices spare Numba its check for negative ones."""
        indptr, indices = csr_arrays(matrix)
        return cls(indptr, indices.view(np.uint32), matrix.data)


def with_values(matrix: sp.csr_array, values: FloatArray) -> sp.csr_array:
    """Return a matrix with the same stored entries and other values."""
    return sp.csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def with_entries(matrix: sp.csr_array, is_kept: BoolArray) -> sp.csr_array:
    """Return a matrix with only some of its stored entries."""
    return with_values(pattern(matrix, is_kept), matrix.data[is_kept])


def pattern(matrix: sp.csr_array, is_kept: BoolArray) -> sp.csr_array:
    """Return a matrix that has True at some of another's stored entries."""
    marked = sp.csr_array((is_kept, matrix.indices, matrix.indptr), matrix.shape, copy=True)
    marked.eliminate_zeros()
    return marked


def edges_within(network: sp.csr_array, labels: IntArray) -> sp.csr_array:
    """Return the edges whose ends have the same label."""
    return with_entries(network, is_within(network, labels))


def is_within(network: sp.csr_array, labels: IntArray) -> BoolArray:
    """Mark the entries whose ends have the same label."""
    return _mark_within(*csr_arrays(network), labels.astype(np.int32, copy=False))


@kernel
def _mark_within(indptr: IntArray, indices: IntArray, labels: IntArray) -> BoolArray:
    marks = np.empty(len(indices), np.bool_)
    for x in range(len(labels)):
        for entry in range(np.uint64(indptr[x]), np.uint64(indptr[x + 1])):
            marks[entry] = labels[np.uint32(indices[entry])] == labels[x]
    return marks


@kernel
def count_labelled(labels: IntArray, label: int, nodes: IntArray) -> int:
    """Count those of some nodes that have a label."""
    count = 0
    for place in range(len(nodes)):
        count += labels[np.uint32(nodes[place])] == label
    return count


@uncompiled_form_of(count_labelled)
def _count_labelled_in_numpy(labels: IntArray, label: int, nodes: IntArray) -> int:
    return int(np.count_nonzero(labels[nodes] == label))


def membership(cell_of: IntArray, weights: FloatArray) -> sp.csr_array:
    """Return the cells-by-items matrix that holds each item's weight in its cell's row."""
    items = np.flatnonzero(cell_of >= 0)
    shape = (cell_of.max(initial=-1) + 1, len(cell_of))
    return sp.csr_array((weights[items], (cell_of[items], items)), shape=shape)


def csr_arrays(matrix: sp.csr_array) -> tuple[IntArray, IntArray]:
    """Return `indptr` and `indices` in fixed types, so that a kernel is compiled only once."""
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False)


def connected_parts(network: sp.csr_array, labels: IntArray | None = None) -> IntArray:
    """Label the connected components or, given `labels`, the connected parts of each group."""
    labels = np.zeros(network.shape[0], np.int32) if labels is None else labels
    return renumber(_lowest_reached(*csr_arrays(network), labels.astype(np.int32), True))


def in_two_core(ends: IntArray) -> BoolArray:
    """Mark the edges that remain when leaves are removed again and again."""
    (tails, heads), degrees = ends.T, np.bincount(ends.ravel())
    neighbor_sums = sum_by(tails, heads, len(degrees)) + sum_by(heads, tails, len(degrees))
    _peel(degrees, neighbor_sums.astype(np.int64))
    return (degrees[tails] > 0) & (degrees[heads] > 0)


def contracted(network: sp.csr_array, cell_of: IntArray, threads: int) -> sp.csr_array:
    """Add up the edges between cells. Loops, and the nodes in cell -1, are dropped."""
    edges, cells = Csr.of(network), grouped(cell_of)
    size = len(cells.starts) - 1
    place_of = per_thread(lambda: np.zeros(size, dtype=np.int32))

    def rows(start: int, stop: int) -> sp.csr_array:
        sums, targets, indptr = _contract_range(edges, cells, place_of(), start, stop)
        part = sp.csr_array((sums, targets, indptr), shape=(stop - start, size))
        part.sort_indices()
        return part

    parts = map_ranges(rows, size, threads=threads, cost=4 * network.nnz // max(size, 1) + 16)
    return sp.vstack(parts, format="csr")


def reordered(network: sp.csr_array, order: IntArray, threads: int) -> sp.csr_array:
    """Return the network among the nodes of `order`, numbered by their places in it."""
    place_of = np.full(network.shape[0], -1, dtype=np.int32)
    place_of[order] = np.arange(len(order))
    return contracted(network, place_of, threads)


@kernel
def _contract_range(
    network: Csr, cells: Groups, place_of: IntArray, start: int, stop: int
) -> tuple[FloatArray, IntArray, IntArray]:
    """Return the rows of a range of cells, in CSR form. `place_of` is scratch."""
    (indptr, indices, weights), (cell_of, starts, members) = network, cells
    capacity = 1
    for x in members[starts[start] : starts[stop]]:
        capacity += indptr[x + 1] - indptr[x]
    bounds = np.zeros(stop - start + 1, np.int32)
    targets, sums, count = np.empty(capacity, np.int32), np.zeros(capacity), 0
    for cell in range(start, stop):
        first = count
        for x in members[starts[cell] : starts[cell + 1]]:
            for entry in range(indptr[x], indptr[x + 1]):
                other = cell_of[indices[entry]]
                if other < 0 or other == cell:
                    continue
                if not (first <= place_of[other] < count and targets[place_of[other]] == other):
                    place_of[other], targets[count] = count, other
                    count += 1
                sums[place_of[other]] += weights[entry]
        bounds[cell - start + 1] = count
    return sums[:count], targets[:count], bounds


@kernel
def _peel(degrees: IntArray, neighbor_sums: IntArray) -> None:
    """Remove the leaves, in place. The sum of a leaf's neighbors is its one neighbor."""
    for start in range(len(degrees)):
        leaf = start
        while degrees[leaf] == 1:
            neighbor = neighbor_sums[leaf]
            degrees[leaf] = 0
            degrees[neighbor] -= 1
            neighbor_sums[neighbor] -= leaf
            leaf = neighbor


def falling_entries(matrix: sp.csr_array, threads: int = 1) -> IntArray:
    """Return the places in `data` that put each row's largest entry first. Ties stay in order."""

    def sort(start: int, stop: int) -> IntArray:
        bounds = matrix.indptr[start : stop + 1]
        # Complex numbers sort by one part and then the other, and faster than lexsort does here.
        keys = entry_rows(bounds) - 1j * matrix.data[bounds[0] : bounds[-1]]
        return bounds[0] + np.argsort(keys, kind="stable")

    size = matrix.shape[0]
    return np.concatenate(
        map_ranges(sort, size, threads=threads, cost=16 * matrix.nnz // (size or 1))
    )


def largest_entries(matrix: sp.csr_array, count: int) -> tuple[IntArray, IntArray, IntArray]:
    """Return the row, rank and place in `data` of each row's `count` largest entries.

    The matrix has sorted indices, so ties go to the lower one.
    """
    rows = entry_rows(matrix.indptr)
    ranks = np.arange(len(rows)) - matrix.indptr[rows]
    kept = ranks < count
    return rows[kept], ranks[kept], falling_entries(matrix)[kept]


def joined_with(partners: IntArray) -> IntArray:
    """Label the groups that form when each item joins one partner, which may be itself."""
    indptr, one_group = np.arange(len(partners) + 1), np.zeros(len(partners), np.int32)
    return renumber(_lowest_reached(indptr, partners.astype(np.int32), one_group, False))


@kernel
def root_of(parents: IntArray, item: int) -> int:
    """Follow an item's parents to the one that is its own, and halve the path for next time."""
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


@kernel
def _lowest_reached(
    indptr: IntArray, indices: IntArray, groups: IntArray, is_symmetric: bool
) -> IntArray:
    """Return, for each node, the lowest node that it can reach within its group."""
    parents = np.arange(len(groups))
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
    return parents
