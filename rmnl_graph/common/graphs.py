"""Operations on a network that is held as a symmetric sparse matrix."""

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    entry_rows,
    group_members,
    offsets,
    renumber,
    sum_by,
)
from rmnl_graph.common.compiled import kernel, uncompiled_form_of
from rmnl_graph.common.threads import map_ranges, per_thread


def with_values(matrix: sp.csr_array, values: FloatArray) -> sp.csr_array:
    """Return a matrix with the same stored entries and other values."""
    return sp.csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def with_entries(matrix: sp.csr_array, is_kept: BoolArray) -> sp.csr_array:
    """Return a matrix with only some of its stored entries."""
    kept = np.flatnonzero(is_kept)
    indptr = np.searchsorted(kept, matrix.indptr).astype(matrix.indptr.dtype)
    return sp.csr_array((matrix.data[kept], matrix.indices[kept], indptr), shape=matrix.shape)


def edges_within(network: sp.csr_array, labels: IntArray) -> sp.csr_array:
    """Return the edges whose ends have the same label."""
    is_within = np.empty(network.nnz, dtype=bool)
    indptr = np.zeros_like(network.indptr, dtype=np.int64)
    _mark_within(*csr_arrays(network), labels.astype(np.int64, copy=False), is_within, indptr)
    entries = (
        network.data[is_within],
        network.indices[is_within],
        indptr.astype(network.indptr.dtype),
    )
    return sp.csr_array(entries, shape=network.shape)


def membership(cell_of: IntArray, weights: FloatArray) -> sp.csr_array:
    """Return the cells-by-items matrix that holds each item's weight in its cell's row."""
    starts, members = group_members(cell_of + 1)
    items = members[starts[1] :]
    shape = (len(starts) - 2, len(cell_of))
    return sp.csr_array((weights[items], items, starts[1:] - starts[1]), shape=shape)


def csr_arrays(matrix: sp.csr_array) -> tuple[IntArray, IntArray]:
    """Return `indptr` and `indices` in fixed types, so that a kernel is compiled only once."""
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False)


def connected_parts(network: sp.csr_array, labels: IntArray | None = None) -> IntArray:
    """Label the connected components or, given `labels`, the connected parts of each group."""
    labels = np.zeros(network.shape[0], np.int32) if labels is None else labels
    return connected_labels(*csr_arrays(network), labels)


def in_two_core(ends: IntArray) -> BoolArray:
    """Mark the edges that remain when leaves are removed again and again."""
    (tails, heads), degrees = ends.T, np.bincount(ends.ravel())
    neighbor_sums = sum_by(tails, heads, len(degrees)) + sum_by(heads, tails, len(degrees))
    _peel(degrees, neighbor_sums.astype(np.int64))
    return (degrees[tails] > 0) & (degrees[heads] > 0)


def contracted(network: sp.csr_array, cell_of: IntArray, threads: int) -> sp.csr_array:
    """Add up the edges between cells. Loops, and the nodes in cell -1, are dropped."""
    starts, members = group_members(cell_of + 1)
    size, arrays = len(starts) - 2, (*csr_arrays(network), network.data, cell_of.astype(np.int32))
    place_of = per_thread(lambda: np.zeros(size, dtype=np.int32))

    def rows(start: int, stop: int) -> tuple[IntArray, IntArray, FloatArray]:
        degrees, targets, sums = _contract_range(
            *arrays, starts[1:], members, place_of(), start, stop
        )
        part = sp.csr_array(
            (sums, targets, offsets(degrees).astype(np.int32)), (len(degrees), size)
        )
        part.sort_indices()
        return degrees, part.indices, part.data

    parts = map_ranges(rows, size, threads=threads, cost=4 * network.nnz // max(size, 1) + 16)
    degrees, indices, weights = map(np.concatenate, zip(*parts, strict=True))
    return sp.csr_array((weights, indices, offsets(degrees).astype(np.int32)), shape=(size, size))


def reordered(network: sp.csr_array, order: IntArray, threads: int) -> sp.csr_array:
    """Return the network among the nodes of `order`, numbered by their places in it."""
    place_of = np.full(network.shape[0], -1, dtype=np.int32)
    place_of[order] = np.arange(len(order))
    return contracted(network, place_of, threads)


@kernel
def _contract_range(
    indptr: IntArray,
    indices: IntArray,
    weights: FloatArray,
    cell_of: IntArray,
    starts: IntArray,
    members: IntArray,
    place_of: IntArray,
    start: int,
    stop: int,
) -> tuple[IntArray, IntArray, FloatArray]:
    """Return the degrees, neighbors and weights of a range of cells. `place_of` is scratch."""
    capacity = 1
    for x in members[starts[start] : starts[stop]]:
        capacity += indptr[x + 1] - indptr[x]
    degrees = np.empty(stop - start, np.int64)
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
        degrees[cell - start] = count - first
    return degrees, targets[:count], sums[:count]


@kernel
def _mark_within(
    indptr: IntArray, indices: IntArray, labels: IntArray, is_within: BoolArray, starts: IntArray
) -> None:
    """Mark the entries whose ends have the same label, and say where each row starts among them."""
    count = 0
    for x in range(len(labels)):
        for entry in range(indptr[x], indptr[x + 1]):
            is_within[entry] = labels[indices[entry]] == labels[x]
            count += is_within[entry]
        starts[x + 1] = count


@uncompiled_form_of(_mark_within)
def _mark_within_in_numpy(
    indptr: IntArray, indices: IntArray, labels: IntArray, is_within: BoolArray, starts: IntArray
) -> None:
    is_within[:] = np.repeat(labels, np.diff(indptr)) == labels[indices]
    starts[:] = np.append(0, is_within.cumsum())[indptr]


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
