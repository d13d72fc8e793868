"""No file holds what was not asked for, and none replaces a tree that held more."""

import gzip
import os
import re
import shutil
import zipfile
from functools import partial
from pathlib import Path

import networkx as nx
import pytest

import rmnl_graph as rg

CASES = Path(__file__).parents[1] / "cases"
OUTPUTS = "-o t.rmnl -o t.html -o t.graphml -o t.cx2 -o t.csv -o t.nwk -o t.gmt --communities t.tsv"
WRITERS = {
    "page": lambda h, G: h.write_html("t.html", G=G, color="team"),
    "cx2": lambda h, G: h.write_cx2("t.cx2", network=G),
    "annotated": lambda h, G: h.write_annotated("t.graphml", G),
    "nodes": lambda h, G: h.write_table("t.csv"),
    "communities": lambda h, G: h.write_table("t.csv", rows="communities"),
    "newick": lambda h, G: h.write_newick("t.nwk", full=True, titles=True),
    "gmt": lambda h, G: h.write_gmt("t.gmt"),
    "networkx": lambda h, G: Path("t.txt").write_text(repr(vars(h.to_networkx(full=True)))),
    "igraph": lambda h, G: h.to_igraph(full=True).write_pickle("t.pickle"),
}


def text_of(path):
    if not zipfile.is_zipfile(path):
        return path.read_bytes().decode("latin-1")
    with zipfile.ZipFile(path) as archive:
        return b"".join(map(archive.read, archive.namelist())).decode("latin-1")


def marks(kind, files="t.*"):
    """Return the numbers of the marked values of one kind, in all that was written."""
    text = "".join(map(text_of, Path().glob(files)))
    assert text
    return set(map(int, re.findall(rf"{kind}[ _](\d+)", text)))


def marked_network(cliques=6):
    G = nx.relabel_nodes(nx.ring_of_cliques(cliques, 6), "person_{}".format)
    for number, data in enumerate(G.nodes.values()):
        data.update(
            team=f"team_{number // 6}", alias=f"alias_{number}", illness=f"private_{number}"
        )
    return G


def numbers(h):
    return {int(node.removeprefix("person_")) for node in h.nodes}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("is_updated", [False, True])
def test_a_subtree_names_nobody_outside_it(writer, is_updated):
    G = marked_network()
    h = rg.hierarchy(G)
    if is_updated:
        h = rg.hierarchy(G.subgraph(list(G)[:29]), previous=h)
    part = h.with_attributes(G).with_titles("alias").subtree(h.labels()["person_8"])
    WRITERS[writer](part, G)
    found = marks("person") | marks("alias") | marks("private")
    assert found
    assert found <= numbers(part) == set(range(6, 12))
    assert marks("team") <= {1}


@pytest.mark.parametrize("writer", sorted(set(WRITERS) - {"annotated", "cx2"}))
@pytest.mark.parametrize("size", [2, 100])
def test_titles_and_colors_bring_no_other_attribute(writer, size):
    G = marked_network()
    h = rg.hierarchy(G).with_attributes(G, names=["team"]).with_titles("alias", G=G)
    WRITERS[writer](h.prune(size), G)
    assert marks("alias")
    assert not marks("private")


@pytest.mark.parametrize("name", ["t.gexf", "t.GML", "t.gexf.gz", "t.pdf"])
def test_a_name_that_promises_another_format_is_refused(name):
    h = rg.hierarchy(G := marked_network())
    for write in (partial(h.write_annotated, G=G), h.write_cx2, h.write_html):
        with pytest.raises(ValueError, match="end the name in"):
            write(name)
    assert not Path(name).exists()


def test_packed_networks_are_what_their_names_say():
    h = rg.hierarchy(G := marked_network())
    h.write_annotated("t.graphml.gz", G)
    h.write_cx2("t.cx2.gz", network=G)
    for name in ("t.graphml.gz", "t.network.cx2.gz"):
        with gzip.open(name) as stream:
            assert rg.read_network(stream).number_of_edges() == G.number_of_edges()


@pytest.mark.parametrize("writer", WRITERS)
def test_a_tree_that_was_read_without_its_leaves_can_be_written(writer):
    rg.hierarchy(G := marked_network()).write_graphml("shown.graphml", leaves=False)
    WRITERS[writer](rg.read_graphml("shown.graphml"), G)
    assert marks("person")
    assert not re.search(r"[>:,] ?(nan|NaN)[<,}]", "".join(map(text_of, Path().glob("t.*"))))


def test_a_subtree_of_two_mode_data_brings_only_its_own_other_side():
    G = nx.Graph((f"person_{p}", f"event_{p // 4 * 3 + e}") for p in range(12) for e in range(3))
    h = rg.hierarchy(G, side=[node for node in G if node.startswith("person")])
    h.subtree(h.labels()["person_5"]).write_annotated("t.graphml", G)
    assert (marks("person"), marks("event")) == ({4, 5, 6, 7}, {3, 4, 5})
    assert nx.read_graphml("t.graphml").number_of_edges() == 12


