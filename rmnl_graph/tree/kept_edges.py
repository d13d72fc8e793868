"""The edges that a tree keeps, so that it can be cut and updated without its network."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, entry_rows, sum_by
from rmnl_graph.common.graphs import largest_entries, with_entries

# All edges are kept up to so many, or so many for each node. Of a denser network, each node keeps
# its HEAVIEST.
MOST_EDGES, MOST_FOR_EACH_NODE, HEAVIEST = 100_000, 50, 32


class KeptEdges(NamedTuple):
    """Each edge once, between two leaves. A loop stands for a leaf's edges that were left out."""

    ends: IntArray
    # In single precision, as shares of the heaviest.
    weights: FloatArray

    @classmethod
    def of(cls, adjacency: sp.csr_array) -> "KeptEdges":
        """Take the edges of a symmetric matrix of positive weights."""
        scale, adjacency = adjacency.data.max(initial=0), cls.thinned(adjacency)
        rows = entry_rows(adjacency.indptr)
        kept = np.flatnonzero(rows <= adjacency.indices)
        ends = np.column_stack((rows[kept], adjacency.indices[kept])).astype(np.int32, copy=False)
        return cls(ends, (adjacency.data[kept] / scale).astype(np.float32).clip(1e-37))

    @staticmethod
    def thinned(adjacency: sp.csr_array) -> sp.csr_array:
        """Return the part of a network that is kept, with the rest of each row on the diagonal."""
        if adjacency.nnz <= 2 * max(MOST_EDGES, MOST_FOR_EACH_NODE * adjacency.shape[0]):
            return adjacency
        is_heavy = np.zeros(adjacency.nnz, dtype=bool)
        is_heavy[largest_entries(adjacency, HEAVIEST)[2]] = True
        heavy = with_entries(adjacency, is_heavy)
        heavy = heavy.maximum(heavy.T)
        return sp.csr_array(heavy + sp.diags_array((adjacency - heavy).sum(axis=1)))

    def renamed(self, new_leaf: IntArray) -> "KeptEdges":
        """Call leaf i `new_leaf[i]`. If that is negative, its edges are left out."""
        ends = new_leaf.astype(np.int32)[self.ends]
        if ends.min(initial=0) >= 0:
            return KeptEdges(ends, self.weights)
        last = ends.max(axis=1)
        is_whole = ends.min(axis=1) >= 0
        lost = sum_by(last[~is_whole] + 1, self.weights[~is_whole], 1)[1:]
        loops = np.flatnonzero(lost).astype(np.int32)
        return KeptEdges(
            np.vstack((ends[is_whole], np.column_stack((loops, loops)))),
            np.append(self.weights[is_whole], lost[loops].astype(np.float32)),
        )

    def adjacency(self, size: int) -> sp.csr_array:
        """Return the symmetric matrix, with the loops on its diagonal."""
        tails, heads = self.ends.T
        halves = self.weights / np.where(tails == heads, 2.0, 1.0)
        one_way = sp.csr_array((halves, (tails, heads)), shape=(size, size))
        return sp.csr_array(one_way + one_way.T).sorted_indices()
