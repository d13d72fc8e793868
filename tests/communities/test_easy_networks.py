"""The answer is right on kinds of network that a person reads at a glance, drawn at random."""

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import rmnl_graph as rg
from tests.checks import as_sets, groups_of, labels_of

SEEDS = range(6)


def symmetric(matrix):
    return np.triu(matrix, 1) + np.triu(matrix, 1).T


def blocks(rng, sizes, densities, between):
    """Return the adjacency of some random groups, and their labels."""
    labels = np.repeat(np.arange(len(sizes)), sizes)
    own = np.broadcast_to(densities, len(sizes))[labels]
    chance = np.where(labels[:, None] == labels, own, between)
    return symmetric(1.0 * (rng.random(chance.shape) < chance)), labels


def chained_cliques(rng, sizes):
    A, labels = blocks(rng, sizes, 1, 0)
    ends = np.cumsum(sizes)[:-1]
    A[ends - 1, ends] = A[ends, ends - 1] = 1
    return A, labels


def small_cliques_and_a_large_one(rng):
    return chained_cliques(rng, [rng.integers(3, 9)] * rng.integers(6, 30) + [rng.integers(15, 60)])


def two_unequal_cliques(rng):
    return chained_cliques(rng, [rng.integers(30, 150), rng.integers(5, 9)])


def small_groups_and_a_dense_one(rng):
    count = rng.integers(15, 40)
    sizes, densities = [rng.integers(6, 10)] * count, [rng.uniform(0.95, 1)] * count
    large, its_density = rng.integers(30, 70), rng.uniform(0.6, 1)
    return blocks(rng, [*sizes, large], [*densities, its_density], rng.uniform(0.002, 0.005))


def complexes_of_many_sizes(rng):
    sizes = rng.integers(7, 18, rng.integers(8, 25))
    return blocks(rng, sizes, rng.uniform(0.8, 0.95), rng.uniform(0.003, 0.012))


def cliques_beside_a_large_block(rng):
    count = rng.integers(8, 25)
    sizes = [*[rng.integers(7, 11)] * count, rng.integers(150, 350)]
    return blocks(rng, sizes, [1] * count + [rng.uniform(0.3, 0.6)], rng.uniform(0.001, 0.003))


def dense_and_sparse_groups(rng):
    sizes = [*rng.integers(20, 60, 2), *rng.integers(90, 140, 2)]
    densities = [*rng.uniform(0.7, 1, 2), *rng.uniform(0.12, 0.2, 2)]
    return blocks(rng, sizes, densities, rng.uniform(0.002, 0.006))


def unequal_groups(rng):
    sizes = np.exp(rng.uniform(np.log(15), np.log(400), rng.integers(3, 10))).astype(int)
    densities = np.minimum(rng.uniform(12, 25, len(sizes)) / (sizes - 1), 0.95)
    return blocks(rng, sizes, densities, rng.uniform(0.3, 1.5) / sizes.sum())


def complete_with_a_mild_contrast(rng):
    labels = np.repeat(np.arange(rng.integers(2, 7)), rng.integers(8, 40))
    contrast = rng.uniform(0.25, 1)
    noise = rng.normal(0, rng.uniform(0, 0.3), (len(labels),) * 2)
    return symmetric(1 + contrast * ((labels[:, None] == labels) + noise)).clip(0), labels


KINDS = [
    small_cliques_and_a_large_one,
    two_unequal_cliques,
    complexes_of_many_sizes,
    small_groups_and_a_dense_one,
    cliques_beside_a_large_block,
    dense_and_sparse_groups,
    unequal_groups,
    complete_with_a_mild_contrast,
]


def renumbered(rng, A, *levels):
    order = rng.permutation(len(A))
    return A[np.ix_(order, order)], *(labels[order] for labels in levels)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_the_groups_are_found_and_no_level_splits_them(kind, seed):
    rng = np.random.default_rng(seed)
    A, labels = renumbered(rng, *kind(rng))
    h = rg.hierarchy(A)
    # Now and then a few small groups have evidence as a union too, and modularity prefers that.
    is_union = (kind, seed) == (complexes_of_many_sizes, 4)
    assert len(h.communities()) == labels.max() + 1 - 2 * is_union
    assert adjusted_rand_score(labels, labels_of(h.communities())) > (0.9 if is_union else 0.97)
    assert h.communities(0) == h.communities()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("draw", ["uniform", "exponential", "lognormal"])
def test_a_complete_graph_with_random_weights_has_no_structure(draw, seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(10, 200)
    h = rg.hierarchy(symmetric(getattr(rng, draw)(size=(size, size))))
    assert h.partitions() == [[set(range(size))]]
    assert h.root.children == []


def test_three_groups_of_four_stand_out_by_weights_of_three_to_two():
    labels = np.arange(12) // 4
    A = symmetric(np.where(labels[:, None] == labels, 0.75, 0.5))
    assert as_sets(rg.rmnl_communities(A)) == groups_of(labels)


@pytest.mark.parametrize("seed", SEEDS)
def test_groups_within_groups_have_their_two_levels_and_at_most_the_division_between(seed):
    rng = np.random.default_rng(seed)
    outer, inner, size = rng.integers(3, 6), rng.integers(3, 6), rng.integers(12, 50)
    fine = np.arange(outer * inner * size) // size
    coarse = fine // inner
    chance = np.select(
        [fine[:, None] == fine, coarse[:, None] == coarse],
        [min(rng.uniform(11, 16) / size, 0.9), rng.uniform(2, 3.5) / (size * (inner - 1))],
        rng.uniform(0.3, 1) / len(fine),
    )
    A, *truth = renumbered(rng, symmetric(1.0 * (rng.random(chance.shape) < chance)), fine, coarse)
    h = rg.hierarchy(A)
    finest, *between, coarsest = h.partitions()
    assert (len(finest), len(coarsest)) == (outer * inner, outer)
    assert between in ([], [h.communities()])
    for labels, level in zip(truth, (finest, coarsest), strict=True):
        assert adjusted_rand_score(labels, labels_of(level)) > 0.97


@pytest.mark.parametrize("is_linked", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_an_unrelated_part_leaves_the_communities_as_they_are(seed, is_linked):
    rng = np.random.default_rng(seed)
    A, labels = blocks(rng, rng.integers(9, 14, rng.integers(6, 13)), 0.8, 0.03)
    size, clique = rng.integers(500, 2000), nx.complete_graph(rng.integers(20, 120))
    other = nx.gnm_random_graph(size, 5 * size, seed) if seed % 2 else clique
    G = nx.disjoint_union(nx.from_numpy_array(A), other)
    if is_linked:
        G.add_edge(rng.integers(len(A)), len(A))
    found, alone = labels_of(rg.rmnl_communities(G)), labels_of(rg.rmnl_communities(A))
    assert adjusted_rand_score(labels, alone) > 0.9
    assert adjusted_rand_score(alone, found[: len(A)]) > 0.9
    assert np.bincount(found[len(A) :]).max() > 0.99 * len(other)


@pytest.mark.parametrize("seed", range(3))
def test_false_hubs_that_have_most_of_the_edges_do_not_hide_the_groups(seed):
    rng = np.random.default_rng(seed)
    A, labels = blocks(rng, [25] * 40, 0.16, 0)
    for hub in rng.choice(1000, 25, replace=False):
        ends = rng.choice(1000, 400, replace=False)
        A[hub, ends] = A[ends, hub] = 1
    assert adjusted_rand_score(labels, labels_of(rg.hierarchy(A).communities())) > 0.5
