import gzip
import io
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rmnl_graph.readers import read_network, unpack
from tests.readers.checks import read

HEADER = "source,target,weight\na,b,1\n"
BANNER = "%%MatrixMarket matrix coordinate real general\n"
GRAPHML = (
    '<graphml>\n<graph>\n<node id="a"/>\n<edge source="a" target="a">{}</edge></graph></graphml>'
)
FAULTS = [
    ("", ": the file is empty"),
    ("\ufeff \n\n", ": the file is empty"),
    ("# only this\n", "no edges"),
    ("source,target\n", "line 1: .*no edges"),
    (random.Random(0).randbytes(3000), "binary"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx"),
    (gzip.compress(HEADER.encode())[:-9], "cut short"),
    (HEADER.encode("utf-16")[:-1], "`encoding`"),
    (HEADER.encode("utf-16-be"), "`encoding`"),
    ("<!DOCTYPE html><html>", "web page"),
    ('{"nodes": []}', "no 'links' or 'edges'"),
    ("[[0, 1],\n[1, 2]]", "JSON is malformed"),
    ('{"links": ' + "[" * 100_000, "nested"),
    ('<!DOCTYPE graph [<!ENTITY e "x">]><graph><node id="&e;"/></graph>', "never expanded"),
    ("<graph>" + "<att>" * 500, "nested more than 200"),
    ("nodedef>name\na\nedgedef>node1,node2\na\n", "line 4: the row does not fit"),
    ("dl n=9000000000 data:\n", "limit"),
    ("dl n=5000000 format=lowerhalf data:\n" + "0 " * 5000, "cut short"),
    ("dl nr=3 nc=1 format=upperhalf labels embedded data:\nw\na 2\nb\nc\n", "half a matrix"),
    ("dl n=3 data:\n0 1 0\n1 0", "cut short"),
    ("dl n=2 data:\n0 1\n1 0\n1", "line 4: .*more values"),
    ("dl n=2 format=edgelist1 data:\n1 3\n", "line 2: node 3"),
    ("dl n=2 format=blockmatrix data:\n", "'blockmatrix' is not read"),
    (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "-v7"),
    ("a\nb\nc\n", "line 1: .*two columns"),
    ("Id,Label,Age\n1,a,3\n2,b,4\n", "table of nodes"),
    (HEADER + "b,c\nc,d,1\n", "line 3: the row has 2 columns"),
    (HEADER + "b,c,1,5\n", "line 3: the row has 4 columns"),
    ("source,target\na,b,1\nb,c,2\n", "line 2: the row has 3 columns"),
    ("a b\nb c 1\nc d 2\n", "line 1: the row has 2 columns"),
    ("a\tb c\nNew York\na\td\n", "line 2: the row has 1 column"),
    (HEADER + "Total,,1\n", "line 3: .*no target"),
    (HEADER + '"b,c,1\nc,d,2\n', "line 3: a quote"),
    (HEADER + '"b,c,1\nc,d,2\n"d,e,3\n', "line 3: a quote"),
    *[
        (HEADER + f"\nb,c,{w}\n", "line 4: the weight")
        for w in ["x", "", "NaN", "inf", "1_0", "1e999"]
    ],
    ("a b x\nb c 1\nc d 2\n", "line 1: the weight 'x'"),
    ("a\tb\t1,234\nb\tc\t2\n", "line 1: .*may be 1234 or 1.234"),
    ("# Nodes: 3 Edges: 3\n1 2\n2 3", "cut short"),
    (",a,b,c\na,0,1,0\nb,1,0,1\n", "line 3: .*cut short"),
    (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1\n", "line 4: .*cut short"),
    (",a,b,c\na,0,1,0\nb,x,0,1\nc,0,1,0\n", "line 3: the weight 'x'"),
    ("Cy,Bo,Al,\n0,2,0,Al\n0.5,0,2,Bo\n0,0.5,0,Cy\n", "line 2: .*measurements"),
    ("a " * 20_000, "line 1: .*10,000 columns"),
    (" " * 300_000 + "a", "line 1: .*two columns"),
    ("a pp b\nb pp c\nc pp\n", "line 3: .*no target"),
    ("*Vertices 2\n1 a\n", "cut short"),
    ("*Vertices 2\n*Edges\n1 3\n", "line 3: vertex 3"),
    ("*Vertices 2\n*Edges\n1 2 x\n", "line 3: the weight 'x'"),
    ("*Vertices 2\n*Matrix\n0 1\n", "line 2: .*cut short"),
    ("*Vertices 9000000000\n*Edges\n", "line 1: .*limit"),
    (BANNER + "2 2 2\n1 2 1\n", "cut short"),
    (BANNER + "2 2 1\n1 2 1\n2 1 1\n", "size line must be mended"),
    (BANNER + "2 2 1\n1 3 1\n", "outside"),
    (BANNER + "2 2 1\n0 1 1\n", "counts from 1"),
    (BANNER + "2 2 1\n1 b 1\n", "'1 b 1'"),
    (BANNER + "2 2 1\n1 2 1,5\n", "not a number"),
    (BANNER + "2 2 2\n1 2\n2 1 5\n", "ragged"),
    (BANNER + "9000000000 9000000000 0\n", "limit"),
    ("graph [\nnode [ id 1 ]\nnode [", "cut short.*line 3"),
    ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "Duplicate node id"),
    ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "Unknown target"),
    ("graph [ node [ id 1 ] ] graph [ node [ id 2 ] ]", "second graph"),
    ("graph [ " + "a [ " * 100_000 + "]" * 100_001, "malformed"),
    ("dl n=2 format=edgelist1 labels embedded data:\na b\nb c\n", "declares 2 nodes, but names 3"),
    (GRAPHML[:30], "line 3: the XML is cut short"),
    (GRAPHML.format("</node>"), "line 4: the XML is malformed"),
    (GRAPHML.format('<data key="weight">x</data>'), "line 4: the weight 'x'"),
    (GRAPHML.format("<a>" * 500), "nested more than 200"),
    ('<!DOCTYPE graphml [<!ENTITY e "x">]>' + GRAPHML.format("&e;"), "never expanded"),
    ('[{"CXVersion": "2.0"},\n{"nodes": [', "line 2: .*cut short"),
    ('[{"CXVersion": "2.0"}, {"nodes": [3]}]', "malformed"),
    ('[{"CXVersion": ' + "[" * 100_000, "nested"),
]


