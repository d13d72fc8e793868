import io
import os
import zipfile
from pathlib import Path

import dask
import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rmnl_graph as rg
from rmnl_graph.distributed import whole as entry

IN_THIS_PROCESS = {"scheduler": "sync", "dataframe.shuffle.method": "tasks"}
STORED = Path(__file__).parent / "files" / "whole-v1.rmnl"
GRAPH = nx.planted_partition_graph(30, 20, 0.5, 0.002, seed=0)
GRAPH = nx.relabel_nodes(GRAPH, lambda node: f"né {node % 20} of {node // 20}")
nx.set_edge_attributes(GRAPH, {e: 1 + n % 3 / 2 for n, e in enumerate(GRAPH.edges)}, "weight")
GROUPS = {frozenset(f"né {node} of {group}" for node in range(20)) for group in range(30)}
EDGES = nx.to_pandas_edgelist(GRAPH)


def build(edges, part_edges=700, partitions=1):
    table = nx.to_pandas_edgelist(edges) if isinstance(edges, nx.Graph) else edges
    table = dd.from_pandas(table.reset_index(drop=True), npartitions=partitions)
    return rg.hierarchy_on_dask(table, part_edges=part_edges)


def tables(whole):
    return [whole.to_dataframe(rows).compute() for rows in ("nodes", "communities")]


def assert_same(found, expected):
    for one, other in zip(found, expected, strict=True):
        pd.testing.assert_frame_equal(one, other)


def sets(h):
    return set(map(frozenset, h.communities()))


@pytest.fixture(scope="module")
def whole():
    with dask.config.set(IN_THIS_PROCESS):
        return build(EDGES)


@pytest.fixture
def _no_cluster():
    with dask.config.set(IN_THIS_PROCESS):
        yield


