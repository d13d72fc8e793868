"""The GraphML file opens elsewhere, restores the hierarchy, and is never half written."""

import enum
import io
import math
import os
import re
import stat
from xml.etree import ElementTree

import igraph as ig
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rmnl_graph as rg
from tests.checks import contents

NS = "{http://graphml.graphdrawing.org/xmlns}"
ODD_NODES = [
    *[1, "1", 1.5, "1.5", 2.0, -(2**70), math.inf, False, (), (1, "1"), ((1, 2), 3.0), "(1, '1')"],
    *["", " padded ", "<&>\"']]>", "&amp;", "\x00\x1b", "a\r\nb\t", "\x85\u2028\ufffe", "é𝔾", "n0"],
    *["_x0041_", "_x005F_x0000_", "_x0041\x01", "\udc80", "\ud83d\ude00", "\U0001f600", "C0"],
    *["probe_x1234", "_x0041_x0042_"],
]
both_views = pytest.mark.parametrize("full", [False, True])


@pytest.fixture(scope="module")
def rich():
    """A hierarchy with odd nodes, attributes of each type, and support."""
    G = nx.relabel_nodes(
        nx.ring_of_cliques(6, 6),
        dict(enumerate(ODD_NODES)) | {x: f"v{x}" for x in range(len(ODD_NODES), 36)},
    )
    for place, node in enumerate(list(G)[1:]):
        G.nodes[node].update({"size": place, "x": place / 3, "odd": place % 2 == 1})
        G.nodes[node]["<é> \x02_x0041_"] = f" <{place}\x00_x0041_ " if place % 3 else None
    return rg.hierarchy(G, resamples=2).with_attributes(G)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "tree é.graphml"


@both_views
def test_either_view_restores_the_whole_hierarchy(rich, path, full):
    rich.write_graphml(path, full=full)
    written, restored = path.read_bytes(), rg.read_graphml(path)
    assert contents(restored) == contents(rich)
    assert all(restored.cut(k) == rich.cut(k) for k in range(1, 37))
    assert contents(rg.read_graphml(io.BytesIO(written))) == contents(rich)
    restored.write_graphml(str(path), full=full)
    assert path.read_bytes() == written


@both_views
@pytest.mark.parametrize("noise", ["auto", 0.01])
@pytest.mark.parametrize(
    "G",
    [nx.empty_graph(1), nx.path_graph(2), nx.empty_graph(5), nx.gnm_random_graph(90, 90, seed=0)],
    ids=len,
)
def test_awkward_graphs_are_restored(G, noise, path, full):
    h = rg.hierarchy(G, noise=noise, resamples=1)
    h.write_graphml(path, full=full)
    assert contents(rg.read_graphml(path)) == contents(h)


TEXT = st.text(st.characters() | st.sampled_from("_x0A\ud800\udc00\x00<"), max_size=8)
NODES = st.recursive(
    TEXT | st.integers() | st.floats(allow_nan=False),
    lambda part: st.lists(part, max_size=3).map(tuple),
)


@given(st.lists(NODES, min_size=1, max_size=12, unique=True))
def test_any_text_numbers_and_tuples_come_back_with_their_types(tmp_path_factory, nodes):
    path = tmp_path_factory.getbasetemp() / "nodes.graphml"
    rg.hierarchy(nx.path_graph(nodes)).write_graphml(path)
    assert ascii(rg.read_graphml(path).nodes) == ascii(nodes)


def test_text_attributes_come_back_as_they_were(path):
    texts = [node for node in ODD_NODES if isinstance(node, str)]
    G = nx.path_graph(len(texts))
    nx.set_node_attributes(G, dict(enumerate(texts)), "text")
    rg.hierarchy(G).with_attributes(G).write_graphml(path)
    tree = rg.read_graphml(path).to_networkx()
    assert [tree.nodes[leaf]["text"] for leaf in G] == texts


def test_numpy_nodes_come_back_as_plain_ones_and_other_objects_as_distinct_text(path):
    class Anonymous:
        def __str__(self):
            return "same"

    color = enum.Enum("color", "RED").RED
    nodes = [np.int64(3), np.float32(0.5), (np.str_("a"),), color, Anonymous(), Anonymous(), "same"]
    rg.hierarchy(nx.path_graph(nodes)).write_graphml(path)
    restored = rg.read_graphml(path).nodes
    assert repr(restored) == "[3, 0.5, ('a',), 'color.RED', 'same #4', 'same #5', 'same']"


@both_views
def test_networkx_and_igraph_open_one_tree_with_every_node_a_leaf(rich, path, full):
    rich.write_graphml(path, full=full)
    tree, other = nx.read_graphml(path), ig.Graph.Read_GraphML(str(path))
    expected = rich.to_networkx(full=full)
    assert nx.is_arborescence(tree)
    assert set(tree.edges) == {(f"n{u}", f"n{v}") for u, v in expected.edges}
    assert {node for node in tree if not tree[node]} == {f"n{leaf}" for leaf in range(36)}
    assert other.is_tree("out")
    # NetworkX 3.2 reads an empty text as no value.
    assert other.vs["name"] == [name for _, name in tree.nodes(data="name", default="")]
    for node, data in expected.nodes(data=True):
        numbers = {name: value for name, value in data.items() if not isinstance(value, str)}
        assert numbers.items() <= tree.nodes[f"n{node}"].items()
    for text in ("1", " padded ", "<&>\"']]>", "&amp;", "a\r\nb\t", "é𝔾", "probe_x1234"):
        leaf = tree.nodes[f"n{rich.nodes.index(text)}"]
        assert leaf["name"] == leaf["label"] == text


