"""`communities()` and `partitions()` give the answer that a person would."""

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import adjusted_mutual_info_score

import rmnl_graph as rg
from tests.checks import as_sets, groups_of, labels_of, planted, unequal_groups

RANDOM = {
    "sparse": lambda n, seed: nx.gnm_random_graph(n, 3 * n // 2, seed),
    "dense": lambda n, seed: nx.gnm_random_graph(n, 6 * n, seed),
    "cubic": lambda n, seed: nx.random_regular_graph(3, n, seed),
    "regular": lambda n, seed: nx.random_regular_graph(8, n, seed),
    "preferential": lambda n, seed: nx.barabasi_albert_graph(n, 2, seed),
    "preferential, dense": lambda n, seed: nx.barabasi_albert_graph(n, 5, seed),
}


@pytest.mark.parametrize("outside", [0.3, 2])
@pytest.mark.parametrize("sizes", [(900, 50), (2000, 30), (400, 200, 100, 50, 25, 12)])
def test_very_unequal_groups_are_the_communities(sizes, outside):
    G, labels = unequal_groups(sizes, outside=outside, seed=5)
    assert adjusted_mutual_info_score(labels, labels_of(rg.rmnl_communities(G))) >= 0.85


@pytest.mark.parametrize("size", [100, 1000])
@pytest.mark.parametrize("kind", RANDOM)
def test_a_random_graph_has_one_community_for_each_component(kind, size):
    G = RANDOM[kind](size, 7)
    h = rg.hierarchy(G)
    assert as_sets(h.communities()) == as_sets(nx.connected_components(G))
    assert "No community structure was found" in h._repr_html_()
    assert len(h.partitions()) == 1


def test_two_random_graphs_side_by_side_stay_whole():
    G = nx.disjoint_union(RANDOM["regular"](400, 0), RANDOM["regular"](60, 0))
    assert rg.rmnl_communities(G) == [set(range(400)), set(range(400, 460))]


@pytest.mark.parametrize(("count", "size"), [(2, 3), (2, 4), (3, 3), (4, 6), (30, 3), (300, 4)])
def test_barbells_and_rings_split_into_their_cliques(count, size):
    G = nx.ring_of_cliques(count, size) if count > 2 else nx.barbell_graph(size, 0)
    assert as_sets(rg.rmnl_communities(G)) == groups_of(np.arange(len(G)) // size)


@pytest.mark.parametrize("weight", ["weight", None])
def test_no_community_of_the_karate_club_mixes_its_factions(weight):
    G = nx.karate_club_graph()
    h, officers = rg.hierarchy(G, weight=weight), {n for n in G if G.nodes[n]["club"] == "Officer"}
    assert sum(min(len(c & officers), len(c - officers)) for c in h.communities()) <= 2
    assert len(h.communities()) <= 4
    assert min(len(part ^ officers) for part in h.cut(2)) <= 2


@pytest.mark.parametrize("ends", [[(0, 100)], [(0, 1)], [(0, 100), (0, 200), (40, 70)]])
@pytest.mark.parametrize("weight", [1e5, 1e12, 1e300])
def test_wild_weights_change_neither_the_groups_nor_their_scores(weight, ends):
    G = planted(8, 30, 0.4, 0.01, weighted=True)
    clean = rg.hierarchy(G)
    G.add_edges_from(ends, weight=weight)
    h = rg.hierarchy(G)
    assert as_sets(h.communities()) == groups_of(np.arange(240) // 30)
    scores = [
        sorted(tree.community(name).conductance for name in set(tree.labels().values()))
        for tree in (clean, h)
    ]
    assert scores[1] == pytest.approx(scores[0], abs=0.02)


def test_a_part_that_is_heavy_throughout_keeps_its_weights():
    heavy = nx.complete_graph(12)
    for u, v, data in heavy.edges(data=True):
        data["weight"] = 1e8 if u % 2 == v % 2 else 1e7
    h = rg.hierarchy(nx.disjoint_union(heavy, planted(8, 30, 0.4, 0.01)))
    assert as_sets(h.communities()) == groups_of(
        np.append(np.arange(12) % 2, 2 + np.arange(240) // 30)
    )


def test_level_0_is_the_complexes_where_the_communities_are_larger():
    rng, G = np.random.default_rng(0), nx.caveman_graph(120, 5)
    for module in range(0, 600, 100):
        G.add_edges_from((module + rng.integers(100, size=(220, 2))).tolist())
    G.add_edges_from(rng.integers(600, size=(30, 2)).tolist())
    h = rg.hierarchy(G)
    assert len(as_sets(h.communities(0)) & groups_of(np.arange(600) // 5)) >= 100
    assert as_sets(module.members for module in h.root.children) == groups_of(np.arange(600) // 100)
    assert adjusted_mutual_info_score(np.arange(600) // 100, labels_of(h.communities())) > 0.98


@pytest.mark.parametrize("spread", [0.5, 1.5])
def test_random_weights_are_no_structure(spread):
    G, rng = RANDOM["dense"](400, 0), np.random.default_rng(0)
    nx.set_edge_attributes(G, {edge: rng.lognormal(0, spread) for edge in G.edges}, "weight")
    assert rg.rmnl_communities(G) == [set(G)]
