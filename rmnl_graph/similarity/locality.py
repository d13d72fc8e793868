"""Numberings of the nodes that follow from the network and not from their names."""

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, grouped, per_group
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.graphs import Csr, contracted, joined_with


def structural_order(network: sp.csr_array) -> IntArray:
    """Order the nodes that have edges by their surroundings, and not by their names.

    Ties in all later steps follow this order. The best-connected nodes come first, so that a few
    lost edges hardly change it. Among equals it goes by the Weisfeiler–Lehman label, a hash of the
    surroundings three steps out.
    """
    degrees, hashes = np.diff(network.indptr), np.ones(network.shape[0], dtype=np.uint64)
    linked = np.flatnonzero(degrees)
    for _ in range(3):
        bits = hashes * np.uint64(0x9E3779B97F4A7C15)
        bits = (bits ^ (bits >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
        hashes[linked] += np.add.reduceat(bits[network.indices], network.indptr[linked])
    two_step_walks = np.add.reduceat(degrees[network.indices], network.indptr[linked], dtype=int)
    return linked[np.lexsort((hashes[linked], -two_step_walks))]


def local_order(weights: sp.csr_array, threads: int) -> IntArray:
    """Order the nodes by nested groups, in which each goes with its closest neighbor.

    Runs of this order are the regions of the long-range profile. It also keeps the lists of a
    node's neighbors close in memory, which about halves the time of a large run.
    """
    groupings, volumes = [], weights.sum(axis=1)
    while weights.nnz:
        closest = np.arange(len(volumes))
        _find_closest(Csr.of(weights), volumes, closest)
        group_of = joined_with(closest)
        groupings.append(group_of)
        weights, volumes = contracted(weights, group_of, threads), np.bincount(group_of, volumes)
    order = np.arange(weights.shape[0])
    for group_of in reversed(groupings):
        place_of = per_group(order, np.arange(len(order)))
        order = grouped(place_of[group_of]).members
    return order


@kernel
def _find_closest(network: Csr, volumes: FloatArray, closest: IntArray) -> None:
    """Find the neighbor of whose volume each node has the largest share."""
    indptr, indices, weights = network
    for x in range(len(volumes)):
        highest = 0.0
        for entry in range(indptr[x], indptr[x + 1]):
            share = weights[entry] / volumes[indices[entry]]
            if share > highest * (1 + 1e-9):  # Rounding must not break a tie.
                closest[x], highest = indices[entry], share
