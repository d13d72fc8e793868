"""Q-values, exact tests and lists of hits: on data with something in them, and with nothing."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import rmnl_graph as rg


def with_counts(G, seed=0):
    counts = np.random.default_rng(seed).zipf(1.7, G.number_of_edges()).tolist()
    nx.set_edge_attributes(G, dict(zip(G.edges, counts, strict=True)), "weight")
    return G


def mentions(seed=0):
    """Small groups among hubs, with heavy-tailed counts."""
    G = nx.barabasi_albert_graph(400, 2, seed=seed)
    groups = nx.planted_partition_graph(20, 12, 0.5, 0, seed=seed)
    G.add_edges_from((a + 160, b + 160) for a, b in groups.edges)
    return with_counts(G, seed)


def rewired(seed):
    G = nx.Graph(mentions(seed).edges)
    return with_counts(nx.double_edge_swap(G, 10_000, 100_000, seed=seed), seed)


NOTHING = {
    "random": lambda seed: (nx.gnm_random_graph(200, 500, seed=seed), None),
    "rewired counts": lambda seed: (rewired(seed), None),
    "small components": lambda seed: (nx.gnm_random_graph(400, 220, seed=seed), None),
    "two modes": lambda seed: (nx.bipartite.random_graph(120, 80, 0.04, seed=seed), range(120)),
}


@pytest.fixture(scope="module")
def ring():
    return rg.hierarchy(nx.ring_of_cliques(100, 4))


@pytest.fixture(scope="module")
def nested():
    """Four groups of 60, each of four of 15."""
    block = np.arange(16)
    chances = np.where(block[:, None] // 4 == block // 4, 0.12, 0.004) + 0.7 * np.eye(16)
    return rg.hierarchy(nx.stochastic_block_model([15] * 16, chances.tolist(), seed=1))


def test_q_values_agree_with_the_evidence():
    table = rg.hierarchy(mentions(), resamples=10).to_dataframe(rows="communities").iloc[1:]
    clear = table[table.evidence > 10]
    assert len(clear) >= 10
    assert (clear.q_value <= 0.05).all()
    assert table.sort_values("evidence").q_value.is_monotonic_decreasing


@pytest.mark.parametrize("kind", NOTHING)
def test_nothing_is_significant_in_a_random_network(kind):
    G, side = NOTHING[kind](0)
    assert not rg.hierarchy(G, side=side, resamples=20).significant().root.children


@pytest.mark.parametrize("size", [3, 8])
def test_small_communities_get_scipys_exact_p(size):
    h = rg.hierarchy(nx.ring_of_cliques(12, size))
    values = np.random.default_rng(0).normal(size=12 * size)
    values[:size] += 10
    values[size + 1] = np.nan
    for row in h.compare(values, 0).itertuples():
        is_in = np.isin(h.nodes, list(h[row.community]))
        test = stats.mannwhitneyu(values[is_in], values[~is_in], nan_policy="omit", method="exact")
        assert row.p_value == pytest.approx(test.pvalue, rel=1e-9, abs=0)


@pytest.mark.parametrize("share", [1, 0.1])
def test_the_four_highest_values_are_found_among_ties(ring, share):
    rng = np.random.default_rng(0)
    values = rng.poisson(3, 400) * (rng.random(400) < share)
    values[:4] = 50, 50, 50, 60
    assert ring.compare(values).p_value.min() * 400 * 399 * 398 * 397 / 24 == pytest.approx(2)


@pytest.mark.parametrize("mean", [0.05, 1, 20])
def test_random_counts_give_nothing(ring, mean):
    draws = np.random.default_rng(0).poisson(mean, (200, 400))
    assert np.mean([ring.compare(values).q_value.min() <= 0.05 for values in draws]) <= 0.06


def test_a_list_of_hits_points_to_the_smallest_community_that_explains_it(nested):
    hits = [*range(12), 100, 200]
    table, (small, large, _) = nested.enrich(hits), nested.communities_of(0)
    assert table.community.tolist() == [small.name, large.name]
    assert table.explained_by.fillna("").tolist() == ["", small.name]
    assert table.p_value[0] == pytest.approx(stats.hypergeom.sf(11, 240, 14, 15), abs=0)
    for same in (set(hits), np.array(hits), {"hits": hits}):
        assert nested.enrich(same).equals(table)
    spread = nested.enrich([*range(12), *range(15, 60, 4)]).set_index("community")
    assert spread.explained_by.isna()[large.name]


def test_a_few_lists_are_tested_against_all_nodes(nested):
    table = nested.enrich({"up": range(8), "down": range(60, 72)})
    assert set(table.background_size) == {240}
    assert table.group[0] == "down"
    assert table.p_value.is_monotonic_increasing


def test_random_hits_point_nowhere(nested):
    rng = np.random.default_rng(0)
    assert sum(len(nested.enrich(rng.permutation(240)[:30])) > 0 for _ in range(100)) <= 5


def test_hits_may_be_tuples_but_no_mask(nested):
    h = rg.hierarchy(nx.relabel_nodes(nx.ring_of_cliques(8, 5), lambda node: divmod(node, 5)))
    assert h.enrich([(0, at) for at in range(5)]).overlap[0] == 5
    with pytest.raises(TypeError, match="mask"):
        nested.enrich(np.arange(240) < 9)


def test_pruning_keeps_the_communities_of_a_table_and_their_ancestors(nested):
    table = nested.enrich(range(12))
    names = {c.name for c in nested.communities_of(0)}
    for keep in (table, table[:1], table.community[0], nested.communities_of(0)[:1]):
        assert set(nested.prune(keep=keep).to_dataframe(rows="communities").index) == names
    assert not nested.prune(keep=table[:0]).root.children
    with pytest.raises(KeyError, match="C999"):
        nested.prune(keep=["C999"])


def test_brokers_tell_the_weight_in_from_the_weight_out():
    G = nx.ring_of_cliques(3, 8).to_directed()
    G.add_edges_from(((fan, 3) for fan in (10, 11, 20)), weight=0.5)
    h = rg.hierarchy(G)
    table = h.brokers(G).set_index("node")
    assert table.loc[3, ["weight_in", "weight_out"]].tolist() == [1.5, 0]
    assert (table.weight_in + table.weight_out).tolist() == pytest.approx(table.weight.tolist())
    assert "weight_in" not in h.brokers(G.to_undirected())