@both_views
def test_the_file_keeps_to_what_gephi_and_cytoscape_accept(rich, path, full):
    rich.write_graphml(path, full=full)
    *keys, graph = ElementTree.parse(path).getroot()
    key_of = {key.get("id"): key.attrib for key in keys}
    names = [key.get("attr.name") for key in keys]
    assert len(key_of) == len({(key.get("for"), key.get("attr.name")) for key in keys}) == len(keys)
    assert not any(len(key) for key in keys), "no <default>"
    assert not set(names) & {"z", "r", "g", "b"}
    assert graph.get("edgedefault") == "directed"
    tags = [element.tag.removeprefix(NS) for element in graph]
    assert tags == sorted(tags, key=["data", "node", "edge"].index)
    ids = [element.get("id") for element in graph if element.tag != f"{NS}data"]
    assert len(set(ids)) == len(ids)
    assert all(re.fullmatch(r"[ne]\d+", name) for name in ids)
    is_valid = {
        "int": lambda text: abs(int(text)) < 2**31,
        "double": lambda text: math.isfinite(float(text)),
        "boolean": lambda text: text in ("true", "false"),
        "string": lambda text: True,
    }
    for data in graph.iter(f"{NS}data"):
        assert is_valid[key_of[data.get("key")]["attr.type"]](data.text)
    for node in graph.iter(f"{NS}node"):
        present = {key_of[data.get("key")]["attr.name"] for data in node}
        assert {"name", "label", "n_members"} <= present


def saved_by_igraph(path):
    ig.Graph.Read_GraphML(str(path)).write_graphml(str(path))


def saved_by_networkx(path):
    tree = nx.read_graphml(path)
    nx.set_node_attributes(tree, 0.5, "layout")
    nx.write_graphml(tree, path)


def saved_as_utf16(path):
    path.write_text(path.read_text("utf-8"), "utf-16", newline="\r\n")


def saved_with_indents(path):
    path.write_text(path.read_text("utf-8").replace("<data", "\n    <data"), "utf-8-sig")


@pytest.mark.parametrize("save", [saved_by_networkx, saved_as_utf16, saved_with_indents])
def test_a_file_that_another_program_saved_again_is_still_read(rich, path, save):
    rich.write_graphml(path)
    save(path)
    assert contents(rg.read_graphml(path)) == contents(rich)


def test_a_file_whose_nodes_were_renumbered_is_refused(karate, path):
    karate.write_graphml(path)
    saved_by_igraph(path)
    with pytest.raises(ValueError, match="damaged hierarchy"):
        rg.read_graphml(path)


def test_a_file_that_is_cut_short_anywhere_is_refused(karate, path):
    karate.write_graphml(path)
    whole = path.read_bytes().rstrip()
    for length in [*range(0, len(whole), 397), len(whole) - 1]:
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match=r"tree é\.graphml is cut short"):
            rg.read_graphml(path)


def test_a_network_is_not_taken_for_a_hierarchy(path):
    nx.write_graphml(nx.balanced_tree(2, 3, nx.DiGraph), path)
    with pytest.raises(ValueError, match=r"not a hierarchy.*read_network"):
        rg.read_graphml(path)


def test_entities_are_not_expanded():
    with pytest.raises(ValueError, match="entities"):
        rg.read_graphml(io.BytesIO(b'<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>'))


def test_what_is_not_a_file_is_refused(karate, path):
    with pytest.raises(FileNotFoundError):
        rg.read_graphml(path)
    for wrong in (None, 987, nx.Graph()):
        with pytest.raises(TypeError, match="path"):
            rg.read_graphml(wrong)
        with pytest.raises(TypeError, match="PathLike"):
            karate.write_graphml(wrong)


def value_of(name, new, node=r"\w+"):
    """Return a change to the first value of an attribute, on a given node or anywhere."""

    def change(text):
        key = re.search(rf'<key id="(\w+)" for="\w+" attr.name="{name}"', text)[1]
        return re.sub(
            rf'(id="{node}"[^>]*>\n?.*?<data key="{key}">)[^<]*', rf"\g<1>{new}", text, count=1
        )

    return change


def line(pattern, new):
    return lambda text: re.sub(f"(?m)^{pattern}.*\n", new, text, count=1)


