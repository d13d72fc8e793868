import numpy as np
import pytest

from rmnl_graph.inductive.descent import Descent
from rmnl_graph.rmnl.knn import best_columns
from rmnl_graph.tree.dendrogram import Dendrogram
from tests.inductive.cases import walk_down


def descend(children, neighbors):
    tree = Dendrogram(np.array(children, dtype=int).reshape(-1, 2), np.ones(len(children)))
    return Descent.of(tree, neighbors.shape[1]).leaves(neighbors, np.full(len(neighbors), -1))


@pytest.mark.parametrize("size", [1, 2, 3, 8, 9, 17, 40])
def test_the_walk_ends_where_the_printed_one_does(size):
    rng = np.random.default_rng(size)
    roots, children = list(range(size)), []
    while len(roots) > 1:
        children.append([roots.pop(rng.integers(len(roots))) for _ in range(2)])
        roots.append(size + len(children) - 1)
    neighbors = np.array([rng.permutation(size) for _ in range(200)])
    neighbors[np.arange(size) >= rng.integers(1, size + 1, size=(200, 1))] = -1
    expected = [walk_down(children, row) for row in neighbors.tolist()]
    assert descend(children, neighbors).tolist() == expected


def test_a_caterpillar_of_any_depth_is_walked():
    size = 200_000
    children = np.column_stack((np.append(0, np.arange(size, 2 * size - 2)), np.arange(1, size)))
    neighbors = np.random.default_rng(0).permutation(size).reshape(-1, 5)
    # The spine wins until only the two deepest neighbors are left, and then the nearer does.
    deepest_two = np.sort(np.argsort(neighbors)[:, :2])
    expected = np.take_along_axis(neighbors, deepest_two[:, :1], axis=1)[:, 0]
    assert np.array_equal(descend(children, neighbors), expected)


def test_the_best_columns_are_those_of_a_stable_sort():
    scores = np.random.default_rng(0).choice([-np.inf, -1, 0, 2], size=(100, 12))
    for count in 1, 5, 12:
        order = np.argsort(-scores, kind="stable")[:, :count]
        expected = np.where(np.take_along_axis(scores, order, axis=1) > -np.inf, order, -1)
        assert np.array_equal(best_columns(scores, count)[0], expected)
