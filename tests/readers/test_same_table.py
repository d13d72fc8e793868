"""One table gives one network, or one error, wherever it is kept."""

import random
from pathlib import Path

import dask
import dask.dataframe as dd
import networkx as nx
import pandas as pd
import pytest

import rmnl_graph as rg
from rmnl_graph.cli import main
from rmnl_graph.inputs.edge_tables import EdgeColumns, NamedPartitions, checked_edges
from rmnl_graph.inputs.graphs import read_graph
from tests.readers.checks import edges

pytestmark = pytest.mark.filterwarnings("ignore:.*taken for `(weight|source)`")
CASES = Path(__file__).parents[1] / "cases"
ENDS = [("source", "target"), ("Gene A", "Gene B"), ("From", "To"), ("wer", "wen")]


def saved(table, folder, index=False):
    writers = {"csv": table.to_csv, "xlsx": table.to_excel, "pq": table.to_parquet}
    for suffix, write in writers.items():
        write(folder / f"table.{suffix}", index=index)
        yield folder / f"table.{suffix}"


def weights(triples):
    return {tuple(sorted([str(a), str(b)])): weight or 1 for a, b, weight in triples}


def from_file(path):
    return weights(rg.read_network(path).edges(data="weight"))


def from_pandas(table):
    network = read_graph(table, "weight")
    names = [network.nodes[place] for place in network.order]
    ends = ([names[end] for end in own] for own in (network.tails, network.heads))
    return weights(zip(*ends, network.weights, strict=True))


def from_dask(table):
    with dask.config.set(scheduler="sync"):
        defaults = EdgeColumns("source", "target", "weight")
        parts = NamedPartitions.of(dd.from_pandas(table, npartitions=3), defaults)
        whole = pd.concat(dask.compute(*parts.tables))
    return weights(checked_edges(whole, parts.columns, "", False).itertuples(index=False))


def readings(table, folder):
    files = [(from_file, path) for path in saved(table, folder)]
    return [*files, (from_pandas, table), (from_dask, table)]


@pytest.mark.parametrize("seed", range(16))
def test_a_table_gives_the_network_that_was_written(seed, tmp_path):
    rng, ends = random.Random(seed), ENDS[seed % 4]
    graph = nx.relabel_nodes(nx.gnm_random_graph(15, 40, seed), rng.choice([int, "n{}".format]))
    table = nx.to_pandas_edgelist(graph, *ends)
    weight = rng.choice([None, "weight", "Score", "combined_score", "calls"])
    values = [rng.randrange(1, 40) / 4 if weight else 1 for _ in graph.edges]
    if weight:
        table[weight] = values
    if ends != ("wer", "wen"):
        table = table[rng.sample(list(table), table.shape[1])]
    leading = {"year": [rng.randrange(1990, 2020) for _ in values], "Unnamed: 0": range(40)}
    for name in rng.sample(list(leading), rng.randrange(3)):
        table.insert(0, name, leading[name])
    expected = weights((*edge, value) for edge, value in zip(graph.edges, values, strict=True))
    for read, data in readings(table, tmp_path):
        assert read(data) == expected, data


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"from": list("abc"), "to": list("bca"), "distance": [1, 2, 4]}, r"--distances.*\(-D\)"),
        ({"Id": [1, 2, 3], "Label": list("abc"), "Boss": list("bca")}, "table of nodes"),
        ({"x": [0.5, 0.25, 3.5], "y": [1.5, 2.5, 0.75]}, "measurements"),
        ({"lat": [0.5, 0.25], "lon": [1.5, 2.5], "who": [1, 2], "whom": [2, 3]}, "measurements"),
    ],
)
def test_a_table_is_refused_for_one_reason(columns, message, tmp_path):
    for read, data in readings(pd.DataFrame(columns), tmp_path):
        with pytest.raises(ValueError, match=message):
            read(data)


@pytest.mark.parametrize("name", ["year_first.csv", "middle_column_mixed.csv"])
def test_the_ends_need_not_be_the_first_two_columns(name):
    for found in (from_file(CASES / name), from_pandas(pd.read_csv(CASES / name))):
        assert (len(nx.Graph(list(found))), len(found)) == (8, 13)


@pytest.mark.parametrize("index", [None, "who"])
@pytest.mark.parametrize("graph", [nx.les_miserables_graph(), nx.karate_club_graph()])
def test_a_matrix_keeps_its_labels(graph, index, tmp_path):
    table = nx.to_pandas_adjacency(graph).rename_axis(index)
    for path in saved(table, tmp_path, index=True):
        assert from_file(path) == weights(graph.edges(data="weight")), path


