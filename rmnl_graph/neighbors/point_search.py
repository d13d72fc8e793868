"""Exact nearest-neighbor search among distinct points, by the library that suits them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.spatial import KDTree

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.extras import require
from rmnl_graph.common.threads import map_ranges
from rmnl_graph.inputs.points import Points
from rmnl_graph.neighbors.metrics import Metric
from rmnl_graph.neighbors.selection import best_columns

# Up to this many points, no index is needed.
SCAN_LIMIT = 3000
# With more columns a k-d tree looks at most of the points anyway.
KD_TREE_COLUMNS = 10
SKLEARN_BLOCK_MEBIBYTES = 64
POWERS = {"euclidean": 2.0, "sqeuclidean": 2.0, "cityblock": 1.0, "chebyshev": np.inf}

# For each point of a range, its distances in rising order, and the points that they lead to.
Found = tuple[FloatArray, IntArray]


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
        found = KDTree(coordinates).query(
            coordinates, range(1, count + 1), p=power, workers=threads
        )
        return found[0], found[1]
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
    return _in_range(points - np.median(points, axis=0)), power


def _in_range(points: Any) -> Points:
    """Scale by a power of two, which is exact, so that no distance overflows."""
    return points * 2.0 ** -int(np.frexp(abs(points).max())[1])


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
