import copy

import igraph as ig
import networkx as nx
import pytest
from hypothesis import example, given

import rmnl_graph as rg
from rmnl_graph.stored.graphml_document import unescape
from tests.exports.samples import HOSTILE, caterpillar, graph_of, hostile_names, places


def written(h, G, folder):
    h.write_annotated(folder / "network.graphml", G)
    found = nx.read_graphml(folder / "network.graphml")
    return nx.relabel_nodes(found, {n: unescape(name) for n, name in found.nodes(data="name")})


def as_igraph(G, order):
    graph = ig.Graph(len(order), vertex_attrs={"name": order})
    graph.add_edges(list(G.edges), {"weight": list(weights(G).values())})
    return graph


def weights(G):
    return {frozenset((u, v)): weight for u, v, weight in G.edges(data="weight")}


def sets_of(clustering):
    return {frozenset(clustering.graph.vs[members]["name"]) for members in clustering}


@pytest.mark.parametrize("library", ["networkx", "igraph"])
def test_the_annotated_network_has_the_edges_and_the_levels(h, novel, tmp_path, library):
    G = novel if library == "networkx" else as_igraph(novel, sorted(novel))
    found = written(h, G, tmp_path)
    assert not found.is_directed()
    assert weights(found) == weights(novel)
    assert dict(found.nodes(data="rmnl_community")) == places(h.communities())
    for number, level in enumerate(h.partitions()):
        assert dict(found.nodes(data=f"rmnl_level_{number}")) == places(level)


def test_the_graph_is_not_changed(h, novel, tmp_path):
    G = copy.deepcopy(novel)
    h.write_annotated(tmp_path / "network.graphml", G)
    h.write_cx2(tmp_path / "tree.cx2", network=G)
    h.to_vertex_dendrogram(G)
    assert nx.utils.graphs_equal(G, nx.les_miserables_graph())


def test_direction_parallel_edges_and_loops_are_kept_but_no_further_nodes(tmp_path):
    G = nx.MultiDiGraph([("a", "b"), ("a", "b"), ("b", "a"), ("c", "c")])
    h = rg.hierarchy(G)
    G.add_edge("late", "a")
    found = written(h, G, tmp_path)
    assert found.is_directed()
    assert sorted(found.edges()) == [("a", "b"), ("a", "b"), ("b", "a"), ("c", "c")]
    assert "late" not in found


def test_nodes_are_labeled_by_the_names_in_the_titles(tmp_path):
    G = nx.path_graph(3)
    nx.set_node_attributes(G, {0: "Ann", 1: "Bob"}, "name")
    found = written(rg.hierarchy(G).with_titles("name", G=G), G, tmp_path)
    assert dict(found.nodes(data="label")) == {"0": "Ann", "1": "Bob", "2": "2"}


def test_the_users_attributes_keep_their_names_unless_those_are_taken(tmp_path):
    G = nx.path_graph("ab")
    G.nodes["a"].update(x=1.5, community="east", Label="A", tags=["no scalar"], rmnl_level_4=9)
    G.edges["a", "b"].update(support=3, id="e7")
    found = written(rg.hierarchy(G), G, tmp_path)
    own = {"name", "label", "shared name", "rmnl_community", "rmnl_level_0", "rmnl_outlier_score"}
    own |= {"rmnl_community_name", "rmnl_community_title", "rmnl_level_0_name"}
    own |= {"rmnl_smallest_community"}
    mine = {key: value for key, value in found.nodes["a"].items() if key not in own}
    assert mine == {"x": 1.5, "community": "east", "node_Label": "A"}
    assert (found.edges["a", "b"]["support"], found.edges["a", "b"]["edge_id"]) == (3, "e7")


@given(hostile_names)
@example(HOSTILE)
def test_any_names_come_back_from_the_annotated_network(folder, names):
    G = graph_of(names)
    found = written(rg.hierarchy(G), G, folder)
    assert set(map(frozenset, found.edges)) == set(map(frozenset, G.edges))


@pytest.mark.parametrize("library", ["networkx", "igraph"])
def test_igraph_cuts_the_dendrogram_as_the_hierarchy_does(h, novel, library):
    G = novel if library == "networkx" else as_igraph(novel, sorted(novel, reverse=True))
    dendrogram = h.to_vertex_dendrogram(G)
    for k in range(1, len(novel) + 1):
        assert sets_of(dendrogram.as_clustering(k)) == set(map(frozenset, h.cut(k)))


@pytest.mark.parametrize("weight", ["weight", None])
def test_the_default_cut_has_the_highest_modularity(h, novel, weight):
    best = max(nx.community.modularity(novel, h.cut(k), weight) for k in range(1, len(novel)))
    found = h.to_vertex_dendrogram(novel, weight=weight).as_clustering()
    assert found.modularity == pytest.approx(best)


@pytest.mark.parametrize("size", [1, 3])
def test_a_graph_with_no_edges_has_a_dendrogram(size):
    G = nx.empty_graph(size)
    assert len(rg.hierarchy(G).to_vertex_dendrogram(G).as_clustering()) == size


def test_a_tree_100000_deep_is_cut_by_igraph():
    size = 100_000
    dendrogram = caterpillar(size).to_vertex_dendrogram(ig.Graph.Ring(size, circular=False))
    assert dendrogram.as_clustering(2).sizes() == [size - 1, 1]


def test_another_graph_is_refused(h, novel, tmp_path):
    with pytest.raises(ValueError, match="is not in the graph"):
        h.write_annotated(tmp_path / "network.graphml", nx.path_graph(77))
    with pytest.raises(ValueError, match="is not in the graph"):
        h.to_vertex_dendrogram(nx.path_graph(77))
    with pytest.raises(ValueError, match="has 78 nodes, but the hierarchy has 77"):
        h.to_vertex_dendrogram(nx.compose(novel, nx.empty_graph(1)))
    assert list(tmp_path.iterdir()) == []
