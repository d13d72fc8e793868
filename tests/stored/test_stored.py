"""Files of each stored format stay readable. Never write the files in stored/ again."""

import pickle
from pathlib import Path

import networkx as nx
import pytest

import rmnl_graph as rg
from tests.checks import contents, shown

STORED = Path(__file__).parent / "files"
# Two cliques of four with an edge between them, and an isolated node.
NODES = [1, "1", 2.5, (1, ("a", 2.0)), '<&>"', "\x00_x0041_\n", "é𝔾", -(2**70), ""]
LINKAGE = [
    [7, 5, 7, 2],
    [9, 6, 7, 3],
    [0, 2, 7, 2],
    [11, 1, 7, 3],
    [10, 4, 7, 4],
    [12, 3, 7, 4],
    [13, 14, 7, 8],
    [15, 8, 10, 9],
]
LEVELS = [[set(NODES[4:8]), set(NODES[:4]), {""}], [set(NODES[:8]), {""}]]
CHILDREN = {16: {15, 8}, 15: {13, 14}, 13: {4, 5, 6, 7}, 14: {0, 1, 2, 3}}
# Each column of the full tree, by tree node.
COLUMNS = {
    "conductance": dict(enumerate([*[1] * 8, 0, 2 / 3, 1 / 3, 2 / 3, 1 / 3, 1 / 13, 1 / 13, 0, 0])),
    "outlier_score": dict(enumerate([0, 0, 0, 1 / 8, 1 / 8, 0, 0, 0, 1])),
    "support": {13: 1, 14: 1, 15: 17 / 18, 16: 1},
    "node_size": {leaf: leaf for leaf in range(8)},
    "score": {leaf: leaf / 4 for leaf in range(8)},
    "seen": {leaf: leaf % 2 == 0 for leaf in range(8)},
    "note": {0: "a\x1b<b>"},
}


def load(name):
    path = STORED / name
    if path.suffix == ".rmnl":
        return rg.load_hierarchy(path)
    return pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else rg.read_graphml(path)


@pytest.mark.parametrize("name", ["v1_communities.graphml", "v1_full.graphml", "v1.pickle"])
def test_a_file_of_version_1_gives_what_was_stored(name):
    h = load(name)
    assert repr(h.nodes) == repr(NODES)
    assert h.to_linkage().tolist() == LINKAGE
    assert h.partitions() == LEVELS
    assert h.communities() == h.cut(threshold=7) == LEVELS[1]
    tree, full = h.to_networkx(), h.to_networkx(full=True)
    assert {node: set(tree[node]) for node in tree if tree[node]} == CHILDREN
    for column, expected in COLUMNS.items():
        found = {node: data[column] for node, data in full.nodes(data=True) if column in data}
        assert found == pytest.approx(expected), column
    types = [type(full.nodes[0][column]) for column in ("node_size", "score", "seen")]
    assert types == [int, float, bool]


def test_a_pickle_of_a_newer_version_is_refused():
    stored = (STORED / "v1.pickle").read_bytes()
    with pytest.raises(ValueError, match=r"version 99.*newer.*upgrade"):
        pickle.loads(stored.replace(b"version\x94K\x01", b"version\x94K\x63"))


@pytest.mark.parametrize("name", ["v1_communities.graphml", "v1_full.graphml", "v1.pickle"])
def test_a_file_of_version_1_can_be_explored_and_saved_again(name, tmp_path):
    h = load(name)
    # Without a record of the edges, the key members are those of lowest outlier score.
    assert h.community("C3").key_members == NODES[:4]
    assert h.community("C2").key_members == [*NODES[5:8], NODES[4]]
    assert h.community("C3").title == "1, 1, 2.5"
    assert h.match({"left": NODES[:3]})["community"].tolist() == ["C3"]
    assert h.subtree("C1").communities() == LEVELS[0][:2]
    h.with_titles("seen").write_graphml(tmp_path / "again.graphml")
    again = rg.read_graphml(tmp_path / "again.graphml")
    assert again.community("C3").title == "50% seen False"
    assert again.community("C2").key_members == h.community("C2").key_members


def test_attributes_of_version_1_keep_names_that_new_columns_have_too(tmp_path):
    load("v1_clashing.graphml").write_graphml(tmp_path / "again.graphml")
    for h in (load("v1_clashing.graphml"), rg.read_graphml(tmp_path / "again.graphml")):
        row = h.to_dataframe().loc[7]
        assert row[["title", "xpos", "community_name", "key_members"]].tolist() == [7, 3.5, "x", 1]
        assert row["rmnl_community_name"] == h.labels()[7]
    shown = nx.read_graphml(tmp_path / "again.graphml").nodes["n7"]
    assert (shown["title"], shown["rmnl_title"], shown["node_xpos"]) == (7, "7", 3.5)
    assert "xpos" not in shown


