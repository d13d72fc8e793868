import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.spatial.distance import pdist, squareform

import rmnl_graph as rg
from rmnl_graph.inputs.points import PointTable
from rmnl_graph.similarity.metrics import NAMES, Metric
from rmnl_graph.similarity.points import PointSimilarity

BOOLEAN = ("dice", "hamming", "jaccard", "rogerstanimoto", "russellrao", "sokalsneath", "yule")


@pytest.fixture
def indexed(monkeypatch):
    """Search a few points in the way of many."""
    monkeypatch.setattr("rmnl_graph.similarity.points.SCAN_LIMIT", 0)


def points_for(metric, size, width):
    X = np.random.default_rng(0).random((size, width)) * np.arange(1, width + 1)
    if metric in BOOLEAN:
        X = 1.0 * (np.median(X, axis=0) < X)
    return X


def similarity_of(X, metric, params=None):
    points = PointTable(X).read()
    return PointSimilarity(points, Metric.choose(metric, params).fitted(points))


def groups(size, width, count=3):
    rng = np.random.default_rng(0)
    labels = rng.integers(count, size=size)
    return 30 * np.eye(count, width)[labels] + rng.normal(size=(size, width)), labels


@pytest.mark.parametrize("metric", NAMES)
def test_a_numeric_noise_equals_the_run_on_minus_the_distances(metric):
    X = points_for(metric, 50, 12)
    expected = rg.hierarchy_from_similarity(-squareform(pdist(X, metric)), noise=0.03)
    found = rg.hierarchy_from_points(X, metric=metric, noise=0.03)
    assert np.array_equal(found.to_linkage(), expected.to_linkage())


@pytest.mark.usefixtures("indexed")
@pytest.mark.parametrize("form", [np.asarray, sp.csr_array])
@pytest.mark.parametrize("width", [4, 14])
@pytest.mark.parametrize("metric", [name for name in NAMES if name not in BOOLEAN] + ["hamming"])
def test_lists_hold_the_nearest_points_in_order(metric, width, form):
    X = points_for(metric, 80, width)
    X[60:] = X[:20]
    if np.unique(X, axis=0, return_counts=True)[1].max() > 8:
        X[:, 0] = np.arange(80) % 60  # Only eight copies of a point would be listed.
    distances = squareform(pdist(X, metric))
    knn = similarity_of(form(X), metric).nearest(2)
    assert np.array_equal(knn.lists[:, 0], np.arange(80))
    assert all(len(set(row)) == 64 for row in knn.lists.tolist())
    listed = np.take_along_axis(distances, knn.lists, axis=1)
    np.testing.assert_allclose(listed, np.sort(distances)[:, :64], atol=1e-7)
    assert (knn.affinity[:, 1:] > 0).all()
    assert (np.diff(knn.affinity[:, 1:]) <= 0).all()


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "cosine", "seuclidean", "canberra"])
def test_sparse_rows_have_the_distances_of_dense_ones(metric):
    X = points_for(metric, 30, 20) * (np.random.default_rng(1).random((30, 20)) < 0.4)
    found = similarity_of(sp.coo_matrix(X), metric).to_dense(1)
    np.testing.assert_allclose(-found, squareform(pdist(X, metric)), atol=1e-9)


@pytest.mark.usefixtures("indexed")
def test_points_far_from_the_origin_keep_their_neighbors():
    X = points_for("euclidean", 80, 14)
    near, far = (similarity_of(X + shift, "euclidean").nearest(1) for shift in (0, 1e8))
    assert np.array_equal(near.lists, far.lists)


@pytest.mark.parametrize("metric", ["seuclidean", "mahalanobis"])
def test_estimated_parameters_stay_as_they_were_on_fewer_points(metric):
    X = points_for(metric, 40, 3)
    cell_of = np.where(np.arange(40) < 10, np.arange(40), -1)
    fewer = similarity_of(X, metric).contract(cell_of, np.ones(40, dtype=int), 1)
    np.testing.assert_allclose(-fewer.to_dense(1), squareform(pdist(X, metric))[:10, :10])


def test_a_function_and_its_parameters_serve_as_a_metric():
    X = points_for("minkowski", 40, 3)
    options = {"metric_params": {"p": 3}, "noise": 0.03}
    own = rg.hierarchy_from_points(X, metric=lambda u, v, p: (abs(u - v) ** p).sum(), **options)
    named = rg.hierarchy_from_points(X, metric="minkowski", **options)
    assert own.cut(threshold=12) == named.cut(threshold=12)


