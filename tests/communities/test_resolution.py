"""`resolution=` gives the pruning of the tree that has the highest modularity."""

import pickle

import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from tests.checks import as_sets, merges, planted


def best_modularity(h, G, resolution):
    """Find it from the leaves up, with each set's term as the definition gives it."""
    total = G.size("weight")

    def term(members):
        volume = sum(degree for _, degree in G.degree(members, "weight"))
        return G.subgraph(members).size("weight") / total - resolution * (volume / total / 2) ** 2

    best = [term([node]) for node in h.nodes]
    for (members, _), pair in zip(merges(h), h.to_linkage()[:, :2].astype(int), strict=True):
        best.append(max(term(members), best[pair[0]] + best[pair[1]]))
    return best[-1]


GRAPHS = {
    "weighted": nx.les_miserables_graph,
    "random": lambda: nx.gnm_random_graph(90, 130, seed=0),
    "isolated nodes": lambda: nx.disjoint_union(nx.empty_graph(12), planted(weighted=True)),
}


@pytest.mark.parametrize("options", [{}, {"noise": 0.02}])
@pytest.mark.parametrize("name", GRAPHS)
def test_no_pruning_has_a_higher_modularity(name, options):
    G = GRAPHS[name]()
    h = rg.hierarchy(G, **options)
    assert as_sets(h.communities(resolution=0)) == as_sets(nx.connected_components(G))
    for resolution in np.exp(np.random.default_rng(0).uniform(-3, 4, 8)):
        found = nx.community.modularity(
            G, h.communities(resolution=resolution), resolution=resolution
        )
        assert found == pytest.approx(best_modularity(h, G, resolution))


def test_all_ways_to_ask_agree_also_on_a_saved_tree(tmp_path):
    G = nx.les_miserables_graph()
    h = rg.hierarchy(G)
    h.write_graphml(tmp_path / "tree.graphml")
    for resolution in (0.4, 1, 3, 11):
        expected = rg.rmnl_communities(G, resolution=resolution)
        for same in (h, rg.read_graphml(tmp_path / "tree.graphml"), pickle.loads(pickle.dumps(h))):
            assert same.communities(resolution=resolution) == expected
        labels = h.labels(resolution=resolution)
        named = [
            {node for node in G if labels[node] == name} for name in {*labels.values()} - {None}
        ]
        assert as_sets(named) == as_sets(members for members in expected if len(members) > 1)


def test_a_subtree_is_cut_as_it_is_in_the_whole_tree():
    h = rg.hierarchy(nx.les_miserables_graph())
    part = h.subtree("C1")
    inside = [members for members in h.communities(resolution=5) if members <= set(part.nodes)]
    assert len(inside) > 1
    assert as_sets(part.communities(resolution=5)) == as_sets(inside)


@pytest.mark.parametrize(
    ("resolution", "error"),
    [
        (-1, ValueError),
        (np.nan, ValueError),
        (np.inf, ValueError),
        ("1", TypeError),
        (True, TypeError),
    ],
)
def test_a_bad_resolution_is_refused(karate, resolution, error):
    with pytest.raises(error, match="resolution must be"):
        karate.communities(resolution=resolution)


def test_a_level_and_a_resolution_exclude_each_other(karate):
    with pytest.raises(TypeError, match="not both"):
        karate.labels(0, resolution=1)
