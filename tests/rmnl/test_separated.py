"""The default solves what the paper's mode solves when it is told the true noise."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs, make_circles, make_moons

import rmnl_graph as rg
from rmnl_graph.evaluation import best_pruning, has_strict_separation, least_alpha
from tests.checks import as_sets, groups_of, merges


def instance(sizes, partners, bad_count, *, is_spatial, seed):
    """Return a separated similarity with false partners and bad points, its labels and those."""
    rng = np.random.default_rng(seed)
    labels = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    n = len(labels)
    K = rng.uniform(0, 0.4, (n, n)) + 0.5 * (labels[:, None] == labels)
    if is_spatial:
        K = 0.9 * rg.datasets.euclidean_similarity(rng.normal(size=(n, 2)) + 20 * labels[:, None])
    for _ in range(partners):
        first, second = rng.permutation(n)[: n // 2 * 2].reshape(2, -1)
        K[first, second] = K[second, first] = rng.uniform(0.95, 1, n // 2)
    bad = rng.choice(n, bad_count, replace=False)
    K[bad] = rng.uniform(0, 1.1, (bad_count, n))
    K[:, bad] = K[bad].T
    return np.triu(K, 1) + np.triu(K, 1).T, labels, bad


@pytest.mark.parametrize("is_spatial", [False, True])
@pytest.mark.parametrize(
    ("sizes", "partners", "bad_count"),
    [
        ((500, 8, 7), 0, 0),
        ((300, 4, 3), 0, 0),
        ((100, 100, 100), 0, 0),
        ((500, 30), 2, 2),
        ((400, 30, 20, 20), 1, 1),
        ((500, 14, 14), 2, 0),
        ((200, 150, 100), 10, 5),
        ((200, 100, 50, 25), 0, 3),
    ],
)
def test_good_neighborhoods_of_any_sizes(sizes, partners, bad_count, is_spatial):
    K, labels, bad = instance(sizes, partners, bad_count, is_spatial=is_spatial, seed=3)
    nu = bad_count / len(K)
    noise = least_alpha(K, labels, bad=bad) + nu
    assert min(sizes) > 6 * noise * len(K)  # So the paper's theorem applies.
    assert partners or has_strict_separation(K, labels, bad=bad)
    assert best_pruning(rg.hierarchy_from_similarity(K), labels).error <= nu


@pytest.mark.parametrize(("alpha", "nu"), [(a, n) for a in range(3) for n in range(3 - a)])
def test_aistat_wherever_the_theorem_applies(alpha, nu):
    for seed in range(10):
        data = rg.datasets.aistat(alpha=(8 + alpha) / 256, nu=nu / 256, seed=seed)
        h = rg.hierarchy_from_similarity(data.similarity)
        assert best_pruning(h, data.labels).error <= data.nu, seed


@pytest.mark.parametrize("width", [2, 20])
@pytest.mark.parametrize("sizes", [(900, 50), (900, 100), (10, 10), (600, 10, 11, 200), (40,) * 9])
def test_distant_blobs_are_the_cut_and_the_communities(sizes, width):
    centers = 100 * np.arange(len(sizes))[:, None] * np.eye(1, width)
    X, labels = make_blobs(list(sizes), centers=centers, random_state=0)
    for h in (rg.hierarchy_from_points(X), rg.hierarchy_from_similarity(-cdist(X, X))):
        assert as_sets(h.cut(len(sizes))) == as_sets(h.communities()) == groups_of(labels)


def test_distant_blobs_join_by_their_distance():
    X, labels = make_blobs([200, 12, 40, 15], centers=[[0], [100], [1000], [1100]], random_state=0)
    for h in (rg.hierarchy_from_points(X), rg.hierarchy_from_similarity(-cdist(X, X))):
        assert as_sets(h.cut(2)) == groups_of(labels // 2)


def test_moons_and_rings():
    moons = make_moons(600, noise=0.06, random_state=1)
    for X, labels in (moons, make_circles(600, noise=0.05, factor=0.5, random_state=1)):
        assert best_pruning(rg.hierarchy_from_points(X), labels).error <= 0.01


def test_one_cloud_of_points_is_one_community():
    X = np.random.default_rng(0).normal(size=(500, 5))
    assert rg.hierarchy_from_points(X).communities() == [set(range(500))]


@pytest.mark.parametrize("metric", ["euclidean", "seuclidean"])
def test_a_huge_column_gives_sparse_points_the_tree_of_dense_ones(metric):
    X, labels = make_blobs(300, n_features=6, centers=3, random_state=0)
    X[np.abs(X) < 3] = 0
    X[:, 0] += 1.7e9
    dense, sparse = (rg.hierarchy_from_points(rows, metric=metric) for rows in (X, sp.csr_array(X)))
    assert set(merges(sparse)) == set(merges(dense))
    assert best_pruning(sparse, labels).error < 0.02
