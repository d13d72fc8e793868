"""Conductance, persistence, outlier scores and support."""

import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from tests.checks import contents, members_in, nested, planted, shuffled


def by_members(h, name, *, full=False):
    """Return a score for each tree node that has it, under its set of nodes."""
    tree = h.to_networkx(full=full)
    members = members_in(h, tree)
    return {members[node]: score for node, score in nx.get_node_attributes(tree, name).items()}


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("similarity", ["walk", "weight"])
def test_conductance_is_that_of_networkx(similarity):
    G = shuffled(nx.disjoint_union(planted(6, 18, weighted=True), nx.path_graph(3)), 0)
    scores = by_members(rg.hierarchy(G, similarity=similarity), "conductance", full=True)
    assert scores.pop(frozenset(G)) == 0
    for members, score in scores.items():
        assert score == pytest.approx(nx.conductance(G, members, weight="weight"), rel=1e-3)


def test_a_community_lives_from_its_smallest_near_copy_until_its_largest_is_merged_away():
    h = rg.hierarchy(nx.les_miserables_graph())
    formed = by_members(h, "threshold", full=True)
    births, spans = by_members(h, "birth", full=True), by_members(h, "persistence", full=True)
    assert len(births) == len(spans) == len(h.nodes) - 1
    for members, birth in births.items():
        earlier = [
            t for part, t in formed.items() if part <= members and len(part) >= len(members) * 0.75
        ]
        later = [
            t for whole, t in formed.items() if members < whole and len(members) < len(whole) * 0.75
        ]
        assert birth == min(earlier)
        assert birth + spans[members] == min(later, default=max(formed.values()))


def test_real_groups_persist_longer_than_their_parts():
    G, fine, _ = nested()
    spans = by_members(rg.hierarchy(G), "persistence", full=True)
    parts = [span for part, span in spans.items() if len(part) < 12]
    assert min(spans[group] for group in fine) > np.median(parts)


def test_a_node_between_groups_and_an_isolated_one_are_the_outliers():
    G = nx.ring_of_cliques(5, 10)
    G.add_edges_from(("between", node) for node in range(5, 50, 10))
    G.add_node("isolated")
    scores = by_members(rg.hierarchy(shuffled(G, 0)), "outlier_score")
    assert len(scores) == len(G)
    assert all(0 <= score <= 1 for score in scores.values())
    assert sorted(scores, key=scores.get)[-2:] == [{"between"}, {"isolated"}]


def test_support_is_high_for_real_groups_and_low_for_patches_of_a_grid():
    G = nx.disjoint_union(planted(3, 20, 0.8, 0.01), nx.grid_2d_graph(8, 10))
    G = nx.disjoint_union(G, nx.les_miserables_graph())  # With no inner structure, no part is kept.
    plain, h = rg.hierarchy(shuffled(G, 0)), rg.hierarchy(shuffled(G, 0), resamples=8)
    support = by_members(h, "support", full=True)
    assert set(support) == {part for part, it_is in by_members(h, "is_community").items() if it_is}
    assert support[frozenset(G)] == 1
    assert min(support[frozenset(range(start, start + 20))] for start in (0, 20, 40)) > 0.95
    chance = [
        score
        for part, score in support.items()
        if part < set(range(60, 140)) and 5 < len(part) < 40
    ]
    assert 0 < np.mean(chance) < 0.7
    assert np.array_equal(h.to_linkage(), plain.to_linkage())
    assert by_members(plain, "support") == {}


def test_support_depends_on_the_seed_and_not_on_threads_or_order():
    G = nx.les_miserables_graph()
    h = rg.hierarchy(G, resamples=4, seed=1, n_jobs=1)
    again = rg.hierarchy(shuffled(G, 0), resamples=4, seed=1, n_jobs=3)
    assert by_members(again, "support") == by_members(h, "support")
    assert contents(rg.hierarchy(G, resamples=4, seed=2)) != contents(h)


@pytest.mark.parametrize("options", [{}, {"noise": 0.02}, {"similarity": lambda A: A @ A + A}])
@pytest.mark.parametrize(
    "G", [nx.empty_graph(5), nx.path_graph(2), nx.scale_free_graph(30, seed=0)]
)
def test_support_is_a_share_on_awkward_graphs(G, options):
    support = by_members(rg.hierarchy(G, resamples=3, **options), "support")
    assert all(0 < score <= 1 for score in support.values())
    assert support[frozenset(G)] == 1
