import bz2
import csv
import gzip
import io
import json
import re
import sys
from pathlib import Path

import networkx as nx
import openpyxl
import pytest

import rmnl_graph as rg

CLIQUES = {frozenset(f"{letter}{i}" for i in range(6)) for letter in "abc"}


def table(text, delimiter="\t"):
    return list(csv.DictReader(io.StringIO(text), delimiter=delimiter))


def groups(rows, column):
    labels = {row[column] for row in rows}
    return {frozenset(row["node"] for row in rows if row[column] == label) for label in labels}


def test_messages_go_to_standard_error_and_the_summary_to_standard_output(command):
    status, out, err = command("net.tsv -o tree.graphml")
    assert status == 0
    assert "Read 18 nodes and 48 edges from net.tsv" in err
    assert "source: from; target: to; weight: weight" in err
    assert err.endswith("Wrote tree.graphml\n")
    listed = {frozenset(re.findall(r"\b[abc]\d\b", line)) for line in out.splitlines()}
    assert listed - {frozenset()} == CLIQUES
    assert set(map(frozenset, rg.read_graphml("tree.graphml").communities())) == CLIQUES


def test_the_example_needs_no_file(command):
    status, out, _ = command("--example les-miserables -o tree.graphml")
    assert (status, "Myriel" in out) == (0, True)
    expected = rg.hierarchy(nx.les_miserables_graph())
    assert rg.read_graphml("tree.graphml").partitions() == expected.partitions()


def test_each_extension_gives_what_the_library_writes(command):
    outputs = "-o t.graphml -o t.NWK -o t.csv -o t.tsv -o t.gmt -o t.cx2 -o t.html"
    assert command(f"net.tsv {outputs} --communities c.csv --annotated a.graphml").status == 0
    G = rg.read_network("net.tsv")
    h, library = rg.hierarchy(G), Path("library")
    library.mkdir()
    h.write_graphml(library / "t.graphml")
    h.write_newick(library / "t.NWK")
    h.write_table(library / "t.csv")
    h.write_table(library / "t.tsv")
    h.write_gmt(library / "t.gmt")
    h.write_cx2(library / "t.cx2", network=G)
    h.write_html(library / "t.html", G=G)
    h.write_table(library / "c.csv", rows="communities")
    h.write_annotated(library / "a.graphml", G)
    for expected in library.iterdir():
        assert Path(expected.name).read_bytes() == expected.read_bytes(), expected.name


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--noise 0.02 --merge ordered", {"noise": 0.02, "merge": "ordered"}),
        ("--similarity weight --noise auto -j 1", {"similarity": "weight"}),
        ("--resamples 2 --seed 5", {"resamples": 2, "seed": 5}),
        ("--no-weights", {"weight": None}),
    ],
)
def test_flags_are_the_librarys_options(command, flags, options):
    rg.hierarchy(nx.karate_club_graph(), **options).write_graphml("expected.graphml", full=True)
    out = command(f"--example karate-club {flags} --full -o -").out
    assert out == Path("expected.graphml").read_text()


def test_a_tree_passes_through_pipes(command):
    first = command("- -o -", stdin=Path("net.tsv").read_bytes())
    assert "from standard input" in first.err
    assert "Levels" in first.err
    second = command("- -k 3 -o -", stdin=first.out.encode())
    assert groups(table(second.out), "rmnl_cut") == CLIQUES


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress])
def test_a_saved_tree_is_told_by_its_content_and_not_run_again(command, monkeypatch, pack):
    command("net.tsv -o tree.graphml -o first.nwk")
    Path("saved.txt").write_bytes(pack(Path("tree.graphml").read_bytes()))
    monkeypatch.setattr(rg, "hierarchy", None)
    assert "Read a saved tree of 18 nodes" in command("saved.txt -o second.nwk").err
    assert Path("second.nwk").read_text() == Path("first.nwk").read_text()


def test_an_annotated_network_is_still_a_network(command):
    command("net.tsv --annotated network.graphml")
    assert "18 nodes and 48 edges" in command("network.graphml").err


@pytest.mark.parametrize(("flag", "cut"), [("-k 5", {"k": 5}), ("--threshold 0", {"threshold": 0})])
def test_a_cut_reaches_every_output_that_can_hold_it(command, flag, cut):
    command(f"net.tsv {flag} -o t.csv -o t.gmt -o t.graphml --annotated a.graphml")
    expected = rg.read_graphml("t.graphml").cut(**cut)
    place = {node: number for number, members in enumerate(expected) for node in members}
    rows = table(Path("t.csv").read_text(), ",")
    assert {row["node"]: int(row["rmnl_cut"]) for row in rows} == place
    listed = [set(line.split("\t")[2:]) for line in Path("t.gmt").read_text().splitlines()]
    assert listed == [members for members in expected if len(members) > 1]
    assert dict(rg.read_network("a.graphml").nodes(data="rmnl_cut")) == place
    assert {row["rmnl_cut"] for row in table(command("t.graphml -k 1 -o -").out)} == {"0"}


