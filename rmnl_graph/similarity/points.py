"""The similarity between points with coordinates: minus their distance."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.spatial import KDTree

from rmnl_graph.common.arrays import FloatArray, Groups, IntArray, entry_rows, grouped
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.graphs import largest_entries, with_entries
from rmnl_graph.common.notices import require
from rmnl_graph.common.threads import map_ranges
from rmnl_graph.inputs.matrices import symmetrize
from rmnl_graph.inputs.points import Points, row_keys
from rmnl_graph.rmnl.knn import (
    GRAPH_NEIGHBORS,
    LIST_WIDTH,
    NO_NEIGHBOR,
    KnnDigraph,
    Similarity,
    best_columns,
    empty_lists,
)
from rmnl_graph.similarity.matrices import mass_shares
from rmnl_graph.similarity.metrics import NORMS, Metric

# A point's links fade with their length, on the scale of its distance to this neighbor.
SCALE_NEIGHBOR = 7
# A link that is longer than this many times that scale crosses a gap, and is dropped.
GAP = 10

# Up to this many points, no index is needed.
SCAN_LIMIT = 3000
# With more columns a k-d tree looks at most of the points anyway.
KD_TREE_COLUMNS = 10
SKLEARN_BLOCK_MEBIBYTES = 64
POWERS = {"euclidean": 2.0, "sqeuclidean": 2.0, "cityblock": 1.0, "chebyshev": np.inf}

# For each point of a range, its distances in rising order, and the points that they lead to.
Found = tuple[FloatArray, IntArray]


@dataclass(frozen=True)
class PointSimilarity(Similarity):
    """Points under a metric whose parameters are fixed. Every pair is a pair of neighbors."""

    points: Points
    metric: Metric
    # In `neighbor_graph`, the share of each end's usual distance that is taken off a link's length.
    hub_discount: float = 0.0

    @cached_property
    def component_of(self) -> IntArray:
        """The one component."""
        return np.zeros(self.points.shape[0], dtype=np.int32)

    def to_dense(self, threads: int) -> FloatArray:
        """Return minus all distances."""
        distances = self.metric.among(self.points)
        return np.negative(distances, out=distances)

    def nearest(self, threads: int) -> KnnDigraph:
        """List each point's nearest, with affinities that fall from 1 as the distance grows."""
        lists, distances = self._nearest(LIST_WIDTH, threads)
        affinity = 1 - distances / (2 * distances.max() or 1)
        return KnnDigraph(lists, affinity.astype(np.float32), LIST_WIDTH)

    def neighbor_graph(self, threads: int) -> sp.csr_array:
        """Link each point to its nearest, as `_fading_links` does."""
        if self.hub_discount and len(self) > SCALE_NEIGHBOR:
            return _fading_links(*self._nearest_after_discount(threads))
        return _fading_links(*self._nearest(GRAPH_NEIGHBORS, threads))

    def _nearest_after_discount(self, threads: int) -> tuple[IntArray, FloatArray]:
        """Rank by lengths that favor remote points over central ones."""
        lists, distances = self._nearest(LIST_WIDTH, threads)
        usual = distances[:, 1 : SCALE_NEIGHBOR + 1].mean(axis=1)
        lengths = np.maximum(distances - self.hub_discount * (usual[:, None] + usual[lists]), 0)
        lengths[lists == NO_NEIGHBOR] = np.inf
        order = np.argsort(lengths, axis=1, kind="stable")[:, :GRAPH_NEIGHBORS]
        return np.take_along_axis(lists, order, 1), np.take_along_axis(lengths, order, 1)

    def _nearest(self, width: int, threads: int) -> tuple[IntArray, FloatArray]:
        """List each point, a few of its copies, and the nearest others; and their distances."""
        # Only distinct points are searched: a mass of copies would make any index quadratic.
        sites = grouped(_number_distinct(self.points))
        distinct = self.points[sites.members[sites.starts[:-1]]]
        reach, found = search(distinct, self.metric, min(width, distinct.shape[0]), threads)
        lists, _ = empty_lists(len(self), min(width, len(self)))
        distances = np.zeros(lists.shape)
        _list_copies(found.astype(np.int64), reach, sites, lists, distances)
        return lists, distances

    def contract(self, cell_of: IntArray, masses: IntArray, threads: int) -> "PointSimilarity":
        """Let its centroid stand for each cell or, if the metric is no norm, its heaviest point."""
        if self.metric.name in NORMS:
            centroids = mass_shares(cell_of, masses) @ self.points
            is_sparse = sp.issparse(centroids)
            return replace(self, points=centroids.sorted_indices() if is_sparse else centroids)
        order = np.lexsort((-masses, cell_of))
        heaviest = order[np.diff(cell_of[order], prepend=-1) > 0]
        return replace(self, points=self.points[heaviest])


def stored_neighbor_graph(distances: sp.csr_array) -> sp.csr_array:
    """Link each point to the nearest of those to which its row stores a distance, zeros too."""
    others = with_entries(distances, entry_rows(distances.indptr) != distances.indices)
    rows, ranks, entries = largest_entries(-others, GRAPH_NEIGHBORS - 1)
    lists, _ = empty_lists(distances.shape[0], GRAPH_NEIGHBORS)
    lengths = np.zeros(lists.shape)
    lists[rows, ranks + 1], lengths[rows, ranks + 1] = others.indices[entries], others.data[entries]
    return _fading_links(lists, lengths)


