"""Holding back a blob that is already a clear community, while the looser ones around it merge.

Thresholds count neighbors, so a group of 30 has run out of its own long before one of 2,000 is
whole. It would then be joined to some piece of the large group, and no cut could part the two.
"""

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, per_group, sum_by
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.graphs import Csr, is_within, pattern

# A blob is closed if it lets less than this many times the median share of its weight leave,
# among the points of its component.
CLOSED = 0.4


def open_edges(
    edges: sp.csr_array, volumes: FloatArray, blob_of: IntArray, component_of: IntArray
) -> sp.csr_array:
    """Return the edges along which blobs may merge now. `volumes` include the edges inside cells.

    A closed blob keeps its edges to another only if they are most of those that leave one of the
    two, and denser than those between two average blobs of the component.
    """
    volume, cut = sum_by(blob_of, volumes), sum_by(blob_of, _leaving(Csr.of(edges), blob_of))
    leak, home = cut / np.where(cut > 0, volume, 1), per_group(blob_of, component_of)
    is_closed = leak < CLOSED * _medians(leak, np.bincount(blob_of), home)[home]
    if not is_closed.any():
        return edges

    is_open = is_within(edges, np.where(is_closed[blob_of], blob_of, -1))
    held = np.flatnonzero(~is_open)
    first, second = blob_of.repeat(np.diff(edges.indptr))[held], blob_of[edges.indices[held]]
    _, pair_of = np.unique(first.astype(np.int64) * len(volume) + second, return_inverse=True)
    between = np.bincount(pair_of, weights=edges.data[held])[pair_of]
    is_most = 2 * between > np.minimum(cut[first], cut[second])
    expected = _mean_density(cut, volume, home)[home[first]] * volume[first] * volume[second]
    is_open[held] = is_most & (between >= expected)
    return pattern(edges, is_open)


def _medians(leak: FloatArray, counts: IntArray, home: IntArray) -> FloatArray:
    """Return each component's median leak, in which a blob counts once for each of its points."""
    # Complex numbers sort by one part and then the other, and faster than lexsort does.
    order, bounds = np.argsort(home + 1j * leak), np.bincount(home, counts)
    return leak[order[np.searchsorted(counts[order].cumsum(), bounds.cumsum() - bounds / 2)]]


def _mean_density(cut: FloatArray, volume: FloatArray, home: IntArray) -> FloatArray:
    """Return each component's Σ w(U, V) / Σ vol(U) vol(V), over its pairs of blobs."""
    pairs = np.bincount(home, weights=volume * (np.bincount(home, weights=volume)[home] - volume))
    return np.bincount(home, weights=cut) / np.maximum(pairs, 1e-300)


@kernel
def _leaving(edges: Csr, blob_of: IntArray) -> FloatArray:
    """Add up the weight that leads from each point out of its blob."""
    (indptr, indices, weights), leaving = edges, np.zeros(len(blob_of))
    for x in range(len(blob_of)):
        for entry in range(indptr[x], indptr[x + 1]):
            leaving[x] += weights[entry] * (blob_of[indices[entry]] != blob_of[x])
    return leaving
