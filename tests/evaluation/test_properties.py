from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from rmnl_graph import datasets, evaluation


def noisy_blocks(seed, labels, errors):
    """A block similarity full of ties, with some pairs redrawn."""
    rng = np.random.default_rng(seed)
    n = len(labels)
    similarity = 3.0 * (labels[:, None] == labels) + rng.integers(2, size=(n, n))
    similarity[rng.integers(n, size=errors), rng.integers(n, size=errors)] = rng.integers(
        6, size=errors
    )
    return np.triu(similarity, 1) + np.triu(similarity, 1).T


def is_separated(similarity, labels, points):
    return all(
        similarity[x, y] > similarity[x, z]
        for x, y, z in permutations(points, 3)
        if labels[x] == labels[y] != labels[z]
    )


def strangers(similarity, x, members, points):
    nearest = sorted(points, key=lambda y: (y != x, -similarity[x, y], y))
    return len(set(nearest[: len(members)]) - set(members))


def cluster_strangers(similarity, labels, x, points):
    return strangers(similarity, x, [y for y in points if labels[y] == labels[x]], points)


@pytest.mark.parametrize("seed", range(30))
def test_separation_and_alpha_follow_their_definitions(seed):
    labels = np.random.default_rng(seed).integers(3, size=12)
    similarity, bad = noisy_blocks(seed, labels, errors=seed % 8), range(seed % 3)
    points = range(len(bad), 12)
    assert evaluation.has_strict_separation(similarity, labels, bad=bad) == is_separated(
        similarity, labels, points
    )
    alpha = max(cluster_strangers(similarity, labels, x, points) for x in points) / 12
    assert evaluation.least_alpha(similarity, labels, bad=bad) == alpha
    for tried in np.arange(4) / 12:
        holds = evaluation.has_good_neighborhood(similarity, labels, alpha=tried, bad=bad)
        assert holds == (tried >= alpha)


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_on_nu_comes_with_its_proof(seed):
    labels = np.arange(12) % 3
    similarity = noisy_blocks(seed, labels, errors=seed)
    nu, bad = evaluation.nu_upper_bound(similarity, labels)
    assert nu == len(bad) / 12
    assert is_separated(similarity, labels, set(range(12)) - bad)
    assert (nu == 0) == is_separated(similarity, labels, range(12))


def test_the_bound_on_nu_finds_planted_bad_points():
    data = datasets.aistat(128, nu=1 / 16, boundary=0, seed=0)
    assert evaluation.nu_upper_bound(data.similarity, data.labels) == (1 / 16, set(data.bad))


@pytest.mark.parametrize("seed", range(24))
def test_the_weak_property_follows_its_definition(seed):
    n, beta, bad = 80, [0.5, 7 / 8, 1][seed % 3], range(seed % 2)
    area = np.arange(n) % 4
    labels, points = area // 2, range(len(bad), n)
    similarity = 2.0 * (area[:, None] == area) + (labels[:, None] == labels)
    # False pairs at 1.5 spoil only the wide neighborhoods; those at 4 spoil the local ones too.
    rng = np.random.default_rng(seed)
    for value, count in (1.5, 4 * seed), (4, seed // 8 * 4):
        x, y = rng.integers(n, size=(2, count))
        similarity[x, y] = similarity[y, x] = np.maximum(similarity[x, y], value)
    subsets = [[x for x in points if area[x] == label] for label in range(4)]
    local = max(strangers(similarity, x, subset, points) for subset in subsets for x in subset)
    wide = [
        np.array([cluster_strangers(similarity, labels, x, points) for x in s]) for s in subsets
    ]
    allowed = [
        count
        for count in range(5)
        if local <= count
        and all(np.mean(counts <= count) >= beta for counts in wide)
        and all(len(subset) > 6 * (count + len(bad)) for subset in subsets)
    ]
    problem, options = (similarity, labels, subsets), {"beta": beta, "bad": bad}
    assert evaluation.least_weak_alpha(*problem, **options) == (allowed[0] / n if allowed else None)
    for count in range(5):
        holds = evaluation.has_weak_good_neighborhood(*problem, alpha=count / n, **options)
        assert holds == (count in allowed)


def test_beta_is_the_share_of_good_points():
    data = datasets.aistat(boundary=1 / 16, seed=0)
    problem = data.similarity, data.labels, data.subsets
    assert evaluation.least_weak_alpha(*problem, beta=15 / 16) == 1 / 32
    assert evaluation.least_weak_alpha(*problem, beta=15 / 16 + 0.001) is None


def test_a_pair_that_a_sparse_matrix_lacks_is_not_a_neighbor():
    negative = sparse.coo_array(([-1.0, -2.0], ([0, 3], [1, 2])), shape=(4, 4))
    assert evaluation.has_strict_separation(negative, [0, 0, 1, 1])
    assert evaluation.least_alpha(negative, [0, 0, 1, 1]) == 0
    assert not evaluation.has_strict_separation(negative, [0, 0, 0, 1])
    assert evaluation.least_alpha(negative, [0, 0, 0, 1]) == 2 / 4


def test_a_dataframe_names_the_points_and_is_left_unchanged():
    values = [[np.nan, 1, 2], [1, np.nan, 0], [2, 0, np.nan]]
    table = pd.DataFrame(values, index=list("abc"), columns=list("abc"))
    labels = {"c": 1, "a": 0, "b": 0}
    assert not evaluation.has_strict_separation(table, labels)
    assert evaluation.has_strict_separation(table, labels, bad=["c"])
    np.testing.assert_array_equal(table, values)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"similarity": np.ones((3, 2))}, ValueError, "square"),
        ({"similarity": np.tri(3)}, ValueError, r"not symmetric: entry \(0, 1\)"),
        ({"similarity": np.full((3, 3), np.nan)}, ValueError, r"\(0, 1\) .* is NaN"),
        ({"similarity": sparse.eye(3, k=2).tocsr() * np.inf}, ValueError, r"\(0, 2\) .* is inf"),
        ({"similarity": [[0, "a"], ["a", 0]]}, TypeError, "not a real number"),
        ({"labels": [0, 1]}, ValueError, "length 2, but there are 3"),
        ({"bad": [7]}, ValueError, "bad holds the unknown node 7"),
        ({"bad": [0, 1, 2]}, ValueError, "every point"),
        ({"bad": np.array([True, False, False])}, TypeError, "mask"),
        ({"bad": [1]}, ValueError, "subset 0 holds the bad point 1"),
        ({"subsets": [[0, 1, 2]]}, ValueError, "subset 0 must lie in one cluster"),
        ({"subsets": [[0, 1]]}, ValueError, "point 2 is neither bad nor in a subset"),
        ({"alpha": -0.1}, ValueError, "alpha must be a number from 0 to 1"),
        ({"beta": "high"}, TypeError, "beta must be a number"),
    ],
)
def test_a_bad_problem_is_named(change, error, message):
    sound = {"similarity": np.eye(3), "labels": [0, 0, 1], "subsets": [[0, 1], [2]], "alpha": 0}
    with pytest.raises(error, match=message):
        evaluation.has_weak_good_neighborhood(**sound | change)
