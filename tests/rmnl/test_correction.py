"""The second run mends what the first merged wrongly."""

import random

import igraph as ig
import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import rmnl_graph as rg
from tests.checks import labels_of, unequal_groups


def weak_groups(seed):
    sizes = np.random.default_rng(seed).integers(20, 101, 18)
    return unequal_groups(sizes, inside=8, outside=12, seed=seed)


@pytest.mark.parametrize("seed", range(3))
def test_weak_groups_are_found_though_most_edges_lead_outside(seed):
    G, labels = weak_groups(seed)
    assert adjusted_rand_score(labels, labels_of(rg.rmnl_communities(G))) > 0.85


@pytest.mark.parametrize("seed", range(3))
def test_the_modularity_is_nearly_that_of_leiden(seed):
    G = nx.powerlaw_cluster_graph(400, 4, 0.8, seed) if seed else weak_groups(seed)[0]
    random.seed(0)
    leiden = ig.Graph(len(G), G.edges).community_leiden("modularity", n_iterations=-1)
    found = nx.community.modularity(G, rg.rmnl_communities(G, resolution=1))
    assert found > leiden.modularity - 0.02


def test_a_few_lost_edges_hardly_change_weak_groups():
    G, rng = weak_groups(0)[0], random.Random(0)
    before = labels_of(rg.rmnl_communities(G))
    G.remove_edges_from(rng.sample(sorted(G.edges), G.size() // 100))
    assert adjusted_rand_score(before, labels_of(rg.rmnl_communities(G))) > 0.9


@pytest.mark.parametrize("sizes", [(100, 5), (135, 4), (33, 4), (150, 8)])
def test_a_small_clique_does_not_draw_a_node_out_of_a_huge_one(sizes):
    G = nx.disjoint_union(*map(nx.complete_graph, sizes))
    G.add_edge(0, sizes[0])
    assert rg.rmnl_communities(G) == [set(range(sizes[0])), set(range(sizes[0], len(G)))]


def test_each_classroom_of_a_school_is_in_the_tree(shared_data):
    folder = shared_data / "networks" / "school"
    h = rg.hierarchy(nx.read_edgelist(folder / "edges.tsv"))
    groups = [line.split("\t") for line in (folder / "groups.tsv").read_text().splitlines()]
    classrooms = [group for group in groups if len(group) > 20]  # The teachers are ten.
    assert len(classrooms) == 10
    assert min(rg.evaluation.best_match_f1(h, [group]) for group in classrooms) > 0.94