@pytest.mark.usefixtures("_no_cluster")
class TestTheResult:
    def test_groups_are_found_in_parts_that_keep_the_limit(self, whole):
        assert sets(whole.to_hierarchy()) == GROUPS
        parts = tables(whole)[0].groupby("part")["node"]
        assert len(parts) >= 5
        assert max(GRAPH.subgraph(nodes).size() for _, nodes in parts) <= whole.part_edges == 700

    def test_one_part_is_the_ordinary_hierarchy(self):
        graph = nx.les_miserables_graph()
        h, expected = build(graph).to_hierarchy(), rg.hierarchy(graph)
        assert h.partitions() == expected.partitions()
        assert h.labels() == expected.labels()

    @pytest.mark.parametrize("copies", [1, 2])
    def test_the_remainders_of_the_parts_are_kept_and_saved(self, copies, tmp_path):
        graph = nx.powerlaw_cluster_graph(1000, 3, 0.3, seed=1)
        whole = build(nx.disjoint_union_all([graph] * copies), part_edges=4000)
        own = rg.hierarchy(graph).communities()
        expected = {frozenset(n + 1000 * copy for n in s) for s in own for copy in range(copies)}
        whole.save(tmp_path / "tree.rmnl")
        h = rg.load_dask_hierarchy(tmp_path / "tree.rmnl").to_hierarchy()
        assert sets(h) == sets(whole.to_hierarchy()) == expected
        names = tables(whole)[0].set_index("node")["community_name"].dropna().to_dict()
        assert names == {node: name for node, name in h.labels().items() if name}

    def test_noise_in_the_last_digits_of_the_weights_changes_nothing(self, whole):
        noise = 1 + 1e-7 * np.random.default_rng(0).random(len(EDGES))
        found = tables(build(EDGES.assign(weight=EDGES["weight"] * noise)))
        assert all(map(pd.DataFrame.equals, found, tables(whole)))

    def test_the_tables_are_those_of_the_whole_hierarchy(self, whole, tmp_path):
        h = whole.to_hierarchy()
        assert h.nodes == sorted(GRAPH)
        for rows, key in (("nodes", "node"), ("communities", "name")):
            whole.to_dataframe(rows).to_parquet(tmp_path / rows)
            found, expected = (
                pd.read_parquet(tmp_path / rows).set_index(key),
                h.to_dataframe(rows=rows),
            )
            assert sorted(found.index) == sorted(expected.index)
            for column in set(found) - {"part", "finest_level", "coarsest_level"}:
                assert found[column].dropna().to_dict() == expected[column].dropna().to_dict()
        for level in range(len(h.partitions())):
            is_in = (found["finest_level"] <= level) & (level <= found["coarsest_level"])
            assert set(found.index[is_in]) == set(h.labels(level).values()) - {None}

    def test_conductance_counts_the_edges_between_parts(self, whole):
        for row in whole.to_hierarchy().to_dataframe(rows="communities").iloc[1:60].itertuples():
            expected = nx.conductance(GRAPH, row.members, weight="weight")
            assert row.conductance == pytest.approx(expected, abs=1e-5)

    def test_a_subtree_is_that_of_the_whole(self, whole):
        h, communities = whole.to_hierarchy(), tables(whole)[1]
        for name in [*communities.groupby("part")["name"].last(), "C0", "C1", "C9"]:
            found, expected = whole.subtree(name), h.subtree(name)
            assert found.nodes == expected.nodes
            assert (found.root.title, found.labels()) == (expected.root.title, expected.labels())
        with pytest.raises(KeyError, match="no community 'C9999'"):
            whole.subtree("C9999")

    def test_the_top_is_a_likeness_that_can_be_written_and_read(self, whole, tmp_path):
        whole.top(150).write_graphml(tmp_path / "top.graphml")
        whole.top(150).write_html(tmp_path / "top.html")
        top, h = rg.read_graphml(tmp_path / "top.graphml"), whole.to_hierarchy()
        assert len(top.nodes) == pytest.approx(150, abs=5)
        assert len(top.communities()) == 30
        for name in top.to_dataframe(rows="communities").index:
            small, large = top.community(name), h.community(name)
            assert set(small.members) == set(large.members) & set(top.nodes)
            assert (small.title, small.conductance) == (large.title, large.conductance)

    def test_it_is_the_same_after_saving(self, whole, tmp_path):
        whole.save(tmp_path / "tree.rmnl")
        loaded = rg.load_dask_hierarchy(tmp_path / "tree.rmnl")
        assert_same(tables(loaded), tables(whole))
        assert np.array_equal(loaded.to_hierarchy().to_linkage(), whole.to_hierarchy().to_linkage())

    @pytest.mark.parametrize("version", [1, 2])
    def test_a_stored_file_still_loads(self, version):
        # A ring of twelve cliques of six, in several parts. Never write this file again.
        loaded = rg.load_dask_hierarchy(STORED.with_name(f"whole-v{version}.rmnl"))
        assert (loaded.to_hierarchy().communities_of(0)[0].evidence is None) == (version == 1)
        assert sets(loaded.to_hierarchy()) == {frozenset(range(n, n + 6)) for n in range(0, 72, 6)}
        assert tables(loaded)[0]["part"].nunique() > 1

    @pytest.mark.parametrize(
        ("member", "change", "message"),
        [
            ("hierarchy.json", lambda old: old.replace(b'"version": 1', b'"version": 9'), "newer"),
            ("0/children.npy", lambda old: old[:-8] + bytes([99] * 8), "not form one tree"),
            ("1/tree.json", lambda old: old[:20], "damaged"),
        ],
    )
    def test_a_bad_file_is_refused(self, member, change, message, tmp_path):
        with zipfile.ZipFile(STORED) as old, zipfile.ZipFile(buffer := io.BytesIO(), "w") as new:
            for name in old.namelist():
                new.writestr(name, change(old.read(name)) if name == member else old.read(name))
        (tmp_path / "bad").write_bytes(buffer.getvalue())
        with pytest.raises(ValueError, match=message):
            rg.load_dask_hierarchy(tmp_path / "bad")


