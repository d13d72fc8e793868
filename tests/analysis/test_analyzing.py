"""Enrichment's background and titles, `compare`, `aggregate`, `explain` and `brokers`."""

import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy import stats

import rmnl_graph as rg

GRAPH = nx.planted_partition_graph(20, 25, 0.5, 0.004, seed=0)


@pytest.fixture(scope="module")
def h():
    return rg.hierarchy(GRAPH)


@pytest.fixture(scope="module")
def nested():
    """Four groups of 60, each of four of 15."""
    block = np.arange(16)
    chances = np.where(block[:, None] // 4 == block // 4, 0.12, 0.004) + 0.7 * np.eye(16)
    G = nx.stochastic_block_model([15] * 16, chances.tolist(), seed=1)
    return rg.hierarchy(G), G


class TestBackground:
    @pytest.mark.parametrize("method", ["enrich", "match"])
    def test_random_sets_of_annotated_nodes_are_not_found(self, h, method):
        def runs_with_a_finding(**options):
            for seed in range(20):
                rng = np.random.default_rng(seed)
                sets = {k: rng.choice(100, 30, replace=False).tolist() for k in range(30)}
                yield (getattr(h, method)(sets, **options).q_value <= 0.05).any()

        assert sum(runs_with_a_finding()) <= 1
        assert sum(runs_with_a_finding(background="network")) > 10

    @pytest.mark.filterwarnings("ignore:the groups cover")
    def test_the_test_is_among_the_annotated_nodes(self, h):
        sets = {"a": [*range(12), 30, 900], "b": range(20, 90, 2)}
        sets |= dict.fromkeys("cdef", (20, 22))  # Five sets would be lists of hits.
        for table in (h.enrich(sets), h.match(sets)):
            row = table[table.group == "a"].iloc[0]
            assert (row.n_members, row.n_in_background, row.background_size) == (25, 15, 47)
            assert row.p_value == pytest.approx(stats.hypergeom.sf(11, 47, 13, 15))
            assert row.fold_enrichment == pytest.approx(12 / 15 / (13 / 47))
            assert "47 of the groups' 48 members" in table.attrs["report"]

    def test_a_single_group_is_tested_against_the_network(self, h):
        assert h.match([range(10)]).background_size.tolist() == [500]

    def test_groups_that_cover_few_nodes_get_advice(self, h):
        with pytest.warns(UserWarning, match="cover only 8 of the 500"):
            h.enrich([range(4), range(30, 34)])

    def test_limits_of_size_drop_groups_and_keep_the_background(self, h):
        sets = {"small": range(5), "middle": range(25, 45), "large": range(100, 200)}
        sets |= dict.fromkeys("abc", range(5))
        found = h.enrich(sets, min_size=10, max_size=50)
        assert found[["group", "background_size"]].values.tolist() == [["middle", 125]]
        with pytest.raises(ValueError, match="from 5 to 100"):
            h.match(sets, min_size=101)

    def test_whole_numbers_match_as_floats(self):
        h = rg.hierarchy(nx.relabel_nodes(nx.ring_of_cliques(3, 6), str))
        table = pd.DataFrame({"term": list("aaaaaabbbbbbc"), "gene": [*range(12), None]})
        assert h.match(table).overlap.tolist() == [6, 6, 0]

    def test_memory_follows_the_result_and_not_the_sizes_of_the_communities(self):
        halves = nx.stochastic_block_model([1500] * 2, [[0.01, 1e-4], [1e-4, 0.01]], seed=0)
        h, rng = rg.hierarchy(halves), np.random.default_rng(0)
        sets = [1500 * (k % 2) + rng.choice(1500, 20, replace=False) for k in range(3000)]
        h.enrich(sets[:200])
        tracemalloc.start()
        found = h.enrich(sets)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert len(found) >= 3000
        assert peak < 4 * 3000 * 1500


class TestTitles:
    def test_a_group_titles_only_the_community_that_it_fits(self, nested):
        h, _ = nested
        sets = {f"large {k}": range(60 * k, 60 * k + 60) for k in range(4)} | {"small": range(15)}
        titled = h.with_titles(h.enrich(sets))
        assert [c.title for c in titled.communities_of(0)][:2] == ["small", "large 0"]
        assert titled.communities_of(20)[0].title == h.communities_of(20)[0].title

    def test_a_group_that_siblings_share_titles_none_of_them(self, nested):
        h, _ = nested
        found = h.enrich({"both": range(30), "rest": range(60, 240)}, level=0)
        assert (found.group == "both").sum() == 2
        assert "both" not in set(h.with_titles(found).to_dataframe(rows="communities").title)

    def test_a_weak_enrichment_is_no_title(self, h):
        found = {"group": ["all"], "community": ["C1"], "f1": [0.7], "q_value": [1e-9]}
        table = pd.DataFrame(found).assign(fold_enrichment=1.07)
        assert h.with_titles(table).community("C1").title == h.community("C1").title


class TestCompare:
    def test_it_is_the_rank_sum_test(self, h):
        values = pd.Series(np.random.default_rng(0).normal(size=500).round(1))
        values[:25] += 1.5
        values[::7] = np.nan
        found = h.compare(values.sample(frac=1, random_state=0)).set_index("community")
        for name, row in found.iterrows():
            is_in = values.index.isin(h.community(name).members)
            own, others = values[is_in].dropna(), values[~is_in].dropna()
            test = stats.mannwhitneyu(own, others, method="asymptotic")
            effect = 2 * test.statistic / len(own) / len(others) - 1
            expected = [own.mean(), others.mean(), effect, test.pvalue, len(own)]
            columns = ["mean", "mean_of_others", "effect_size", "p_value", "n_values"]
            assert row[columns].tolist() == pytest.approx(expected)
        assert found.q_value.tolist() == pytest.approx(stats.false_discovery_control(found.p_value))
        assert found.q_value.idxmin() == h.labels()[0]

    @pytest.mark.parametrize("share", [1, 0.3, 0.03])
    def test_random_values_give_nothing_even_if_most_are_zero(self, share):
        h, rng = rg.hierarchy(nx.ring_of_cliques(60, 4)), np.random.default_rng(0)
        draws = (rng.exponential(size=240) * (rng.random(240) < share) for _ in range(200))
        assert np.mean([(h.compare(values).q_value <= 0.05).any() for values in draws]) <= 0.06

    def test_two_values_get_an_exact_test(self, h):
        found = h.compare([node < 8 or node % 50 == 0 for node in range(500)])
        assert found.p_value.min() == pytest.approx(2 * stats.hypergeom.sf(7, 500, 17, 25))

    def test_a_community_without_values_is_not_tested(self, h):
        found = h.compare(dict.fromkeys(range(25, 500), 1.0)).set_index("community")
        assert found.q_value.isna().tolist() == [name == h.labels()[0] for name in found.index]
        assert found.q_value.min() == 1

    @pytest.mark.parametrize(
        ("values", "message"),
        [([1, 2], "2 values for 500"), ({0: "a"}, "use `enrich`"), ({0: None}, "all values")],
    )
    def test_bad_values(self, h, values, message):
        with pytest.raises(ValueError, match=message):
            h.compare(values)

    def test_enrich_points_to_it(self, h):
        with pytest.raises(ValueError, match=r"measurements, not groups.*`compare`"):
            h.enrich(pd.Series(np.linspace(0, 1, 500)))


class TestAggregate:
    @pytest.mark.parametrize("samples", [10, 40])
    def test_the_mean_and_the_eigengene(self, h, samples):
        rng = np.random.default_rng(0)
        X = rng.normal(size=(samples, 500)) + rng.normal(size=(samples, 20)).repeat(25, axis=1)
        frame = pd.DataFrame(X, index=[f"s{k}" for k in range(samples)]).sample(frac=1, axis=1)
        name, own = h.labels()[30], X[:, 25:50]
        first = np.linalg.svd(stats.zscore(own), full_matrices=False)[0][:, 0]
        first *= np.sign(first @ stats.zscore(own).mean(axis=1))
        for table in (frame, frame.T, frame.assign(tissue="liver"), X, X.T, sp.csr_array(X)):
            assert h.aggregate(table)[name].tolist() == pytest.approx(own.mean(axis=1))
            assert h.aggregate(table, how="eigengene")[name].tolist() == pytest.approx(first)
        assert h.aggregate(frame).index.equals(frame.index)

    def test_gaps(self):
        h = rg.hierarchy(nx.barbell_graph(4, 0))
        table = pd.DataFrame({0: [1, 2, 6], 1: [3, None, 6], 2: [5, 5, 5]})
        with pytest.warns(UserWarning, match="lacks 5 of the 8"):
            mean, first = (h.aggregate(table, how=how) for how in ("mean", "eigengene"))
        assert mean.C1.tolist() == pytest.approx([3, 3.5, 17 / 3])
        assert first.C1.is_monotonic_increasing
        assert pd.concat([mean.C2, first.C2]).isna().all()

    def test_bad_tables(self, h):
        with pytest.raises(ValueError, match="each of the 500 nodes"):
            h.aggregate(np.ones((3, 4)))
        with pytest.raises(ValueError, match="no column or row for any node"):
            h.aggregate(pd.DataFrame({"a": [1]}, index=["b"]))
        with pytest.raises(ValueError, match="eigengene"):
            h.aggregate(np.ones((3, 500)), how="median")


def test_explain_follows_a_node_up_the_tree():
    G = nx.les_miserables_graph()
    h = rg.hierarchy(G)
    for node in G:
        explanation, path = h.explain(node, G), h.communities_of(node)
        weights = {other: data["weight"] for other, data in G[node].items()}

        def share(community, weights=weights):
            return sum(weights.get(other, 0) for other in community.members) / sum(weights.values())

        assert [row.community for row in explanation.rows] == [c.name for c in path]
        for row, community in zip(explanation.rows[:-1], path, strict=False):
            rivals = [share(c) for c in community.parent.children if c.name != community.name]
            assert [row.share, row.runner_up_share] == pytest.approx(
                [share(community), max(rivals, default=0)]
            )
            inside = sorted((weights[n] for n in community.members & set(weights)), reverse=True)
            assert [weights[partner] for partner in row.partners] == inside[:3]
            assert f"{row.community} (" in str(explanation)


def test_explain_takes_a_node_without_edges():
    G = nx.barbell_graph(4, 0)
    G.add_node("alone")
    assert rg.hierarchy(G).explain("alone", G).to_dataframe().share.tolist() == [0]


def test_brokers_sum_up_the_bridges():
    G = nx.les_miserables_graph()
    h = rg.hierarchy(G)
    brokers, bridges = h.brokers(G, 0).set_index("node"), h.bridges(G, 0).groupby("node")
    assert sorted(brokers.index) == sorted(G)
    assert brokers.weight.is_monotonic_decreasing
    tied = brokers[brokers.n_others > 0]
    assert tied.share.to_dict() == pytest.approx(bridges.share.sum().to_dict())
    assert tied.other.to_dict() == bridges.other.first().to_dict()
    shares = [
        sum(G["Valjean"][n]["weight"] for n in part if n in G["Valjean"]) / 158
        for part in h.communities(0)
    ]
    assert brokers.participation["Valjean"] == pytest.approx(1 - np.square(shares).sum())


def test_only_real_unions_are_significant(nested):
    h = rg.hierarchy(nested[1], resamples=20)
    assert {len(c) for c in h.significant().communities_of(0)} == {15, 60, 240}
    unions = [c for c in h.at(k=2).root.children if len(c) > 60]
    assert unions
    assert not any(c.q_value is not None and c.q_value <= 0.05 for c in unions)
