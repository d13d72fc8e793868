"""Random versions of a network: with fewer edges, or with the same degrees and other edges."""

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, entry_rows
from rmnl_graph.inputs.matrices import combine_entries, symmetrize

# In each round, every edge is offered one swap.
SWAP_ROUNDS = 10


def thinned_network(network: sp.csr_array, share: float, rng: np.random.Generator) -> sp.csr_array:
    """Keep each edge of a symmetric matrix with some probability."""
    tails, heads, weights = _edges(network)
    kept = rng.random(len(tails)) < share
    return symmetrize(network.shape[0], tails[kept], heads[kept], weights[kept], np.add)


def rewired_network(network: sp.csr_array, rng: np.random.Generator) -> sp.csr_array:
    """Swap the ends of a symmetric matrix's edges, and deal the weights out again."""
    size, (tails, heads, weights) = network.shape[0], _edges(network)
    for _ in range(SWAP_ROUNDS):
        is_turned = rng.random(len(tails)) < 0.5
        tails, heads = np.where(is_turned, heads, tails), np.where(is_turned, tails, heads)
        _swap_heads(tails, heads, size, rng)
    return symmetrize(size, tails, heads, rng.permutation(weights), np.add)


def rewired_table(table: sp.csr_array, rng: np.random.Generator) -> sp.csr_array:
    """Do the same for a two-mode table, in which every edge keeps its row."""
    height, width = table.shape
    rows, columns = entry_rows(table.indptr), table.indices.astype(np.int64) + height
    for _ in range(SWAP_ROUNDS):
        _swap_heads(rows, columns, height + width, rng)
    columns = (columns - height).astype(np.int32)
    return combine_entries(table.shape, rows, columns, rng.permutation(table.data), np.add)


def _edges(network: sp.csr_array) -> tuple[IntArray, IntArray, FloatArray]:
    rows = entry_rows(network.indptr)
    is_upper = rows < network.indices
    return rows[is_upper], network.indices[is_upper], network.data[is_upper]


def _swap_heads(tails: IntArray, heads: IntArray, size: int, rng: np.random.Generator) -> None:
    """Pair the edges at random, and swap their heads unless that makes a loop or a repeat."""

    def keys(first: IntArray, second: IntArray) -> IntArray:
        return np.minimum(first, second).astype(np.int64) * size + np.maximum(first, second)

    pairs = rng.permutation(len(tails))[: len(tails) // 2 * 2].reshape(2, -1)
    offered = heads[pairs[::-1]]
    every = np.append(keys(tails[pairs], offered), keys(tails, heads))
    _, place, uses = np.unique(every, return_inverse=True, return_counts=True)
    is_free = (uses[place[: pairs.size]] == 1).reshape(2, -1) & (tails[pairs] != offered)
    is_made = is_free.all(axis=0)
    heads[pairs[:, is_made]] = offered[:, is_made]
