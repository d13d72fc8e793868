import csv
import re
import sys

import gseapy
import networkx as nx
import pandas as pd
import pytest
from hypothesis import example, given

import rmnl_graph as rg
from rmnl_graph.stored.graphml_document import unescape
from tests.exports.samples import HOSTILE, caterpillar, clusters, graph_of, hostile_names, places


def read_rows(path, delimiter):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.reader(file, delimiter=delimiter))


def original(cell):
    return unescape(re.sub(r"^'(?=['\s]*[-=+@－＝＋＠])", "", cell))


def would_run(cell):
    try:
        float(cell)
    except ValueError:
        return cell.lstrip().startswith(tuple("=+-@")) or cell.startswith(("\t", "\r"))
    return False


def test_the_table_of_nodes_has_a_column_for_each_level(h):
    frame = h.to_dataframe()
    assert list(frame.index) == h.nodes
    assert frame["community"].to_dict() == places(h.communities())
    for number, level in enumerate(h.partitions()):
        assert frame[f"level_{number}"].to_dict() == places(level)
    leaves = h.to_networkx().nodes
    assert list(frame["outlier_score"]) == [leaves[i]["outlier_score"] for i in range(len(frame))]


def test_the_table_of_communities_has_their_members_parents_and_scores(h, novel):
    frame, tree = h.to_dataframe(rows="communities"), h.to_networkx()
    assert frame["members"].map(set).to_dict() == clusters(h)
    assert pd.isna(frame.loc["C0", "parent"])
    for parent, child in tree.edges:
        data = tree.nodes[child]
        if data["is_community"]:
            row = frame.loc[data["name"]]
            assert row["parent"] == tree.nodes[parent]["name"]
            assert (row["persistence"], row["support"]) == (data["persistence"], data["support"])
            expected = nx.conductance(novel, row["members"], weight="weight")
            assert row["conductance"] == pytest.approx(expected)


@pytest.mark.parametrize("nodes", [[(0, 1), (1, 2), (2, 3)], [1, 2.5, 3], [1, "1", (1,)]])
def test_the_index_holds_the_nodes_themselves(nodes):
    index = rg.hierarchy(nx.path_graph(nodes)).to_dataframe().index
    assert [(node, type(node)) for node in index] == [(node, type(node)) for node in nodes]


def test_carried_attributes_keep_their_types_despite_gaps():
    G = nx.path_graph(3)
    G.nodes[0].update(age=30, member=True, community="east")
    frame = rg.hierarchy(G).with_attributes(G).to_dataframe()
    assert (frame["age"].dtype, frame["member"].dtype) == ("Int64", "boolean")
    assert frame.loc[0, ["age", "member", "node_community"]].tolist() == [30, True, "east"]
    assert frame.loc[1, ["age", "member", "node_community"]].isna().all()


@pytest.mark.parametrize("rows", ["nodes", "communities"])
@pytest.mark.parametrize(("name", "delimiter"), [("t.csv", ","), ("t.TSV", "\t")])
def test_a_file_written_without_pandas_is_the_dataframe(h, tmp_path, rows, name, delimiter):
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "pandas", None)
        h.write_table(tmp_path / name, rows=rows)
        with pytest.raises(ImportError, match="'pandas' extra"):
            h.to_dataframe()
    expected = h.to_dataframe(rows=rows).drop(columns="members", errors="ignore")
    if rows == "communities":
        expected["key_members"] = expected["key_members"].map(", ".join)
    found = pd.read_csv(tmp_path / name, sep=delimiter, index_col=0)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, check_index_type=False)


@pytest.mark.parametrize(("name", "delimiter"), [("t.csv", ","), ("t.tsv", "\t")])
@given(hostile_names)
@example(names=HOSTILE)
def test_any_text_comes_back_and_no_cell_is_a_formula(folder, name, delimiter, names):
    G = graph_of(names)
    nx.set_node_attributes(G, {node: node for node in G}, "=heading")
    rg.hierarchy(G).with_attributes(G).write_table(folder / name)
    header, *rows = read_rows(folder / name, delimiter)
    at = header.index("outlier_score") + 1
    assert original(header[at]) == "=heading"
    assert [original(row[0]) for row in rows] == [original(row[at]) for row in rows] == list(G)
    assert not any(would_run(cell) for row in [header, *rows] for cell in row)


def test_numbers_and_plain_names_are_left_as_they_are(tmp_path):
    names = ["-1", "+2.5", "007", "NA", "SEPT2", "a-b", "'tis"]
    rg.hierarchy(nx.path_graph(names)).write_table(tmp_path / "t.csv")
    assert [row[0] for row in read_rows(tmp_path / "t.csv", ",")[1:]] == names


def test_a_single_node_has_one_row_and_no_community():
    h = rg.hierarchy(nx.empty_graph(1))
    assert (len(h.to_dataframe()), len(h.to_dataframe(rows="communities"))) == (1, 0)


def test_an_unknown_table_or_extension_is_refused(h, tmp_path):
    with pytest.raises(ValueError, match="rows must be"):
        h.to_dataframe(rows="edges")
    with pytest.raises(ValueError, match=r"must end in one of \.csv"):
        h.write_table(tmp_path / "t.xlsx")
    assert list(tmp_path.iterdir()) == []


def test_a_tree_100000_deep_is_tabulated():
    h = caterpillar(100_000)
    assert len(h.to_dataframe()) == len(h.to_dataframe(rows="communities")["members"]["C0"])


def test_gseapy_reads_every_community_but_the_root(h, tmp_path):
    h.write_gmt(tmp_path / "sets.gmt")
    found = {
        name: set(genes) for name, genes in gseapy.read_gmt(str(tmp_path / "sets.gmt")).items()
    }
    assert found == {name: members for name, members in clusters(h).items() if name != "C0"}


@given(hostile_names)
@example(HOSTILE)
def test_no_name_breaks_a_line_or_a_field_of_gmt(folder, names):
    h = rg.hierarchy(graph_of(names))
    h.write_gmt(folder / "sets.gmt")
    rows = [line.split("\t") for line in (folder / "sets.gmt").read_text("utf-8").splitlines()]
    expected = clusters(h)
    assert len(rows) == max(1, len(expected) - 1)
    assert all(set(map(unescape, members)) == expected[name] for name, _, *members in rows)
