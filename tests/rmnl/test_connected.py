"""With the default on a network, every node of the tree is connected or joins whole components."""

import networkx as nx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import rmnl_graph as rg
from tests.checks import merges

KINDS = [
    lambda n, seed: nx.gnm_random_graph(n, n, seed),
    lambda n, seed: nx.gnm_random_graph(n, 4 * n, seed),
    lambda n, seed: nx.barabasi_albert_graph(n, 1, seed),
    lambda n, seed: nx.powerlaw_cluster_graph(n, 2, 0.5, seed),
    lambda n, seed: nx.bipartite.random_graph(n // 8 + 1, n, 0.1, seed),
    lambda n, seed: nx.random_geometric_graph(n, 0.12, seed=seed),
]
STRAY_MEMBER = """
    0 14, 1 21, 1 5, 1 7, 1 12, 2 11, 2 16, 2 6, 2 18, 2 12, 3 14, 3 23, 4 12, 4 14, 4 9, 4 20,
    5 14, 6 18, 6 7, 6 23, 6 11, 6 13, 6 16, 7 18, 7 23, 8 9, 9 13, 9 23, 9 19, 10 11, 11 13,
    11 14, 11 22, 12 15, 12 18, 12 14, 13 22, 14 19, 14 22, 16 17, 17 18, 19 20, 20 23
"""


def assert_connected(h, G):
    for level in h.partitions():
        assert all(nx.is_connected(G.subgraph(members)) for members in level)
    for members, _ in merges(h):
        assert nx.is_connected(G.subgraph(members)) or not nx.cut_size(G, members)


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("similarity", ["walk", "weight"])
@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(kind=st.sampled_from(KINDS), size=st.integers(10, 220), seed=st.integers(0, 1000))
def test_every_set_is_connected(similarity, kind, size, seed):
    G = kind(size, seed)
    assert_connected(rg.hierarchy(G, similarity=similarity), G)


def test_a_leaf_is_with_its_only_neighbor():
    G = nx.Graph([tuple(edge.split()) for edge in STRAY_MEMBER.split(",")])
    h = rg.hierarchy(G)
    assert_connected(h, G)
    for level in h.partitions():
        assert any({"1", "21"} <= members for members in level)


@pytest.mark.parametrize("name", ["cora", "lastfm"])
def test_the_levels_of_real_networks_are_connected(name, shared_data):
    G = nx.read_edgelist(shared_data / "networks" / name / "edges.tsv")
    for level in rg.hierarchy(G).partitions():
        assert all(nx.is_connected(G.subgraph(members)) for members in level)
