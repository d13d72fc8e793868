"""Holding back a blob that is already a clear community, while the looser ones around it merge.

Thresholds count neighbors, so a group of 30 has run out of its own long before one of 2,000 is
whole. It would then be joined to some piece of the large group, and no cut could part the two.
"""

from functools import partial

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, offsets, sum_by
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.graphs import csr_arrays
from rmnl_graph.common.threads import map_ranges

# A blob is closed if it lets less than this many times the median share of its weight leave,
# among the points of its component.
CLOSED = 0.4


def open_edges(
    edges: sp.csr_array,
    volumes: FloatArray,
    blob_of: IntArray,
    component_of: IntArray,
    threads: int,
) -> sp.csr_array:
    """Return the edges along which blobs may merge now. `volumes` include the edges inside cells.

    A closed blob keeps its edges to another only if they are most of those that leave one of the
    two, and denser than those between two average blobs of the component.
    """
    indptr, indices = csr_arrays(edges)
    volume = sum_by(blob_of, volumes)
    over_rows = partial(
        map_ranges, total=len(blob_of), threads=threads, cost=16 + edges.nnz // len(blob_of)
    )
    leaving = over_rows(partial(_leaving, indptr, indices, edges.data, blob_of))
    cut = sum_by(blob_of, np.concatenate(leaving))
    home = np.empty(len(volume), dtype=np.int64)
    home[blob_of] = component_of
    leak = cut / np.where(cut > 0, volume, 1)
    is_closed = leak < CLOSED * _medians(leak, np.bincount(blob_of), home)[home]
    if not is_closed.any():
        return edges
    crossing = over_rows(partial(_crossing, indptr, indices, blob_of, is_closed[blob_of]))
    entries, tails = map(np.concatenate, zip(*crossing, strict=True))
    first, second = blob_of[tails].astype(np.int64), blob_of[indices[entries]]
    _, pair_of = np.unique(first * len(volume) + second, return_inverse=True)
    between = np.bincount(pair_of, weights=edges.data[entries])[pair_of]
    mean_density = _mean_density(cut, volume, home)[component_of[tails]]
    is_most = 2 * between > np.minimum(cut[first], cut[second])
    is_held = ~(is_most & (between >= mean_density * volume[first] * volume[second]))
    degrees = np.diff(indptr) - np.bincount(tails[is_held], minlength=len(blob_of))
    kept = np.delete(indices, entries[is_held])
    return sp.csr_array(
        (np.ones(len(kept), bool), kept, offsets(degrees).astype(np.int32)), edges.shape
    )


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
def _leaving(
    indptr: IntArray,
    indices: IntArray,
    weights: FloatArray,
    blob_of: IntArray,
    start: int,
    stop: int,
) -> FloatArray:
    """Add up the weight that leads from each point of a range out of its blob."""
    leaving = np.zeros(stop - start)
    for x in range(start, stop):
        for entry in range(indptr[x], indptr[x + 1]):
            leaving[x - start] += weights[entry] * (blob_of[indices[entry]] != blob_of[x])
    return leaving


@kernel
def _crossing(
    indptr: IntArray,
    indices: IntArray,
    blob_of: IntArray,
    is_closed: BoolArray,
    start: int,
    stop: int,
) -> tuple[IntArray, IntArray]:
    """List the entries of some rows that lead out of or into a closed blob, and their rows."""
    most, count = indptr[stop] - indptr[start], 0
    entries, rows = np.empty(most, np.int64), np.empty(most, np.int32)
    for x in range(start, stop):
        for entry in range(indptr[x], indptr[x + 1]):
            y = indices[entry]
            if (is_closed[x] or is_closed[y]) and blob_of[x] != blob_of[y]:
                entries[count], rows[count] = entry, x
                count += 1
    return entries[:count].copy(), rows[:count].copy()
