"""A numeric noise is the paper's algorithm, to the letter."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

import rmnl_graph as rg
from tests.checks import as_sets, assert_sound, planted
from tests.rmnl import literal

both_merges = pytest.mark.parametrize("merge", ["components", "ordered"])
KINDS = ["clustered", "tied", "random", "sparse", "sparse and tied"]


def instance(kind, seed, largest=36):
    """Return a similarity, with -inf for an absent pair, and a noise that suits its size."""
    rng = np.random.default_rng([KINDS.index(kind), seed])
    n = int(rng.integers(2, largest + 1))
    labels = rng.integers(rng.integers(1, 7), size=n)
    K = rng.normal(size=(n, n)) * rng.choice([0.1, 0.4, 1])
    if kind != "random":
        K += (labels[:, None] == labels) * 2.0 + (labels[:, None] // 2 == labels // 2)
    if "tied" in kind:
        K = np.round(K)
    if "sparse" in kind:
        K[K + rng.normal(size=(n, n)) * rng.choice([0.1, 1]) < rng.uniform(0, 2)] = -np.inf
    K = np.where(np.triu(np.ones((n, n), dtype=bool)), K, K.T)
    # Quarters make 4e whole, and often 2e and e too.
    e = rng.choice([0, rng.integers(max(1, n * 2 // 5)) / 4, rng.uniform(0, n / 10)])
    return K, e / n


def as_input(K):
    if np.isfinite(K).all():
        return K
    return sp.coo_array((K[np.isfinite(K)], np.nonzero(np.isfinite(K))), shape=K.shape)


def assert_matches_paper(h, K, noise, merge):
    history = list(literal.run(K, noise, merge=merge))
    for t, blobs in history:
        assert as_sets(h.cut(threshold=t)) == as_sets(blobs), f"after t = {t}"
    if history:
        assert len(h.cut(threshold=history[0][0] - 1)) == len(K)


@both_merges
@pytest.mark.parametrize("kind", KINDS)
def test_blobs_equal_the_printed_algorithm_at_every_threshold(kind, merge):
    for seed in range(15):
        K, noise = instance(kind, seed)
        h = rg.hierarchy_from_similarity(as_input(K), noise=noise, merge=merge)
        assert_matches_paper(h, K, noise, merge)


@both_merges
def test_blobs_of_more_than_64_points_match_on_several_threads(merge, monkeypatch):
    monkeypatch.setattr("rmnl_graph.common.threads.ENTRIES_PER_RANGE", 500)
    rng = np.random.default_rng(0)
    labels = rng.permutation(np.repeat([0, 1, 2], [70, 45, 25]))
    K = rng.normal(size=(140, 140)) * 0.25 + (labels[:, None] == labels)
    K += K.T
    h = rg.hierarchy_from_similarity(K, noise=0.03, merge=merge, n_jobs=3)
    assert_matches_paper(h, K, 0.03, merge)


@both_merges
@pytest.mark.parametrize("noise", [0, 0.01, 1 / 48])
def test_edge_weights_as_similarity_match_whatever_the_order_of_nodes(noise, merge):
    rng, G = np.random.default_rng(1), nx.DiGraph()
    G.add_nodes_from(rng.permutation(48).tolist())
    K = np.full((48, 48), -np.inf)
    for u, v in planted(4, 12, 0.8, 0.06).to_directed().edges:
        G.add_edge(u, v, weight=int(rng.integers(-1, 3)) + 2 * (u // 12 == v // 12))
        K[u, v] = K[v, u] = max(K[u, v], G[u][v]["weight"])
    options = {"similarity": "weight", "noise": noise, "merge": merge}
    assert_matches_paper(rg.hierarchy(G, **options), K, noise, merge)
    expected = [(t, as_sets(blobs)) for t, blobs in literal.run(K, noise, merge=merge)]
    assert [(step.t, as_sets(step.blobs)) for step in rg.steps(G, **options)] == expected


@both_merges
@pytest.mark.parametrize(("size", "merges_at_once"), [(8, True), (7, False)])
def test_a_component_of_exactly_4e_points_merges(size, merges_at_once, merge):
    # e = 2. Everyone in the group lists the same 13 points, and nobody else lists the group.
    n, rng = 50, np.random.default_rng(0)
    K = rng.random((n, n))
    K[:size] = K[:, :size] = -1
    K[:size, :size] = 5
    K = np.minimum(K, K.T)
    h = rg.hierarchy_from_similarity(K, noise=0.04, merge=merge)
    assert (set(range(size)) in h.cut(threshold=13)) == merges_at_once
    assert_matches_paper(h, K, 0.04, merge)


def test_e_is_rounded_so_that_7_percent_of_100_is_7():
    step = next(rg.steps(planted(2, 50), noise=0.07))
    assert (step.t, step.e) == (43, 7)
    assert next(rg.steps(planted(2, 50), noise=0.145)).t == 88


@both_merges
def test_blobs_that_outlast_their_lists_are_joined_before_components(merge):
    G = nx.disjoint_union(nx.ring_of_cliques(4, 6), nx.path_graph(9))
    h = rg.hierarchy(G, similarity="weight", noise=0.01, merge=merge)
    *_, last = rg.steps(G, similarity="weight", noise=0.01, merge=merge)
    assert len(last.blobs) > 2
    assert_sound(h, G)
    assert h.cut(2) == [set(range(24)), set(range(24, 33))]


def test_steps_show_the_three_graphs_of_the_paper():
    rng = np.random.default_rng(2)
    K = np.round(rng.normal(size=(40, 40)) + 2 * np.equal.outer(*[np.arange(40) % 4] * 2))
    K += K.T
    lists, blobs = literal.neighbor_lists(K), [[x] for x in range(40)]
    # Kept in a list first, since a step must stay valid as the run goes on.
    steps = list(rg.steps(nx.empty_graph(40), similarity=lambda _: K, noise=0.025))
    for step, (t, after) in zip(steps, literal.run(K, 0.025), strict=True):
        nearest = literal.knn_digraph(lists, t)
        F = literal.common_neighbor_graph(nearest, t, 1)
        H = [map(frozenset, (blobs[u], blobs[v])) for u, v in literal.blob_graph(F, blobs, 1)]
        assert (step.t, step.knn.t, step.e) == (t, t, 1)
        assert np.array_equal(step.knn.to_scipy().toarray(), nearest)
        assert np.array_equal(step.common_neighbors.to_scipy().toarray(), F)
        assert as_sets(step.blob_graph.to_networkx().edges) == as_sets(H)
        assert as_sets(step.blobs) == as_sets(after)
        blobs = after


THEOREM_INSTANCES = {
    "matched pairs": lambda: rg.datasets.matched_pairs(128, seed=0),
    "AIStat": lambda: rg.datasets.aistat(256, seed=0),
    # With half the boundary documents, the two fields meet the theorem's condition.
    "AIStat, halved": lambda: rg.datasets.aistat(256, boundary=1 / 16, nu=1 / 128, seed=0),
    "AIStat, more neighbors astray": lambda: rg.datasets.aistat(256, alpha=5 / 128, seed=1),
    "AIStat, bad points": lambda: rg.datasets.aistat(256, nu=1 / 128, seed=2),
}


@both_merges
@pytest.mark.parametrize("name", THEOREM_INSTANCES)
def test_some_pruning_errs_by_at_most_nu_where_classic_linkages_fail(name, merge):
    data = THEOREM_INSTANCES[name]()
    h = rg.hierarchy_from_similarity(data.similarity, noise=data.noise, merge=merge)
    assert rg.evaluation.best_pruning(h, data.labels).error <= data.nu
    distances = squareform(1 - data.similarity, checks=False)
    for method in ("single", "average", "complete"):
        error = rg.evaluation.best_pruning(linkage(distances, method), data.labels).error
        assert error >= 0.1, method


def test_every_level_of_matched_pairs_is_a_pruning():
    data = rg.datasets.matched_pairs(128, seed=3)
    h = rg.hierarchy_from_similarity(data.similarity, noise=data.noise)
    assert [rg.evaluation.best_pruning(h, level).error for level in data.levels] == [0, 0, 0]
