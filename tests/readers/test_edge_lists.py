import bz2
import gzip
import io
import lzma
import zipfile

import networkx as nx
import pytest

from rmnl_graph.readers import describe_reading, read_arrays, read_network
from tests.readers.checks import edges, read

CLEAN = "source,target,weight\nAnn,Bob,1.5\nBob,Cy,2\nCy,Ann,0.25\n"
ROWS = CLEAN.partition("\n")[2]
WEIGHTED = {("Ann", "Bob"): 1.5, ("Bob", "Cy"): 2, ("Ann", "Cy"): 0.25}
UNWEIGHTED = dict.fromkeys(WEIGHTED)


def table(header, row, separator=","):
    """The three edges, with {s}, {t}, {w} and the row number {i} placed as `row` says."""
    triples = [line.split(",") for line in ROWS.split()]
    lines = [row.format(s=s, t=t, w=w, i=i + 1) for i, (s, t, w) in enumerate(triples)]
    return "\n".join([header, *lines, ""]).replace(",", separator)


def zipped(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


SAME_AS_CLEAN = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-32": CLEAN.encode("utf-32"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(README="About", edges=CLEAN),
    "zip of ./": zipped(**{"./edges.csv": CLEAN, "./.DS_Store": "x", "LICENSE.txt": "x"}),
    "zip of licensees": zipped(**{"licensees.csv": CLEAN, "README.md": "About"}),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "runs of spaces": CLEAN.replace(",", "   "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas, no header": ROWS.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": ROWS.replace(",", " ").replace(".", ","),
    "decimal commas and tabs": ROWS.replace(",", "\t").replace(".", ","),
    "quotes": table('"source","target","weight"', '"{s}","{t}","{w}"'),
    "stray spaces": table(" source , target , weight ", ' {s} , "{t}" , {w} '),
    "blank rows": CLEAN.replace("\n", "\n\n  \n,,\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "empty first column": table(",source,target,weight", ",{s},{t},{w}"),
    "comments": '# one, "two\n% three\n' + CLEAN.replace("Bob,Cy", "# four, five, 6\nBob,Cy"),
    "title": "Friends, 2024\n\n" + CLEAN,
    "padded title": "Friends,,\nRows:,2,\n,,\n" + CLEAN,
    "long title": "A\nB c\nD\nE\nF g h\nI\n" + CLEAN,
    "title over spaces": "Calls from home to work in May\n" + CLEAN.replace(",", " "),
    "Excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "capitals": "SOURCE,Target,WEIGHT\n" + ROWS,
    "commented header": "# about\n# from to weight\n" + ROWS.replace(",", "\t"),
    "header repeated": CLEAN.replace("Bob,Cy", "source,target,weight\nBob,Cy"),
    "no header": ROWS,
    "unknown header": "Wer,Wen,Gewicht\n" + ROWS,
    "groups over an unknown header": "People,,Tie\nWer,Wen,Gewicht\n" + ROWS,
    "tabs after commas": CLEAN.replace(",", ",\t"),
    "reversed columns": table("weight,target,source", "{w},{t},{s}"),
    "weight first, no header": table("", "{w},{s},{t}"),
    "weight between, no header": table("", "{s},{w},{t}"),
    "ids and years": table("id,year,from,to,score", "{i},202{i},{s},{t},{w}"),
    "year before weight, no header": table("", "{s},{t},202{i},{w}"),
    "R's write.csv": table('"","from","to","weight"', '"{i}","{s}","{t}",{w}'),
    "R's write.table": table('"from","to","weight"', '"{i}","{s}","{t}",{w}', " "),
    "pandas' index": table(",a,b,weight", "{i},{s},{t},{w}"),
    "STRING's download": table("protein1,protein2,fusion,combined_score", "{s},{t},0,{w}", " "),
    "STRING's API": table(
        "stringId_A,stringId_B,preferredName_A,preferredName_B,ncbiTaxonId,score,nscore",
        "9606.{s},9606.{t},{s},{t},9606,{w},0",
    ),
    "Gephi": table("Source,Target,Type,Id,Label,timeset,Weight", "{s},{t},Undirected,{i},,,{w}"),
    "Cytoscape": table(
        "SUID,interaction,name,selected,shared name,weight",
        "{i},interacts with,{s} (interacts with) {t},false,{s} (interacts with) {t},{w}",
    ),
    "KONECT": table("% sym positive\n% 3 3 3", "{s},{t},{w},116773560{i}", " "),
    "NetworkX": table("", "{s} {t} {{'weight': {w}}}").lstrip(),
    "remarks after rows": table("", "{s} {t} {w} # seen {i} times"),
}
WITHOUT_WEIGHTS = {
    "two columns": table("", "{s},{t}"),
    "numbered names": table("gene1,gene2", "{s},{t}"),
    "lettered names": table("Protein A,Protein B", "{s},{t}"),
    "R's names": table('"","V1","V2"', '"{i}","{s}","{t}"'),
    "common words": table("Person,Friend", "{s},{t}"),
    "u and v": table("u,v", "{s},{t}"),
    "year": table("source,target,year", "{s},{t},199{i}"),
    "id": table("source,target,edge_id", "{s},{t},{i}"),
    "id first, no header": table("", "{i},{s},{t}"),
    "p-value": table("source,target,p.value", "{s},{t},{w}"),
    "SNAP's times": table("# SRC DST UNIXTS", "{s} {t} 108204096{i}"),
    "relation last": table("", "{s},{t},knows"),
    "relation between": table("source,interaction,target", "{s},pp,{t}", "\t"),
    "span of years": table("person,friend,year_from,year_to", "{s},{t},1990,200{i}"),
    "typed spaces": "Ann  Bob\nBob\tCy\nCy\tAnn\n",
    "BioGRID": table(
        "#BioGRID Interaction ID,Entrez Gene Interactor A,Entrez Gene Interactor B,"
        "BioGRID ID Interactor A,BioGRID ID Interactor B,Official Symbol Interactor A,"
        "Official Symbol Interactor B,Experimental System,Organism ID Interactor A,"
        "Organism ID Interactor B,Score,Source Database",
        "{i},-,-,id{s},id{t},{s},{t},Two-hybrid,9606,9606,{w},BIOGRID",
        "\t",
    ),
}


@pytest.mark.parametrize("kind", SAME_AS_CLEAN)
def test_a_file_as_people_save_it_gives_the_clean_graph(kind):
    assert edges(read(SAME_AS_CLEAN[kind])) == WEIGHTED


@pytest.mark.parametrize("kind", WITHOUT_WEIGHTS)
def test_other_columns_are_not_taken_for_weights(kind):
    assert edges(read(WITHOUT_WEIGHTS[kind])) == UNWEIGHTED


@pytest.mark.parametrize(
    "name", ["a.CSV", "a", "a.tsv", "a.graphml", "a.sif", "a.xlsx", "a.mtx.gz"]
)
def test_the_extension_may_be_wrong(name):
    assert edges(read(CLEAN, name)) == WEIGHTED


@pytest.mark.parametrize("header", ["", "source,target\n"])
def test_names_stay_as_written(header):
    graph = read(header + "007,NA\n1e5,SEPT2\n7,007\nNA,1.0\nnull,7\n")
    assert list(graph) == ["007", "NA", "1e5", "SEPT2", "7", "1.0", "null"]


def test_quoted_names_keep_their_delimiters_and_line_breaks():
    graph = read('from,to\n"Lee, A","say ""hi"""\n"two\nlines",5" disk\n"# 1",x\n')
    assert list(graph) == ["Lee, A", 'say "hi"', "two\nlines", '5" disk', "# 1", "x"]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("node1,node2\nnode3,node4\n", "node1"),
        ("A,B\nC,D\n", "A"),
        ("source,target,3\ntarget,x,2\n", "source"),
        ("#a,#b\n#b,c\nc,#a\n", "#a"),
        ("sp|P1|A sp|P2|B\nsp|P2|B sp|P3|C\n", "sp|P1|A"),
        ("Lee, A\tKim, B\nKim, B\tWu, C\n", "Lee, A"),
        ("1 2 3\n2 3 1\n3 1 2\n", "1"),
        ("f,c,5\nh,a,1\nc,h,2\nc,g,5\n", "f"),
        ("gene4,gene8\ngene1,gene2\n", "gene4"),
        ("1.1 1.2 2\n2.1 1.1 3\n", "1.1"),
        ("Ann Day,Bob\nCy,Di\nEd,Flo\nGil,Hal\n", "Ann Day"),
        ("head,tail\ntail,wing\n", "head"),
    ],
)
def test_a_first_edge_is_not_taken_for_a_header(text, first):
    graph = read(text)
    assert next(iter(graph)) == first
    assert graph.number_of_edges() == text.count("\n")


