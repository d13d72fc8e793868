"""Size limits, and what is said of connected components."""

from itertools import combinations_with_replacement

import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from tests.viz.trees import animals, hierarchy_of, pairs


def test_limits_give_a_partition_and_split_no_community_within_them():
    G = nx.disjoint_union(nx.les_miserables_graph(), nx.caveman_graph(3, 2))
    h, components = rg.hierarchy(G), list(nx.connected_components(G))
    for level in range(len(h.partitions())):
        sets = [community.members for community in h.communities_at(level)]
        for least, most in combinations_with_replacement((1, 2, 3, 5, 11, 30, 100), 2):
            parts = h.communities(level=level, min_size=least, max_size=most)
            assert nx.community.is_partition(G, parts)
            assert all(len(part) == 1 or least <= len(part) <= most for part in parts)
            spared = [members for members in sets if max(least, 2) <= len(members) <= most]
            assert all(any(members <= part for part in parts) for members in spared)
            assert all(any(part <= whole for whole in components) for part in parts)
            assert sorted(parts, key=len, reverse=True) == parts


def test_large_communities_split_along_the_tree_and_small_ones_join_along_it():
    h = animals()
    assert h.communities(max_size=4) == h.partitions()[0]
    assert h.communities(max_size=2)[:3] == [{"dog", "wolf"}, {"cat", "lion"}, {"oak", "elm"}]
    assert h.communities(level=0, min_size=4)[0] == {"dog", "wolf", "fox", "cat", "lion"}
    assert list(map(len, h.communities(min_size=3))) == [5, 1, 1, 1]
    assert list(map(len, pairs(3).communities(min_size=3))) == [1] * 6


@pytest.mark.parametrize(
    ("limits", "error"),
    [
        ({"min_size": 0}, ValueError),
        ({"max_size": 2.5}, TypeError),
        ({"min_size": 3, "max_size": 2}, ValueError),
    ],
)
def test_bad_limits_are_refused(limits, error):
    with pytest.raises(error, match="_size must be"):
        animals().communities(**limits)


def test_a_cut_that_bags_components_warns_also_after_saving(tmp_path, recwarn):
    G = nx.caveman_graph(4, 5)
    h = rg.hierarchy(G)
    h.write_graphml(tmp_path / "t.graphml")
    sparse = rg.hierarchy_from_similarity(nx.to_scipy_sparse_array(G))
    for tree in (h, rg.read_graphml(tmp_path / "t.graphml"), sparse):
        for k in (2, 3):
            with pytest.warns(UserWarning, match=r"4 connected components.*partitions\(\)"):
                assert len(tree.cut(k)) == k
        assert [len(tree.cut(k)) for k in (1, 4, 5)] == [1, 4, 5]
    assert not recwarn


@pytest.mark.filterwarnings("error")
def test_connected_networks_points_and_dense_matrices_never_warn_and_keep_their_structure():
    X = (100 * np.arange(4).repeat(30) + np.random.default_rng(0).normal(size=120))[:, None]
    repelling = nx.caveman_graph(4, 5)
    repelling.add_edges_from([(0, 5), (5, 10), (10, 15)], weight=-1)
    blobs = [rg.hierarchy_from_points(X), rg.hierarchy_from_similarity(-abs(X - X.T))]
    ring = rg.hierarchy(nx.ring_of_cliques(4, 6))
    for h in (*blobs, ring, rg.hierarchy(repelling, similarity="weight")):
        assert [len(h.cut(k)) for k in (2, 3)] == [2, 3]
    assert not any("No community" in h._repr_html_() for h in (*blobs, ring))


def test_the_notebook_says_when_there_are_only_components():
    assert "No community structure was found.<" in rg.hierarchy(nx.complete_graph(9))._repr_html_()
    assert "beyond the 3 connected" in rg.hierarchy(nx.caveman_graph(3, 6))._repr_html_()


def test_repr_and_the_notebook_count_alike():
    counts = "8 nodes: 2 communities and 1 lone node"
    assert repr(animals()) == f"<Hierarchy of {counts}; levels of 3 > 2>"
    assert counts in animals()._repr_html_()


def test_eight_levels_are_colored_drawn_and_saved(tmp_path):
    children = np.arange(2 * 255).reshape(-1, 2)
    levels = np.split(np.arange(256, 511), np.cumsum(2 ** np.arange(7, 0, -1)))
    h = hierarchy_of(range(256), children, 7 + np.arange(255), levels)
    h.write_graphml(tmp_path / "t.graphml")
    h.write_html(tmp_path / "t.html", G=nx.path_graph(256))
    assert rg.read_graphml(tmp_path / "t.graphml").partitions() == h.partitions()
    assert h._repr_html_().count("<tr>") == 1 + 8
    assert h.to_dataframe()["level_7_name"].unique().tolist() == ["C0"]


@pytest.mark.parametrize(
    "cut",
    [
        {},
        {"level": 0},
        {"resolution": 3},
        {"k": 1},
        {"k": 9},
        {"threshold": 0},
        {"threshold": 6},
        {"min_size": 5, "max_size": 12},
        {"k": 4, "max_size": 15},
    ],
    ids=str,
)
@pytest.mark.parametrize("limits", [{}, {"max_communities": 6}], ids=["whole", "pruned"])
def test_communities_labels_and_at_give_the_same_sets_under_the_same_names(cut, limits):
    h = rg.hierarchy(nx.les_miserables_graph()).prune(**limits)
    there, labels = h.at(**cut), h.labels(**cut)
    assert h.communities(**cut) == there.communities()
    named = {node: community.name for community in there.communities_at() for node in community}
    assert labels == {node: named.get(node) for node in h.nodes}
    assert all(there[name].members in h.communities(**cut) for name in named.values())


def test_a_hierarchy_is_indexed_by_the_names_of_its_communities():
    h = rg.hierarchy(nx.barbell_graph(4, 0))
    assert h["C2"].members == {4, 5, 6, 7}
    assert h.communities_at(0) == [h["C1"], h["C2"]]
    assert ("C2" in h, h.root in h, "C3" in h) == (True, True, False)
    with pytest.raises(KeyError, match="no community 'C3'"):
        h["C3"]
    with pytest.raises(TypeError, match="named by text"):
        h[0]
    with pytest.raises(TypeError, match="not iterable"):
        list(h)


def test_annotate_adds_names_and_titles_that_networkx_can_write(tmp_path):
    G = nx.barbell_graph(4, 0)
    G.add_node(8)
    h = rg.hierarchy(G)
    name = h.labels()[7]
    h.with_titles({name: "right"}).annotate(G)
    nx.write_graphml(G, tmp_path / "G.graphml")
    found = [
        (G.nodes[n]["rmnl_community_name"], G.nodes[n]["rmnl_community_title"]) for n in (7, 8)
    ]
    assert found == [(name, "right"), ("", "")]
