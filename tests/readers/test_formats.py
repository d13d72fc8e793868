import json
import re

import networkx as nx
import pytest

from rmnl_graph.readers import read_network
from tests.readers.checks import edges, read


@pytest.mark.parametrize("name", ["a.sif", None])
def test_sif_has_several_targets_and_lone_nodes(name):
    graph = read("a pp b c\nd\nb pd e\n", name)
    assert set(edges(graph)) == {("a", "b"), ("a", "c"), ("b", "e")}
    assert "d" in graph


def test_sif_with_tabs_has_spaces_in_names():
    assert list(read("heat shock\tturns on\tHSP 70\nlone one\n", "a.SIF")) == [
        "heat shock",
        "HSP 70",
        "lone one",
    ]


def test_sif_of_numbered_nodes_has_no_weights():
    assert edges(read("1 pp 2 3\n2 pp 3\n")) == dict.fromkeys([("1", "2"), ("1", "3"), ("2", "3")])


def test_pajek_arcs_keep_weights_labels_and_lone_vertices():
    graph = read(
        '% note\n*Network x\n*vertices 4\n1 "a b" 0.1 0.2 ic Red\n2 c\n'
        '*Arcs :1 "likes"\n1 2 2.5 c Blue\n2 3 c Red\n*Arcslist\n3 1 2\n'
        "*Partition p\n*Vertices 4\n1\n1\n2\n2\n"
    )
    assert edges(graph) == {
        ("a b", "c"): 2.5,
        ("c", "3"): None,
        ("3", "a b"): None,
        ("3", "c"): None,
    }
    assert graph.nodes["a b"] == {"label": "a b", "x": 0.1, "y": 0.2}
    assert "4" in graph


def test_pajek_matrices_may_have_two_modes():
    assert edges(read("*Vertices 2\n*Matrix\n0 3\n3 0\n")) == {("1", "2"): 3}
    graph = read("*Vertices 5 2\n*Matrix\n1 0 0.0\n0 2 1\n")
    assert edges(graph) == {("1", "3"): 1, ("2", "4"): 2, ("2", "5"): 1}
    assert [side for _, side in graph.nodes(data="bipartite")] == [0, 0, 1, 1, 1]


def test_pajek_vertices_that_share_a_label_stay_apart():
    graph = read('*Vertices 3\n0 "a"\n1 "a"\n2 "a (0)"\n*Edges\n0 1\n')
    assert list(graph) == ["a (0) (0)", "a (1)", "a (0)"]


@pytest.mark.parametrize(
    "text",
    [
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 2\n3 2 0.5\n",
        "%MatrixMarket matrix coordinate pattern symmetric \n3 3 2\n2 1 2\n3 2 .5\n",
        "%%MatrixMarket matrix coordinate real symmetric\n% 3 3 2\n2 1 2\n3 2 0.5\n",
        "%%MatrixMarket matrix coordinate real general\n3 3 4\n2 1 2\n1 2 2\n3 2 .5\n2 3 .5\n",
        "%%MatrixMarket matrix array real symmetric\n3 3\n0\n2\n0\n0\n.5\n0\n",
        "3 3 2\n2 1 2\n3 2 0.5\n",
    ],
)
def test_matrix_market_loads_however_loose_its_banner(text):
    assert edges(read(text, "a.mtx")) == {("1", "2"): 2, ("2", "3"): 0.5}


def test_a_rectangular_matrix_market_file_is_two_mode():
    graph = read("%%MatrixMarket matrix coordinate pattern general\n1 2 1\n1 1\n")
    assert list(graph) == ["row 1", "column 1", "column 2"]
    assert list(graph.edges) == [("row 1", "column 1")]


def test_gml_may_repeat_edges_share_labels_and_declare_direction_last():
    graph = read(
        'Creator "yFiles"\nVersion 2.2\n# note\ngraph [\n'
        'node [ id 1 label "R&amp;D" size 3 graphics [ x 1.0 ] ] node [ id 2 label "x" ]\n'
        'node [ id 3 LabelGraphics [ text "x" ] ]\n'
        "edge [ source 1 target 2 value 2 ] edge [ source 1 target 2 value 1e1 ] directed 1 ]"
    )
    assert edges(graph) == {("R&D", "x (2)"): 12}
    assert dict(graph.nodes(data="size")) == {"R&D": 3, "x (2)": None, "x (3)": None}