@pytest.mark.parametrize(
    ("text", "option", "settled", "expected"),
    [
        (table("", "{s},{t},199{i}"), "weight", {"weight": False}, UNWEIGHTED),
        (table("", "{s} {t} 108204096{i}"), "weight", {"weight": False}, UNWEIGHTED),
        (table("from,to,calls", "{s},{t},{w}"), "weight", {"weight": "Calls"}, WEIGHTED),
        (table("from,to,mail,calls", "{s},{t},{w},3"), "weight", {"weight": False}, UNWEIGHTED),
        (table("", "{s},{t},{w},3"), "weight", {"weight": 2}, WEIGHTED),
        (table("from,to,score", "{s},{t},high"), "weight", {"weight": False}, UNWEIGHTED),
        (table("", "{s},knows,{t}"), "source", {"source": 0, "target": 2}, UNWEIGHTED),
    ],
)
def test_a_note_names_the_option_that_settles_it(text, option, settled, expected):
    graph = read(text)
    assert edges(graph) == edges(read(text, **settled)) == expected
    assert f"`{option}`" in graph.graph["notes"]


def test_a_header_can_be_declared():
    text = table("Wer,Wen", "{s},{t}")
    assert edges(read(text, header=True)) == UNWEIGHTED
    assert "source" in read("source,target\na,b\n", header=False)