@pytest.mark.parametrize("form", ["w,e", "year first", "rows", "named rows"])
def test_two_mode_data_keep_their_sides(form, tmp_path):
    graph = nx.davis_southern_women_graph()
    women, side = graph.graph["top"], "rows" if "rows" in form else "w"
    table = pd.DataFrame(graph.edges(women), columns=["w", "e"])
    if form == "year first":
        table.insert(0, "year", 1936)
    if side == "rows":
        table = pd.crosstab(table["w"], table["e"]).rename_axis(None if form == side else "w")
    expected = sorted(map(sorted, rg.hierarchy(graph, side=women).communities()))
    assert sorted(map(sorted, rg.hierarchy(table, side=side).communities())) == expected
    for path in saved(table, tmp_path, index=side == "rows"):
        assert edges(rg.read_network(path, side=side)).keys() == edges(graph).keys()
        assert main([str(path), "--side", side, "-o", str(tmp_path / "t.graphml")]) == 0
        assert (
            sorted(map(sorted, rg.read_graphml(tmp_path / "t.graphml").communities())) == expected
        )


def test_the_flag_for_distances_finds_their_column(tmp_path):
    places = [0, 1, 2, 3, 50, 51, 52, 53]
    rows = [(a, b, b - a) for a in places for b in places if a < b]
    pd.DataFrame(rows, columns=["from", "to", "distance"]).to_csv(tmp_path / "d.csv", index=False)
    assert main([str(tmp_path / "d.csv"), "--distances", "-o", str(tmp_path / "t.graphml")]) == 0
    found = rg.read_graphml(tmp_path / "t.graphml").communities()
    assert sorted(sorted(map(int, own)) for own in found) == [places[:4], places[4:]]


def test_a_column_of_signs_is_not_passed_over(tmp_path):
    table = pd.DataFrame({"from": list("abc"), "to": list("bca"), "sign": [1, -1, 1]})
    expected = {("a", "b"): 1, ("b", "c"): -1, ("a", "c"): 1}
    assert from_pandas(table) == from_file(next(saved(table, tmp_path))) == expected
    for name in ("score", "weight"):
        with pytest.raises(ValueError, match="signs of the weights"):
            from_pandas(table.assign(**{name: 2.5}))
    assert from_pandas(table.assign(weight=table["sign"])) == expected


@pytest.mark.parametrize(
    "read", [from_pandas, lambda table: from_dask(pd.concat([table] * 3, ignore_index=True))]
)
@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"from": ["a", "b", "c"], "to": ["b", "c", " a"]}, "another spelling"),
        ({"from": ["a", "b", "c"], "to": ["b", "c", "a,b"]}, "list of other nodes"),
        ({"from": [1, 2, 3], "to": ["2", "3", "x"]}, "another spelling|all integers or all text"),
        ({"from": list("abc"), "to": list("bca"), "sign": list("+-+")}, "signs of the weights"),
        ({"name": ["a (pp) b", "b (pp) c"], "origin": ["x", "y"]}, "Cytoscape"),
    ],
)
def test_a_frame_is_refused_where_its_file_is_mended(columns, message, read):
    with pytest.raises(ValueError, match=message):
        read(pd.DataFrame(columns))


def test_rows_in_both_directions_are_one_edge(tmp_path):
    graph = nx.les_miserables_graph()
    table = nx.to_pandas_edgelist(graph.to_directed())
    assert len(read_graph(table, "weight").weights) == 254
    expected = weights(graph.edges(data="weight"))
    assert from_pandas(table) == from_file(next(saved(table, tmp_path))) == expected


def test_a_frame_says_how_it_differs_from_its_file():
    with pytest.warns(UserWarning, match=r"repeated rows \(1\) add up"):
        from_pandas(pd.DataFrame({"from": list("aab"), "to": list("bbc")}))
    names = ["source_id", "target_id", "source_name", "target_name"]
    with pytest.warns(UserWarning, match="the nodes are the ids"):
        assert from_pandas(pd.DataFrame([[1, 2, "a", "b"]], columns=names)) == {("1", "2"): 1}


@pytest.mark.parametrize("side", [None, "rows"])
def test_the_margins_of_a_pivot_table_are_no_nodes(side, tmp_path):
    graph = nx.davis_southern_women_graph()
    pairs = pd.DataFrame(graph.edges(graph.graph["top"]) if side else graph.to_directed().edges)
    table = pd.crosstab(pairs[0], pairs[1], margins=True, margins_name="Summe")
    table = table.rename_axis(index="who", columns=None)
    for path in saved(table, tmp_path, index=True):
        assert edges(rg.read_network(path, side=side)).keys() == edges(graph).keys()
    with pytest.raises(ValueError, match="totals of the others"):
        rg.hierarchy(table, side=side)
