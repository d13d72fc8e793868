import igraph as ig
import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from rmnl_graph.evaluation import classification_error
from tests.inductive.cases import groups, planted, shared_letters, words


@pytest.mark.parametrize("form", [nx.Graph, ig.Graph.from_networkx, nx.to_scipy_sparse_array])
def test_planted_groups_are_found_from_a_sample_of_nodes(form):
    graph, labels = planted()
    model = rg.inductive_hierarchy(form(graph), sample_size=60)
    assert classification_error(model.predict(form(graph), 3), labels) == 0
    assert classification_error(model.to_hierarchy(form(graph)).cut(3), labels) == 0


def test_the_order_in_which_nodes_were_added_does_not_matter():
    graph, _ = planted()
    backward = nx.Graph()
    backward.add_nodes_from(reversed(list(graph)))
    backward.add_edges_from(graph.edges)
    first, second = (
        rg.inductive_hierarchy(g, sample_size=60).predict(g, 20, nodes=graph)
        for g in (graph, backward)
    )
    assert np.array_equal(first, second)


def test_a_sample_of_all_nodes_gives_the_tree_of_the_graph():
    graph = nx.les_miserables_graph()
    assert rg.inductive_hierarchy(graph).to_hierarchy(graph).cut(8) == rg.hierarchy(graph).cut(8)


@pytest.mark.parametrize("similarity", ["walk", "weight"])
def test_later_nodes_are_placed_however_far_they_are_from_the_sample(similarity):
    graph = nx.ring_of_cliques(3, 40)
    model = rg.inductive_hierarchy(graph, sample_size=45, similarity=similarity)
    nx.add_path(graph, [50, *(f"tail {step}" for step in range(100))])
    graph.add_edge("island", "islet")
    graph.remove_node(model.sample_hierarchy.nodes[0])
    root, tip, island = model.predict(graph, 3, nodes=[50, "tail 99", "island"])
    assert root == tip != -1
    assert island == -1
    h = model.to_hierarchy(graph)
    assert h.cut(2)[1] == {"island", "islet"}
    assert {"island"} in h.communities()


def test_on_a_long_path_the_clusters_are_stretches_of_it():
    graph = nx.path_graph(3000)
    labels = rg.inductive_hierarchy(graph, sample_size=40).predict(graph, 3)
    assert set(labels) == {0, 1, 2}
    assert np.count_nonzero(np.diff(labels)) == 2


def test_a_graph_without_edges_places_only_its_sample():
    graph = nx.empty_graph(9)
    assert (rg.inductive_hierarchy(graph, sample_size=4).predict(graph, 1) == 0).sum() == 4


def test_a_wrong_graph_or_node_is_named():
    graph = nx.karate_club_graph()
    model = rg.inductive_hierarchy(graph, sample_size=20)
    with pytest.raises(ValueError, match="node 'x' is not in the graph"):
        model.predict(graph, nodes=["x"])
    with pytest.raises(ValueError, match="none of the sampled nodes"):
        model.predict(nx.Graph([("a", "b")]))


def test_objects_are_only_ever_scored_against_the_sample():
    items, labels = words()
    calls = []
    model = rg.inductive_hierarchy(
        items, sample_size=45, similarity=lambda *pair: calls.append(pair) or shared_letters(*pair)
    )
    sample = [items[position] for position in model.sample_hierarchy.nodes]
    assert calls == [(item, sample) for item in sample]
    assert classification_error(model.predict(iter(items), 3), labels) == 0
    assert calls[45:] == [(item, sample) for item in items]


@pytest.mark.parametrize("unscored", [None, np.nan, -np.inf])
def test_what_is_not_scored_is_no_neighbor_even_beside_negative_scores(unscored):
    def score(word, sample):
        hits = shared_letters(word, sample)
        return [hits[place] - 9 if place in hits else unscored for place in range(len(sample))]

    items, labels = words()
    model = rg.inductive_hierarchy(items, sample_size=45, similarity=score)
    assert classification_error(model.predict(items, 3), labels) == 0
    assert model.predict(["xyz"], 3).tolist() == [-1]
    assert model.to_hierarchy(["xyz", "zzz"]).communities() == [{0}, {1}]


@pytest.mark.parametrize("form", [np.asarray, np.ndarray.tolist])
def test_a_function_that_scores_everything_equals_its_metric(form):
    points, _ = groups(200)
    options = {"sample_size": 60, "noise": 0.02}
    by_function = rg.inductive_hierarchy(
        form(points), similarity=lambda x, S: -np.abs(np.subtract(S, x)).sum(axis=1), **options
    )
    by_metric = rg.inductive_hierarchy(points, metric="cityblock", **options)
    assert np.array_equal(by_function.predict(form(points), 25), by_metric.predict(points, 25))


@pytest.mark.parametrize(
    ("answer", "error", "message"),
    [
        (1.0, ValueError, "item 0 must have one score for each of the 2"),
        (["high", "low"], TypeError, "must hold numbers"),
        ([1, np.inf], ValueError, "infinite"),
        ({"a": 1}, ValueError, "key 'a'"),
        ({-1: 1}, ValueError, "key -1"),
    ],
)
def test_a_bad_answer_of_the_function_is_named(answer, error, message):
    with pytest.raises(error, match=message):
        rg.inductive_hierarchy(["a", "b"], similarity=lambda item, sample: answer)


def test_one_word_is_not_taken_for_a_list_of_letters():
    model = rg.inductive_hierarchy(["ab", "bc"], similarity=shared_letters)
    with pytest.raises(TypeError, match="list of items, not str"):
        model.predict("ab")


@pytest.mark.parametrize("newcomers", [0, 50])
def test_a_remainder_has_one_label_and_is_one_set_of_the_hierarchy(newcomers):
    graph = nx.powerlaw_cluster_graph(1000, 3, 0.3, seed=1)
    model = rg.inductive_hierarchy(graph)
    sample = model.sample_hierarchy
    rest = {node for node, name in sample.labels().items() if name is None}
    assert rest in sample.communities()
    graph.add_edges_from((f"new {node}", node) for node in range(newcomers))
    found = nx.utils.groups(dict(zip(graph, model.predict(graph), strict=True)))
    assert all(members <= found[label] for label, members in enumerate(sample.communities()))
    h = model.to_hierarchy(graph)
    assert h.communities() == [found[label] for label in range(len(found))]
    assert {h.labels()[node] for node in rest} == {None}
