"""Distances between points: SciPy's metrics, with their parameters fixed once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.spatial.distance import cdist, pdist, squareform

from rmnl_graph.common.arrays import FloatArray, IntArray, batches
from rmnl_graph.inputs.points import Points, PointTable

MetricChoice = str | Callable[..., float]

NAMES = (
    *("braycurtis", "canberra", "chebyshev", "cityblock", "correlation", "cosine", "dice"),
    *("euclidean", "hamming", "jaccard", "jensenshannon", "mahalanobis", "minkowski"),
    *("rogerstanimoto", "russellrao", "seuclidean", "sokalsneath", "sqeuclidean", "yule"),
)
ALIASES = {"l1": "cityblock", "l2": "euclidean", "manhattan": "cityblock"}
# Under these, the mean of some points is a point that lies among them.
NORMS = (
    *("chebyshev", "cityblock", "euclidean", "mahalanobis", "minkowski"),
    *("seuclidean", "sqeuclidean"),
)
# For sparse rows these come from a matrix product. The others make a block dense at a time.
BY_PRODUCT = ("cosine", "euclidean", "sqeuclidean")
# These are 0 / 0 between two rows of zeros, which are equal points.
ZERO_BETWEEN_ZEROS = ("braycurtis", "dice", "sokalsneath")
DENSE_BLOCK_ENTRIES = 1 << 21
CANCELLATION = 1e-3


@dataclass(frozen=True)
class Metric:
    """A metric's name in SciPy, or a function of two rows, and its keyword arguments."""

    name: MetricChoice
    params: Mapping[str, Any]

    @classmethod
    def choose(cls, metric: Any, params: Any) -> "Metric":
        """Check the user's choice."""
        if not isinstance(params, Mapping | None):
            raise TypeError(f"metric_params must be a dict, not {params!r:.80}")
        if callable(metric):
            return cls(metric, dict(params or {}))
        if not isinstance(metric, str):
            raise TypeError(f"metric must be a name or a function, not {metric!r:.80}")
        if metric == "precomputed":
            raise ValueError("for a matrix D of distances, use hierarchy_from_similarity(-D)")
        if ALIASES.get(metric, metric) not in NAMES:
            raise ValueError(f"metric must be a function or one of {NAMES}, not {metric!r}")
        return cls(ALIASES.get(metric, metric), dict(params or {}))

    def fitted(self, points: Points) -> "Metric":
        """Fix the parameters that SciPy would estimate anew from each batch, and try them."""
        params = dict(self.params)
        if self.name == "seuclidean" and "V" not in params:
            params["V"] = _variances(points)
        if self.name == "mahalanobis" and "VI" not in params:
            params["VI"] = _inverse_covariance(as_dense(points))
        metric = replace(self, params=params)
        metric.check_params(points)
        return metric

    def check_params(self, points: Points) -> None:
        """Refuse parameters that do not suit the metric or the number of columns."""
        if callable(self.name):
            return
        width, row = points.shape[1], as_dense(points[:1])
        problem = f"metric_params do not suit the {self.name} metric on {width} columns"
        shapes = {"p": (), "w": (width,), "V": (width,), "VI": (width, width)}
        for key, value in self.params.items():
            if np.shape(value) != shapes.get(key):
                raise ValueError(f"{problem}: {key!r} is unknown or has the wrong shape")
        if not self.params.get("p", 2) > 0:
            raise ValueError(f"{problem}: 'p' must be above 0")
        try:
            cdist(row, row, self.name, **self.params)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{problem}: {str(error).splitlines()[0]}") from error

    def read(self, table: PointTable, rows: slice | IntArray = slice(None)) -> Points:
        """Read rows of a table, and refuse one from which no distance is defined."""
        points = table.read(rows)
        if self.name not in ("correlation", "cosine", "jensenshannon") or not points.shape[0]:
            return points
        low, high = as_dense(points.min(axis=1)).ravel(), as_dense(points.max(axis=1)).ravel()
        is_bad, why = {
            "correlation": (low == high, "is constant"),
            "cosine": ((low == 0) & (high == 0), "is all zeros"),
            "jensenshannon": ((low < 0) | (high == 0), "is all zeros or has a negative entry"),
        }[str(self.name)]
        if is_bad.any():
            where = table.describe(rows, int(np.argmax(is_bad)))
            raise ValueError(f"{where} {why}, so it has no {self.name} distance to other rows")
        return points

    def between(self, first: Points, second: Points) -> FloatArray:
        """Return all distances between two sets. Each depends on its two points alone."""
        if not sp.issparse(first):
            return self._checked(cdist(first, second, self.name, **self.params))
        if self.name in BY_PRODUCT and not self.params:
            return self._checked(self._by_product(first, second))
        distances = np.empty((first.shape[0], second.shape[0]))
        step = max(1, DENSE_BLOCK_ENTRIES // first.shape[1])
        for top in range(0, first.shape[0], step):
            rows = as_dense(first[top : top + step])
            for left in range(0, second.shape[0], step):
                block = self.between(rows, as_dense(second[left : left + step]))
                distances[top : top + step, left : left + step] = block
        return distances

    def among(self, points: Points) -> FloatArray:
        """Return the symmetric matrix of all distances within a set."""
        if sp.issparse(points):
            return squareform(squareform(self.between(points, points), checks=False))
        return squareform(self._checked(pdist(points, self.name, **self.params)))

    def _by_product(self, first: sp.csr_array, second: sp.csr_array) -> FloatArray:
        products = (first @ second.T).toarray()
        # Summed in the order of the product, so that equal rows have the cosine 1 exactly.
        ones = np.ones(first.shape[1])
        left, right = (first.power(2) @ ones)[:, None], second.power(2) @ ones
        if self.name == "cosine":
            return np.maximum(1 - products / np.sqrt(left * right), 0)
        squares = left + right - 2 * products
        # Between close points that are far from the origin, that difference has lost its digits.
        rows, columns = np.nonzero(squares <= CANCELLATION * (left + right))
        for pairs in batches(np.diff(first.indptr)[rows], DENSE_BLOCK_ENTRIES):
            gaps = first[rows[pairs]] - second[columns[pairs]]
            squares[rows[pairs], columns[pairs]] = gaps.power(2) @ ones
        return squares if self.name == "sqeuclidean" else np.sqrt(squares)

    def _checked(self, distances: FloatArray) -> FloatArray:
        if self.name in ZERO_BETWEEN_ZEROS:
            distances[np.isnan(distances)] = 0.0
        if not np.isfinite(distances).all():
            name = getattr(self.name, "__name__", self.name)
            raise ValueError(
                f"the metric {name} gave the distance {distances[~np.isfinite(distances)][0]}; "
                "it is not defined on these points, or their coordinates are too large"
            )
        return distances


def as_dense(points: Any) -> FloatArray:
    """Return an array or a sparse matrix as an array."""
    return points.toarray() if sp.issparse(points) else points


def _variances(points: Any) -> FloatArray:
    """Return each column's variance, or 1 if it is constant and so adds nothing to a distance."""
    count = points.shape[0]
    if sp.issparse(points):
        means, width = points.sum(axis=0) / count, points.shape[1]
        squares = np.bincount(points.indices, (points.data - means[points.indices]) ** 2, width)
        squares = squares + (count - np.bincount(points.indices, minlength=width)) * means**2
        variances = squares / max(count - 1, 1)
    else:
        variances = points.var(axis=0, ddof=int(count > 1))
    is_constant = as_dense(points.min(axis=0)).ravel() == as_dense(points.max(axis=0)).ravel()
    return np.where(is_constant | (variances <= 0), 1.0, variances)


def _inverse_covariance(points: FloatArray) -> FloatArray:
    count, width = points.shape
    standardized = (points - points.mean(axis=0)) / np.sqrt(_variances(points))
    if count <= width or np.linalg.matrix_rank(standardized.T @ standardized) < width:
        raise ValueError(
            "the mahalanobis metric needs a covariance that can be inverted, but there are too "
            "few rows, or a column is constant or depends on others; drop it, or give "
            "metric_params={'VI': ...}"
        )
    return np.linalg.inv(np.atleast_2d(np.cov(points.T))).T.copy()