def _fading_links(lists: IntArray, distances: FloatArray) -> sp.csr_array:
    """Link each point to its nearest by exp(−(d − d₁)/(d₇ − d₁)), both ways.

    dᵢ is the distance to the i-th neighbor, of whichever end has it larger. So neither density
    nor the number of dimensions matters, and a lone outlier keeps its links while a small,
    distant group loses them.
    """
    first = distances[:, 1:2].max(axis=1, initial=0)
    scale = distances[:, : SCALE_NEIGHBOR + 1].max(axis=1) - first
    tails, ranks = np.nonzero(lists[:, 1:] != NO_NEIGHBOR)
    heads = lists[tails, ranks + 1]
    beyond = distances[tails, ranks + 1] - np.maximum(first[tails], first[heads])
    scale = np.maximum(scale[tails], scale[heads])
    near = beyond <= GAP * scale
    weights = np.exp(-beyond[near] / np.where(scale > 0, scale, 1)[near])
    return symmetrize(len(lists), tails[near], heads[near], weights, np.add)


def _number_distinct(points: Points) -> IntArray:
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in row_keys(points)])


@kernel
def _list_copies(
    found: IntArray, reach: FloatArray, sites: Groups, lists: IntArray, distances: FloatArray
) -> None:
    """Fill each point's list with the points at its own site, then at the sites found from it."""
    (site_of, starts, members), width = sites, lists.shape[1]
    for x in range(len(lists)):
        home, filled = site_of[x], 1
        for rank in range(-1, found.shape[1]):
            site = home if rank < 0 else found[home, rank]
            if site == home and rank >= 0:
                continue
            # More copies would leave no room for the links to other sites.
            for y in members[starts[site] : starts[site + 1]][: SCALE_NEIGHBOR + 1]:
                if filled == width:
                    break
                if y != x:
                    lists[x, filled] = y
                    distances[x, filled] = 0.0 if rank < 0 else reach[home, rank]
                    filled += 1


def search(points: Points, metric: Metric, count: int, threads: int) -> Found:
    """Find each point's `count` nearest, itself included.

    The distances are those of the metric, or of another that ranks all pairs as it does.
    """
    if points.shape[0] <= SCAN_LIMIT or sp.issparse(points):
        return _by_scan(points, metric, count, threads)
    coordinates, power = _as_minkowski(points, metric)
    if power is None:
        return _by_scan(points, metric, count, threads)
    if coordinates.shape[1] <= KD_TREE_COLUMNS:
        tree = KDTree(coordinates)
        return tree.query(coordinates, range(1, count + 1), p=power, workers=threads)
    return _by_sklearn(coordinates, power, count, threads)


def _as_minkowski(points: Any, metric: Metric) -> tuple[Points, float | None]:
    """Return coordinates and a p whose Minkowski distance ranks pairs as the metric does."""
    name, params = metric.name, metric.params
    if callable(name) or "w" in params:
        return points, None
    power = float(params.get("p", 2)) if name == "minkowski" else POWERS.get(name)
    if name in ("cosine", "correlation"):
        rows = points - points.mean(axis=1, keepdims=True) if name == "correlation" else points
        rows = rows / np.abs(rows).max(axis=1, keepdims=True)
        points, power = rows / np.linalg.norm(rows, axis=1, keepdims=True), 2.0
    elif name == "seuclidean":
        points, power = points / np.sqrt(params["V"]), 2.0
    elif name == "mahalanobis":
        values, vectors = np.linalg.eigh(np.add(params["VI"], np.transpose(params["VI"])) / 2)
        points, power = points @ (vectors * np.sqrt(values.clip(min=0))), 2.0
    if power is None or power < 1:
        return points, None
    # Distances from matrix products lose their digits far from the origin.
    points = points - np.median(points, axis=0)
    # Scale by a power of two, which is exact, so that no distance overflows.
    return points * 2.0 ** -int(np.frexp(abs(points).max())[1]), power


def _by_sklearn(points: Any, power: float, count: int, threads: int) -> Found:
    sklearn = require("sklearn", extra="sklearn")
    neighbors = require("sklearn.neighbors", extra="sklearn")
    pools = require("threadpoolctl", extra="sklearn").ThreadpoolController()
    index = neighbors.NearestNeighbors(n_neighbors=count, algorithm="brute", p=power).fit(points)

    def query(start: int, stop: int) -> Found:
        # The threads are ours: with scikit-learn's own, ties would depend on their number.
        with (
            pools.limit(limits=1, user_api="openmp"),
            sklearn.config_context(working_memory=SKLEARN_BLOCK_MEBIBYTES),
        ):
            return index.kneighbors(points[start:stop])

    with pools.limit(limits=1, user_api="blas"):
        return _in_ranges(query, points.shape[0], threads, cost=4 * count)


def _by_scan(points: Points, metric: Metric, count: int, threads: int) -> Found:
    """Serve what has no index, with a few rows of distances at a time."""

    def query(start: int, stop: int) -> Found:
        found, scores = best_columns(-metric.between(points[start:stop], points), count)
        return -scores, found

    return _in_ranges(query, points.shape[0], threads, cost=points.shape[0] // 4)


def _in_ranges(query: Callable[[int, int], Found], total: int, threads: int, cost: int) -> Found:
    distances, found = zip(*map_ranges(query, total, threads=threads, cost=cost), strict=True)
    return np.concatenate(distances), np.concatenate(found)
