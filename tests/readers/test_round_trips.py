"""Random graphs, written by other libraries where one has a writer, and read back."""

import csv
import gzip
import io
import json
import xml.etree.ElementTree as ET

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
from hypothesis import assume, given
from hypothesis import strategies as st
from ndex2.cx2 import CX2Network
from ndex2.nice_cx_network import NiceCXNetwork

from tests.readers.checks import edges, read

# Not NA or null, which are gaps in some company.
AWKWARD = st.sampled_from(["007", "7", "1e5", "SEPT2", "-", "é"])
WORDS = AWKWARD | st.text("abXY019_.-é字", min_size=1, max_size=5)
PHRASES = WORDS | st.text("ab1 ,;|'\"<>&()é字", min_size=1, max_size=6).map(str.strip).filter(bool)
WEIGHTS = st.integers(1, 999).map(float) | st.floats(1e-6, 1e3)


@st.composite
def graphs(draw, names=PHRASES, lone_nodes=True, directed=st.just(False)):  # noqa: B008
    nodes = draw(st.lists(names, min_size=2, max_size=8, unique=True))
    graph = nx.DiGraph() if draw(directed) else nx.Graph()
    graph.add_nodes_from(nodes if lone_nodes else [])
    ends = st.sampled_from(nodes)
    graph.add_weighted_edges_from(draw(st.lists(st.tuples(ends, ends, WEIGHTS), min_size=1)))
    return graph


def assert_reads_back(graph, content, name=None):
    copy = read(content, name)
    assert set(copy) == set(graph)
    assert edges(copy) == {ends: w and pytest.approx(w) for ends, w in edges(graph).items()}
    return copy


def written(write, *arguments, **options):
    file = io.BytesIO()
    write(*arguments, file, **options)
    return file.getvalue()


def as_csv(rows, **options):
    file = io.StringIO()
    csv.writer(file, **options).writerows(rows)
    return file.getvalue()


@given(
    graphs(lone_nodes=False),
    st.sampled_from(",;\t"),
    st.permutations(range(3)),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([bytes, gzip.compress]),
)
def test_delimited_lists(graph, delimiter, order, quoting, encoding, pack):
    rows = [("Source", "Target", "Weight"), *graph.edges(data="weight")]
    text = as_csv([[row[k] for k in order] for row in rows], delimiter=delimiter, quoting=quoting)
    assert_reads_back(graph, pack(text.encode(encoding)))


@given(graphs(WORDS, lone_nodes=False), st.sampled_from(" \t,"))
def test_lists_without_a_header(graph, delimiter):
    assert_reads_back(graph, written(nx.write_weighted_edgelist, graph, delimiter=delimiter))


@given(graphs(WORDS, lone_nodes=False))
def test_lists_with_networkx_dictionaries(graph):
    assert_reads_back(graph, written(nx.write_edgelist, graph))


@given(graphs(), st.sampled_from(",\t"))
def test_labelled_matrices(graph, delimiter):
    assert_reads_back(graph, nx.to_pandas_adjacency(graph).to_csv(sep=delimiter))


@given(graphs(lone_nodes=False))
def test_excel(graph):
    book = openpyxl.Workbook()
    for row in [("from", "to", "weight"), *graph.edges(data="weight")]:
        book.active.append(row)
    assert_reads_back(graph, written(book.save))


@given(graphs(WORDS), st.sampled_from(" \t"))
def test_sif(graph, delimiter):
    rows = [[u, "pp", v] for u, v in graph.edges] + [[node] for node in nx.isolates(graph)]
    for *_, data in graph.edges(data=True):
        data.clear()
    assert_reads_back(graph, as_csv(rows, delimiter=delimiter), "a.sif")


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml])
@given(graph=graphs(directed=st.booleans()), age=st.integers(0, 99))
def test_formats_with_attributes(write, graph, age):
    nx.set_node_attributes(graph, age, "age")
    copy = assert_reads_back(graph, written(write, graph))
    assert dict(copy.nodes(data="age")) == dict.fromkeys(graph, age)


@given(graphs(PHRASES.filter(lambda name: '"' not in name)))
def test_pajek(graph):
    assert_reads_back(graph, written(nx.write_pajek, graph))


@given(graphs(), st.sampled_from([nx.to_scipy_sparse_array, nx.to_numpy_array]))
def test_matrix_market(graph, as_matrix):
    graph = nx.relabel_nodes(graph, {node: str(i + 1) for i, node in enumerate(graph)})
    assert_reads_back(graph, written(lambda file: scipy.io.mmwrite(file, as_matrix(graph))))


@given(graphs())
def test_cx2(graph):
    network = CX2Network()
    ids = {node: network.add_node(attributes={"name": node}) for node in graph}
    for u, v, weight in graph.edges(data="weight"):
        network.add_edge(source=ids[u], target=ids[v], attributes={"weight": weight})
    assert_reads_back(graph, json.dumps(network.to_cx2()))


def numbered(graph, first=1):
    return nx.relabel_nodes(graph, {node: str(i + first) for i, node in enumerate(graph)})


