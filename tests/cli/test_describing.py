"""The flags that choose the sets, say what they are, and draw them."""

import sys
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import rmnl_graph as rg
from tests.viz.trees import animals

NODES = [f"{letter}{number}" for letter in "abc" for number in range(6)]


@pytest.fixture(autouse=True)
def _side_files(_in_a_folder_with_a_network):
    rows = [f"{node.upper()},{node},{node[0]}-team" for node in NODES[:-1]]
    Path("nodes.csv").write_text("\n".join(["symbol,id,team", *rows, "Z,z,none"]))
    Path("sets.gmt").write_text("first\t\tA0\tA1\tA2\tA3\tA4\tA5\tZ\nluck\t\tA0\tB0\n")
    animals().write_graphml("zoo.graphml")


def sets_of(path):
    return sorted(sorted(group["node"]) for _, group in pd.read_csv(path).groupby("rmnl_cut"))


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--level 0", {"level": 0}),
        ("--level -1", {}),
        ("--max-size 2", {"max_size": 2}),
        ("--level 0 --min-size 4", {"level": 0, "min_size": 4}),
    ],
)
def test_a_level_and_limits_give_the_librarys_sets(command, flags, options):
    assert command(f"zoo.graphml {flags} -o t.csv -o t.gmt").status == 0
    expected = sorted(map(sorted, animals().communities(**options)))
    assert sets_of("t.csv") == expected
    lines = [line.split("\t") for line in Path("t.gmt").read_text().splitlines()]
    assert sorted(sorted(line[2:]) for line in lines) == [s for s in expected if len(s) > 1]


def test_a_subtree_is_all_that_is_written(command):
    assert command("zoo.graphml --subtree C1 --communities c.csv").status == 0
    assert pd.read_csv("c.csv")["name"].tolist() == ["C1", "C2", "C3"]
    assert "the last level is 1" in command("zoo.graphml --level 2").err
    assert "no community 'C9'" in command("zoo.graphml --subtree C9").err
    assert "--plot network does not apply" in command("zoo.graphml --plot network -o f.png").err


def test_a_table_is_joined_and_gives_titles(command):
    result = command(
        "net.tsv --nodes nodes.csv --titles team --carry symbol -o t.csv --annotated a.graphml"
    )
    assert "to 17 of the 18 nodes, by its column 'id'" in result.err
    assert "83% team c-team" in result.out
    row = pd.read_csv("t.csv", index_col=0).loc["b2"]
    assert row[["symbol", "team", "community_title"]].tolist() == [
        "B2",
        "b-team",
        "100% team b-team",
    ]
    assert rg.read_network("a.graphml").nodes["b2"]["symbol"] == "B2"


def test_gene_sets_are_matched_also_with_a_saved_tree(command):
    command("net.tsv -o plain.graphml")
    for source in ("net.tsv", "plain.graphml"):
        flags = "--nodes nodes.csv --titles symbol --match sets.gmt --match-by symbol"
        result = command(f"{source} {flags} --background network --matches m.csv -o t.graphml")
        assert "Groups that match a community, at q <= 0.05: 1" in result.out
        assert pd.read_csv("m.csv").loc[0, ["group", "f1", "missing"]].tolist() == ["first", 1, 1]
        h = rg.read_graphml("t.graphml")
        assert h.community(h.labels()["a0"]).title == "first"
        assert h.community(h.labels()["b0"]).title == "B2, B3, B4"


@pytest.mark.parametrize("groups", ["plain.graphml", "team --nodes nodes.csv"])
def test_a_saved_tree_or_an_attribute_can_be_the_groups(command, groups):
    command("net.tsv -o plain.graphml")
    assert command(f"net.tsv --match {groups} --matches m.csv").status == 0
    assert pd.read_csv("m.csv")["f1"].min() > 0.9


def test_bridges_are_the_librarys(command):
    command("net.tsv --bridges b.csv")
    G = rg.read_network("net.tsv")
    pd.testing.assert_frame_equal(pd.read_csv("b.csv"), rg.hierarchy(G).bridges(G))


@pytest.mark.parametrize("plot", ["tree", "network", "matrix", "communities"])
def test_figures_have_titles_and_a_legend(command, plot):
    assert (
        command(
            f"net.tsv --nodes nodes.csv --titles symbol --plot {plot} --color team -o f.svg"
        ).status
        == 0
    )
    assert all(words in Path("f.svg").read_text() for words in ("B2", ">a-team<", ">no value<"))


def test_figures_have_the_format_of_their_names_and_need_matplotlib(command, monkeypatch):
    assert command("--example karate-club --highlight 33 -o f.PNG -o f.pdf").status == 0
    assert (Path("f.PNG").read_bytes()[:4], Path("f.pdf").read_bytes()[:4]) == (b"\x89PNG", b"%PDF")
    assert "'yeti', which is no node" in command("net.tsv --highlight yeti -o t.csv -o g.png").err
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "'plot' extra" in command("net.tsv -o t.csv -o g.png").err
    assert not Path("t.csv").exists()


def test_components_are_pointed_out(command):
    nx.write_edgelist(nx.caveman_graph(3, 6), "caves.txt", data=False)
    result = command("caves.txt -k 2")
    assert "warning: the network has 3 connected components" in result.err
    assert "--level" in result.err
    assert "No community structure was found beyond the 3 connected components." in result.out
    result = command("net.tsv -k 2")
    assert "warning" not in result.err
    assert "No community" not in result.out