@pytest.mark.parametrize("name", ["v2.graphml", "v2.pickle"])
def test_a_file_of_version_2_gives_what_was_stored(name):
    # The subtree C1 of the animals, with their symbols and one title.
    h = load(name)
    assert h.nodes == ["cat", "lion", "dog", "wolf", "fox"]
    found = [(c.name, c.title, c.key_members, c.persistence) for c in [h.root, *h.root.children]]
    assert found == [
        ("C1", "DOG, FOX, CAT", ["dog", "fox", "cat", "lion", "wolf"], 30),
        ("C2", "canines <&>", ["dog", "fox", "wolf"], 13),
        ("C3", "CAT, LION", ["cat", "lion"], 12),
    ]
    assert h.to_dataframe()["xpos"].tolist() == [0, 2, 3, 4, 6]


@pytest.mark.parametrize("name", ["v3.graphml", "v3.pickle"])
def test_a_file_of_version_3_gives_what_was_stored(name):
    # A ring of six cliques of four.
    h = load(name)
    cliques = [set(range(start, start + 4)) for start in range(0, 24, 4)]
    assert (
        sorted(h.communities(), key=min) == sorted(h.communities(resolution=1), key=min) == cliques
    )
    assert [len(h.communities(resolution=value)) for value in (0.1, 0.3, 20)] == [1, 3, 24]


@pytest.mark.parametrize("name", ["v4.graphml", "v4.pickle"])
def test_a_file_of_version_4_gives_what_was_stored(name):
    # Three clubs of six people, each with five meetings of its own; nine resamples.
    h = load(name)
    assert sorted(h.communities(), key=min) == [set(range(n, n + 6)) for n in (0, 6, 12)]
    club = h.community(h.labels()[7])
    assert sorted(club.typical) == [f"meeting {number}" for number in range(5, 10)]
    assert 0 < club.q_value < 0.2
    assert h.steadiness[-1] > 0.9


@pytest.mark.parametrize("name", ["v5.graphml", "v5_no_leaves.graphml", "v5.pickle"])
def test_a_file_of_version_5_gives_what_was_stored(name):
    # A ring of six cliques of six, updated: one has gone, one has come and one has grown.
    h = load(name)
    table = h.to_dataframe(rows="communities").drop("C0")
    assert sorted(zip(table.n_members, table.status, strict=True)) == [
        *[(6, "unchanged")] * 4,
        (7, "changed"),
        (7, "new"),
    ]
    assert (table.evidence > 10).all()
    assert h.to_dataframe(rows="ended").n_members.tolist() == [6]
    # The stored edges tell an update that this is the same network.
    G = nx.ring_of_cliques(6, 6).subgraph(range(30)).copy()
    G.update(nx.complete_graph(range(40, 47)))
    G.add_edges_from([(40, 0), *((50, node) for node in range(6, 12))])
    assert (
        rg.hierarchy(G, previous=h).to_linkage()[:, 2:].tolist() == h.to_linkage()[:, 2:].tolist()
    )


@pytest.mark.parametrize(
    "name", ["v6.graphml", "v6_no_leaves.graphml", "v6.pickle", "saved_v1.rmnl"]
)
def test_a_file_of_version_6_or_a_saved_tree_gives_what_was_stored(name):
    # The same ring as in version 5. The pickle is of the tree without leaves.
    h, earlier = load(name), load("v5.graphml")
    assert shown(h) == shown(earlier)
    if name in ("v6.graphml", "saved_v1.rmnl"):
        assert contents(h) == contents(earlier)
    if name == "saved_v1.rmnl":
        assert h.communities(max_size=4) == earlier.communities(max_size=4)
        assert h.to_dataframe(rows="ended").equals(earlier.to_dataframe(rows="ended"))


@pytest.mark.parametrize("ending", ["graphml", "pickle", "rmnl"])
def test_a_file_of_version_6_keeps_the_nodes_in_no_community_together(ending):
    # A clique of the nodes 0 to 6 in a random graph.
    h = load(f"v6_remainder.{ending}")
    assert h.communities() == [set(range(7, 40)), set(range(7))]
    assert h.labels()[7] is None


@pytest.mark.parametrize("name", ["v1_full.graphml", "v2.pickle", "v3.graphml", "v4.pickle"])
def test_an_earlier_file_has_no_evidence(name):
    assert load(name).root.children[0].evidence is None


@pytest.mark.parametrize("name", ["v1_full.graphml", "v1.pickle", "v2.graphml", "v2.pickle"])
def test_an_earlier_file_says_why_it_has_no_resolutions(name, tmp_path):
    load(name).write_graphml(tmp_path / "again.graphml")
    for h in (load(name), rg.read_graphml(tmp_path / "again.graphml")):
        with pytest.raises(ValueError, match="saved by an earlier release"):
            h.communities(resolution=1)
