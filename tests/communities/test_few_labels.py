"""Cuts and guesses from the labels of a few nodes."""

import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rmnl_graph as rg
from rmnl_graph.cli import main


@pytest.fixture(scope="module")
def G():
    """Four groups of 40 nodes, each of four cliques."""
    node = np.arange(160)
    chance = np.select([node[:, None] // s == node // s for s in (10, 40)], [1, 0.2], 0.005)
    return nx.Graph(
        np.argwhere(np.triu(np.random.default_rng(0).random((160, 160)) < chance, 1)).tolist()
    )


@pytest.fixture(scope="module")
def h(G):
    return rg.hierarchy(G)


def some_labels(span):
    return {node: f"g{node // span}" for node in range(0, 160, 4)}


def blocks(span):
    return [set(range(start, start + span)) for start in range(0, 160, span)]


@pytest.mark.parametrize("span", [10, 40])
def test_labels_choose_the_scale_and_are_handed_on(h, span):
    known = some_labels(span)
    assert sorted(h.communities(like=known), key=min) == blocks(span)
    assert h.at(like=known).communities() == h.communities(like=known)
    assert h.at(like=known).labels() == h.labels(like=known)
    assert max(map(len, h.communities(like=known, max_size=8))) <= 8
    table = h.classify(known)
    assert table.index.tolist() == h.nodes
    assert table["label"].to_dict() == {node: f"g{node // span}" for node in h.nodes}
    assert set(table.index[table["known"]]) == set(known)
    assert table["probability"].between(0.5, 1).all()


def test_one_label_for_each_group_is_enough(h):
    known = {node: node // 10 for node in range(0, 160, 10)}
    assert sorted(h.communities(like=known), key=min) == blocks(10)
    assert h.classify(known)["label"].to_dict() == {node: node // 10 for node in h.nodes}


def test_shuffled_labels_give_no_confidence_and_known_ones_stay(h):
    labels = np.random.default_rng(0).permutation(list(some_labels(40).values()))
    known = dict(zip(some_labels(40), labels, strict=True))
    table = h.classify(known)
    assert table["probability"][~table["known"]].mean() < 0.4
    assert table["label"][table["known"]].to_dict() == known
    assert (table["probability"][table["known"]] == 1).all()


def test_all_forms_of_labels_agree(h, G):
    known, G = some_labels(40), G.copy()
    nx.set_node_attributes(G, known, "kind")
    expected = h.classify(known)
    assert h.classify(pd.Series(known).reindex(range(170))).equals(expected)
    assert h.classify("kind", G=G).equals(expected)
    assert h.with_attributes(G).classify("kind").equals(expected)
    assert h.communities(like="kind", G=G) == h.communities(like=known)
    assert h.classify(known, as_frame=False) == expected.reset_index().to_dict("list")
    with pytest.warns(UserWarning, match="lacks 1 of the labelled nodes"):
        assert h.classify(known | {"stranger": "x"}).equals(expected)


@pytest.mark.parametrize(
    ("labels", "error", "message"),
    [
        ({0: "a", 1: "a", 2: np.nan}, ValueError, "two different labels"),
        ({"x": "a", "y": "b"}, ValueError, "indexed by node"),
        ({0: ["a", "b"], 1: ["a"]}, TypeError, "one label"),
        ({node: node / 7 for node in range(160)}, ValueError, "measurements"),
        ([0, 1], TypeError, "dict or a Series"),
        ("kind", ValueError, "no attribute"),
    ],
)
def test_bad_labels_are_refused(h, labels, error, message):
    for method in (h.classify, lambda labels: h.at(like=labels)):
        with pytest.raises(error, match=message):
            method(labels)


def test_like_goes_with_no_other_cut(h):
    with pytest.raises(TypeError, match="either k or like"):
        h.at(k=2, like=some_labels(40))


def test_derived_trees_and_trees_without_edges(h, tmp_path):
    known, pruned = some_labels(10), h.prune(min_size=20)
    assert pruned.classify(known).equals(h.classify(known))
    assert all(name in pruned for name in pruned.labels(like=known).values() if name)
    part = h.subtree(next(c for c in h.communities_of(0) if len(c) == 40))
    h.write_graphml(tmp_path / "tree.graphml")
    points = np.random.default_rng(0).normal(size=(160, 16)) + 20 * np.eye(16).repeat(10, axis=0)
    for tree in (
        part,
        rg.read_graphml(tmp_path / "tree.graphml"),
        rg.hierarchy_from_points(points),
    ):
        own = {node: known[node] for node in tree.nodes if node in known}
        assert tree.classify(own)["label"].to_dict() == {n: f"g{n // 10}" for n in tree.nodes}
        assert sorted(tree.communities(like=own), key=min) == blocks(10)[: len(tree.nodes) // 10]


def test_a_component_without_labels_gets_the_commonest_label_at_its_share():
    G = nx.disjoint_union_all([nx.complete_graph(6)] * 3 + [nx.empty_graph(1)])
    table = rg.hierarchy(G).classify({0: "a", 1: "a", 2: "a", 6: "b", 7: "b"})
    assert "".join(table["label"]) == "a" * 6 + "b" * 6 + "a" * 7
    assert table["probability"].iloc[12:].tolist() == pytest.approx([3.5 / 6] * 7)


def test_thousands_of_labels_take_little_memory():
    h = rg.hierarchy(nx.ring_of_cliques(2000, 4))
    known = {node: node // 4 for node in h.nodes if node % 4 < 2}
    h.classify(known)  # So that nothing is left to compile.
    tracemalloc.start()
    table = h.classify(known)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (table["label"] == table.index // 4).all()
    assert peak < len(h.nodes) * 2000 * 8 / 5


def test_the_command_takes_the_labels_from_a_table(G, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.to_pandas_edgelist(G).to_csv("edges.csv", index=False)
    pd.Series(some_labels(10), name="kind").rename_axis("node").to_csv("nodes.csv")
    flags = (
        "edges.csv --nodes nodes.csv --like kind --classify kind --classified out.csv -o cut.csv"
    )
    assert main(flags.split()) == 0
    table, cut = pd.read_csv("out.csv"), pd.read_csv("cut.csv")
    assert table["label"].tolist() == [f"g{node // 10}" for node in table["node"]]
    assert sorted(map(set, cut.groupby("community")["node"].agg(list)), key=min) == blocks(10)