@pytest.mark.parametrize(("width", "metric"), [(3, "euclidean"), (12, "cosine")])
def test_thousands_of_points_are_clustered_without_all_their_distances(width, metric, monkeypatch):
    X, labels = groups(4000, width)
    sizes, among = [], Metric.among
    monkeypatch.setattr(Metric, "among", lambda m, X: sizes.append(len(X)) or among(m, X))
    h = rg.hierarchy_from_points(X, metric=metric)
    assert rg.evaluation.classification_error(h.cut(3), labels) == 0
    assert max(sizes, default=0) < len(X)


@pytest.mark.parametrize("size", [60, 6000])
def test_masses_of_duplicates_stay_together(size):
    labels = np.random.default_rng(0).integers(3, size=size)
    h = rg.hierarchy_from_points(np.eye(3)[labels] * [1, 2, 4])
    assert rg.evaluation.classification_error(h.cut(3), labels) == 0


@pytest.mark.parametrize("size", [1, 2, 9, 3500])
def test_equal_points_give_a_tree(size):
    assert rg.hierarchy_from_points(np.zeros((size, 2))).cut(1) == [set(range(size))]


def test_a_dataframe_names_the_nodes_and_is_not_changed():
    X, labels = groups(60, 3)
    frame = pd.DataFrame(X, index=[f"p{row}" for row in range(60)]).astype({0: "Float64"})
    before = frame.copy()
    clusters = rg.hierarchy_from_points(frame).cut(3)
    assert set(frame.index[labels == 0]) in clusters
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("X", "options", "error", "message"),
    [
        ([[0, 1], [2, np.nan]], {}, ValueError, "row 1, column 1 of X is NaN"),
        (sp.csr_array([[0, 1], [np.inf, 0]]), {}, ValueError, "row 1, column 0 of X is inf"),
        (np.ma.masked_equal([[1, 2]], 2), {}, ValueError, "row 0, column 1"),
        (pd.DataFrame({"a": [1, None]}, dtype="Int64"), {}, ValueError, "row 1, column 'a'"),
        (pd.DataFrame({"a": [1], "b": ["7"]}, ["x"]), {}, TypeError, "row 'x', column 'b'"),
        (pd.DataFrame({"a": [1, 2]}, ["x", "x"]), {}, ValueError, "'x' occurs more than once"),
        ([[0, 1], [2, "a"]], {}, TypeError, "row 1, column 1 of X is 'a'"),
        ([[0], [10**400]], {}, ValueError, "row 1, column 0 of X is inf"),
        ([[1j]], {}, TypeError, "not a real number"),
        ([[0, 1], [2]], {}, ValueError, "differ in length"),
        ([1, 2], {}, ValueError, "reshape"),
        (np.empty((0, 2)), {}, ValueError, "no rows"),
        (np.empty((2, 0)), {}, ValueError, "no columns"),
        (None, {}, TypeError, "NoneType"),
        ([[1e200], [-1e200]], {}, ValueError, "too large"),
        ([[1, 1], [0, 0]], {"metric": "cosine"}, ValueError, "row 1 of X is all zeros"),
        ([[1, 1], [0, 2]], {"metric": "correlation"}, ValueError, "row 0 of X is constant"),
        ([[1, 1], [0, 2]], {"metric": "mahalanobis"}, ValueError, "covariance"),
        ([[1]], {"metric": "taxi"}, ValueError, "not 'taxi'"),
        ([[1]], {"metric": "precomputed"}, ValueError, "hierarchy_from_similarity"),
        ([[1]], {"metric_params": {"p": 3}}, ValueError, "metric_params"),
        ([[1]], {"metric_params": {"w": [1, 2]}}, ValueError, "'w'"),
        ([[1]], {"metric": "minkowski", "metric_params": {"p": 0}}, ValueError, "above 0"),
        (nx.path_graph(3), {}, TypeError, "not Graph"),
        (np.zeros((10_001, 1)), {"noise": 0.01}, ValueError, "limited to 10,000"),
    ],
)
def test_bad_input_is_refused_with_its_cause(X, options, error, message):
    with pytest.raises(error, match=message):
        rg.hierarchy_from_points(X, **options)


def test_without_extras_only_the_estimator_is_missing():
    script = """
import sys
sys.modules.update(dict.fromkeys(["sklearn", "pandas", "dask", "threadpoolctl"]))
from rmnl_graph import *
assert len(hierarchy_from_points([[0], [1]]).nodes) == 2
assert len(inductive_hierarchy([[0], [1]]).predict([[3]])) == 1
from rmnl_graph import RMNLClustering
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "ImportError: this feature needs sklearn" in run.stderr.splitlines()[-1]
