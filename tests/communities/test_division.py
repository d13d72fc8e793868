"""The default division, and the cuts that are made from it."""

import itertools
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from tests.checks import as_sets

CASES, SEEDS = Path(__file__).parents[1] / "cases", range(5)


def cuts_of(community):
    """Yield every partition of a community into communities and single nodes."""
    yield [set(community.members)]
    if children := community.children:
        own = set(community.members).difference(*(child.members for child in children))
        for choice in itertools.product(*(list(cuts_of(child)) for child in children)):
            yield [*itertools.chain(*choice), *({node} for node in own)]


@pytest.mark.parametrize("seed", SEEDS)
def test_no_cut_among_the_communities_has_more_modularity(seed):
    rng = np.random.default_rng(seed)
    groups = np.arange(9).repeat(rng.integers(8, 25, 9))
    chance = np.where(groups[:, None] // 3 == groups // 3, rng.uniform(0.05, 0.25), 0.01)
    chance[groups[:, None] == groups] = 0.8
    G = nx.from_numpy_array(np.triu(rng.random(chance.shape) < chance, 1) * 1)
    h = rg.hierarchy(G)
    scores = [nx.community.modularity(G, cut) for cut in cuts_of(h.root)]
    assert len(scores) > 4
    assert nx.community.modularity(G, h.communities()) == pytest.approx(max(scores), abs=1e-3)


def test_les_miserables_has_no_set_with_half_of_the_characters():
    G = nx.les_miserables_graph()
    found = rg.rmnl_communities(G)
    assert len(found[0]) < 25
    assert nx.community.modularity(G, found) > 0.53


def one_clique(seed):
    G = nx.barabasi_albert_graph(150 + 150 * seed, 2 + seed % 2, seed)
    clique = np.random.default_rng(seed).choice(len(G), 8, replace=False).tolist()
    G.add_edges_from(nx.complete_graph(clique).edges)
    return G


@pytest.mark.parametrize(
    "G",
    [
        *map(one_clique, (1, 2, 3)),
        nx.powerlaw_cluster_graph(1000, 3, 0.3, seed=1),
        nx.Graph(rg.read_network(CASES / "lines_one_clique.csv")),
    ],
)
def test_what_is_in_no_community_stays_together(G, tmp_path):
    h = rg.hierarchy(G)
    sets, labels = h.communities(), h.labels()
    rest = {node for node in G if labels[node] is None}
    assert len(rest) > len(G) / 2
    assert as_sets(s for s in sets if s <= rest) == as_sets(
        nx.connected_components(G.subgraph(rest))
    )
    assert list(map(len, sets)) == sorted(map(len, sets), reverse=True)
    assert sets in h.partitions()
    assert all(node in sets[place] for node, place in h.to_dataframe()["community"].items())
    assert "Most nodes are in no community" in str(h)
    assert max(map(len, h.communities(max_size=20))) <= 20
    assert len(h.at(k=7).communities()) == 7

    h.save(tmp_path / "t.rmnl")
    copies = [pickle.loads(pickle.dumps(h)), rg.load_hierarchy(tmp_path / "t.rmnl")]
    for leaves in (True, False):
        h.write_graphml(tmp_path / "t.graphml", leaves=leaves)
        copies.append(rg.read_graphml(tmp_path / "t.graphml"))
    assert all(as_sets(copy.communities()) == as_sets(sets) for copy in copies)
    grown = nx.compose(G, nx.Graph([(next(iter(rest)), "new")]))
    assert len(rg.hierarchy(grown, previous=h).communities()[0]) > len(G) / 2


@pytest.mark.parametrize("unit", [1, 1e-6, 3.7])
@pytest.mark.parametrize("seed", SEEDS)
def test_noise_in_the_last_digits_of_the_weights_changes_nothing(seed, unit):
    rng, G = np.random.default_rng(seed), nx.les_miserables_graph()
    exact = rg.hierarchy(G)
    for *_, data in G.edges(data=True):
        data["weight"] *= unit * (1 + 1e-7 * rng.normal())
    noisy = rg.hierarchy(G)
    assert np.array_equal(noisy.to_linkage(), exact.to_linkage())
    assert noisy.partitions() == exact.partitions()


def test_two_files_that_differ_in_the_last_digit_give_one_tree():
    exact, noisy = (
        rg.hierarchy(rg.read_network(CASES / f"ties_{name}.csv"))
        for name in ("exact", "last_digit")
    )
    assert noisy.to_newick(full=True) == exact.to_newick(full=True)
    assert noisy.partitions() == exact.partitions()


def towns(rng):
    counts = rng.integers(2, 6, rng.integers(2, 5)).tolist()
    return nx.disjoint_union_all(
        nx.ring_of_cliques(c + 1, int(rng.integers(5, 12))) for c in counts
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_components_are_the_coarsest_level_and_louvains_shape_ends_at_the_division(seed):
    G = towns(np.random.default_rng(seed))
    h = rg.hierarchy(G)
    assert as_sets(h.communities(-1)) == as_sets(nx.connected_components(G))
    assert list(rg.rmnl_partitions(G))[-1] == rg.rmnl_communities(G) != h.communities(-1)


@pytest.mark.parametrize("isolated", [1, 2, 9])
@pytest.mark.parametrize("k", [1, 2, 5, 34])
def test_isolated_nodes_do_not_count_towards_k(karate, k, isolated):
    G = nx.karate_club_graph()
    G.add_nodes_from(range(34, 34 + isolated))
    expected = as_sets([*karate.cut(k), *({node} for node in range(34, len(G)))])
    assert as_sets(rg.hierarchy(G).at(k=k).communities()) == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_all_communities_are_connected_after_limits_of_size(seed):
    G = nx.random_geometric_graph(500, 0.06, seed=seed)
    least = 3 + seed
    h = rg.hierarchy(G).at(min_size=least, max_size=least + 3)
    for members in h.to_dataframe(rows="communities").members[1:]:
        assert nx.is_connected(G.subgraph(members))
    assert all(nx.is_connected(G.subgraph(s)) for level in h.partitions() for s in level)


@pytest.mark.parametrize("resolution", [0.3, 1, 5])
def test_the_labels_at_a_resolution_are_names_of_that_cut(resolution):
    h = rg.hierarchy(nx.les_miserables_graph())
    cut = h.at(resolution=resolution)
    for node, name in h.labels(resolution=resolution).items():
        assert name is None or node in cut.community(name).members
    assert h.labels(resolution=resolution) == cut.labels()


def test_a_remainder_that_is_large_enough_stays_together():
    G = one_clique(1)
    G.add_node("hermit")
    h = rg.hierarchy(G)
    rest = h.communities()[0]
    assert h.labels()[min(rest)] is None
    assert h.communities(min_size=2)[0] == h.at(min_size=2).communities()[0] == rest
