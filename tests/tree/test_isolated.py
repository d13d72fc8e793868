"""Isolated nodes that are added to a finished tree end up as if they had been in it."""

import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from rmnl_graph import pipeline
from tests.checks import assert_sound, contents, nested, planted

GRAPHS = {
    "one edge": lambda: nx.path_graph(2),
    "karate": nx.karate_club_graph,
    "nested": lambda: nested()[0],
    "no structure": lambda: nx.gnm_random_graph(300, 1500, seed=0),
    "many components": lambda: nx.gnm_random_graph(400, 250, seed=0),
    "unequal components": lambda: nx.disjoint_union_all(
        [planted(weighted=True), nx.complete_graph(6), nx.path_graph(2)]
    ),
}


@pytest.mark.filterwarnings("ignore:the network has")
@pytest.mark.parametrize("count", [6, 7, 40, 1000])
@pytest.mark.parametrize("name", GRAPHS)
def test_the_result_is_that_of_working_on_all_nodes(name, count, monkeypatch):
    G = GRAPHS[name]()
    names = np.random.default_rng(0).permutation(len(G) + count).tolist()
    G = nx.relabel_nodes(G, dict(zip(G, names, strict=False)))
    G.add_nodes_from(names)
    found = rg.hierarchy(G)
    monkeypatch.setattr(pipeline, "STAND_INS", len(G))
    expected = rg.hierarchy(G)

    assert_sound(found, G)
    assert contents(found) == contents(expected)
    np.testing.assert_array_equal(found.to_linkage(), expected.to_linkage())
    assert found.to_dataframe().equals(expected.to_dataframe())
    assert repr(found) == repr(expected)
