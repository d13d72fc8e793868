import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import rmnl_graph as rg
from rmnl_graph.evaluation import best_match_f1, dasgupta_cost
from tests.evaluation.trees import Named, caterpillar, random_linkage, subtrees


@pytest.mark.parametrize("seed", range(40))
def test_f1_equals_a_scan_of_all_subtrees(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 70)
    tree = random_linkage(n, rng)
    groups = [set(rng.choice(n, rng.integers(2, min(n, 12) + 1), replace=False)) for _ in range(5)]
    best = [max(2 * len(g & s) / (len(g) + len(s)) for s in subtrees(tree)) for g in groups]
    expected = np.average(best, weights=[len(group) for group in groups])
    assert best_match_f1(tree, groups) == pytest.approx(expected)


def test_f1_takes_names_and_skips_repeats_and_lone_nodes():
    tree = Named(caterpillar(4), list("abcd"))
    assert best_match_f1(tree, {"one": ["a", "c", "c"], "two": ["d"]}) == pytest.approx(0.8)


def test_scores_of_a_very_deep_tree_match_their_closed_forms():
    n = 100_000
    tree = caterpillar(n)
    assert best_match_f1(tree, [range(n // 2, n)]) == pytest.approx(2 / 3)
    assert dasgupta_cost(tree, sparse.eye(n, k=1)) == n * (n + 1) // 2 - 1


@pytest.mark.parametrize(
    ("groups", "error", "message"),
    [
        ([[0, 1], [2, 9]], ValueError, "group 1 holds the unknown node 9"),
        ([[0], []], ValueError, "at least one group"),
        ([0, 0, 1, 1], TypeError, "group 0 must be a collection"),
    ],
)
def test_bad_groups_are_named(groups, error, message):
    with pytest.raises(error, match=message):
        best_match_f1(caterpillar(4), groups)


@pytest.mark.parametrize("seed", range(10))
def test_cost_follows_its_definition_for_every_kind_of_graph(seed):
    rng = np.random.default_rng(seed)
    tree, graph = random_linkage(30, rng), nx.gnm_random_graph(30, 80, seed=seed)
    graph.add_edge(3, 3)
    nx.set_edge_attributes(graph, {edge: rng.normal() for edge in graph.edges}, "weight")
    expected = sum(
        weight * min(len(leaves) for leaves in subtrees(tree) if {u, v} <= leaves)
        for u, v, weight in graph.edges(data="weight")
        if u != v
    )
    matrix = nx.to_scipy_sparse_array(graph)
    forms = graph, igraph.Graph.from_networkx(graph), matrix, sparse.tril(matrix), matrix.toarray()
    assert [dasgupta_cost(tree, form) for form in forms] == pytest.approx([expected] * 5)


def test_all_trees_cost_the_same_on_a_clique():
    tree = random_linkage(17, np.random.default_rng(0))
    assert dasgupta_cost(tree, nx.complete_graph(17)) == (17**3 - 17) / 3


def test_cost_matches_nodes_by_name():
    tree, graph = Named(caterpillar(3), list("abc")), nx.Graph()
    graph.add_node("c")
    graph.add_edge("a", "b", weight=5)
    named = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    table = nx.to_pandas_adjacency(graph)[list("bca")]
    assert [dasgupta_cost(tree, form) for form in (graph, named, table)] == [10, 10, 10]
    assert dasgupta_cost(tree, graph, weight=None) == 2
    assert dasgupta_cost(tree.linkage, graph) == 15


def test_parallel_and_opposite_edges_all_count():
    assert dasgupta_cost(caterpillar(2), nx.MultiDiGraph([(0, 1), (0, 1), (1, 0)])) == 6


@pytest.mark.parametrize(
    ("graph", "error", "message"),
    [
        (nx.path_graph(3), ValueError, "3 nodes, but the tree has 2"),
        (nx.path_graph("az"), ValueError, "node 'z' is not in the tree"),
        (nx.Graph([("a", "b", {"weight": np.inf})]), ValueError, r"\('a', 'b'\) has the weight"),
        (nx.Graph([("a", "b", {"weight": "high"})]), TypeError, "'high', not a real number"),
        (pd.DataFrame(np.ones((2, 2)), index=["a", "a"]), ValueError, "'a' occurs more than once"),
    ],
)
def test_a_bad_graph_is_named(graph, error, message):
    with pytest.raises(error, match=message):
        dasgupta_cost(Named(caterpillar(2), ["a", "b"]), graph)


@pytest.mark.parametrize("form", [nx.Graph, igraph.Graph.from_networkx, nx.to_scipy_sparse_array])
def test_a_misspelt_weight_gets_the_error_that_hierarchy_gives(form):
    graph = form(nx.karate_club_graph())
    with pytest.raises(ValueError, match="wieght") as expected:
        rg.hierarchy(graph, weight="wieght")
    with pytest.raises(ValueError, match="wieght") as found:
        dasgupta_cost(caterpillar(34), graph, weight="wieght")
    assert str(found.value) == str(expected.value)


def test_an_igraph_graph_with_repeated_names_is_matched_by_order():
    graph = igraph.Graph([(0, 1)], n=3, vertex_attrs={"name": ["x", "x", "y"]})
    assert dasgupta_cost(Named(caterpillar(3), list("abc")), graph) == 2
    assert graph.vs["name"] == ["x", "x", "y"]