def test_gml_may_have_texts_as_ids_and_bare_points():
    nodes = 'node [ id "n 1" ] node [ id 007 source "web" ]'
    graph = read(f'graph [ {nodes} edge [ source "n 1" target 007 weight 1.E-06 ] ]')
    assert edges(graph) == {("007", "n 1"): 1e-6}
    assert graph.nodes["007"] == {"source": "web"}


def test_nested_yed_graphs_are_flattened():
    node = '<node id="{}"><data key="g"><y:S><y:NodeLabel>{}</y:NodeLabel></y:S></data>{}</node>'
    inner = node.format("n0::n0", "Ann", "") + node.format("n0::n1", "Bob", "")
    group = node.format("n0", "Team", f'<graph edgedefault="undirected">{inner}</graph>')
    graph = read(
        '<graphml><key id="g" for="node" yfiles.type="nodegraphics"/>'
        f'<graph edgedefault="undirected">{group}<edge source="n0::n0" target="n0::n1"/></graph>'
        "</graphml>"
    )
    assert edges(graph) == {("Ann", "Bob"): None}
    assert dict(graph.nodes(data="parent")) == {"Ann": "n0", "Bob": "n0", "Team": None}


LATE_KEYS = """
<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE graphml SYSTEM "graphml.dtd">
<graphml><graph edgedefault="undirected">
<node id="0"><data key="n">Zoë</data><data key="k">3</data></node>
<node id="1"><data key="n">Bob</data></node>
<edge source="0" target="1"><data key="y">1999</data></edge>
</graph>
<key id="n" for="node" attr.name="name"/><key id="k" for="node" attr.name="age" attr.type="int"/>
<key id="y" for="edge" attr.name="year" attr.type="int"/>
<key id="w" for="edge" attr.name="Weight" attr.type="double"><default>2.5</default></key>
</graphml>""".encode("latin-1")


def test_graphml_keys_may_come_last_and_have_defaults():
    graph = read(LATE_KEYS)
    assert edges(graph) == {("Bob", "Zoë"): 2.5}
    assert graph.nodes["Zoë"] == {"name": "Zoë", "age": 3}


def test_an_edge_attribute_can_be_chosen_as_the_weight():
    assert edges(read(LATE_KEYS, weight="year")) == {("Bob", "Zoë"): 1999}
    assert edges(read(LATE_KEYS, weight=False)) == {("Bob", "Zoë"): None}
    with pytest.raises(ValueError, match="'Weight', 'year'"):
        read(LATE_KEYS, weight="score")


def test_labels_that_are_classes_do_not_name_the_nodes():
    graph = nx.path_graph("abcde")
    nx.set_node_attributes(graph, "person", "label")
    assert list(read("\n".join(nx.generate_graphml(graph)))) == list("abcde")


@pytest.mark.parametrize("space", ["www.gexf.net/1.1draft", "gexf.net/1.2draft", "gexf.net/1.3"])
def test_gexf_of_any_version_keeps_scalar_attributes(space):
    graph = read(
        f'<gexf xmlns="http://{space}"><graph><attributes class="node">'
        '<attribute id="0" title="ok" type="boolean"><default>true</default></attribute>'
        '<attribute id="1" title="tags" type="liststring"/></attributes><nodes>'
        '<node id="0" label="a"><viz:size value="2"/><attvalues><attvalue for="0" value="false"/>'
        '<attvalue for="1" value="[x, y]"/></attvalues></node><node id="1" label="b"/></nodes>'
        '<edges><edge source="0" target="1" weight="2"/><edge source="1" target="0" kind="x"/>'
        "</edges></graph></gexf>"
    )
    assert edges(graph) == {("a", "b"): 3}
    assert dict(graph.nodes) == {"a": {"ok": False, "label": "a"}, "b": {"ok": True, "label": "b"}}


def test_cx2_has_aliases_defaults_and_fragments():
    declared = {
        "nodes": {"name": {"d": "string", "a": "n"}, "type": {"d": "string", "v": "protein"}},
        "edges": {"score": {"d": "double", "a": "s", "v": 0.4}},
    }
    document = [
        {"CXVersion": "2.0", "hasFragments": True},
        {"attributeDeclarations": [declared]},
        {"nodes": [{"id": 0, "v": {"n": "a", "alias": ["x"]}}]},
        {"edges": [{"id": 0, "s": 0, "t": 1, "v": {"s": 0.9}}, {"id": 1, "s": 1, "t": 2}]},
        {"nodes": [{"id": 1, "v": {"n": "b"}}, {"id": 2}]},
        {"status": [{"success": True}]},
    ]
    graph = read(json.dumps(document))
    assert edges(graph) == {("a", "b"): 0.9, ("2", "b"): 0.4}
    assert graph.nodes["a"] == {"name": "a", "type": "protein"}


