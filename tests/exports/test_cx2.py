import json

import networkx as nx
import pytest
from hypothesis import example, given
from ndex2.cx2 import RawCX2NetworkFactory

import rmnl_graph as rg
from tests.exports.samples import HOSTILE, clusters, graph_of, hostile_names

UUID = "12345678-1234-5678-1234-567812345678"


def load(path):
    return RawCX2NetworkFactory().get_cx2network(str(path))


def values(network):
    return {number: node["v"] for number, node in network.get_nodes().items()}


def linked_members(path):
    """Follow the members' ids into the file beside the hierarchy."""
    hierarchy = load(path)
    nodes = values(load(path.with_suffix(".network.cx2")))
    return {
        community["name"]: {nodes[member]["name"] for member in community["HCX::members"]}
        for community in values(hierarchy).values()
    }


def test_members_link_to_the_network_beside_the_hierarchy(h, novel, tmp_path):
    reordered = nx.Graph(list(novel.edges(data=True))[::-1])
    h.write_cx2(tmp_path / "tree.cx2", network=reordered, ndex_uuid=UUID)
    assert linked_members(tmp_path / "tree.cx2") == clusters(h)
    about = load(tmp_path / "tree.cx2").get_network_attributes()
    assert (about["ndexSchema"], about["HCX::modelFileCount"]) == ("hierarchy_v0.1", 2)
    network = load(tmp_path / "tree.network.cx2")
    name = {number: node["name"] for number, node in values(network).items()}
    weights = {
        frozenset((name[edge["s"]], name[edge["t"]])): edge["v"]["weight"]
        for edge in network.get_edges().values()
    }
    assert weights == {frozenset((u, v)): w for u, v, w in novel.edges(data="weight")}


def test_edges_run_from_one_root_to_the_communities_inside(h, tmp_path):
    h.write_cx2(tmp_path / "tree.cx2", ndex_uuid=UUID)
    hierarchy = load(tmp_path / "tree.cx2")
    nodes = values(hierarchy)
    tree = nx.DiGraph((edge["s"], edge["t"]) for edge in hierarchy.get_edges().values())
    assert nx.is_arborescence(tree)
    assert {n: v["HCX::isRoot"] for n, v in nodes.items()} == {n: d == 0 for n, d in tree.in_degree}
    members = {n: set(v["HCX::memberNames"]) for n, v in nodes.items()}
    assert all(members[child] < members[parent] for parent, child in tree.edges)
    assert {nodes[n]["name"]: members[n] for n in nodes} == clusters(h)


@pytest.mark.parametrize("has_network", [False, True])
def test_without_a_uuid_the_file_does_not_claim_to_be_hcx(h, novel, tmp_path, has_network):
    """Cytoscape Web's hcxValidators.ts takes neither column of members without the UUID."""
    h.write_cx2(path := tmp_path / "tree.cx2", network=novel if has_network else None)
    assert len(list(tmp_path.iterdir())) == 1 + has_network
    assert "HCX::" not in path.read_text()
    assert "ndexSchema" not in path.read_text()
    assert {v["name"]: set(v["members"]) for v in values(load(path)).values()} == clusters(h)


def test_with_a_uuid_the_file_has_all_that_cytoscape_web_validates(h, tmp_path):
    h.write_cx2(tmp_path / "tree.cx2", ndex_uuid=UUID)
    hierarchy = load(tmp_path / "tree.cx2")
    about = hierarchy.get_network_attributes()
    assert (about["ndexSchema"], about["HCX::interactionNetworkUUID"]) == ("hierarchy_v0.1", UUID)
    assert all(v["HCX::members"] and v["HCX::memberNames"] for v in values(hierarchy).values())


def test_aspects_are_counted_and_attributes_declared_before_use(h, novel, tmp_path):
    h.write_cx2(tmp_path / "tree.cx2", network=novel)
    kinds = {"string": str, "integer": int, "double": float, "boolean": bool}
    for name in ["tree.cx2", "tree.network.cx2"]:
        descriptor, meta, *blocks, status = json.loads((tmp_path / name).read_text())
        assert descriptor == {"CXVersion": "2.0", "hasFragments": False}
        assert status["status"][0]["success"] is True
        aspects = {key: elements for block in blocks for key, elements in block.items()}
        counts = {entry["name"]: entry["elementCount"] for entry in meta["metaData"]}
        assert counts == {key: len(elements) for key, elements in aspects.items()}
        [declared] = blocks[0]["attributeDeclarations"]
        for aspect in ["nodes", "edges"]:
            for element in aspects[aspect]:
                for key, value in element["v"].items():
                    assert type(value) is kinds.get(declared[aspect][key]["d"], list)


@given(hostile_names)
@example(HOSTILE)
def test_any_names_come_back(folder, names):
    G = graph_of(names)
    nx.set_node_attributes(G, "mine", "id")
    h = rg.hierarchy(G)
    h.write_cx2(folder / "tree.cx2", network=G, ndex_uuid=UUID)
    assert linked_members(folder / "tree.cx2") == clusters(h)


def test_a_single_node_has_a_root(tmp_path):
    G = nx.empty_graph(["only"])
    rg.hierarchy(G).write_cx2(tmp_path / "tree.cx2", network=G, ndex_uuid=UUID)
    assert linked_members(tmp_path / "tree.cx2") == {"C0": {"only"}}


def test_a_failure_leaves_the_old_hierarchy_whole(h, novel, tmp_path):
    path = tmp_path / "tree.cx2"
    path.write_text("old")
    with pytest.raises(ValueError, match="not a UUID"):
        h.write_cx2(path, ndex_uuid="my network")
    (tmp_path / "tree.network.cx2").mkdir()
    with pytest.raises(OSError, match=r"tree\.network\.cx2"):
        h.write_cx2(path, network=novel)
    assert path.read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


def test_no_list_of_members_starts_with_id_0_and_names_stay_beside_their_ids(tmp_path):
    G = nx.barbell_graph(4, 0)
    rg.hierarchy(G).write_cx2(tmp_path / "t.cx2", ndex_uuid=UUID)
    for community in values(load(tmp_path / "t.cx2")).values():
        assert community["HCX::members"][0] != 0
        assert community["HCX::memberNames"] == list(map(str, community["HCX::members"]))
        assert community["title"] == ", ".join(community["key_members"][:3])
