"""The scikit-learn face. Importing this module needs the `sklearn` extra."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from rmnl_graph.api import hierarchy_from_points, hierarchy_from_similarity
from rmnl_graph.common.notices import require
from rmnl_graph.inputs.matrices import check_sparse
from rmnl_graph.inputs.options import check_integer, check_options
from rmnl_graph.inputs.points import PointTable
from rmnl_graph.pipeline import build_tree
from rmnl_graph.result import Hierarchy
from rmnl_graph.similarity.data import Data, Kind
from rmnl_graph.similarity.metrics import MetricChoice
from rmnl_graph.similarity.points import stored_neighbor_graph

require("sklearn", extra="sklearn")

from sklearn.base import BaseEstimator, ClusterMixin  # noqa: E402
from sklearn.utils.validation import validate_data  # noqa: E402


class RMNLClustering(ClusterMixin, BaseEstimator):
    """Robust Median Neighborhood Linkage, in the manner of `AgglomerativeClustering`.

    Parameters
    ----------
    n_clusters : int, optional
        The number of clusters. By default the data decide, as in `Hierarchy.communities`.
    metric : str or callable
        As in `hierarchy_from_points`, or "precomputed" if X is a matrix of distances. A sparse one
        holds only those to each row's nearest, as `KNeighborsTransformer` gives them.
    metric_params, noise, merge, n_jobs
        As in `hierarchy_from_points`.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each row, 0 being the largest.
    n_clusters_ : int
        The number of clusters.
    children_ : ndarray of shape (n_samples − 1, 2)
        The two tree nodes that merge i joins into tree node n_samples + i.
    distances_ : ndarray of shape (n_samples − 1,)
        The height of each merge. It is the threshold t, a number of neighbors.
    n_leaves_ : int
        The number of rows.
    hierarchy_ : Hierarchy
        The whole result. Its nodes are the row numbers.
    n_features_in_, feature_names_in_
        The number of columns, and their names if X had any.

    Examples
    --------
    >>> X = np.array([0, 1, 2, 3, 4, 5, 6, 7, 50, 51, 52, 53, 54, 55, 56]).reshape(-1, 1)
    >>> rg.RMNLClustering(2).fit_predict(X).tolist()
    [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1]
    """

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        metric: MetricChoice = "euclidean",
        metric_params: Mapping[str, Any] | None = None,
        noise: float | str = "auto",
        merge: str = "components",
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.metric = metric
        self.metric_params = metric_params
        self.noise = noise
        self.merge = merge
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> Self:
        """Build the hierarchy of the rows of X, and cut it.

        Parameters
        ----------
        X : array, DataFrame or sparse matrix of shape (n_samples, n_features)
        y : ignored

        Returns
        -------
        RMNLClustering
            This estimator.
        """
        X = self._validate(X)
        size, k = X.shape[0], self.n_clusters
        if k is not None and check_integer(k, "n_clusters", 1) > size:
            raise ValueError(f"n_clusters={k} is more than the rows of X, n_samples={size}")
        self.hierarchy_ = self._build(X)
        clusters = self.hierarchy_.communities() if k is None else self.hierarchy_.cut(k)
        self.labels_ = np.empty(size, dtype=np.intp)
        for label, rows in enumerate(clusters):
            self.labels_[np.fromiter(rows, dtype=np.intp)] = label
        linkage = self.hierarchy_.to_linkage()
        self.children_, self.distances_ = linkage[:, :2].astype(np.intp), linkage[:, 2]
        self.n_clusters_, self.n_leaves_ = len(clusters), size
        return self

    def _validate(self, X: Any) -> Any:
        """Check X by scikit-learn's rules, but leave it to `PointTable` to name a bad entry."""
        if hasattr(X, "iloc") and X.ndim == 2 and X.size:
            PointTable(X).read()
        return validate_data(self, X, accept_sparse="csr", ensure_all_finite=False)

    def _build(self, X: Any) -> Hierarchy:
        options: dict[str, Any] = {"noise": self.noise, "merge": self.merge, "n_jobs": self.n_jobs}
        if self.metric == "precomputed" and sp.issparse(X):
            distances = check_sparse(X, "the matrix of distances", ignore_diagonal=True)
            checked = check_options(**options, progress=False)
            if checked.noise is not None:
                return hierarchy_from_similarity(-distances, **options)
            return Hierarchy(
                build_tree(Data.of(Kind.NEIGHBORS, stored_neighbor_graph(distances)), checked)
            )
        if self.metric == "precomputed":
            return hierarchy_from_similarity(-_all_distances(X), **options)
        return hierarchy_from_points(
            X, metric=self.metric, metric_params=self.metric_params, **options
        )

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = self.metric == "precomputed"
        tags.input_tags.sparse = True
        return tags


def _all_distances(X: Any) -> Any:
    """Refuse a sparse matrix that was made dense, in which 0 stands for far and not for equal."""
    distances = np.asarray(PointTable(X).read())
    is_zero = distances == 0
    if len(distances) == distances.shape[1] and is_zero.mean() > 0.5:
        twins = is_zero.argmax(axis=1)
        if (is_zero != is_zero[twins]).any():
            raise ValueError(
                "most distances are 0, though those points are not copies of each other: if X "
                "holds only the nearest neighbors, pass it as a sparse matrix"
            )
    return distances
