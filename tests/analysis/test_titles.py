"""Titles stay true in derived trees, tell communities apart, and give away no source."""

import pickle
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rmnl_graph as rg
from rmnl_graph.common.notices import shortened
from tests.stored.test_disclosure import WRITERS, inside


def everyone(h):
    return [h[name] for name in h.to_dataframe(rows="communities").index]


def titles(h):
    return {c.name: c.title for c in everyone(h)}


def nested():
    """Four groups of 45 nodes, each of three groups of 15."""
    rng, node = np.random.default_rng(0), np.arange(180)
    small, large = (node[:, None] // size == node // size for size in (15, 45))
    chance = np.where(small, 0.9, np.where(large, 0.2, 0.005))
    return nx.from_numpy_array(np.triu(rng.random((180, 180)) < chance, 1) * 1)


def grown(G, **attributes):
    """Add six nodes to the first small group."""
    G = G.copy()
    G.add_nodes_from(range(180, 186), **attributes)
    G.add_edges_from((new, old) for new in range(180, 186) for old in range(15))
    return G


def assert_shares(h, team):
    for c in everyone(h):
        counts = Counter(team[node] for node in c if node in team)
        best = min(counts, key=lambda value: (-counts[value], value))
        assert c.title == f"{counts[best] / len(c):.0%} team {best}"


@pytest.mark.parametrize("kept", ["itself", "pickle", "saved"])
def test_shares_are_true_after_an_update_and_a_cut(kept, tmp_path):
    G = nested()
    nx.set_node_attributes(G, {node: "ABCD"[node // 45] for node in G}, "team")
    h = rg.hierarchy(G).with_titles("team", G=G)
    h.save(tmp_path / "t.rmnl")
    if kept != "itself":
        h = (
            rg.load_hierarchy(tmp_path / "t.rmnl")
            if kept == "saved"
            else pickle.loads(pickle.dumps(h))
        )
    later = grown(G, team="B")
    later.nodes[100]["team"] = "A"
    update = rg.hierarchy(later, previous=h)
    assert update.communities_of(180)[0].title == "71% team A"
    assert_shares(update, dict(later.nodes(data="team")))
    # A network without the attribute leaves the earlier values.
    assert_shares(rg.hierarchy(nx.Graph(later.edges), previous=h), dict(G.nodes(data="team")))
    assert_shares(h.at(max_size=8), dict(G.nodes(data="team")))


def test_graphml_hands_on_only_the_titles_that_are_still_true(tmp_path):
    G = nested()
    h = rg.hierarchy(G).with_titles(pd.Series(np.arange(180) // 45, name="team"))
    h.with_titles({"C0": "all"}).write_graphml(tmp_path / "t.graphml")
    with pytest.warns(UserWarning, match="no edges"):
        update = rg.hierarchy(grown(G), previous=rg.read_graphml(tmp_path / "t.graphml"))
    assert "team" not in update.communities_of(180)[0].title
    assert (update.root.title, update.communities_of(179)[0].title) == ("all", "100% team 3")


@pytest.mark.parametrize("method", ["enrich", "match"])
def test_a_term_goes_to_what_is_left_and_says_how_much_it_covers(method, tmp_path):
    G = nested()
    h = rg.hierarchy(G)
    table = getattr(h, method)({"first": range(9), "last": range(135, 180)}, background=list(G))
    h.with_titles(table).save(tmp_path / "t.rmnl")
    h = rg.load_hierarchy(tmp_path / "t.rmnl")
    assert h.communities_of(0)[0].title == "first"
    assert titles(h.at(0)) == titles(h)
    few = h.prune(min_size=40)
    assert [few.communities_of(node)[0].title for node in (0, 179)] == ["20% first", "last"]
    assert rg.hierarchy(grown(G), previous=h).communities_of(0)[0].title == "43% first"


@pytest.mark.parametrize("name", WRITERS)
def test_only_saved_trees_and_pickles_keep_the_source(name, tmp_path):
    G = nested()
    h = rg.hierarchy(G).with_titles({node: "RARE" if node == 3 else "usual" for node in G})
    terms = h.enrich({"first": range(15), "RUNNER-UP": range(8)}, background=list(G))
    assert "RUNNER-UP" in set(terms.group)
    WRITERS[name](h.with_titles(terms), tmp_path / name)
    for secret in b"RARE", b"RUNNER-UP":
        assert (secret in inside(tmp_path / name)) == name.endswith(("rmnl", "pickle"))


def test_names_with_commas_can_be_told_apart():
    names = ["Doe, Jane", "Roe, Richard", "Poe, Edgar"]
    h = rg.hierarchy(nx.complete_graph(names))
    assert sorted(h.root.title.split("; ")) == sorted(names)
    assert shortened("; ".join(names), 20) == "Doe, Jane"
    listed = h.to_dataframe(rows="communities").key_members.item()
    assert sorted(listed) == sorted(names)


def test_no_two_communities_have_the_same_members_in_their_titles():
    found = everyone(rg.hierarchy(nx.powerlaw_cluster_graph(600, 2, 0.9, seed=0)))
    assert len({frozenset(c.key_members[:3]) for c in found}) < len(found)
    assert len({frozenset(c.title.split(", ")) for c in found}) == len(found)
    assert all({int(name) for name in c.title.split(", ")} <= c.members for c in found)


@pytest.mark.parametrize("seed", range(3))
def test_a_camp_is_not_titled_by_the_opponent_whom_all_of_it_mention(seed):
    G = nx.planted_partition_graph(2, 100, 0.1, 0.002, seed=seed)
    G.add_edges_from(("opponent", node) for node in range(150))
    camp = next(c for c in rg.hierarchy(G).communities_at() if "opponent" in c)
    assert len(camp.members & set(range(100))) > 90
    assert "opponent" not in camp.key_members