def test_row_numbers_and_times_are_neither_weights_nor_nodes():
    ring = {tuple(sorted((str(i), str((i + 1) % 12)))): None for i in range(12)}
    for row in ["{a} {b} {a}", "{time} {a} {b}", "{a}000 {a} {b} 3B"]:
        lines = [row.format(a=i, b=(i + 1) % 12, time=1385982020 + 20 * i) for i in range(12)]
        assert edges(read("\n".join(lines))) == ring


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("names", [["TNFα", "NFκB"], ["aXé", "字"], ["a→b", "★☆"]])
def test_unicode_is_never_taken_for_a_code_page(names, encoding):
    assert list(read(",".join(names).encode(encoding), header=False)) == names


@pytest.mark.parametrize(
    ("member", "program"), [("Project_xml", "Gephi"), ("CytoscapeSession-x/a.xgmml", "Cytoscape")]
)
def test_a_project_must_be_exported(member, program):
    with pytest.raises(ValueError, match=f"export the network from {program}"):
        read(zipped(**{member: "x", "other": "y"}))


def test_a_western_code_page_is_read_and_any_other_is_asked_for():
    text = "José,Zoë\nZoë,Ann\n"
    graph = read(text.encode("cp1252"))
    assert list(graph) == ["José", "Zoë", "Ann"]
    assert "`encoding`" in graph.graph["notes"]
    russian = "Ann,Иван\n".encode("cp1251")
    with pytest.raises(ValueError, match="`encoding`"):
        read(russian)
    assert "Иван" in read(russian, encoding="cp1251")


def test_names_that_look_alike_stay_apart_and_are_pointed_out():
    graph = read("Bob,Ann Lee\nBOB,Ann\u00a0Lee\nBob.,Cy\n")
    assert len(graph) == 5
    assert "(2 in all), such as 'Bob', 'BOB'" in graph.graph["notes"]


def test_cytoscape_edge_names_may_hold_brackets():
    graph = read("interaction,shared name\npp,p53 (human) mutant (pp) MDM2 (human)\n")
    assert list(graph) == ["p53 (human) mutant", "MDM2 (human)"]


def test_two_spellings_of_an_accent_are_one_node():
    assert list(read("Jose\u0301,a\nJos\u00e9,b\n")) == ["Jos\u00e9", "a", "b"]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234", "0.5"], [1234, 0.5]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1\u00a0234,5", "1e-2"], [1234.5, 0.01]),
    ],
)
def test_a_column_shows_its_decimal_mark(cells, values):
    graph = read("from\tto\tweight\na\tb\t{}\nb\tc\t{}\n".format(*cells))
    assert list(edges(graph).values()) == values


