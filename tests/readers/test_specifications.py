"""What the formats' own specifications allow, and what must not be read without a word."""

import json

import networkx as nx
import pytest

import rmnl_graph as rg
from rmnl_graph.readers.base import Reading
from rmnl_graph.readers.side_files import read_node_table
from tests.checks import as_sets
from tests.readers.checks import edges, read
from tests.readers.test_cases import FOLDER, case


@pytest.mark.parametrize(("declared", "loads"), [("0", 1), ("", 1), ("12", 12)])
def test_metis_with_any_number_of_constraints(declared, loads):
    lines = [f"3 2 010 {declared}", *("9 " * loads + row for row in ("2", "1 3", "2"))]
    assert set(edges(read("\n".join(lines) + "\n", "a.graph"))) == {("1", "2"), ("2", "3")}


@pytest.mark.parametrize("labels", ["n=format=diagonal", "n format, diagonal"])
def test_dl_labels_may_be_keywords_and_have_equal_signs_between(labels):
    text = f"dl n=3\nlabels:\n{labels}\nformat = edgelist1\ndata:\n1 2\n2 3\n"
    assert set(edges(read(text))) == {("format", "n"), ("diagonal", "format")}


def test_cytoscape_data_with_tuples_as_nodes():
    G = nx.grid_2d_graph(2, 3)
    assert nx.is_isomorphic(read(json.dumps(nx.cytoscape_data(G))), G)


def test_a_column_of_signs_applies_to_the_weights():
    found = edges(read("from,to,weight,sign\na,b,2,+\nb,c,3,-\n"))
    assert found == {("a", "b"): 2, ("b", "c"): -3}


def test_two_spellings_of_a_label_are_one_group(tmp_path):
    (tmp_path / "n.csv").write_text("id,team\na,Caf\u00e9\nb,Cafe\u0301\n", "utf-8")
    assert read_node_table(tmp_path / "n.csv", "ab", Reading()) == [{"team": "Caf\u00e9"}] * 2


def test_one_of_several_relations_must_be_chosen():
    text = '*Vertices 3\n*Arcs :1 "likes"\n1 2 4\n*Arcs :2 "dislikes"\n1 2\n2 3\n'
    with pytest.raises(ValueError, match=r"'likes', 'dislikes'.*`weight`.*count"):
        read(text)
    assert edges(read(text, weight="likes")) == {("1", "2"): 4}
    assert edges(read(text, weight="count")) == {("1", "2"): 2, ("2", "3"): 1}
    assert len(read(case("two_relations.net"), weight="dislikes")) == 3


def test_with_a_side_users_and_items_stay_apart():
    G = read(case("ids_on_both_sides.csv"), side="user_id")
    users = [node for node, side in G.nodes(data="bipartite") if side == G.graph["side"]]
    assert as_sets(rg.hierarchy(G, side=users).communities()) == as_sets(["12", "34"])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("provenance_columns.tsv", "among 'Record', 'Gene Symbol'"),
        ("node_table_centralities.tsv", "a table of nodes"),
        ("infomap_multilayer.net", "a multilayer network"),
        ("weighted_adjlist.csv", "a weighted adjacency list"),
        ("roster_three_rows_each.csv", "among 'pupil', 'sex'"),
    ],
)
def test_a_refusal_names_the_true_cause(name, cause):
    with pytest.raises(ValueError, match=cause):
        rg.read_network(FOLDER / name)
