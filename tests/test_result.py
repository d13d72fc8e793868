"""The ways to read a `Hierarchy` agree with each other, and with SciPy and NetworkX."""

import copy
import pickle
from itertools import pairwise

import igraph as ig
import networkx as nx
import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster

import rmnl_graph as rg
from tests.checks import (
    as_sets,
    assert_sound,
    contents,
    members_in,
    merges,
    nested,
    planted,
    shuffled,
)

GRAPHS = {
    "named": nx.les_miserables_graph(),
    "nested": shuffled(nested(outer=2, inner=3)[0], 0),
    "components": shuffled(nx.gnm_random_graph(70, 60, seed=1), 0),
}


@pytest.fixture(
    scope="module", params=[(name, noise) for name in GRAPHS for noise in ("auto", 0.01)]
)
def case(request):
    name, noise = request.param
    return GRAPHS[name], rg.hierarchy(GRAPHS[name], noise=noise)


@pytest.mark.filterwarnings("ignore:the network has")
def test_cut_k_is_the_linkage_without_its_last_rows(case):
    G, h = case
    assert_sound(h, G)
    standing = as_sets({node} for node in G)
    isolated = set(nx.isolates(G))
    for members, _ in merges(h):
        if members & isolated:
            break
        standing = {part for part in standing if not part <= members} | {members}
        cut = h.cut(np.int64(len(standing) - len(isolated)))
        assert as_sets(cut) == standing
        assert sorted(cut, key=len, reverse=True) == cut


def test_a_cut_at_a_threshold_is_scipys_cut_at_that_height(case):
    G, h = case
    for t in [-1, 0, 6.5, *set(h.to_linkage()[:, 2]), np.inf]:
        labels = dict(zip(G, fcluster(h.to_linkage(), t, "distance"), strict=True))
        assert as_sets(h.cut(threshold=t)) == as_sets(nx.utils.groups(labels).values())


def test_partitions_are_nested_prunings_of_the_community_tree_finest_first(case):
    _, h = case
    shown = set(members_in(h, h.to_networkx()).values())
    assert 1 <= len(h.partitions()) <= 5
    for number, level in enumerate(h.partitions()):
        labels = h.labels(number)
        assert as_sets(part for part in level if any(map(labels.get, part))) <= shown
        assert sorted(level, key=len, reverse=True) == level
    for fine, coarse in pairwise(h.partitions()):
        assert len(fine) > len(coarse)
        assert all(any(part <= whole for whole in coarse) for part in fine)


def test_the_community_tree_is_the_full_tree_with_some_merges_left_out(case):
    G, h = case
    tree, full = h.to_networkx(), h.to_networkx(full=True)
    members = members_in(h, full)
    inner = range(len(G), 2 * len(G) - 1)
    assert [(members[node], full.nodes[node]["threshold"]) for node in inner] == merges(h)
    assert members_in(h, tree) == {node: members[node] for node in tree}
    assert members[tree.graph["root"]] == set(G)
    assert len(tree) < len(full)
    for node, data in full.nodes(data=True):
        assert data["n_members"] == len(members[node])
        assert data["is_leaf"] == (node < len(G))
        assert (node in tree) == (data["is_leaf"] or data["is_community"])
        assert node not in tree or tree.nodes[node] == data


def test_each_connected_component_is_in_the_community_tree(case):
    G, h = case
    assert as_sets(nx.connected_components(G)) <= set(members_in(h, h.to_networkx()).values())


def test_level_columns_give_the_set_that_a_tree_node_lies_in(case):
    _, h = case
    tree = h.to_networkx(full=True)
    levels = {f"level_{number}": level for number, level in enumerate(h.partitions())}
    for node, members in members_in(h, tree).items():
        for name, level in {"community": h.communities(), **levels}.items():
            place = next((place for place, part in enumerate(level) if members <= part), -1)
            assert tree.nodes[node][name] == place


@pytest.mark.parametrize("full", [False, True])
def test_igraph_gets_the_same_tree_as_networkx(case, full):
    _, h = case
    tree, other = h.to_networkx(full=full), h.to_igraph(full=full)
    nodes = sorted(tree)
    assert other.is_directed()
    assert {(nodes[u], nodes[v]) for u, v in other.get_edgelist()} == set(tree.edges)
    for node, vertex in zip(nodes, other.vs, strict=True):
        present = {name: value for name, value in vertex.attributes().items() if value is not None}
        assert present == tree.nodes[node]


def test_the_plugin_functions_are_shaped_like_louvain(case):
    G, _ = case
    h, levels = rg.hierarchy(G, weight=None), rg.rmnl_partitions(G, weight=None)
    assert rg.rmnl_communities(G, weight=None) == h.communities()
    assert [next(levels), *levels] == h.partitions()[: h.partitions().index(h.communities()) + 1]
    assert nx.community.is_partition(G, h.communities())


@pytest.mark.parametrize("duplicate", [lambda h: pickle.loads(pickle.dumps(h)), copy.deepcopy])
def test_a_pickled_or_copied_hierarchy_is_the_same(case, duplicate):
    assert contents(duplicate(case[1])) == contents(case[1])


def test_changing_what_a_hierarchy_returned_does_not_change_it():
    h = rg.hierarchy(planted())
    before = copy.deepcopy(contents(h))
    h.to_linkage()[:] = 0
    h.communities()[0].clear()
    h.partitions()[0].clear()
    h.to_networkx().nodes[0].clear()
    assert contents(h) == before


def test_repr_counts_nodes_and_communities():
    assert "1,200 nodes: 200 communities" in repr(rg.hierarchy(nx.caveman_graph(200, 6)))
    assert "1 node: 0 communities and 1 lone node" in repr(rg.hierarchy(nx.empty_graph(1)))


