import os
import pickle

import dask
import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rmnl_graph as rg
from rmnl_graph.distributed import blocks, numbering
from rmnl_graph.distributed.placing import Neighborhoods
from rmnl_graph.evaluation import classification_error
from tests.inductive.cases import planted

OPTIONS = {"source": "u", "target": "v", "weight": "w", "sample_size": 50, "seed": 1}


def rough_edges():
    """Groups, with a hub, a long tail, an island, repeats, loops, zeros and one wild weight."""
    graph = nx.planted_partition_graph(3, 120, 0.07, 0.004, seed=0)
    nx.add_star(graph, [500, *range(300)])
    nx.add_path(graph, [7, *range(600, 630)])
    rng = np.random.default_rng(0)
    pairs = np.array([*graph.edges, (-5, -6), (700, 700), (701, 702)])
    pairs = np.concatenate((pairs[:200, ::-1], pairs[:100], pairs[:50], pairs))
    weights = rng.lognormal(size=len(pairs))
    weights[[400, -1, -2]] = 1e9, 0, 1e12
    return pd.DataFrame({"u": pairs[:, 0], "v": pairs[:, 1], "w": weights, "note": "text"})


EDGES = rough_edges()
TEXT_EDGES = EDGES.assign(**{end: EDGES[end].map("né {}".format) for end in "uv"})


def fit(edges, **options):
    return rg.inductive_hierarchy(edges, **(OPTIONS | options))


def spread(edges, partitions):
    return dd.from_pandas(edges.reset_index(drop=True), npartitions=partitions)


def assert_same(model, edges, local_edges, **options):
    """Compare the trees, and the leaf of every node."""
    local = fit(local_edges, **options)
    assert model.sample_hierarchy.nodes == local.sample_hierarchy.nodes
    assert np.array_equal(model.sample_hierarchy.to_linkage(), local.sample_hierarchy.to_linkage())
    pd.testing.assert_frame_equal(
        model.predict(edges, 50).compute(), local.predict(local_edges, 50)
    )


@pytest.fixture
def _no_cluster():
    with dask.config.set({"scheduler": "sync", "dataframe.shuffle.method": "tasks"}):
        yield


@pytest.mark.parametrize("edges", [EDGES, TEXT_EDGES])
def test_a_pandas_table_has_the_labels_of_its_graph(edges):
    graph = nx.from_pandas_edgelist(edges, "u", "v", "w", create_using=nx.MultiGraph)
    of_graph = rg.inductive_hierarchy(graph, weight="w", sample_size=50, seed=1)
    labels = fit(edges).predict(edges, 50)
    assert list(labels) == ["node", "label"]
    assert labels["node"].tolist() == sorted(graph)
    assert np.array_equal(labels["label"], of_graph.predict(graph, 50, nodes=sorted(graph)))
    assert fit(edges).to_hierarchy(edges).cut(5) == of_graph.to_hierarchy(graph).cut(5)


def test_the_planted_groups_are_found_on_a_cluster_which_sends_back_little(client, monkeypatch):
    graph, truth = planted()
    # With names so long, those of all nodes are 150 kB.
    edges = spread(nx.to_pandas_edgelist(graph, "u", "v").map("{:0500}".format), 3)
    fetched, gather = [], client.gather

    def watch(*args, **kwargs):
        result = gather(*args, **kwargs)
        fetched.append(len(pickle.dumps(result)))
        return result

    monkeypatch.setattr(client, "gather", watch)
    model = fit(edges, weight=None, sample_size=40)
    assert 40 * 500 < sum(fetched) < 50_000
    fetched.clear()
    labels = model.predict(edges, 3)
    assert isinstance(labels, dd.DataFrame)
    assert labels.npartitions > 1
    assert sum(fetched) < 1000
    assert classification_error(labels.compute()["label"], truth) == 0


def test_labels_are_the_same_when_workers_die(client, monkeypatch):
    def kill_one():
        # It holds finished blocks, which must be made again from the edges.
        victim = max(client.has_what().items(), key=lambda held: len(held[1]))[0]
        os.kill(client.run(os.getpid)[victim], 9)

    def killing(*arguments):
        kill_one()
        return between_leaves(*arguments)

    between_leaves, before = Neighborhoods.between_leaves, set(client.run(os.getpid).values())
    monkeypatch.setattr(Neighborhoods, "between_leaves", killing)
    edges = spread(TEXT_EDGES, 2)
    model = fit(edges)
    client.wait_for_workers(2)
    kill_one()
    assert_same(model, edges, TEXT_EDGES)
    assert before - set(client.run(os.getpid).values())


@pytest.mark.usefixtures("_no_cluster")
def test_labels_follow_a_file_that_has_changed_under_the_same_table(tmp_path):
    graph, path = nx.ring_of_cliques(3, 20), tmp_path / "edges.parquet"
    nx.to_pandas_edgelist(graph, "u", "v").to_parquet(path)
    edges = dd.from_map(pd.read_parquet, [path])
    model = fit(edges, weight=None, sample_size=30)
    graph.add_edge(99, 5)
    nx.to_pandas_edgelist(graph, "u", "v").to_parquet(path)
    labels = model.predict(edges, 3).compute().set_index("node")["label"]
    assert labels[99] == labels[5] != labels[25]


