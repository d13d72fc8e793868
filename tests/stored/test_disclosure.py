"""A file holds what it shows. Marked values are looked for in it, and in anything that it packs."""

import base64
import gzip
import io
import pickle
import re
import zipfile
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from tests.checks import as_sets, contents, shown
from tests.stored.test_saved import TESTS, TREES


def inside(path):
    """Return a file's bytes, followed by those of all that is packed in it."""
    data = path.read_bytes()
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return b"".join(map(archive.read, archive.namelist()))
    packed = re.findall(rb"H4sI[\w+/=]+", data)
    return data + b"".join(gzip.decompress(base64.b64decode(text)) for text in packed)


def headings(path):
    return {key.get("attr.name") for key in ElementTree.parse(path).getroot()[:-1]}


def survey():
    G = nx.relabel_nodes(nx.ring_of_cliques(6, 6), lambda node: f"p{node}q")
    nx.set_node_attributes(G, "CARRIED", "team")
    nx.set_node_attributes(G, "UNASKED", "diagnosis")
    nx.set_edge_attributes(G, 1, "weight")
    G.edges["p0q", "p2q"]["weight"] = 0.59765625
    return G


def test_graphml_has_no_edges_and_only_its_leaves_have_attributes(tmp_path):
    G, path = survey(), tmp_path / "tree.graphml"
    h = rg.hierarchy(G).with_attributes(G, names=["team"])
    for view in {}, {"full": True}, {"leaves": False}:
        h.write_graphml(path, **view)
        assert b"59765625" not in inside(path)
        assert b"UNASKED" not in inside(path)
        assert (b"CARRIED" in inside(path)) == view.get("leaves", True)
        with pytest.warns(UserWarning, match="no edges.*saved tree"):
            assert rg.hierarchy(G, previous=rg.read_graphml(path)).labels() == h.labels()
    assert not headings(path) & {"rmnl_merge", "rmnl_resolution", "outlier_score", "rmnl_packed_0"}
    h.save(saved := tmp_path / "tree.rmnl")
    weights = np.load(saved)["edge_weights"]
    assert weights.min() == pytest.approx(0.59765625, rel=1e-3)
    assert b"CARRIED" in inside(saved)
    assert b"UNASKED" not in inside(saved)


def test_the_edges_of_an_earlier_file_are_not_handed_on(tmp_path):
    old = TESTS / "stored/files/v5_no_leaves.graphml"
    assert b"rmnl_edges" in inside(old)
    for leaves in True, False:
        rg.read_graphml(old).write_graphml(tmp_path / "new.graphml", leaves=leaves)
        assert b"rmnl_edges" not in inside(tmp_path / "new.graphml")


