"""The defaults find the groups that are there."""

import random

import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from examples.benchmarks.cases import load_case
from examples.benchmarks.scores import two_sided_f1
from tests.checks import as_sets, groups_of, labels_of, merges, nested, planted


def read_renumbered(folder):
    """Read a benchmark network under random numbers, since names can follow the groups."""
    edges, groups = (
        [line.split("\t") for line in (folder / name).read_text("utf-8").splitlines()]
        for name in ("edges.tsv", "groups.tsv")
    )
    names = sorted({name for edge in edges for name in edge[:2]}.union(*groups))
    number = dict(zip(names, random.Random(0).sample(range(len(names)), len(names)), strict=True))
    G = nx.empty_graph(len(names))
    G.add_weighted_edges_from(
        (number[u], number[v], float(weight[0]) if weight else 1.0) for u, v, *weight in edges
    )
    return G, [{number[name] for name in group} for group in groups]


def test_mean_best_match_f1_on_real_networks_is_at_least_79_percent(shared_data):
    scores = {}
    for folder in sorted((shared_data / "networks").iterdir()):
        G, groups = read_renumbered(folder)
        scores[folder.name] = rg.evaluation.best_match_f1(rg.hierarchy(G), groups)
    assert len(scores) == 20
    assert np.mean(list(scores.values())) >= 0.79, scores


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("seed", range(3))
def test_both_levels_of_groups_within_groups_are_partitions(seed):
    G, fine, coarse = nested(seed=seed)
    levels = [as_sets(level) for level in rg.hierarchy(G).partitions()]
    assert fine in levels
    assert coarse in levels[levels.index(fine) :]


@pytest.mark.usefixtures("either_path")
def test_a_ring_of_many_small_cliques_has_no_resolution_limit():
    communities = rg.rmnl_communities(nx.ring_of_cliques(40, 5))
    assert as_sets(communities) == groups_of(np.arange(200) // 5)


@pytest.mark.usefixtures("either_path")
def test_a_small_k_splits_the_groups_and_not_the_strays():
    G, rng = planted(4, 40, 0.4, 0.01), random.Random(0)
    for stray in range(160, 172):
        G.add_edges_from((stray, other) for other in rng.sample(range(160), 1 + stray % 3))
    nx.add_path(G, [0, 172, 173, 174])
    h = rg.hierarchy(G)
    for k in (2, 3, 4):
        assert min(map(len, h.cut(k))) >= 40
    assert as_sets(part & set(range(160)) for part in h.cut(4)) == groups_of(np.arange(160) // 40)


def test_outlying_points_do_not_take_the_place_of_clusters():
    rng = np.random.default_rng(0)
    centers = np.array([[0, 0], [12, 0], [0, 12]]).repeat(50, axis=0)
    X = np.vstack([centers + rng.normal(size=(150, 2)), [[60, 60], [-50, 10], [5, -70]]])
    cut = rg.hierarchy_from_similarity(-np.linalg.norm(X[:, None] - X, axis=2)).cut(3)
    assert as_sets(part - {150, 151, 152} for part in cut) == groups_of(np.arange(150) // 50)


def test_the_default_is_not_fooled_by_matched_pairs():
    data = rg.datasets.matched_pairs(128, seed=0)
    found = {members for members, _ in merges(rg.hierarchy_from_similarity(data.similarity))}
    assert all(groups_of(level) <= found for level in data.levels)


@pytest.mark.usefixtures("either_path")
def test_weights_decide_the_groups_unless_they_are_switched_off():
    G = nx.complete_graph(120)
    nx.set_edge_attributes(G, {(u, v): 50 if u % 4 == v % 4 else 1 for u, v in G.edges}, "flow")
    assert as_sets(rg.rmnl_communities(G, weight="flow")) == groups_of(np.arange(120) % 4)
    assert rg.rmnl_communities(G) == [set(G)]


def test_level_0_of_the_yeast_networks_is_their_complexes(shared_data):
    scores = []
    for folder in sorted((shared_data / "networks").glob("yeast_*")):
        G, groups = read_renumbered(folder)
        scores.append(
            two_sided_f1(
                labels_of(rg.hierarchy(G).partitions()[0]),
                [np.array(list(group)) for group in groups if len(group) > 1],
            )
        )
    assert len(scores) == 3
    assert np.mean(scores) >= 0.78, scores


def test_papers_and_their_words_as_one_network_have_a_coarse_level(shared_data):
    case = load_case(shared_data / "two_mode" / "citeseer_words")
    coarsest = labels_of(rg.hierarchy(case.adjacency).partitions()[-1])
    assert two_sided_f1(coarsest, case.groups) >= 0.4
