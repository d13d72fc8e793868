"""A saved hierarchy keeps everything, and a file that is not one is refused with the cause."""

import io
import json
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from tests.checks import contents
from tests.inductive.test_model_file import rewrite
from tests.stored.test_graphml import ODD_NODES

TESTS = Path(__file__).parent.parent


def updated():
    G = nx.les_miserables_graph()
    h = rg.hierarchy(G).with_titles({"C1": "given"})
    G.remove_nodes_from(h.communities_of("Myriel")[0].members)
    return rg.hierarchy(G, previous=h)


def odd():
    G = nx.relabel_nodes(nx.ring_of_cliques(6, 6), dict(enumerate(ODD_NODES)) | {34: "a", 35: "b"})
    for place, node in enumerate(list(G)[1:]):
        G.nodes[node].update(size=place, x=place / 3, odd=place % 2 == 1, text=f"\ud800{place}")
    return rg.hierarchy(G, resamples=2).with_attributes(G).with_titles("text")


def two_mode():
    G = nx.davis_southern_women_graph()
    return rg.hierarchy(G, side=G.graph["top"])


TREES = {
    "updated": updated,
    "subtree": lambda: updated().subtree("C1"),
    "odd": odd,
    "two-mode": two_mode,
    "one node": lambda: rg.hierarchy(nx.empty_graph(1)),
    "no edges": lambda: rg.hierarchy(nx.empty_graph(5)),
    "points": lambda: rg.hierarchy_from_points(np.random.default_rng(0).random((40, 2))),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "tree.rmnl"


@pytest.mark.parametrize("name", TREES)
def test_all_that_was_saved_comes_back(name, path):
    h = TREES[name]()
    h.save(path)
    written, loaded = path.read_bytes(), rg.load_hierarchy(path)
    assert contents(loaded) == contents(rg.load_hierarchy(io.BytesIO(written))) == contents(h)
    assert loaded.communities(max_size=4) == h.communities(max_size=4)
    assert loaded.steadiness == h.steadiness
    loaded.save(path)
    assert path.read_bytes() == written


def test_an_update_from_a_saved_tree_is_that_from_the_tree_itself(path):
    h, G = updated(), nx.les_miserables_graph()
    h.save(path)
    loaded = rg.load_hierarchy(path)
    assert len(h.to_dataframe(rows="ended"))
    assert loaded.to_dataframe(rows="ended").equals(h.to_dataframe(rows="ended"))
    assert contents(rg.hierarchy(G, previous=loaded)) == contents(rg.hierarchy(G, previous=h))


def test_a_file_of_another_kind_names_its_loader(karate, path):
    karate.save(path)
    files = {
        "load_hierarchy": path,
        "load_model": TESTS / "inductive/files/edges-v6.rmnl",
        "load_dask_hierarchy": TESTS / "distributed/files/whole-v2.rmnl",
        "read_graphml": TESTS / "stored/files/v5.graphml",
    }
    for wrong in files:
        for right in files.keys() - {wrong}:
            # GraphML's reader does not look into an archive.
            named = "load_hierarchy" if wrong == "read_graphml" else right
            with pytest.raises(ValueError, match=named):
                getattr(rg, wrong)(files[right])


def test_damage_anywhere_is_refused_or_harmless(karate, path):
    karate.save(path)
    whole, expected, refusals = path.read_bytes(), contents(karate), 0
    for place in range(0, len(whole), 11):
        for tail in b"", bytes([whole[place] ^ 0xFF]) + whole[place + 1 :]:
            try:
                loaded = rg.load_hierarchy(io.BytesIO(whole[:place] + tail))
            except ValueError:
                refusals += 1
            else:
                assert contents(loaded) == expected
                assert loaded.communities(max_size=4) == karate.communities(max_size=4)
                assert loaded.communities(resolution=2) == karate.communities(resolution=2)
    assert refusals > len(whole) / 11


def array(change):
    def edit(content):
        np.save(buffer := io.BytesIO(), change(np.load(io.BytesIO(content))))
        return buffer.getvalue()

    return edit


def entry(**values):
    return lambda text: json.dumps(json.loads(text) | values)


@pytest.mark.parametrize(
    ("member", "change", "message"),
    [
        ("saved.json", entry(version=2), "newer than version 1.*upgrade"),
        ("tree.json", entry(nodes=[0] * 34), "not distinct"),
        ("tree.json", entry(titles=[[3, "a leaf"]]), "titles"),
        ("tree.json", entry(best_level=None), "best_level"),
        ("tree.json", entry(attributes={"age": [1]}), "age"),
        ("edge_ends.npy", array(lambda ends: ends + 1), "not between two leaves"),
        ("edge_weights.npy", array(np.negative), "positive weight"),
        ("outlier.npy", array(lambda values: values[1:]), "outlier"),
        ("children.npy", array(lambda values: values + 1), "one tree"),
        ("keys.npy", array(lambda values: values.astype(object)), "allow_pickle=False"),
        (
            "heights.npy",
            lambda old: old.replace(b"(33,), }" + b" " * 12, b"(33000000000000,), }"),
            "damaged",
        ),
    ],
)
def test_content_that_does_not_fit_is_refused(karate, path, member, change, message):
    karate.save(path)
    rewrite(path, member, change)
    with pytest.raises(ValueError, match=message):
        rg.load_hierarchy(path)


def test_an_archive_that_unpacks_past_the_limit_is_refused(karate, path):
    karate.save(path)
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("drift.npy", "w") as member,
    ):
        for _ in range(257):
            member.write(bytes(2**20))
    with pytest.raises(ValueError, match="more than 256 MiB, the limit"):
        rg.load_hierarchy(path)