def unweighted(graph):
    nx.set_edge_attributes(graph, None, "weight")
    return graph


@pytest.mark.parametrize("as_data", [nx.node_link_data, nx.cytoscape_data])
@given(graph=graphs(directed=st.booleans()))
def test_json_of_networkx(as_data, graph):
    assert assert_reads_back(graph, json.dumps(as_data(graph))).is_directed() == graph.is_directed()


@given(graphs(), st.sampled_from(["id", "name"]))
def test_json_with_links_by_position(graph, key):
    place = list(graph).index
    assume(key == "name" or "1" not in graph)
    links = [
        {"source": place(u), "target": place(v), "value": w}
        for u, v, w in graph.edges(data="weight")
    ]
    assert_reads_back(graph, json.dumps({"nodes": [{key: n} for n in graph], "links": links}))


@given(graphs())
def test_cx(graph):
    network = NiceCXNetwork()
    ids = {node: network.create_node(node) for node in graph}
    for u, v, weight in graph.edges(data="weight"):
        edge = network.create_edge(edge_source=ids[u], edge_target=ids[v])
        network.set_edge_attribute(edge, "weight", str(weight), type="double")
    assert_reads_back(graph, json.dumps(network.to_cx(log_to_stdout=False)))


@given(graphs(directed=st.booleans()))
def test_xgmml(graph):
    root, place = ET.Element("graph", directed=str(int(graph.is_directed()))), list(graph).index
    for node in graph:
        ET.SubElement(root, "node", id=str(place(node)), label=node)
    for u, v, weight in graph.edges(data="weight"):
        edge = ET.SubElement(root, "edge", source=str(place(u)), target=str(place(v)))
        ET.SubElement(edge, "att", name="weight", type="real", value=str(weight))
    assert_reads_back(graph, ET.tostring(root))


@given(graphs(directed=st.booleans()))
def test_gdf(graph):
    rows = [(*edge, graph.is_directed()) for edge in graph.edges(data="weight")]
    text = "nodedef> name VARCHAR\n" + as_csv([[node] for node in graph], quoting=csv.QUOTE_ALL)
    text += "edgedef> node1,node2,weight DOUBLE,directed BOOLEAN\n"
    assert_reads_back(graph, text + as_csv(rows, quoting=csv.QUOTE_ALL))


@pytest.mark.parametrize("shape", ["fullmatrix", "lowerhalf", "upperhalf", "edgelist1"])
@given(
    graph=graphs(st.text("abc 12", min_size=1).map(lambda name: f"n{name}n")), wrap=st.booleans()
)
def test_dl(shape, graph, wrap):
    rows = nx.to_numpy_array(graph).tolist()
    rows = {
        "fullmatrix": rows,
        "lowerhalf": [row[: i + 1] for i, row in enumerate(rows)],
        "upperhalf": [row[i:] for i, row in enumerate(rows)],
        "edgelist1": numbered(graph).edges(data="weight"),
    }[shape]
    between = "\n" if wrap and shape != "edgelist1" else " "
    labels = ",".join(f'"{node}"' for node in graph)
    data = "\n".join(between.join(map(str, row)) for row in rows)
    assert_reads_back(graph, f"DL n={len(graph)}\nformat={shape}\nlabels:\n{labels}\ndata:\n{data}")


@given(graphs())
def test_metis(graph):
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    graph = numbered(graph)
    lines = [" ".join(["7", *(f"{v} {d['weight']}" for v, d in graph[u].items())]) for u in graph]
    text = "\n".join(["% remark", f"{len(graph)} {graph.size()} 011", *lines, ""])
    assume(graph.size())
    assert_reads_back(graph, text)


@given(graphs(WORDS))
def test_adjacency_lists(graph):
    assert_reads_back(unweighted(graph), written(nx.write_adjlist, graph), "a.adjlist")


@given(graphs(st.text("abXY19", min_size=1, max_size=5), lone_nodes=False))
def test_lgl(tmp_path_factory, graph):
    path = tmp_path_factory.getbasetemp() / "a.lgl"
    igraph.Graph.TupleList(graph.edges(data="weight"), weights=True).write_lgl(str(path))
    assert_reads_back(graph, path.read_bytes(), path.name)


@given(graphs(), st.sampled_from(["csr", "csc", "coo", "bsr", "dia", "dense"]))
def test_npz(graph, layout):
    file, matrix = io.BytesIO(), nx.to_scipy_sparse_array(graph)
    if layout == "dense":
        np.savez(file, matrix.toarray(), names=list(graph))
    else:
        scipy.sparse.save_npz(file, matrix.asformat(layout))
    assert_reads_back(numbered(graph, 0), file.getvalue())


@given(graphs(), st.sampled_from([nx.to_scipy_sparse_array, nx.to_numpy_array]), st.booleans())
def test_mat(graph, as_matrix, packed):
    file, content = io.BytesIO(), {"Problem": {"title": "x", "A": as_matrix(graph)}, "n": 3}
    scipy.io.savemat(file, content, do_compression=packed)
    assert_reads_back(numbered(graph), file.getvalue())
