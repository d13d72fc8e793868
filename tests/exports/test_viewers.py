"""What Cytoscape, Gephi and other programs show when they open the files."""

import signal
import subprocess
import sys

import dendropy
import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

import rmnl_graph as rg
from tests.exports.test_cx2 import load

TITLE = "the convict's <circle>, (sic)"


@pytest.fixture(scope="module")
def titled():
    return rg.hierarchy(nx.les_miserables_graph()).with_titles({"C2": TITLE})


def test_graphml_has_titles_as_labels_and_a_picture(titled, tmp_path):
    titled.write_graphml(tmp_path / "tree.graphml")
    nodes = {d["name"]: d for _, d in nx.read_graphml(tmp_path / "tree.graphml").nodes(data=True)}
    assert (nodes["C2"]["label"], nodes["Javert"]["label"]) == (TITLE, "Javert")
    assert nodes["C0"]["size"] > nodes["C2"]["size"] > nodes["Javert"]["size"]
    places = np.array([(nodes[name]["x"], nodes[name]["y"]) for name in titled.nodes])
    assert pdist(places).min() > nodes["Javert"]["size"]
    colors = [{nodes[name]["color"] for name in members} for members in titled.communities_at()]
    assert {len(own) for own in colors} == {1}
    assert len(set.union(*colors)) == min(len(colors), 9)


def test_cx2_has_a_style_that_shows_them(titled, tmp_path):
    titled.write_cx2(tmp_path / "tree.cx2")
    network = load(tmp_path / "tree.cx2")
    style = network.get_visual_properties()
    drawn = {key: value["definition"]["attribute"] for key, value in style["nodeMapping"].items()}
    nodes = {node["v"]["name"]: node for node in network.get_nodes().values()}
    assert nodes["C2"]["v"][drawn["NODE_LABEL"]] == TITLE
    assert all(set(drawn.values()) <= set(node["v"]) for node in nodes.values())
    assert len({(node["x"], node["y"]) for node in nodes.values()}) == len(nodes)


def test_gmt_and_on_request_newick_have_titles(titled, tmp_path):
    titled.write_gmt(tmp_path / "sets.gmt")
    described = dict(
        line.split("\t")[:2] for line in (tmp_path / "sets.gmt").read_text().splitlines()
    )
    assert described["C2"].endswith(TITLE)
    tree = dendropy.Tree.get(data=titled.to_newick(titles=True), schema="newick")
    assert f"C2: {TITLE}" in {node.label for node in tree.internal_nodes()}
    assert TITLE[:8] not in titled.to_newick()


def test_whole_numbers_beyond_32_bits_stay_numbers(tmp_path):
    G = nx.path_graph(3)
    G.add_edge(0, 1, weight=3_000_000_000)
    G.add_node(2, reads=-(2**40))
    h = rg.hierarchy(G).with_attributes(G)
    h.write_annotated(tmp_path / "a.graphml", G)
    h.write_cx2(tmp_path / "t.cx2", network=G)
    h.write_graphml(tmp_path / "t.graphml")
    assert 'attr.name="weight" attr.type="long"' in (tmp_path / "a.graphml").read_text()
    assert nx.read_graphml(tmp_path / "a.graphml").edges["n0", "n1"]["weight"] == 3_000_000_000
    declared = load(tmp_path / "t.network.cx2").get_attribute_declarations()
    assert declared["edges"]["weight"] == declared["nodes"]["reads"] == {"d": "long"}
    assert rg.read_graphml(tmp_path / "t.graphml").to_dataframe().reads[2] == -(2**40)


def test_sigterm_leaves_no_draft(tmp_path):
    code = """
import signal
from rmnl_graph.common.files import atomic_text
with atomic_text("first"), atomic_text("second"):
    signal.raise_signal(signal.SIGTERM)
"""
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=False)
    assert (done.returncode, list(tmp_path.iterdir())) == (-signal.SIGTERM, [])
