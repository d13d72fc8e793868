"""The tree has the communities that were planted, and no others."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import rmnl_graph as rg
from examples.benchmarks.cases import planted
from tests.checks import as_sets, labels_of

CASES, SEEDS = Path(__file__).parents[1] / "cases", range(5)


def inner_communities(h):
    """List the members of the communities, but for the root and the connected components."""
    table = h.to_dataframe(rows="communities")
    return [set(members) for members in table.members[table.conductance > 0]]


def worst_match(groups, found):
    return min(max(2 * len(g & c) / (len(g) + len(c)) for c in found) for g in groups)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("nodes", "degree", "count", "size"), [(1000, 8, 10, 10), (500, 6, 3, 15)])
def test_cliques_in_a_random_graph_are_its_only_communities(nodes, degree, count, size, seed):
    G = nx.gnm_random_graph(nodes, nodes * degree // 2, seed)
    cliques = np.random.default_rng(seed).permutation(nodes)[: count * size].reshape(count, size)
    for clique in cliques.tolist():
        G.add_edges_from(nx.complete_graph(clique).edges)
    h = rg.hierarchy(G)
    assert len(inner_communities(h)) == count
    assert worst_match(map(set, cliques.tolist()), h.communities()) > 0.85


def test_a_ring_of_cliques_has_no_unions_of_them():
    assert sorted(map(len, inner_communities(rg.hierarchy(nx.ring_of_cliques(30, 5))))) == [5] * 30


@pytest.mark.parametrize("seed", range(12))
def test_groups_of_random_sizes_are_all_found(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(12, 221, rng.integers(3, 9)).tolist() if seed % 2 else [100, 15, 40, 40]
    G = nx.random_partition_graph(sizes, 0.5, 0.01, seed=seed)
    h = rg.hierarchy(G)
    assert worst_match(G.graph["partition"], h.communities()) > 0.95
    assert len(inner_communities(h)) == len(sizes)


@pytest.mark.parametrize("seed", range(9))
def test_small_groups_beside_one_that_has_nearly_all_edges(seed):
    rng = np.random.default_rng(seed)
    drawn = [int(size) for size in (rng.integers(150, 500), *rng.integers(14, 30, 1 + seed % 3))]
    given = [([800, 20, 20], 0.3, 0.01), ([200, 12], 0.4, 0.01), ([400, 15], 0.3, 0.005)]
    choice = given[seed] if seed < 3 else (drawn, rng.uniform(0.3, 0.5), rng.uniform(0.003, 0.01))
    G = nx.random_partition_graph(*choice, seed=seed)
    h = rg.hierarchy(G)
    assert worst_match(G.graph["partition"], h.communities()) > 0.9
    assert worst_match(G.graph["partition"], inner_communities(h)) > 0.9


def test_a_thousand_groups_are_not_paired_by_their_misplaced_nodes():
    adjacency, (labels,) = planted(100_000, (100,), (8.5, 1.5))
    assert adjusted_rand_score(labels, labels_of(rg.rmnl_communities(adjacency))) > 0.98


@pytest.mark.parametrize("seed", SEEDS)
def test_a_few_heavy_groups_on_a_tree_are_communities(seed):
    rng, G = np.random.default_rng(seed), nx.barabasi_albert_graph(100, 1, seed)
    nx.set_edge_attributes(G, {edge: rng.lognormal(1, 1.5) for edge in G.edges}, "weight")
    groups = [{(group, member) for member in range(3)} for group in range(rng.integers(3, 7))]
    for members in groups:
        G.add_edges_from(nx.complete_graph(members).edges, weight=500)
        G.add_edges_from(((node, int(rng.integers(3))) for node in sorted(members)), weight=0.01)
    assert as_sets(groups) <= as_sets(inner_communities(rg.hierarchy(G)))


def test_the_heavy_triangles_of_a_saved_network_are_communities():
    found = inner_communities(rg.hierarchy(rg.read_network(CASES / "few_heavy_edges.csv")))
    assert {"g0_0", "g0_1", "g0_2"} in found
    assert {"g2_0", "g2_1", "g2_2"} in found


@pytest.mark.parametrize("seed", range(8))
def test_random_events_make_no_communities(seed):
    rng = np.random.default_rng(seed)
    people, sizes = rng.integers(300, 2500), [np.full(600, 4), rng.poisson(3 + seed, 600)][seed % 2]
    rows = [
        (int(person), event)
        for event, size in enumerate(sizes)
        for person in rng.choice(people, size, replace=False)
    ]
    h = rg.hierarchy(pd.DataFrame(rows, columns=["person", "event"]), side="person")
    assert inner_communities(h) == []


@pytest.mark.parametrize("size", [2, 3, 4])
def test_small_events_within_groups_show_the_groups(size):
    rng = np.random.default_rng(size)
    rows = [
        (20 * (event % 6) + int(person), event)
        for event in range(900 // size)
        for person in rng.choice(20, size, replace=False)
    ]
    rows += [(int(person), -1 - place // 2) for place, person in enumerate(rng.permutation(120))]
    h = rg.hierarchy(pd.DataFrame(rows, columns=["person", "event"]), side="person")
    assert worst_match([set(range(s, s + 20)) for s in range(0, 120, 20)], h.communities()) > 0.9


@pytest.mark.parametrize("negative", ["ignore", "absolute"])
def test_small_matrices_of_chance_correlations_stay_whole_and_modules_do_not(negative):
    rng, divided = np.random.default_rng(0), 0
    for _ in range(20):
        noise = rng.normal(size=(rng.integers(30, 100), rng.integers(10, 100)))
        divided += len(rg.hierarchy(np.corrcoef(noise), negative=negative).communities()) > 1
    assert divided <= 2
    labels = np.arange(36) % 3
    signal = rng.normal(size=(36, 50)) + 0.8 * rng.normal(size=(3, 50))[labels]
    found = rg.rmnl_communities(np.corrcoef(signal), negative=negative)
    assert adjusted_rand_score(labels, labels_of(found)) > 0.9


WEIGHTS = {
    "none": lambda rng, mass: 1,
    "mostly 1": lambda rng, mass: 1 + rng.poisson(0.1),
    "heavy-tailed": lambda rng, mass: rng.lognormal(0, 2),
    "by the ends": lambda rng, mass: mass * rng.lognormal(0, 0.3),
}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("weights", WEIGHTS)
def test_random_networks_with_random_weights_have_none(weights, seed):
    rng = np.random.default_rng(seed)
    size, degree = 2 * int(rng.integers(30, 400)), int(rng.integers(3, 12))
    G = [
        nx.gnm_random_graph(size, size * degree // 2, seed),
        nx.random_regular_graph(degree, size, seed),
        nx.barabasi_albert_graph(size, degree // 2, seed),
    ][seed % 3]
    masses = rng.lognormal(size=size)
    for u, v, data in G.edges(data=True):
        data["weight"] = WEIGHTS[weights](rng, masses[u] * masses[v])
    assert inner_communities(rg.hierarchy(G)) == []


@pytest.mark.parametrize("seed", SEEDS)
def test_leaves_do_not_hide_the_groups(seed):
    rng, G = np.random.default_rng(seed), nx.planted_partition_graph(6, 25, 0.3, 0.01, seed=seed)
    hosts = rng.integers(150, size=rng.integers(100, 600))
    G.add_edges_from(enumerate(hosts.tolist(), start=150))
    labels = np.append(np.arange(150), hosts) // 25
    assert adjusted_rand_score(labels, labels_of(rg.rmnl_communities(G))) > 0.9


@pytest.mark.parametrize("other", [nx.complete_graph(150), nx.gnm_random_graph(3000, 12000, 0)])
def test_an_unrelated_component_changes_no_community(other):
    G = nx.les_miserables_graph()
    alone, beside = rg.hierarchy(G), rg.hierarchy(nx.union(G, other))
    assert as_sets(inner_communities(beside)) == as_sets(inner_communities(alone))
    assert as_sets(alone.communities()) <= as_sets(beside.communities())


def test_islands_of_cells_are_never_in_one_community():
    anndata, rng = pytest.importorskip("anndata"), np.random.default_rng(0)
    sizes = [300, 12, 40, 9, 9, 120]
    islands = (
        nx.random_geometric_graph(n, 3 / n**0.5, seed=n) for n in rng.permutation(sizes).tolist()
    )
    G = nx.disjoint_union_all(islands)
    cells = anndata.AnnData(np.zeros((len(G), 1)), obsp={"connectivities": nx.adjacency_matrix(G)})
    table = rg.hierarchy(cells).to_dataframe(rows="communities")
    assert len(table) > len(sizes)
    assert all(nx.is_connected(G.subgraph(map(int, members))) for members in table.members[1:])


def test_more_edges_inside_are_more_evidence():
    def evidence(density):
        G = nx.planted_partition_graph(5, 30, density, 0.02, seed=0)
        return np.mean([community.evidence for community in rg.hierarchy(G).root.children])

    assert 0 < evidence(0.3) < evidence(0.5) < evidence(0.9)


def test_dense_counts_and_small_distant_groups():
    counts, distances = (
        pd.read_csv(CASES / f"{name}.csv", index_col=0)
        for name in ("counts_dense", "distances_small_groups")
    )
    for h in (rg.hierarchy(counts, side="rows"), rg.hierarchy_from_similarity(-distances)):
        assert as_sets({name[0] for name in members} for members in h.communities()) == as_sets(
            "abc"
        )
        assert len(h.communities()) == 3


def test_stars_that_chance_would_give_too_come_with_advice():
    h = rg.hierarchy(rg.read_network(CASES / "forum_many_leaves.csv"))
    assert "use at(resolution=1)" in h._repr_html_()
    assert len(h.at(resolution=1).communities()) == 4
