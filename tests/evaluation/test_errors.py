import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

from rmnl_graph.evaluation import best_pruning, classification_error
from tests.evaluation.trees import Named, caterpillar, random_linkage, subtrees


def hungarian_error(clusters, labels):
    overlap = np.array([[sum(labels[x] == y for x in c) for y in set(labels)] for c in clusters])
    return 1 - overlap[linear_sum_assignment(overlap, maximize=True)].sum() / len(labels)


def all_prunings(linkage, k):
    n = len(linkage) + 1
    prunings = {frozenset([2 * n - 2])}
    for _ in range(k - 1):
        prunings = {
            pruning - {vertex} | {int(child) for child in linkage[vertex - n, :2]}
            for pruning in prunings
            for vertex in pruning
            if vertex >= n
        }
    leaves = subtrees(linkage)
    return {frozenset(leaves[vertex] for vertex in pruning) for pruning in prunings}


@pytest.mark.parametrize("seed", range(30))
def test_classification_error_equals_the_dense_hungarian_method(seed):
    rng = np.random.default_rng(seed)
    predicted, target = (rng.integers(rng.integers(1, 9), size=25) for _ in range(2))
    clusters = [np.flatnonzero(predicted == label) for label in set(predicted)]
    assert classification_error(predicted, target) == pytest.approx(
        hungarian_error(clusters, target)
    )


def test_matching_is_not_greedy():
    assert classification_error(list("xxxxxyy"), list("aaabbaa")) == 3 / 7


def test_many_clusters_need_no_square_table():
    nodes = np.arange(40_000)
    assert classification_error(nodes, nodes // 2) == 0.5


@pytest.mark.parametrize(
    "predicted", [[0, 0, 0, 1], {3: "b", 2: "a", 1: "a", 0: "a"}, [{3}, {0, 1, 2}]]
)
@pytest.mark.parametrize("target", [pd.Series(list("ppqq")), [{2, 3}, frozenset({0, 1})]])
def test_every_form_of_labels_gives_one_error(predicted, target):
    assert classification_error(predicted, target) == 0.25


@pytest.mark.parametrize(
    ("predicted", "target", "message"),
    [
        ([0, 1], [0, 1, 2], "length 2, but target has 3"),
        ([], [], "no points"),
        ({"a": 0}, {"b": 0}, "no label for node 'b'"),
        ([0, 1], [0, np.nan], "missing .* node 1"),
        ([0, pd.NA], [0, 1], "missing .* node 1"),
        ([{0, 1}, {1}], [0, 1], "node 1 in more than one cluster"),
        (np.zeros((2, 2)), [0, 1], "one dimension"),
    ],
)
def test_bad_labels_are_named(predicted, target, message):
    with pytest.raises(ValueError, match=message):
        classification_error(predicted, target)


@pytest.mark.parametrize("seed", range(80))
def test_best_pruning_is_the_best_of_all_prunings(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 20)
    tree, labels = random_linkage(n, rng), rng.integers(rng.integers(1, 7), size=n)
    k = rng.integers(1, min(n, 7) + 1)
    prunings = all_prunings(tree, k)
    found = best_pruning(tree, labels, k=k)
    assert found.error == pytest.approx(min(hungarian_error(p, labels) for p in prunings))
    assert frozenset(map(frozenset, found.clusters)) in prunings
    assert hungarian_error(found.clusters, labels) == pytest.approx(found.error)


def test_the_largest_k_finds_a_planted_pruning():
    tree = random_linkage(2000, np.random.default_rng(0))
    leaves = subtrees(tree)
    top = {int(child) for child in tree[-11:, :2].ravel()} - set(range(3988, 3999))
    planted = {leaves[vertex] for vertex in top}
    found = best_pruning(tree, list(planted))
    assert (len(planted), found.error) == (12, 0)
    assert set(map(frozenset, found.clusters)) == planted


def test_a_deep_tree_is_pruned_without_recursion():
    assert best_pruning(caterpillar(8000), np.arange(8000) // 1000).error == 6999 / 8000


def test_named_leaves_take_a_mapping_and_come_back_by_name():
    tree = Named(caterpillar(3), ["x", ("y", 1), 0])
    found = best_pruning(tree, {0: "b", "x": "a", ("y", 1): "a", "elsewhere": "c"})
    assert found == (0, [{"x", ("y", 1)}, {0}])


@pytest.mark.parametrize(
    ("labels", "k", "error", "message"),
    [
        ([0] * 19, None, ValueError, "length 19, but there are 20"),
        ([0] * 20, 13, ValueError, "k = 13 .* too large"),
        (range(20), 2, ValueError, "20 classes is too large"),
        ([0] * 20, 0, ValueError, "from 1 to"),
        ([0] * 20, 21, ValueError, "number of leaves, 20"),
        ([0] * 20, 2.0, TypeError, "k must be a whole number"),
        ([[0]] * 20, 2, TypeError, "hashable"),
    ],
)
def test_bad_pruning_requests_are_named(labels, k, error, message):
    with pytest.raises(error, match=message):
        best_pruning(caterpillar(20), labels, k=k)


@pytest.mark.parametrize(
    ("tree", "error", "message"),
    [
        ([[0, 1], [2, 3]], ValueError, "shape"),
        ([[0, 4, 1, 3], [1, 2, 1, 2]], ValueError, "row 0 .* merges 4"),
        ([[0, 1, 1, 2], [np.nan, 3, 1, 3]], ValueError, "row 1"),
        ([[0, 1, 1, 2], [1, 3, 1, 3]], ValueError, "cluster 1 more than once"),
        (Named(caterpillar(3), ["a"]), ValueError, "1 nodes, but its linkage has 3"),
        ("tree", TypeError, "SciPy linkage"),
    ],
)
def test_a_broken_tree_is_named(tree, error, message):
    with pytest.raises(error, match=message):
        best_pruning(tree, [0, 0, 1])
