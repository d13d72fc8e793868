"""The default, `noise="auto"`, is RMNL too: its graphs meet their definitions and do the work."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from tests.checks import as_sets, nested, planted, shuffled
from tests.rmnl import literal

SMALLEST_BLOB = 4


def gaussian_clusters():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(90, 2)) + rng.normal(size=(6, 2)).repeat(15, axis=0) * 6
    return nx.empty_graph(90), {"similarity": lambda _: -np.linalg.norm(X[:, None] - X, axis=2)}


def with_small_components():
    parts = [planted(3, 16, 0.7), nx.path_graph(3), nx.star_graph(11), nx.empty_graph(2)]
    return nx.disjoint_union_all(parts), {}


CASES = {
    "planted": lambda: (shuffled(planted(5, 18, 0.6, weighted=True), 0), {}),
    "nested": lambda: (nested(outer=2, inner=3)[0], {}),
    "named": lambda: (nx.les_miserables_graph(), {}),
    "weights": lambda: (planted(4, 12, 0.95, 0.01, weighted=True), {"similarity": "weight"}),
    "dense similarity": gaussian_clusters,
    "components": with_small_components,
}


def cells_of(step):
    return [point if isinstance(point, frozenset) else {point} for point in step.knn.nodes]


def defined_f(step, *, is_raw=False):
    nearest = step.knn.to_scipy().toarray().astype(np.float32)
    assert nearest.diagonal().all()
    assert nearest.sum(axis=1).max() <= step.knn.t
    # In Python's floats, t − 2e may lie a hair above the whole number that it is.
    F = literal.common_neighbor_graph(nearest, step.knn.t, step.e + 1e-9)
    return F * (nearest == nearest.T) if is_raw else F


def assert_h_follows_from_f(step):
    blobs, cells = step.blob_graph.nodes, cells_of(step)
    points = [[x for x, cell in enumerate(cells) if cell <= blob] for blob in blobs]
    F = step.common_neighbors.to_scipy().toarray().astype(np.float32)
    expected = [(blobs[u], blobs[v]) for u, v in literal.blob_graph(F, points, step.e)]
    assert as_sets(step.blob_graph.to_networkx().edges) == as_sets(expected)


def blobs_by_h(step, G=None):
    """Return the blobs as they would be if the components of H_t were all that merged.

    In a network, a component of H_t merges as far as edges connect it.
    """
    blobs = []
    for component in nx.connected_components(step.blob_graph.to_networkx()):
        union = frozenset().union(*component)
        if len(union) < SMALLEST_BLOB:
            blobs += component
        elif G is None or not G.edges:
            blobs.append(union)
        else:
            blobs += map(frozenset, nx.connected_components(G.subgraph(union)))
    return blobs


def assert_merges_explain_the_step(step, G):
    """Replay `merges`, of which those of the median test lie within a component of H_t."""
    blobs, allowed = set(step.blob_graph.nodes), blobs_by_h(step, G)
    for stage, parts in step.merges:
        assert len(parts) > 1
        assert as_sets(parts) <= blobs
        union = frozenset().union(*parts)
        blobs = blobs - as_sets(parts) | {union}
        if stage == "median test":
            assert any(union <= blob for blob in allowed)
        elif stage == "stray vote":
            cells = as_sets(cells_of(step))
            assert len(as_sets(parts) - cells) <= 1
        else:
            assert stage == "completion"
            assert sum(cell <= union for cell in cells_of(step)) <= step.knn.t
    assert blobs <= as_sets(step.blobs)


def assert_f_is_within_its_bounds(step):
    """Only listed pairs are tested, and the lists are longer than the digraph shows."""
    F, defined = step.common_neighbors.to_scipy().toarray() > 0, defined_f(step) > 0
    nearest = step.knn.to_scipy().toarray() > 0
    assert np.array_equal(F, F.T)
    assert not (F & ~defined).any()
    assert not (defined & nearest & nearest.T & ~F).any()


@pytest.mark.parametrize("case", CASES)
def test_f_and_h_are_what_their_definitions_make_of_the_knn_digraph(case):
    G, options = CASES[case]()
    before = as_sets({node} for node in G)
    for step in list(rg.steps(G, **options)):
        assert 0 < 6 * step.e < step.knn.t <= step.t
        assert step.knn.nodes == step.common_neighbors.nodes
        assert (step.t == step.knn.t) == (step.knn.nodes == list(G))
        assert set(step.blob_graph.nodes) == before
        F = step.common_neighbors.to_scipy().toarray()
        if "similarity" in options:
            assert np.array_equal(F, defined_f(step, is_raw=True))
        else:
            assert_f_is_within_its_bounds(step)
        assert_h_follows_from_f(step)
        before = as_sets(step.blobs)
    assert len(before) < len(G)


def test_the_knn_digraph_lists_the_most_similar_points():
    G, options = gaussian_clusters()
    lists = literal.neighbor_lists(options["similarity"](None))
    for step in rg.steps(G, **options):
        assert np.array_equal(step.knn.to_scipy().toarray(), literal.knn_digraph(lists, step.t))


@pytest.mark.parametrize("case", CASES)
def test_each_merge_is_made_by_the_stage_that_it_names(case):
    G, options = CASES[case]()
    for step in rg.steps(G, **options):
        assert_merges_explain_the_step(step, G)


@pytest.mark.parametrize("case", ["weights", "dense similarity"])
def test_on_a_raw_similarity_no_merge_of_h_is_held_back(case):
    G, options = CASES[case]()
    for step in rg.steps(G, **options):
        blob_of = {node: blob for blob in step.blobs for node in blob}
        assert all(blob <= blob_of[next(iter(blob))] for blob in blobs_by_h(step, G))


def share_merged_by_h(G, options):
    counts = Counter()
    for step in rg.steps(G, **options):
        for stage, parts in step.merges:
            counts[stage] += len(parts) - 1
    assert counts.total() == len(G) - len(step.blobs)
    return counts["median test"] / counts.total()


@pytest.mark.parametrize("case", ["planted", "nested", "named", "dense similarity"])
def test_h_does_most_of_the_merging(case):
    assert share_merged_by_h(*CASES[case]()) > 0.6


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("similarity", ["walk", "weight"])
def test_a_cut_at_each_threshold_gives_the_blobs_of_its_step(similarity):
    parts = [planted(16, 20, 0.5, 0.005, weighted=True), with_small_components()[0]]
    G = shuffled(nx.disjoint_union_all(parts), 1)
    h, steps = rg.hierarchy(G, similarity=similarity), list(rg.steps(G, similarity=similarity))
    thresholds = [step.t for step in steps]
    assert thresholds == sorted(set(thresholds))
    for step in steps:
        assert as_sets(h.cut(threshold=step.t)) == as_sets(step.blobs)
        assert sorted(step.blobs, key=len, reverse=True) == step.blobs


@pytest.mark.usefixtures("coarsened")
def test_a_coarsened_run_tests_only_pairs_that_list_each_other():
    G, _, _ = nested(outer=4, inner=5)
    steps = list(rg.steps(G))
    assert len(steps[0].knn) == len(G)
    assert len(steps[-1].knn) <= 100
    for step in steps:
        assert_f_is_within_its_bounds(step)
        assert set().union(*cells_of(step)) == set(G)
        assert_h_follows_from_f(step)
        assert_merges_explain_the_step(step, G)
    assert share_merged_by_h(G, {}) > 0.6


@pytest.mark.usefixtures("coarsened")
def test_f_is_the_definition_on_the_edges_when_they_are_the_whole_lists():
    G = planted(10, 15, 0.85, 0.01, weighted=True)
    listed = nx.to_numpy_array(G) + np.eye(len(G)) > 0
    steps = [step for step in rg.steps(G, similarity="weight") if len(step.knn) == len(G)]
    assert any((defined_f(step) > listed).any() for step in steps)
    for step in steps:
        assert np.array_equal(step.common_neighbors.to_scipy().toarray(), defined_f(step) * listed)


@pytest.mark.usefixtures("either_path")
def test_the_three_graphs_convert_alike_to_scipy_networkx_and_igraph():
    G = shuffled(nx.relabel_nodes(planted(12, 10, 0.8, 0.01), lambda x: f"v{x}"), 0)
    first, *_, last = rg.steps(G)
    for step in (first, last):
        for graph in (step.knn, step.common_neighbors, step.blob_graph):
            matrix, other, third = graph.to_scipy(), graph.to_networkx(), graph.to_igraph()
            assert list(other) == third.vs["name"] == graph.nodes
            assert other.is_directed() == third.is_directed() == (graph is step.knn)
            assert np.array_equal(nx.to_numpy_array(other), matrix.toarray())
            named = [(graph.nodes[u], graph.nodes[v]) for u, v in third.get_edgelist()]
            assert len(named) == other.number_of_edges()
            assert all(other.has_edge(u, v) for u, v in named)
