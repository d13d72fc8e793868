"""A small made-up file of each kind that people have, with its true size."""

import gzip
import re
from pathlib import Path

import pytest

from rmnl_graph.readers import read_arrays
from tests.readers.checks import edges, read, stream

FOLDER = Path(__file__).parent / "cases"
# The format, the nodes, the edges, and their total weight if they have weights.
SIZES = {
    "node_link.json": ("json", 3, 2, 5),
    "small.cyjs": ("cyjs", 2, 1, None),
    "small_v1.cx": ("cx", 2, 1, None),
    "small.xgmml": ("xgmml", 3, 2, None),
    "sparse.mat": ("mat", 3, 2, 2),
    "sparse.npz": ("npz", 3, 2, 2),
    "gdf_two_columns.gdf": ("gdf", 4, 4, None),
    "gdf_wider_nodes.gdf": ("gdf", 5, 3, 7),
    "gdf_nodes_only.gdf": ("gdf", 3, 0, None),
    "ucinet_full.dat": ("dl", 4, 4, 4),
    "ucinet_edgelist1.dl": ("dl", 6, 4, 9),
    "metis.graph": ("metis", 5, 6, None),
    "adjlist.adjlist": ("adjlist", 5, 5, None),
    "adjlist_even.adjlist": ("adjlist", 5, 10, None),
    "nominations_blank.csv": ("adjlist", 5, 8, None),
    "nominations_full.csv": ("adjlist", 6, 18, None),
    "infomap_bipartite.net": ("pajek", 4, 3, 8),
    "title.net": ("pajek", 3, 2, None),
    "noid.gml": ("gml", 3, 1, None),
    "gephi_both.gml": ("gml", 2, 1, 5),
    "entrez_sign.sif": ("sif", 34, 78, None),
    "lgl.lgl": ("lgl", 4, 4, 7),
    "send_receive_flags.txt": ("edgelist", 5, 6, None),
    "spells_send_receive.csv": ("edgelist", 4, 4, None),
    "actor_recipient.csv": ("edgelist", 6, 8, None),
    "chemtab.txt": ("edgelist", 5, 4, None),
    "gene_pathway_header.tsv": ("edgelist", 5, 4, None),
    "two_row_header.csv": ("edgelist", 3, 3, 1.5),
    "blast6.tsv": ("edgelist", 3, 4, 926),
    "hippie_like.tsv": ("edgelist", 4, 4, 2),
    "mitab_dash.txt": ("edgelist", 4, 2, None),
    "matrix_na_row.csv": ("matrix", 4, 6, 6),
    "label_case.dl": ("dl", 3, 3, None),
    "keyword_as_label.dl": ("dl", 4, 3, None),
    "drawing_options.net": ("pajek", 3, 2, None),
    "sign_column.csv": ("edgelist", 5, 6, 2),
    "two_mode_visit_log.csv": ("edgelist", 6, 5, None),
    "two_mode_matrix_no_row_names.csv": ("matrix", 8, 9, 9),
    "nodexl_leftover_rows.xlsx": ("edgelist", 3, 3, 4),
    "tabs.graph": ("metis", 3, 2, 12),
    "numbers_in_comment.mtx": ("mtx", 5, 3, 3),
    "vosviewer.json": ("json", 3, 2, 5),
    "json_lines.jsonl": ("json", 3, 2, None),
    "r_sci_ids.csv": ("edgelist", 3, 3, None),
    "repeated_contacts.tsv": ("edgelist", 4, 3, None),
}


def case(name):
    return (FOLDER / name).read_bytes()


def size(graph):
    weight = graph.size("weight") if "weight" in graph.graph else None
    return graph.graph["format"], len(graph), graph.number_of_edges(), weight


@pytest.mark.parametrize("name", SIZES)
def test_a_file_has_its_true_size(name):
    assert size(read(case(name), name)) == SIZES[name]
    assert size(read(gzip.compress(case(name)), name + ".gz")) == SIZES[name]
    assert size(read(case(name), format=SIZES[name][0])) == SIZES[name]


@pytest.mark.parametrize("name", [name for name in SIZES if name != "entrez_sign.sif"])
def test_the_content_is_enough(name):
    assert size(read(case(name))) == SIZES[name]


@pytest.mark.parametrize("name", SIZES)
def test_the_arrays_hold_what_the_graph_does(name):
    graph, network = read(case(name), name), read_arrays(stream(case(name), name))
    assert (network.names, network.directed) == (list(graph), graph.is_directed())
    assert network.facts.items() <= graph.graph.items()
    for i, ends in enumerate(zip(network.sources, network.targets, strict=True)):
        data = graph.edges[tuple(network.names[end] for end in ends)]
        assert data.get("count", 1) == network.counts[i]
        assert data.get("weight") == (None if network.weights is None else network.weights[i])


def test_gaps_in_a_matrix_are_noted():
    assert "'NA' was taken for no edge" in read(case("matrix_na_row.csv")).graph["notes"]


@pytest.mark.parametrize(
    ("name", "kind", "kept", "expected"),
    [
        ("dimacs.txt", "DIMACS", r"^[ea] (.*)", (5, 6)),
        ("leda.gw", "LEDA", r"^(\d+ \d+) \d", (3, 2)),
    ],
)
def test_a_format_that_is_refused_can_be_converted_as_advised(name, kind, kept, expected):
    with pytest.raises(ValueError, match=f"this is {kind}.*keep the"):
        read(case(name))
    converted = "\n".join(re.findall(kept, case(name).decode(), re.MULTILINE))
    assert size(read(converted))[1:3] == expected


@pytest.mark.parametrize("text", [case("plain.dot"), '/* a */\n// b\ndigraph "x y"\n{ a -> b }'])
def test_dot_is_refused_by_name(text):
    with pytest.raises(ValueError, match=r"DOT.*gv2gml"):
        read(text)


def test_a_list_of_all_pairs_needs_its_tie_column():
    text = case("all_dyads_several_ties.csv")
    with pytest.raises(ValueError, match="`weight` to one of 'like_tie', 'help_tie', or to no"):
        read(text)
    ties = {ends for ends, weight in edges(read(text, weight="help_tie")).items() if weight}
    assert ties == {("2", "1"), ("2", "3")}
    assert read(text, weight=False).number_of_edges() == 6


def test_count_weights_each_edge_by_its_rows():
    expected = {("1", "2"): 3, ("2", "3"): 1, ("3", "4"): 2}
    assert edges(read(case("repeated_contacts.tsv"), weight="count")) == expected
    assert edges(read("a pp b b\nb pd c\n", weight="count")) == {("a", "b"): 2, ("b", "c"): 1}
    assert edges(read("from,to,count\na,b,5\n", weight="count")) == {("a", "b"): 5}