@pytest.mark.parametrize(("content", "message"), FAULTS, ids=range(len(FAULTS)))
def test_a_fault_is_named_with_its_file_and_line(content, message):
    with pytest.raises(ValueError, match=f"^net.dat.*{message}"):
        read(content, "net.dat")


def test_xml_never_opens_another_file(tmp_path):
    other = tmp_path / "other.dtd"
    other.write_text('<!ENTITY e "from the other file">')
    for doctype in [f'[<!ENTITY e SYSTEM "{other.as_uri()}">]', f'SYSTEM "{other.as_uri()}"']:
        with pytest.raises(ValueError, match="never expanded"):
            read(f"<!DOCTYPE graphml {doctype}>" + GRAPHML.format('<data key="k">&e;</data>'))


def test_unpacking_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(unpack, "ALWAYS_ALLOWED", 2**20)
    with pytest.raises(ValueError, match="unpacks to more than 1 MiB"):
        read(gzip.compress(b"a b\n" * 2**19))
    data = HEADER.encode()
    for _ in range(4):
        data = gzip.compress(data)
    with pytest.raises(ValueError, match="packed more than 3 times"):
        read(data)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"weight": "score"}, ValueError, "the columns are 'source', 'target', 'weight'"),
        ({"source": 5, "target": 0}, ValueError, "0 to 2"),
        ({"source": 0, "target": 0}, ValueError, "same column"),
        ({"format": "dot"}, ValueError, "format must be one of"),
        ({"format": "gexf"}, ValueError, "XML is malformed"),
        ({"format": "pajek", "source": 0}, ValueError, "`source` does not apply"),
        ({"sheet": 0}, ValueError, "not an Excel workbook"),
        ({"encoding": "klingon"}, ValueError, "not a known text encoding"),
        ({"delimiter": "::"}, ValueError, "one character"),
        ({"weight": True}, TypeError, "a name or a position"),
        ({"header": 0}, TypeError, "True or False"),
    ],
)
def test_a_wrong_option_is_named(options, error, message):
    with pytest.raises(error, match=message):
        read(HEADER, **options)


def test_the_input_is_a_path_or_a_binary_stream(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_network(tmp_path / "missing.csv")
    with pytest.raises(TypeError, match="binary"):
        read_network(io.StringIO(HEADER))
    with pytest.raises(TypeError, match="not int"):
        read_network(0)


WHOLE = [
    HEADER + '"b c",d,2\n# e\n',
    "% bip\n1 2 3\n2 3 4\n",
    ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
    "a\tpp\tb\tc\nd\n",
    '*Vertices 3 1\n1 "a"\n*Edges\n1 2 3\n*Matrix\n0 1\n',
    BANNER + "2 2 2\n1 2 1\n2 2 3\n",
    "%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n3\n",
    'graph [ node [ id 1 label "a" ] edge [ source 1 target 1 value 2 ] ]',
    GRAPHML.format('<data key="weight">2</data>'),
    '[{"CXVersion": "2"}, {"nodes": [{"id": 1}]}, {"edges": [{"s": 1, "t": 1, "v": {"w": 2}}]}]',
]


@settings(max_examples=500)
@given(st.sampled_from(WHOLE), st.data())
def test_a_damaged_file_gives_a_graph_or_a_clear_error(text, data):
    start = data.draw(st.integers(0, len(text)))
    stop = data.draw(st.integers(start, len(text)))
    typo = data.draw(st.text('01a ,;\t\n"#%*[]-.', max_size=4))
    try:
        outcome = read(text[:start] + typo + text[stop:], "net.dat").graph["file"]
    except ValueError as error:
        outcome = str(error)
    assert outcome.startswith("net.dat")
