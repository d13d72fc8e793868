"""The weights that a walk follows: edges in few triangles lose weight, and wild ones are tamed."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, entry_rows
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.graphs import Csr, count_labelled, falling_entries, with_values
from rmnl_graph.common.threads import map_ranges, per_thread

# What an edge in no triangle counts for, so that trees and grids keep their edges.
BASE_COMMON = 1 / 8
# Longer neighbor lists are sampled, or a clique would take cubic time.
SAMPLED_NEIGHBORS = 256

# An edge is wild if it outweighs all the edges of this many nodes.
WILD = 3


def weigh_by_overlap(adjacency: sp.csr_array, threads: int) -> sp.csr_array:
    """Scale each edge by the overlap of its ends' neighborhoods.

    The factor is √((common neighbors + 1/8) / √((d_u + 1)(d_v + 1))), where d counts edges.
    A false edge joins two nodes whose other neighbors are unrelated, so it loses weight.
    """
    network, size, common = Csr.of(adjacency), adjacency.shape[0], np.zeros(adjacency.nnz)
    marks = per_thread(lambda: np.zeros(size, dtype=np.int32))

    def count(start: int, stop: int) -> None:
        _count_common(network, marks(), common, start, stop)

    map_ranges(count, size, threads=threads, cost=16 * adjacency.nnz // size)
    return with_values(adjacency, _discounted(network, common))


@kernel
def overlap_factor(common: Any, degree: Any, other_degree: Any) -> Any:
    """Return the factor of one edge, or of each in some arrays."""
    return np.sqrt((common + BASE_COMMON) / np.sqrt((degree + 1.0) * (other_degree + 1.0)))


@kernel
def sampling_stride(degree: Any) -> Any:
    """Return the step by which a list of neighbors is sampled."""
    return 1 + degree // SAMPLED_NEIGHBORS


@kernel
def _discounted(network: Csr, common: FloatArray) -> FloatArray:
    """Turn the counts, each of which stands at one end of its edge, into weights at both."""
    indptr, indices, weights = network
    mirror = indptr[:-1].copy()  # Rows are sorted, so the mirror images come up in their order.
    for x in range(len(indptr) - 1):
        for entry in range(indptr[x], indptr[x + 1]):
            y = indices[entry]
            if y > x:
                found = common[entry] + common[mirror[y]]
                factor = overlap_factor(found, indptr[x + 1] - indptr[x], indptr[y + 1] - indptr[y])
                common[entry] = common[mirror[y]] = weights[entry] * factor
                mirror[y] += 1
    return common


@kernel
def _count_common(
    network: Csr, marked_by: IntArray, common: FloatArray, start: int, stop: int
) -> None:
    """Count the common neighbors of each edge, at the end that has the higher degree."""
    indptr, indices, _ = network
    for x in range(start, stop):
        degree = indptr[x + 1] - indptr[x]
        for entry in range(indptr[x], indptr[x + 1]):
            marked_by[indices[entry]] = x + 1
        for entry in range(indptr[x], indptr[x + 1]):
            y = indices[entry]
            other_degree = indptr[y + 1] - indptr[y]
            if other_degree > degree or (other_degree == degree and y > x):
                continue
            stride = sampling_stride(other_degree)
            found = count_labelled(marked_by, x + 1, indices[indptr[y] : indptr[y + 1] : stride])
            common[entry] = found * other_degree / ((other_degree + stride - 1) // stride)


def winsorized(network: sp.csr_array) -> sp.csr_array:
    """Give each wild edge the weight of the heaviest ordinary edge, or return the network itself.

    An edge is wild if it is WILD times the strength of a well-connected node (the 9th decile), and
    also of each of its ends if their edges all had their median weight. So a part of the network
    that is heavy throughout keeps its weights.
    """
    if not network.nnz:
        return network
    strength = network.sum(axis=1)
    bound = WILD * np.quantile(strength[strength > 0], 0.9, method="lower")
    heavy = np.flatnonzero(network.data > bound)
    if not len(heavy):
        return network
    ends = entry_rows(network.indptr)[heavy], network.indices[heavy]
    usual = np.zeros(len(strength))
    usual[np.unique(ends)] = _usual_strength(network[np.unique(ends)])
    bounds = np.maximum(WILD * np.maximum(usual[ends[0]], usual[ends[1]]), bound)
    is_wild = network.data[heavy] > bounds
    weights = network.data.copy()
    weights[heavy[is_wild]] = 0
    weights[heavy[is_wild]] = np.minimum(weights.max(), bounds[is_wild])
    return with_values(network, weights)


def _usual_strength(rows: sp.csr_array) -> FloatArray:
    """Return each row's degree times its lower median. One edge alone shows nothing usual."""
    degrees = np.diff(rows.indptr)
    medians = rows.data[falling_entries(rows)[rows.indptr[:-1] + degrees // 2]]
    return np.where(degrees > 1, degrees * medians, 0.0)