def test_a_saved_tree_is_cut_at_a_resolution(command):
    command("net.tsv -o t.graphml")
    for resolution, count in ((0.01, 1), (1, 3), (50, 18)):
        rows = table(command(f"t.graphml --resolution {resolution} -o -").out)
        assert len({row["rmnl_cut"] for row in rows}) == count


@pytest.mark.parametrize("flag", ["--carry club", "--carry-all"])
def test_attributes_are_carried_through_a_saved_tree(command, flag):
    command(f"--example karate-club {flag} -o tree.graphml")
    rows = table(command("tree.graphml -o - --to tsv").out)
    clubs = nx.karate_club_graph().nodes(data="club")
    assert {int(row["node"]): row["club"] for row in rows} == dict(clubs)


def test_a_saved_tree_is_linked_to_its_network_on_ndex(command):
    uuid = "12345678-1234-5678-1234-567812345678"
    command("net.tsv -o tree.graphml")
    blocks = json.loads(command(f"tree.graphml --ndex-uuid {uuid} -o - --to cx2").out)
    assert blocks[3]["networkAttributes"][0]["HCX::interactionNetworkUUID"] == uuid


def test_quiet_prints_nothing_but_results(command):
    assert command("net.tsv -q -o tree.graphml") == (0, "", "")
    assert command("net.tsv -q") == (0, command("net.tsv").out, "")


def test_a_note_is_shown_once_and_names_its_flag(command, recwarn):
    Path("papers.txt").write_text("Ann Bob 1998\nBob Cy 2004\nCy Ann 2011\n")
    status, _, err = command("papers.txt")
    assert (status, err.count("looks like years"), err.count("set --weight")) == (0, 1, 1)
    assert len(recwarn) == 0


def test_digits_are_a_position_or_else_a_name(command):
    Path("years.csv").write_text("from,to,2023,2024\na,b,1,5\nb,c,2,6\n")
    assert "weight: 2023" in command("years.csv --header --source 0 --target 1 --weight 2").err
    assert "weight: 2024" in command("years.csv --header --weight 2024").err
    assert "--weight is 9, but the columns are 0 to 3" in command("years.csv --weight 9").err
    book = openpyxl.Workbook()
    book.active.append(["a", "b"])
    book.create_sheet("2024").append(["c", "d"])
    book.save("book.xlsx")
    assert "sheet '2024'" in command("book.xlsx --sheet 1").err
    assert "sheet '2024'" in command("book.xlsx --sheet 2024").err


@pytest.mark.parametrize("output", ["", "-o -", "-o - --to csv", "-o - --to html", "--carry x"])
def test_control_characters_do_not_reach_a_terminal(command, monkeypatch, output):
    name = "\x1b[2J\x9b\u202eA\x07"
    Path("odd.csv").write_text(f"source,target,w\x1b\n{name},b,1\nb,c,2\n", encoding="utf-8")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    _, out, err = command(f"odd.csv --weight 2 {output}")
    assert "w\\x1b" in err
    assert re.sub("[\n\t]", "", out + err).isprintable()


def test_progress_is_shown_only_on_a_terminal(command, monkeypatch):
    assert "100%" not in command("net.tsv").err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "100%" in command("net.tsv").err
    assert command("net.tsv --quiet").err == ""


def test_a_table_needs_no_graph_and_has_the_answer_of_one(command, monkeypatch):
    nx.write_edgelist(nx.les_miserables_graph(), "novel.tsv", delimiter="\t", data=["weight"])
    command("novel.tsv -o with.csv -o page.html")
    with monkeypatch.context() as patch:
        patch.setattr(nx.Graph, "__init__", lambda *_, **__: pytest.fail("it was built"))
        command("novel.tsv -o without.csv")
    expected = rg.hierarchy(rg.read_network("novel.tsv"))
    expected.write_table("expected.csv")
    assert len({Path(f"{name}.csv").read_text() for name in ("with", "without", "expected")}) == 1


def test_the_summary_names_no_member_twice(command):
    G = nx.les_miserables_graph()
    rows = [
        re.findall(r"\w+", line) for line in command("--example les-miserables").out.split("\n")
    ]
    listed = [word for row in rows for word in row if word in G]
    assert len(listed) == len(set(listed)) > 20