WRITERS = {
    "t.graphml": lambda h, path: h.write_graphml(path),
    "few.graphml": lambda h, path: h.write_graphml(path, leaves=False),
    "t.rmnl": lambda h, path: h.save(path),
    "t.pickle": lambda h, path: path.write_bytes(pickle.dumps(h)),
    "t.html": lambda h, path: h.write_html(path),
    "t.cx2": lambda h, path: h.write_cx2(path),
    "t.gmt": lambda h, path: h.write_gmt(path),
    "t.nwk": lambda h, path: h.write_newick(path, titles=True),
    "nodes.csv": lambda h, path: h.write_table(path),
    "ended.csv": lambda h, path: h.write_table(path, rows="ended"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_after_an_update_a_subtree_names_only_its_own_nodes(name, tmp_path):
    G = survey()
    before = rg.hierarchy(G)
    G.remove_nodes_from(f"p{node}q" for node in range(6))
    h = rg.hierarchy(G, previous=before)
    assert "p3q" in h.to_dataframe(rows="ended").title.item()
    part = h.subtree(h.labels()["p20q"])
    WRITERS[name](part, tmp_path / name)
    assert set(re.findall(r"p\d+q", inside(tmp_path / name).decode("latin-1"))) <= set(part.nodes)
    if name.endswith("graphml"):
        WRITERS[name](h, tmp_path / name)
        assert b"p3q" not in inside(tmp_path / name)


@pytest.mark.parametrize("name", TREES)
def test_a_file_without_leaves_reads_back_as_what_it_shows(name, tmp_path):
    h, path = TREES[name](), tmp_path / "tree.graphml"
    h.write_graphml(path, leaves=False)
    back = rg.read_graphml(path)
    assert shown(back) == shown(h)
    for leaves in True, False:
        back.write_graphml(path, leaves=leaves)
        assert shown(rg.read_graphml(path)) == shown(h)
    back.save(tmp_path / "tree.rmnl")
    assert contents(rg.load_hierarchy(tmp_path / "tree.rmnl")) == contents(back)
    assert contents(pickle.loads(pickle.dumps(back))) == contents(back)


def test_what_needs_the_merges_or_the_edges_says_so(tmp_path):
    h, path = rg.hierarchy(nx.les_miserables_graph()), tmp_path / "tree.graphml"
    h.write_graphml(path)
    with pytest.warns(UserWarning, match="no edges.*max_size"):
        assert max(map(len, rg.read_graphml(path).communities(max_size=5))) <= 5
    h.write_graphml(path, leaves=False)
    back = rg.read_graphml(path)
    assert back.to_dataframe().outlier_score.isna().all()
    for cut in {"k": 3}, {"resolution": 2}:
        with pytest.raises(ValueError, match="without leaves"):
            back.at(**cut)


def test_no_text_is_longer_than_lxml_takes(tmp_path):
    G = nx.relabel_nodes(nx.ring_of_cliques(20, 6), lambda node: f"{node} {'é' * 50_000}")
    h, path = rg.hierarchy(G), tmp_path / "tree.graphml"
    h.write_graphml(path, leaves=False)
    texts = ElementTree.parse(path).getroot().itertext()
    assert max(len(text.encode()) for text in texts) < 10**7
    assert "members_2" in headings(path)
    assert as_sets(rg.read_graphml(path).communities()) == as_sets(h.communities())


@pytest.mark.parametrize("name", ["t.graphml", "t.gmt", "t.nwk", "t.html"])
def test_a_file_is_packed_if_its_name_says_so(karate, name, tmp_path):
    for ending in "", ".gz":
        WRITERS[name](karate, tmp_path / f"{name}{ending}")
    assert gzip.decompress((tmp_path / f"{name}.gz").read_bytes()) == (tmp_path / name).read_bytes()
    if name == "t.graphml":
        assert contents(rg.read_graphml(tmp_path / "t.graphml.gz")) == contents(karate)


def test_a_name_that_says_another_format_is_refused(karate, tmp_path):
    for name in "t.graphml.zip", "t.graphml.bz2", "t.rmnl":
        with pytest.raises(ValueError, match="ending"):
            karate.write_graphml(tmp_path / name)
    for write in karate.write_graphml, karate.write_newick, karate.write_gmt:
        with pytest.raises(ValueError, match=r"not be a \.gexf file"):
            write(tmp_path / "t.gexf")
    with pytest.raises(ValueError, match=r"\.rmnl"):
        karate.save(tmp_path / "t.graphml")
    assert not list(tmp_path.iterdir())


def test_packed_graphml_past_the_limit_is_refused(tmp_path):
    packed = gzip.compress(b" " * 2**20) * 6000
    old = (TESTS / "stored/files/v5_no_leaves.graphml").read_bytes()
    (tmp_path / "t.graphml.gz").write_bytes(packed[: len(packed) // 20])
    within = io.BytesIO(re.sub(rb"H4sI[\w+/=]+", base64.b64encode(packed), old))
    for source in within, tmp_path / "t.graphml.gz":
        with pytest.raises(ValueError, match=r"unpacks to more than \d+ MiB, the limit"):
            rg.read_graphml(source)


def test_short_elements_of_packed_graphml_count_for_more_than_their_bytes(tmp_path):
    path = tmp_path / "t.graphml.gz"
    path.write_bytes(gzip.compress(b"<graphml>") + gzip.compress(b"<a/>" * 2**18) * 64)
    with pytest.raises(ValueError, match="unpacks to more than 256 MiB, the limit"):
        rg.read_graphml(path)


def test_a_tree_in_graphml_has_the_limit_on_nesting():
    with pytest.raises(ValueError, match="nested more than 200 deep"):
        rg.read_graphml(io.BytesIO(b"<graphml>" + b"<a>" * 200))