@pytest.mark.usefixtures("_no_cluster")
class TestAnyPartitioning:
    @pytest.mark.parametrize(
        ("edges", "options"),
        [
            (EDGES, {}),
            (TEXT_EDGES, {"noise": 0.04}),
            (EDGES.assign(w=EDGES["w"] - 1), {"similarity": "weight"}),
        ],
    )
    def test_shuffled_rows_with_empty_partitions(self, edges, options):
        shuffled = spread(
            pd.concat([edges.assign(note="gone"), edges.sample(frac=1, random_state=0)]), 7
        )
        shuffled = shuffled[shuffled["note"] != "gone"]
        assert_same(fit(shuffled, **options), shuffled, edges, **options)

    def test_one_partition_that_is_cut_into_blocks_and_passes(self, monkeypatch):
        monkeypatch.setattr(numbering, "BLOCK_EDGES", 600)
        monkeypatch.setattr(numbering, "PARCEL_EDGES", 1)
        monkeypatch.setattr(blocks, "TURN_BYTES", 5000)
        monkeypatch.setattr("rmnl_graph.distributed.graph.MOST_SHARED_BYTES", 0)
        dense = pd.DataFrame([(500, 501, 1.0)] + [(501, n, 1.0) for n in range(280)])
        edges = pd.concat([EDGES, dense.set_axis(list("uvw"), axis=1)])
        assert_same(fit(spread(edges, 1)), spread(edges, 1), edges)

    def test_a_long_path_takes_rounds_until_one_task_can_finish(self, monkeypatch):
        monkeypatch.setattr(numbering, "BLOCK_EDGES", 1000)
        monkeypatch.setattr(numbering, "PARCEL_EDGES", 1)
        names = np.random.default_rng(0).permutation(1700).astype(np.uint64) + np.uint64(2**63 - 9)
        edges = pd.DataFrame({"u": names[:-1], "v": names[1:], "w": 1.0})
        assert_same(fit(spread(edges, 2)), spread(edges, 2), edges)

    def test_a_stored_model_places_edges_that_have_changed(self, tmp_path):
        fit(EDGES).save(tmp_path / "model")
        model = pickle.loads(pickle.dumps(rg.load_model(tmp_path / "model")))
        gone = model.sample_hierarchy.nodes[5]
        later = EDGES[(EDGES["u"] != gone) & (EDGES["v"] != gone)].replace({"v": {3: -3}})
        expected = fit(EDGES).predict(later, 9)
        pd.testing.assert_frame_equal(model.predict(spread(later, 2), 9).compute(), expected)
        assert expected.set_index("node")["label"][[-5, -6]].tolist() == [-1, -1]
        with pytest.raises(ValueError, match="none of the sampled nodes"):
            model.predict(spread(TEXT_EDGES, 2))

    def test_fewer_nodes_than_blocks(self):
        edges = pd.DataFrame({"u": ["a"] * 4, "v": ["b"] * 4, "w": 1})
        model = fit(table := spread(edges, 4))
        assert model.predict(table, 2, nodes="b").compute().values.tolist() == [["b", 1]]
        assert model.to_hierarchy(table).cut(2) == [{"a"}, {"b"}]
        assert pickle.loads(pickle.dumps(model)).predict(edges, 1)["label"].tolist() == [0, 0]

    @pytest.mark.parametrize(
        ("column", "value", "message"),
        [
            ("w", -2.5, "-2.5 in 'w', and a walk cannot"),
            ("w", np.inf, "inf in 'w', which is not finite"),
            ("w", np.nan, "nan in 'w', where a weight should be"),
            ("w", "heavy", "'heavy' in 'w', which is not a number"),
            ("u", np.nan, "nan in 'u', where a node's name should be"),
            ("v", 2.5, "2.5 in 'v', but a name must be an integer or text"),
        ],
    )
    def test_a_bad_row_is_named_with_its_partition(self, column, value, message):
        good = EDGES.iloc[:10]
        bad = good.assign(**{column: [*good[column][:7], value, *good[column][8:]]})
        parts = [dask.delayed(part) for part in (good, good, bad)]
        with pytest.raises(ValueError, match=f"row 7 of partition 2 of the edges has {message}"):
            fit(dd.from_delayed(parts, meta=good.iloc[:0], verify_meta=False))
        with pytest.raises(ValueError, match=f"row 7 of the edges has {message}"):
            fit(bad)

    def test_names_of_two_kinds_are_refused(self):
        parts = [dask.delayed(edges.iloc[:5]) for edges in (EDGES, TEXT_EDGES)]
        with pytest.raises(ValueError, match=r"partition 1 .* 'né 0', and partition 0 .* has 0"):
            fit(dd.from_delayed(parts, meta=EDGES.iloc[:0], verify_meta=False))
        with pytest.raises(ValueError, match="all integers or all text"):
            fit(EDGES.assign(v=TEXT_EDGES["v"]))

    @pytest.mark.parametrize("form", [pd.DataFrame, lambda edges: spread(edges, 2)])
    @pytest.mark.parametrize(
        ("rows", "options", "error", "message"),
        [
            (9, {"source": "from"}, ValueError, "source='from', but the columns are"),
            (9, {"weight": "score"}, ValueError, "weight='score', but the columns are"),
            (9, {"target": "u"}, ValueError, "different columns"),
            (9, {"target": None}, TypeError, "give both"),
            (9, {"metric": "cosine"}, TypeError, "neither a metric"),
            (0, {}, ValueError, "no edges"),
        ],
    )
    def test_a_wrong_request_is_named(self, form, rows, options, error, message):
        with pytest.raises(error, match=message):
            fit(form(EDGES.iloc[:rows]), **options)


@pytest.mark.parametrize("dtype", ["Int32", "category", "float64", "object", "int64[pyarrow]"])
def test_the_type_that_holds_the_names_does_not_matter(dtype):
    edges = EDGES.astype({"u": dtype})
    pd.testing.assert_frame_equal(fit(edges).predict(edges), fit(EDGES).predict(EDGES))