DAMAGE = {
    "newer version": (value_of("rmnl_format_version", 7), "version 7, which is newer.*upgrade"),
    "negative resolution": (value_of("rmnl_resolution", -1), "resolution below"),
    "stray key member": (value_of("rmnl_keys", "0 1 2 3 999"), "key members"),
    "repeated key member": (value_of("rmnl_keys", "0 1 2 3 3"), "key members"),
    "many key members": (value_of("rmnl_keys", "0 1 2 3 4 5"), "more than 5"),
    "negative components": (value_of("rmnl_component_count", -1), "-1 components"),
    "version 0": (value_of("rmnl_format_version", 0), "format version must be"),
    "unknown view": (value_of("rmnl_view", "sideways"), "view 'sideways'"),
    "too many levels": (value_of("rmnl_level_count", 10**12), "no 'level_"),
    "best level": (value_of("rmnl_best_level", 9), "no level 9"),
    "lost edge": (line("<edge", ""), "edges"),
    "repeated edge": (line("<edge", r"\g<0>\g<0>"), "edges"),
    "lost leaf": (line('<node id="n5"', ""), "n5"),
    "lost root": (line("<node", ""), "root"),
    "repeated node": (line('<node id="n5"', r"\g<0>\g<0>"), "n5.*twice"),
    "foreign node": (line("</graph>", r'<node id="note"/>\g<0>'), "'note'"),
    "added node": (line("</graph>", r'<node id="n999"/>\g<0>'), "nodes"),
    "lost key": (line('<key id="nk0"', ""), "nk0"),
    "same leaf twice": (value_of("rmnl_node", "&quot;v35&quot;", "n0"), "distinct"),
    "code as a node": (value_of("rmnl_node", "print(1)", "n0"), "n0.*rmnl_node"),
    "object as a node": (value_of("rmnl_node", "{}", "n0"), "JSON object"),
    "deep node": (value_of("rmnl_node", "[" * 10**5, "n0"), "too deeply"),
    "merge out of range": (value_of("rmnl_merge", "0 999 7.0 0.5", "n0"), "one tree"),
    "negative merge": (value_of("rmnl_merge", "0 -1 7.0 0.5", "n0"), "one tree"),
    "short merge": (value_of("rmnl_merge", "0 1", "n0"), "n0.*rmnl_merge"),
    "text as a number": (value_of("outlier_score", "high", "n3"), "n3.*outlier_score.*'high'"),
    "text as a boolean": (value_of("is_leaf", "maybe", "n3"), "n3.*is_leaf.*'maybe'"),
    "NaN as a score": (value_of("outlier_score", "nan", "n3"), "n3.*outlier_score.*'nan'"),
    "NaN in a merge": (lambda text: re.sub(r'(">\d+ \d+ \S+) [^<]+', r"\1 nan", text), "finite"),
    "falling heights": (
        lambda text: re.sub(r'(">\d+ \d+) \d+\.0 ', r"\1 1e9 ", text, count=1),
        "rising",
    ),
    "leaf as a community": (value_of("is_community", "true", "n3"), "leaf is marked"),
    "root in a level": (value_of("level_0", 0), "does not fit the tree"),
    "leaf in another set": (value_of("level_0", 99, "n3"), "level_0 of node n3"),
    "leaf in no set": (value_of("community", -1, "n3"), "community of node n3"),
    "lost attribute": (value_of("rmnl_attributes", "[&quot;age&quot;]"), "no 'age'"),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_a_damaged_file_is_refused_with_the_cause(rich, path, name):
    damage, message = DAMAGE[name]
    rich.write_graphml(path)
    path.write_text(damage(path.read_text("utf-8")), "utf-8")
    with pytest.raises(ValueError, match=f"graphml .*{message}"):
        rg.read_graphml(path)


@pytest.mark.parametrize("error", [OSError("disk full"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_whole(karate, path, monkeypatch, error):
    def fail(_):
        raise error

    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(type(error)):
        karate.write_graphml(path)
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


def test_a_write_that_cannot_start_names_the_users_path(karate, tmp_path):
    with pytest.raises(FileNotFoundError, match=r"tree\.graphml"):
        karate.write_graphml(tmp_path / "missing" / "tree.graphml")
    with pytest.raises(OSError, match=tmp_path.name):
        karate.write_graphml(tmp_path)
    with pytest.raises(OSError, match="folder"):
        karate.write_graphml(f"{tmp_path}/folder/")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(os.name != "posix", reason="needs links and file modes")
def test_a_write_keeps_links_and_permissions(karate, path):
    path.write_text("old")
    path.chmod(0o640)
    link = path.with_name("link.graphml")
    link.symlink_to(path)
    karate.write_graphml(link)
    assert link.is_symlink()
    assert stat.S_IMODE(path.stat().st_mode) == 0o640
    assert rg.read_graphml(path).nodes == karate.nodes


def test_a_write_protected_file_is_not_replaced(karate, path, monkeypatch):
    path.write_text("old")
    path.chmod(0o444)
    # To the superuser every file is writable, so go by the owner's permission.
    monkeypatch.setattr(os, "access", lambda name, _: bool(os.stat(name).st_mode & stat.S_IWUSR))
    with pytest.raises(PermissionError, match="graphml"):
        karate.write_graphml(path)
    assert path.read_text() == "old"
