"""H_t, the graph of blobs that pass the median test."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from rmnl_graph.common.arrays import FloatArray, IntArray, grouped, renumber, runs
from rmnl_graph.common.compiled import TINY_NODE_COUNT, kernel, uncompiled_form_of
from rmnl_graph.common.graphs import count_labelled
from rmnl_graph.common.threads import map_ranges
from rmnl_graph.rmnl.common_neighbors import CommonNeighborGraph
from rmnl_graph.rmnl.knn import ExplicitGraph

# Up to this many edges go to igraph at once.
FEW_EDGES = 2000
# How many multiplications of a matrix product take as long as following one path of F_t.
PRODUCT_SPEEDUP = 30


@dataclass(frozen=True, eq=False, repr=False)
class BlobGraph(ExplicitGraph):
    """H_t, whose vertices are the blobs as they stand before the step.

    Two singletons are adjacent if they have more than e common neighbors in F_t. Other blobs
    are adjacent if the median pair of their points has, inside the two blobs, common neighbors
    in F_t that number more than a quarter of the two.
    """

    # The number of points in each blob.
    sizes: IntArray
    # One row an edge, the lower blob first.
    edges: IntArray
    # For each edge, the count or the median that passed the test.
    evidence: FloatArray

    def __len__(self) -> int:
        return len(self.sizes)

    def _arcs(self) -> tuple[IntArray, IntArray]:
        return self.edges.ravel(), self.edges[:, ::-1].ravel()


class _Blobs(NamedTuple):
    """A partition of the points, readable in both directions."""

    blob_of: IntArray
    starts: IntArray
    members: IntArray
    # Each point's place among the members of its blob.
    place: IntArray
    # Each point's number of neighbors in F_t that lie in its blob.
    inner: IntArray


def build_blob_graph(
    common: CommonNeighborGraph, blob_of: IntArray, e: float, threads: int
) -> BlobGraph:
    """Test all pairs of blobs that F_t gives any chance."""
    _, starts, members = grouped(blob_of)
    place = np.empty_like(members)
    place[members] = np.arange(len(members)) - starts[blob_of[members]]
    indptr, indices, sizes = common.indptr, common.indices, np.diff(starts)
    blobs = _Blobs(blob_of, starts, members, place, _inner_degrees(indptr, indices, blob_of))
    by_median = partial(_link_by_median, indptr, indices, blobs)
    parts = map_ranges(by_median, len(sizes), threads=threads, cost=len(indices) // len(sizes) + 16)
    parts += _link_singletons(common, np.where(sizes[blob_of] == 1, blob_of, -1), e, threads)
    found = np.concatenate(parts).reshape(-1, 3)
    return BlobGraph(sizes, found[:, :2].astype(np.int32), found[:, 2].copy())


def _link_singletons(
    common: CommonNeighborGraph, singleton_of: IntArray, e: float, threads: int
) -> list[FloatArray]:
    """Return (u, v, count), flattened and in parts, for singletons with over e common neighbors."""
    size, degrees = len(common), np.diff(common.indptr)
    points = np.flatnonzero((singleton_of >= 0) & (degrees > e))
    paths = int((degrees[points] ** 2).sum())
    if paths * PRODUCT_SPEEDUP > len(points) ** 2 * size + 1e8 * (size > TINY_NODE_COUNT):
        return _link_by_product(common, points, singleton_of, e)

    def link(start: int, stop: int) -> FloatArray:
        return _link_by_paths(common.indptr, common.indices, points[start:stop], singleton_of, e)

    return map_ranges(link, len(points), threads=threads, cost=len(common.indices) // size + 16)


def _link_by_product(
    common: CommonNeighborGraph, singletons: IntArray, blob_of: IntArray, e: float
) -> list[FloatArray]:
    """Count by a matrix product, for when F_t is nearly a clique, as on the leaves of a star."""
    rows = np.zeros((len(singletons), len(common)), dtype=np.float32)
    for row, x in zip(rows, singletons.tolist(), strict=True):
        row[common.indices[common.indptr[x] : common.indptr[x + 1]]] = 1

    def link(start: int, stop: int) -> FloatArray:
        counts = rows[start:stop] @ rows[start:].T  # Sums of ones, so exact in any order.
        u, v = np.nonzero(np.triu(counts > np.float64(e), k=1))
        ends = blob_of[singletons[start:]]
        return np.column_stack((ends[u], ends[v], counts[u, v])).ravel()

    return map_ranges(link, len(rows), threads=1, cost=len(rows))


def connected_components(size: int, edges: IntArray) -> IntArray:
    """Label the components of a graph with igraph, in the order of their first vertices."""
    component: IntArray = np.arange(size, dtype=np.int32)
    if len(edges) > FEW_EDGES:
        # Handing over edges is the cost. One for each vertex leaves few others to connect.
        component = _igraph_components(size, edges[np.diff(edges[:, 0], prepend=-1) != 0])
        tails, heads = component[edges[:, 0]], component[edges[:, 1]]
        keys = np.sort(tails[tails != heads].astype(np.int64) * size + heads[tails != heads])
        edges = np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) != 0], size))
    return renumber(_igraph_components(size, edges)[component])


def _igraph_components(size: int, edges: IntArray) -> IntArray:
    """Label the components. Only the vertices that have edges are handed over."""
    import igraph as ig  # On first need, since it loads matplotlib where that is installed.

    has_edge = np.zeros(size, dtype=bool)
    has_edge[edges] = True
    linked, labels = np.flatnonzero(has_edge), np.arange(size, dtype=np.int32)
    tails, heads = (np.cumsum(has_edge) - 1)[edges.T].tolist()
    # The base class gives a plain list, without the cost of a VertexClustering around it.
    found = ig.GraphBase(len(linked), zip(tails, heads, strict=True)).connected_components()
    labels[linked] = linked[np.array(found, dtype=np.int64)]
    return labels


@kernel
def _inner_degrees(indptr: IntArray, indices: IntArray, blob_of: IntArray) -> IntArray:
    inner = np.empty(len(blob_of), np.int64)
    for x in range(len(blob_of)):
        inner[x] = count_labelled(blob_of, blob_of[x], indices[indptr[x] : indptr[x + 1]])
    return inner


@kernel
def _link_by_paths(
    indptr: IntArray, indices: IntArray, points: IntArray, singleton_of: IntArray, e: float
) -> FloatArray:
    """Count the paths of two edges that lead from some singletons to the later ones."""
    found = [0.0 for _ in range(0)]
    common, met = np.zeros(len(indptr), np.int32), np.empty(len(indptr), np.int32)
    for x in points:
        u, met_count = singleton_of[x], 0
        for z in indices[indptr[x] : indptr[x + 1]]:
            for y in indices[indptr[z] : indptr[z + 1]]:
                v = singleton_of[y]
                if v > u:
                    met[met_count] = v
                    met_count += common[v] == 0
                    common[v] += 1
        for v in met[:met_count]:
            if common[v] > e:
                found.append(float(u))
                found.append(float(v))
                found.append(float(common[v]))
            common[v] = 0
    return np.array(found)


@kernel
def _link_by_median(
    indptr: IntArray, indices: IntArray, blobs: _Blobs, start: int, stop: int
) -> FloatArray:
    """Return (u, v, median), flattened, for the other pairs of blobs that pass the test.

    The sum of S_t over a pair of blobs is the sum, over the edges between them, of both ends'
    degrees inside their own blobs. A median is at most twice the mean, so that sum rules out
    most pairs.
    """
    found = [0.0 for _ in range(0)]
    total = np.zeros(len(blobs.starts), dtype=np.int64)
    met = np.empty(len(blobs.starts), dtype=np.int32)
    for u in range(start, stop):
        met_count = 0
        for x in blobs.members[blobs.starts[u] : blobs.starts[u + 1]]:
            if blobs.inner[x] == indptr[x + 1] - indptr[x]:
                continue
            for y in indices[indptr[x] : indptr[x + 1]]:
                v = blobs.blob_of[np.uint32(y)]
                if v > u:
                    met[met_count] = v
                    met_count += total[v] == 0
                    total[v] += blobs.inner[x] + blobs.inner[y]
        size_u = blobs.starts[u + 1] - blobs.starts[u]
        for v in met[:met_count]:
            size_v = blobs.starts[v + 1] - blobs.starts[v]
            bound = (size_u + size_v) / 4
            if size_u + size_v > 2 and 2 * total[v] > bound * size_u * size_v:
                median = _median_common(indptr, indices, blobs, u, v)
                if median > bound:
                    found.append(float(u))
                    found.append(float(v))
                    found.append(median)
            total[v] = 0
    return np.array(found)


@kernel
def _median_common(indptr: IntArray, indices: IntArray, blobs: _Blobs, u: int, v: int) -> float:
    """Return the median of S_t(x, y) over x in blob u and y in blob v."""
    size_u = blobs.starts[u + 1] - blobs.starts[u]
    size = size_u + blobs.starts[v + 1] - blobs.starts[v]
    # F_t inside the two blobs, one bit an edge.
    rows = np.zeros((size, (size + 63) // 64), dtype=np.uint64)
    for row in range(size):
        x = blobs.members[blobs.starts[u] + row if row < size_u else blobs.starts[v] + row - size_u]
        for z in indices[indptr[x] : indptr[x + 1]]:
            if blobs.blob_of[z] == u or blobs.blob_of[z] == v:
                column = blobs.place[z] + size_u * (blobs.blob_of[z] == v)
                rows[row, column >> 6] |= np.uint64(1) << np.uint64(column & 63)
    pairs_with = np.zeros(size + 1, dtype=np.int64)
    for row in range(size_u):
        for other in range(size_u, size):
            common = 0
            for word in range(rows.shape[1]):
                common += _count_bits(rows[row, word] & rows[other, word])
            pairs_with[common] += 1
    # Each of the two middle values is the number of counts that fewer than half the pairs reach.
    pair_count, seen, middle_sum = size_u * (size - size_u), 0, 0
    for common in range(size + 1):
        seen += pairs_with[common]
        middle_sum += int(seen <= (pair_count - 1) // 2) + int(seen <= pair_count // 2)
    return middle_sum / 2


@uncompiled_form_of(_median_common)
def _median_common_in_numpy(
    indptr: IntArray, indices: IntArray, blobs: _Blobs, u: int, v: int
) -> float:
    first, second = (blobs.members[blobs.starts[blob] : blobs.starts[blob + 1]] for blob in (u, v))
    points = np.concatenate((first, second))
    degrees, rows = indptr[points + 1] - indptr[points], np.zeros((len(points), len(blobs.place)))
    rows[np.arange(len(points)).repeat(degrees), indices[runs(indptr[points], degrees)]] = 1
    return float(np.median(rows[: len(first), points] @ rows[len(first) :, points].T))


@kernel
def _count_bits(word: np.uint64) -> int:
    """Count the ones in a word; the compiler turns this loop into one instruction."""
    count = 0
    while word:
        word &= word - np.uint64(1)
        count += 1
    return count