@pytest.mark.usefixtures("_no_cluster")
class TestAwkwardNetworks:
    def test_many_tiny_components_stay_whole_though_few_are_sampled(self):
        graph = nx.Graph(edge for n in range(0, 9000, 3) for edge in ((n, n + 1), (n + 1, n + 2)))
        graph.add_edge(-1, -1)
        h = build(graph, 1000).to_hierarchy()
        assert sets(h) == set(map(frozenset, nx.connected_components(graph)))

    @pytest.mark.parametrize("graph", [nx.star_graph(500), nx.complete_graph(30)])
    def test_what_has_no_place_to_cut_is_dealt_out_and_stays_one_community(self, graph):
        whole = build(graph, 200)
        assert tables(whole)[0]["part"].nunique() > 1
        assert sets(whole.to_hierarchy()) == {frozenset(graph)}

    def test_groups_are_found_beside_a_hub_that_knows_everybody(self):
        graph = nx.compose(GRAPH, nx.star_graph(["hub", *GRAPH]))
        nx.set_edge_attributes(graph, 1, "weight")
        found = {members - {"hub"} for members in sets(build(graph, 1000).to_hierarchy())}
        assert len(found & GROUPS) >= 28

    def test_groups_that_are_larger_than_a_part_are_put_together_again(self):
        graph = nx.planted_partition_graph(2, 150, 0.2, 0.002, seed=0)
        assert sets(build(graph, 1500).to_hierarchy()) == {
            *map(frozenset, graph.graph["partition"])
        }

    def test_a_random_network_is_one_community(self):
        graph = nx.gnm_random_graph(600, 6000, seed=0)
        assert sets(build(graph, 2000).to_hierarchy()) == {frozenset(graph)}

    def test_a_single_node(self):
        whole = build(nx.Graph([(1, 1)]))
        assert whole.to_hierarchy().nodes == tables(whole)[0]["node"].tolist() == [1]


@pytest.mark.usefixtures("_no_cluster")
def test_values_are_shuffled_to_the_same_effect_when_too_many_to_share(monkeypatch):
    graph = nx.ring_of_cliques(12, 6)
    expected = tables(build(graph, 100))
    monkeypatch.setattr("rmnl_graph.distributed.graph.MOST_SHARED_BYTES", 0)
    assert_same(tables(build(graph, 100, partitions=2)), expected)


def test_mistakes_are_named():
    table = dd.from_pandas(EDGES, npartitions=1)
    for side in (None, "source"):
        with pytest.raises(TypeError, match="hierarchy_on_dask"):
            rg.hierarchy(table, side=side)
    with pytest.raises(TypeError, match="for this DataFrame use hierarchy"):
        rg.hierarchy_on_dask(EDGES)
    with pytest.raises(ValueError, match="part_edges"):
        rg.hierarchy_on_dask(table, part_edges=99)
    with pytest.raises(ValueError, match="source='u'"):
        rg.hierarchy_on_dask(table, source="u")


def test_on_workers_that_die_it_is_the_same_from_other_partitions(client, monkeypatch):
    def killing(*arguments):
        victim = max(client.has_what().items(), key=lambda held: len(held[1]))[0]
        os.kill(client.run(os.getpid)[victim], 9)
        return join_parts(*arguments)

    edges = nx.to_pandas_edgelist(nx.ring_of_cliques(12, 6))
    with dask.config.set(IN_THIS_PROCESS):
        expected = tables(build(edges, 150))
    join_parts, before = entry.join_parts, set(client.run(os.getpid).values())
    monkeypatch.setattr(entry, "join_parts", killing)
    assert_same(tables(build(edges.sample(frac=1, random_state=0), 150, partitions=2)), expected)
    client.wait_for_workers(2)
    assert before - set(client.run(os.getpid).values())


def test_the_parts_follow_the_memory_of_the_workers(client, monkeypatch):
    def part_edges(memory, threads):
        workers = {"workers": {"one": {"memory_limit": memory, "nthreads": threads}}}
        monkeypatch.setattr(client, "scheduler_info", lambda: workers)
        with dask.config.set(IN_THIS_PROCESS):
            return build(nx.complete_graph(11), None).part_edges

    monkeypatch.setattr(client, "wait_for_workers", lambda count: None)
    assert 10**6 < part_edges(2e9, 1) == pytest.approx(2 * part_edges(2e9, 2), abs=1)
    with pytest.raises(ValueError, match="no memory limit"):
        part_edges(0, 1)