def test_a_list_of_both_directions_is_undirected_and_not_doubled():
    graph = read(ROWS + table("", "{t},{s},{w}") + "Cy,Cy,4\n")
    assert edges(graph) == WEIGHTED | {("Cy", "Cy"): 4}
    assert (graph.graph["rows"], graph.graph["mirrors_merged"]) == (7, 3)


def test_directions_that_differ_are_kept_apart():
    graph = read("a b 1\nb a 5\n")
    assert edges(graph) == {("a", "b"): 1, ("b", "a"): 5}
    assert list(graph.predecessors("a")) == ["b"]


def test_a_declared_direction_is_followed():
    rows = "a,b,{0}\nb,a,{0}\nb,c,{0}\n"
    assert read("Source,Target,Type\n" + rows.format("Directed")).number_of_edges() == 3
    assert read("Source,Target,Type\n" + rows.format("Undirected")).number_of_edges() == 2
    assert read("# Directed graph\n1 2\n").is_directed()


def test_repeats_add_their_weights_and_are_counted():
    text = "a b 1\nb c 4\na b 2\n"
    assert dict(read(text)["b"]) == {"a": {"weight": 3, "count": 2}, "c": {"weight": 4}}
    assert dict(read(text, weight=False)["b"]) == {"a": {"count": 2}, "c": {}}


def test_the_two_sides_of_a_konect_list_stay_apart():
    graph = read("% bip unweighted\n1 1\n2 1\n")
    assert set(edges(graph)) == {("column 1", "row 1"), ("column 1", "row 2")}


def test_two_ids_with_one_symbol_stay_two_nodes():
    graph = read("id_a,id_b,symbol_a,symbol_b\n1,2,TP53,MDM2\n3,2,TP53,MDM2\n")
    assert list(graph) == ["TP53 (1)", "MDM2", "TP53 (3)"]


def test_columns_can_be_chosen_by_name_or_position():
    text = "Notes\n" + table("p,q,r,s", "x,{t},{s},{w}")
    assert edges(read(text, source="R", target="q", weight="s")) == WEIGHTED
    assert edges(read(text, source=2, target=1, weight=3)) == WEIGHTED
    assert edges(read(ROWS.replace(",", "~"), delimiter="~")) == WEIGHTED


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_a_long_file_with_scattered_oddities_loses_no_row(separator):
    expected = {(f"a{i}", f"b{i % 97}"): i % 7 + 0.5 for i in range(30_000)}
    lines = [separator.join([*ends, str(weight)]) for ends, weight in expected.items()]
    lines[9_000] += "\n\n# remark"
    lines[17_000] = lines[17_000].replace("a17000", '"a17000"')
    assert edges(read("\n".join(lines))) == expected
    lines[25_000] += separator + "9"
    with pytest.raises(ValueError, match="line 25003: the row has 4 columns"):
        read("\n".join(lines))


def test_the_graph_is_one_that_networkx_could_have_built():
    graph = read(CLEAN)
    assert graph["Ann"]["Bob"] is graph["Bob"]["Ann"]
    graph.remove_node("Bob")
    assert list(graph.edges) == [("Ann", "Cy")]


def test_the_record_survives_graphml_and_reads_as_a_few_lines(tmp_path):
    path = tmp_path / "calls.csv.gz"
    path.write_bytes(gzip.compress(f"Calls\n{CLEAN}Ann,Bob,1\n".encode()))
    graph = read_network(path)
    nx.write_graphml(graph, tmp_path / "copy.graphml")
    assert graph.graph.items() <= nx.read_graphml(tmp_path / "copy.graphml").graph.items()
    assert describe_reading(read_arrays(path)) == [
        "Read 3 nodes and 3 edges from calls.csv.gz (edge list, gzip, utf-8, comma-separated)",
        "  source: source; target: target; weight: weight",
        "  undirected: no pair is listed both ways",
        "  4 edges listed; 1 repeat merged, their weights added; 1 comment or title line skipped",
        "  the text above line 2, from 'Calls', was skipped as a title",
    ]