def test_annotate_writes_the_levels_and_clears_those_of_an_earlier_call(case):
    G, h = case
    G = G.copy()
    nx.set_node_attributes(G, "stale", "rmnl_level_4")
    nx.set_node_attributes(G, "kept", "color")
    other = ig.Graph.from_networkx(G, vertex_attr_hashable="name")
    levels = {f"rmnl_level_{number}": level for number, level in enumerate(h.partitions())}
    h.annotate(G)
    h.annotate(other)
    for vertex, (node, data) in zip(other.vs, G.nodes(data=True), strict=True):
        expected = {
            name: next(place for place, part in enumerate(level) if node in part)
            for name, level in {"rmnl_community": h.communities(), **levels}.items()
        }
        name = h.labels()[node]
        expected["rmnl_community_name"] = name or ""
        expected["rmnl_community_title"] = h[name].title if name else ""
        assert data == {"color": "kept", **expected}
        assert vertex.attributes() == {"name": node, **data}


def test_annotate_takes_a_prefix_and_a_larger_graph(karate):
    G = nx.empty_graph(35)
    karate.annotate(G, prefix="club_")
    assert all(name.startswith("club_") for name in G.nodes[0])
    assert 0 in karate.communities()[G.nodes[0]["club_community"]]
    assert G.nodes[34] == {}


def test_annotate_changes_nothing_if_a_node_is_missing(karate):
    G = nx.empty_graph(33)
    with pytest.raises(ValueError, match=r"node 33 .* not in the graph"):
        karate.annotate(G)
    assert not any(data for _, data in G.nodes(data=True))


def leaf_values(h, name):
    tree = h.to_networkx()
    return [tree.nodes[leaf].get(name) for leaf in range(len(h.nodes))]


def carried(columns, **options):
    G = nx.path_graph(3)
    for name, values in columns.items():
        nx.set_node_attributes(G, dict(enumerate(values)), name)
    return rg.hierarchy(G).with_attributes(G, **options)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([np.int8(1), 2], [1, 2, None]),
        ([np.True_, False, None], [True, False, None]),
        ([1, np.float32(2.5), np.nan], [1.0, 2.5, None]),
        ([np.longdouble(0.5), np.inf], [0.5, None, None]),
        ([1, "two", [3]], ["1", "two", None]),
        ([2**60 + 1, 1], [2**60 + 1, 1, None]),
        ([2**70, 1], [str(2**70), "1", None]),
        ([3_000_000_000, 0.5], [3e9, 0.5, None]),
        ([np.datetime64("2020-01-01T00:00:00.000000000"), "x"], [None, "x", None]),
    ],
)
def test_an_attribute_becomes_a_column_of_one_type(given, expected):
    assert repr(leaf_values(carried({"value": given}), "value")) == repr(expected)


def test_attributes_do_not_take_the_names_that_exports_and_gephi_use():
    h = carried({"size": [1], "node_size": [2], "name": ["a"], "Color": ["red"], 7: [0.5]})
    leaf = h.to_networkx().nodes[0]
    assert (leaf["node_size"], leaf["node_node_size"], leaf["node_Color"]) == (1, 2, "red")
    assert (leaf["name"], leaf["node_name"], leaf["7"]) == ("0", "a", 0.5)
    assert not {"size", "Color"} & set(leaf)


def test_attributes_can_be_chosen_by_name():
    columns = {"age": [1, 2, 3], "city": ["x", "y", "z"]}
    for names in ("age", ["age"], iter(["age", "age"])):
        leaf = carried(columns, names=names).to_networkx().nodes[0]
        assert [name for name in leaf if "age" in name or "city" in name] == ["age"]
    with pytest.raises(ValueError, match="'town'"):
        carried(columns, names=["town"])


def test_with_attributes_matches_by_node_and_leaves_the_original_alone(karate):
    graph = ig.Graph(34, vertex_attrs={"name": range(33, -1, -1), "rank": range(34)})
    assert leaf_values(karate.with_attributes(graph), "rank") == list(range(33, -1, -1))
    assert leaf_values(karate, "rank") == [None] * 34


def test_attributes_from_a_dict_are_added_to_those_that_are_kept():
    h = rg.hierarchy(nx.barbell_graph(4, 0)).with_attributes({0: {"Age": 3, "team": "a"}})
    assert h.with_attributes({1: {"age": 5}}).attribute_names == ["age"]
    table = h.with_attributes({1: {"age": 5}}, keep=True).to_dataframe()
    assert (table["team"].dropna().to_dict(), table["age"].dropna().to_dict()) == ({0: "a"}, {1: 5})
    assert "Age" not in table
    with pytest.raises(TypeError, match="a dict for each"):
        h.with_attributes({0: "a"})


def test_a_subtree_is_judged_against_the_whole():
    h = rg.hierarchy(nx.ring_of_cliques(4, 6))
    part = h.subtree(h.labels()[0])
    # Four values are most of six nodes, but few of 24.
    teams = {node: {"team": "aaabcd"[node % 6]} for node in h.nodes}
    assert part.with_titles("team", G=teams, whole=h).root.title == "50% team a"
    assert "%" not in part.with_titles("team", G=teams).root.title
    found = part.match({"first": range(6)}, whole=h, as_frame=False)
    assert (found["overlap"], found["background_size"]) == ([6], [24])
    with pytest.raises(ValueError, match="has all the nodes"):
        h.match({"first": range(6)}, whole=part)


def test_the_best_level_is_one_of_the_levels():
    h = rg.hierarchy(nx.les_miserables_graph())
    assert (h.n_levels, h.partitions()[h.best_level]) == (len(h.partitions()), h.communities())
