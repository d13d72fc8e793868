"""Keeping a dense, weighted network from drowning in its weak pairs."""

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, entry_rows
from rmnl_graph.neighbors.graphs import connected_parts, with_entries, with_values

# A component is dense if this share of its pairs are tied.
DENSE = 0.5
# There, so many of a node's heaviest edges count in full. The others fall with their rank squared.
FULL_EDGES = 5


def in_dense_components(network: sp.csr_array) -> BoolArray:
    """Mark the nodes of the dense components."""
    parts = connected_parts(network)
    sizes = np.bincount(parts).astype(float)
    return (np.bincount(parts, np.diff(network.indptr)) >= DENSE * sizes * (sizes - 1))[parts]


def faded(network: sp.csr_array, is_dense: BoolArray) -> sp.csr_array:
    """Weaken the edges of some whole components, by the mean of a factor at each end.

    Equal weights share the best of their ranks, so a network without weights stays as it is.
    """
    degrees = np.diff(network.indptr)
    if not (degrees[is_dense] > FULL_EDGES).any():
        return network
    is_faded = np.repeat(is_dense, degrees)
    part = with_entries(network, is_faded)
    # Complex numbers sort by one part and then the other, and faster than lexsort does here.
    keys = (rows := entry_rows(part.indptr)) - 1j * part.data
    order = np.argsort(keys)
    is_new = np.append(True, np.diff(keys[order]) != 0)
    ranks = np.empty(part.nnz)
    ranks[order] = np.maximum.accumulate(is_new * np.arange(part.nnz)) - part.indptr[rows] + 1
    factors = with_values(part, np.minimum(FULL_EDGES / ranks, 1) ** 2)
    weights = network.data.copy()
    weights[is_faded] *= (factors.data + sp.csr_array(factors.T).sorted_indices().data) / 2
    return with_values(network, weights)