def test_a_node_that_is_not_declared_is_added_and_reported():
    graph = read('<graphml><graph><node id="1"/><edge source="1" target="2"/></graph></graphml>')
    assert list(graph) == ["1", "2"]
    assert "does not declare" in graph.graph["notes"]


@pytest.mark.parametrize("stated", [False, True])
def test_only_an_arc_among_other_edges_is_reported_as_a_mix(stated):
    graph = read(f"edgedef>node1,node2,directed\na,b,\nb,c,{stated}\n")
    assert graph.is_directed() == stated
    assert ("among the directed" in graph.graph.get("notes", "")) == stated


def test_real_files_have_their_true_sizes(shared_data, tmp_path):
    folder = shared_data / "files"
    entries = re.findall(
        r"^(\S.*)\n .*\n +nodes (\d+).*?records (\d+).*?simple edges (\d+)",
        (folder / "SOURCES.txt").read_text(),
        re.MULTILINE,
    )
    assert len(entries) == 11
    weights = set()
    for name, *sizes in entries:
        graph = read_network(folder / name)
        simple = {frozenset(edge) for edge in graph.edges if edge[0] != edge[1]}
        assert [len(graph), graph.graph["rows"], len(simple)] == list(map(int, sizes)), name
        assert edges(read((folder / name).read_bytes())) == edges(graph), name
        nx.write_graphml(graph, tmp_path / "copy.graphml")
        weights.add(graph.graph.get("weight"))
    assert weights == {None, "weight", "value", "combined_score", "stringdb::score"}


def test_pajek_has_igraphs_quotes():
    assert list(read('*Vertices 1\n1 "say &#34;hi&#34;"\n*Edges\n1 1\n')) == ['say "hi"']


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("dl n=3 labels embedded data:\nc b a\na 0 1 0\nb 1 0 1\nc 0 1 0\n", None),
        ("dl n=3 format=lowerhalf diagonal=absent labels: a,b,c data:\n1\n0 1\n", None),
        (
            "DL N=3 NM=2\nLABELS:\na b c\nLEVEL LABELS:\nx y\nDATA:\n0 1 0 1 0 1 0 1 0" + " 1" * 9,
            None,
        ),
        ("dl nr=2, nc=1\nrow labels:\na c\ncolumn labels:\nb\ndata:\n1\n1\n", None),
        ("dl n 3 format = nodelist1\nlabels embedded:\ndata:\nb a c\n", None),
        ("dl n=3 format=edgelist1\nlabels:\na,b,c\nlabels embedded\ndata:\na b\nb c\n", None),
        ("dl nr=2 nc=1 format=edgelist2\nlabels embedded\ndata:\na b\nc b\n", None),
        (
            "nodedef>name,label,color\n1,a,'1,2,3'\n2,\"b\"\n3,c\nedgedef>node1,node2\n1,2\n2,3",
            None,
        ),
        ('[{"from": "a", "to": "b"}, {"from": "b", "to": "c"}]', None),
        (
            '{"graph": {"nodes": {"a": {}, "b": {}, "c": {}}, "edges": '
            '[{"source": "a", "target": "b"}, {"source": {"id": "b"}, "target": "c"}]}}',
            None,
        ),
        ("node,neighbors\na,b\nb,a;c\nc,\n", None),
        ("dl n=3 format=edgelist1 labels: a,b,c data:\nA b\nb 3\n", None),
        (
            '{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "links": '
            '[{"source": "0", "target": 1.0}, {"source": 1, "target": 2}]}',
            None,
        ),
        ("name,first,second\na,b,\nb,a,c\nc,,\n", None),
        ("Drug,Disease\na,b\nc,b\n", None),
        ("b: a c\n", "a.adjlist"),
        ("a 0.5 b\nb -1 c\n", "a.sif"),
        ("a b 0.5\nb c 1\n", "a.adjlist"),
    ],
)
def test_the_dialects_of_a_format_give_one_network(text, name):
    graph = read(text, name)
    assert set(graph) == {"a", "b", "c"}
    assert set(edges(graph.to_undirected())) == {("a", "b"), ("b", "c")}