@pytest.mark.parametrize(
    ("flags", "count"), [("", 0), ("--carry diagnosis", 24), ("--carry-all", 24)]
)
@pytest.mark.parametrize("is_saved", [False, True])
def test_a_table_of_nodes_gives_only_the_columns_that_are_named(command, flags, count, is_saved):
    shutil.copy(CASES / "staff.csv", ".")
    command(f"{CASES / 'staff_edges.csv'} -o saved.graphml")
    source = "saved.graphml" if is_saved else f"{CASES / 'staff_edges.csv'} --annotated t.a.graphml"
    result = command(f"{source} --nodes staff.csv --titles dept --color dept {flags} {OUTPUTS}")
    assert len(marks("private")) == count
    assert ("--carry-all: diagnosis" in result.err) == (not count)
    assert "dept" in Path("t.csv").read_text()


def test_a_table_that_gives_the_side_gives_no_more(command):
    Path("two.csv").write_text("a,b\n" + "".join(f"p{p},e{p // 3}\n" for p in range(9)))
    rows = [f"{n},{n[0]},private_1\n" for n in [*map("p{}".format, range(9)), "e0", "e1", "e2"]]
    Path("n.csv").write_text("id,kind,illness\n" + "".join(rows))
    assert command("two.csv --header --nodes n.csv --side kind=p --annotated t.graphml").status == 0
    assert not marks("private")


def test_the_networks_own_attributes_are_only_in_the_annotated_network(command):
    nx.write_graphml(marked_network(), "in.graphml")
    assert command(f"in.graphml --color team {OUTPUTS} --annotated a.graphml").status == 0
    assert not marks("private")
    assert len(marks("team", "t.network.cx2")) == 6
    assert len(marks("private", "a.graphml")) == 36


@pytest.mark.parametrize(
    "flags",
    [
        "--annotated old.graphml",
        "--annotated ./folder/../old.graphml",
        "--annotated link.graphml",
        "-o hard.csv",
        "--communities hard.csv",
        "-o tree.cx2",
        "-o old.graphml --subtree C1",
        "-o link.graphml --max-communities 2",
        "-o old.graphml --min-members 7",
        "-o old.graphml --max-depth 1",
        "-o old.graphml --min-evidence 0",
        "-o old.graphml --resamples 2 --max-q 0",
        "-o old.graphml -k 2",
        "-o old.graphml --no-leaves",
    ],
)
def test_only_the_whole_updated_tree_replaces_the_earlier_one(command, flags):
    command("net.tsv -o old.graphml")
    before = Path("old.graphml").read_bytes()
    os.mkdir("folder")
    os.link("old.graphml", "hard.csv")
    os.symlink("old.graphml", "link.graphml")
    os.symlink("old.graphml", "tree.network.cx2")
    result = command(f"net.tsv --previous old.graphml {flags}")
    assert result.status == 2
    assert "would replace the tree of --previous" in result.err
    assert Path("old.graphml").read_bytes() == before


def test_a_saved_tree_is_read_updated_and_matched(command):
    assert command("net.tsv -o t.rmnl -o direct.csv").status == 0
    G = rg.read_network("net.tsv")
    assert rg.load_hierarchy("t.rmnl").communities() == rg.hierarchy(G).communities()
    direct = Path("direct.csv").read_text()
    assert command("t.rmnl -o - --to csv").out == direct
    assert command("- -o - --to csv", stdin=Path("t.rmnl").read_bytes()).out == direct
    assert command("net.tsv --match t.rmnl --matches - --to csv").out.count(",6,1.0,") == 3
    Path("net.tsv").write_text(Path("net.tsv").read_text() + "new\ta1\t2\nnew\ta2\t2\n")
    assert command("net.tsv --previous t.rmnl -o t.rmnl -q") == (0, "", "")
    updated = rg.load_hierarchy("t.rmnl")
    assert updated.community(updated.labels()["new"]).status == "changed"
    assert "standard output" in command("net.tsv -o - --to rmnl").err


@pytest.mark.parametrize(
    "line",
    [
        "t.rmnl -o t.rmnl -k 2",
        "net.tsv --previous t.rmnl --nodes n.csv --carry age -o t.rmnl --subtree C1",
        "net.tsv --previous t.rmnl --nodes n.csv --carry age -o link.graphml",
    ],
)
def test_a_saved_tree_is_not_replaced_by_less_than_it_held(command, line):
    Path("n.csv").write_text("id,age\na0,30\n")
    command("net.tsv --nodes n.csv --carry age -o t.rmnl")
    before = Path("t.rmnl").read_bytes()
    os.symlink("t.rmnl", "link.graphml")
    assert "would replace" in command(line).err
    assert Path("t.rmnl").read_bytes() == before
    assert command("net.tsv --previous t.rmnl -o t.rmnl").status == 0
    assert list(rg.load_hierarchy("t.rmnl").attribute_names) == ["age"]


def test_a_model_is_not_taken_for_a_saved_tree(command):
    rg.inductive_hierarchy(nx.karate_club_graph()).save("model.rmnl")
    assert "load_model" in command("model.rmnl").err