@pytest.mark.parametrize(
    "text",
    [
        "id,n,x,zip,ok\na0,1,0.5,01,TRUE\na1,NA,2,02,false\n",
        'Staff of 2024\n\n"id";n;x;zip;ok\r\n a0 ;1;0,5;01;true\r\na1;;2;02;False\r\n;;;;\r\n',
        "n\tx\tzip\tok\na0\t1\t0.5\t01\ttrue\na1\t\t2\t02\tfalse\n",
        "# note\n#id\tn\tx\tzip\tok\nzz\t1\t1\t1\tno\na0\t1\t0.5\t01\ttrue\na1\t\t2\t02\tfalse\n",
    ],
)
def test_node_tables_as_people_save_them(command, text):
    Path("n.txt").write_bytes(text.encode("utf-8-sig"))
    assert command("net.tsv --nodes n.txt --carry-all -o t.graphml").status == 0
    table = rg.read_graphml("t.graphml").to_dataframe()
    assert table.loc["a0", ["n", "node_x", "zip", "ok"]].tolist() == [1, 0.5, "01", True]
    assert table["n"].count() == 1


def test_accents_match_in_either_spelling(command):
    Path("n.csv").write_text("id,legs\nZoe\u0308,2\ncat,4\n", "utf-8")
    Path("n.gmt").write_text("two\t\tZoe\u0308\tcat\n", "utf-8")
    assert "to 2 of the 8" in command("zoo.graphml --nodes n.csv --match n.gmt --matches m.csv").err
    assert pd.read_csv("m.csv")["missing"].tolist() == [0]


def test_a_figure_shows_the_sets_that_were_chosen(command):
    assert command("zoo.graphml --max-size 2 -o f.svg").status == 0
    assert ">dog, wolf<" in Path("f.svg").read_text()


def test_a_workbooks_sheet_of_nodes_is_joined(command):
    with pd.ExcelWriter("book.xlsx") as book:
        pd.read_csv("net.tsv", sep="\t").to_excel(book, sheet_name="Edges", index=False)
        pd.read_csv("nodes.csv").to_excel(book, sheet_name="Nodes", index=False)
    assert "100% team a-team" in command("book.xlsx --nodes book.xlsx --titles team").out


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a0,1\na1,2\n", "line 1: the first row must name the columns"),
        ("id,n\nx,1\n", "no column holds nodes of the network"),
        ("id,n\na0,1\na0,2\n", "line 3: 'a0' has other values on line 2"),
        ("id,n,n\na0,1,2\n", "two columns are called 'n'"),
        ("id,n\na0,1\na1,2,3\na2,4\n", "line 3: this row has more cells"),
        ("id\na0\n", "no values"),
    ],
)
def test_a_bad_node_table_is_refused(command, text, words):
    Path("n.csv").write_text(text)
    result = command("net.tsv --nodes n.csv")
    assert (result.status, result.out) == (1, "")
    assert words in result.err


def test_numbers_are_compared_and_not_taken_for_groups(command):
    cases = Path(__file__).parents[1] / "cases"
    line = f"{cases / 'genes.tsv'} --nodes {cases / 'genes_logfc.csv'}"
    refused = command(f"{line} --enrich logFC")
    assert refused.status == 1
    assert "use --compare" in refused.err
    assert "high or low" in command(f"{line} --compare logFC --compared c.csv --brokers b.csv").out
    G = rg.read_network(cases / "genes.tsv")
    h, values = rg.hierarchy(G), pd.read_csv(cases / "genes_logfc.csv", index_col=0).logFC
    pd.testing.assert_frame_equal(pd.read_csv("c.csv"), h.compare(values))
    assert pd.read_csv("b.csv").node.tolist() == h.brokers(G).node.tolist()


def test_the_members_that_were_found_are_counted(command):
    cases = Path(__file__).parents[1] / "cases"
    line = f"{cases / 'genes.tsv'} --enrich {cases / 'sets_complex_table.txt'}"
    assert "Found 32 of the groups' 32 members" in command(line).err
    assert "limits of size" in command(f"{line} --min-set-size 9").err


def test_a_subtree_keeps_the_background_of_the_whole_network(command):
    name = rg.hierarchy(rg.read_network("net.tsv")).labels()["a0"]
    command(f"net.tsv --nodes nodes.csv --match team --subtree {name} --matches m.csv")
    row = pd.read_csv("m.csv", index_col="group").loc["a-team"]
    # Of the 17 nodes with a team, only one choice of six is the whole a-team.
    assert row["p_value"] == pytest.approx(1 / 12_376)


def test_a_second_network_gives_each_community_a_status(command):
    rows = Path("net.tsv").read_text().splitlines(keepends=True)
    Path("second.tsv").write_text("".join(row for row in rows if "c" not in row))
    line = (
        "net.tsv --conserved second.tsv --conservation held.csv --color status -o t.html -o t.svg"
    )
    assert "second network: 2 conserved, 1 unmeasured" in command(line).out
    assert ",0,0.0,0.0,,unmeasured" in Path("held.csv").read_text()
    assert all("unmeasured" in Path(name).read_text("utf-8") for name in ("t.html", "t.svg"))
    assert "needs --conserved" in command("net.tsv --conservation held.csv").err
    assert "replace the input" in command("net.tsv --conserved second.tsv -o second.tsv").err
