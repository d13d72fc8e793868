import os
from contextlib import contextmanager, nullcontext
from pathlib import Path
from types import SimpleNamespace

import dask
import networkx as nx
import pandas as pd
import pytest

import rmnl_graph as rg
from examples.place_parquet import connect
from rmnl_graph.readers.folders import open_folder

GRAPH = nx.planted_partition_graph(3, 60, 0.2, 0.005, seed=0)
EDGES = nx.to_pandas_edgelist(GRAPH, "u", "v").assign(weight=lambda e: 1 + e["u"] % 3 / 2)


def write_folder(kind, edges=EDGES, **options):
    os.mkdir("edges")
    Path("edges/_SUCCESS").touch()
    for name, rows in (("a", slice(0, 400)), ("0", slice(0, 0)), ("c", slice(400, None))):
        part = edges.iloc[rows]
        write = part.to_parquet if kind == "parquet" else part.to_csv
        write(f"edges/{name}.{kind}", index=False, **options)


def expected_labels(k=None, edges=EDGES):
    model = rg.inductive_hierarchy(edges, source="u", target="v", sample_size=45)
    return model.sample_hierarchy, model.predict(edges, k)


@pytest.fixture
def _no_cluster(monkeypatch):
    @contextmanager
    def in_this_process(*_):
        with dask.config.set({"scheduler": "sync", "dataframe.shuffle.method": "tasks"}):
            yield SimpleNamespace(nthreads=dict, run=lambda *_: None)

    monkeypatch.setattr("dask.distributed.LocalCluster", lambda **_: nullcontext())
    monkeypatch.setattr("dask.distributed.Client", in_this_process)


def test_a_folder_of_parquet_runs_on_a_cluster_of_its_own(command):
    write_folder("parquet")
    status, out, err = command("edges --sample-size 45 -j 2 -o tree.graphml -o all.parquet")
    assert status == 0
    assert "step 8 of 8" in err
    assert out.startswith("The sample of 45 nodes")
    tree, labels = expected_labels()
    assert rg.read_graphml("tree.graphml").communities() == tree.communities()
    written = pd.read_parquet("all.parquet")
    assert written[["node", "label"]].values.tolist() == labels.values.tolist()
    assert rg.evaluation.classification_error(written["label"], written["node"] // 60) == 0


@pytest.mark.usefixtures("_no_cluster")
def test_whole_writes_the_tables_of_all_nodes_and_the_top_of_the_tree(command):
    write_folder("csv")
    outputs = "-o all.parquet --communities c.tsv -o top.graphml -o top.html --save tree.rmnl"
    status, out, err = command(f"edges --whole --part-edges 600 {outputs} -o same.rmnl")
    assert status == 0
    assert "100%" in err
    assert out.startswith("The hierarchy of 180 nodes in 3 parts")
    nodes = pd.read_parquet("all.parquet")
    assert rg.evaluation.classification_error(nodes["community_name"], nodes["node"] // 60) == 0
    sizes = pd.read_csv("c.tsv", sep="\t", index_col="name")["n_members"]
    assert set(sizes[nodes["community_name"]]) == {60}
    labels = dict(zip(nodes["node"], nodes["community_name"], strict=True))
    assert rg.read_graphml("top.graphml").labels() == labels
    assert rg.load_dask_hierarchy("tree.rmnl").to_hierarchy().labels() == labels
    assert Path("same.rmnl").read_bytes() == Path("tree.rmnl").read_bytes()
    name = labels[0]
    assert (
        command(f"edges --whole --part-edges 600 --subtree {name} -o n.csv --communities c.csv")[0]
        == 0
    )
    assert sorted(pd.read_csv("n.csv")["node"]) == list(range(60))
    assert pd.read_csv("c.csv")["name"].tolist() == [name]
    for line in ("edges --whole -k 3", "edges --save t.rmnl", "net.tsv --whole"):
        assert command(line)[0] == 2


def test_a_bad_row_comes_back_from_a_given_scheduler_and_nothing_is_written(command):
    write_folder("csv")
    with open("edges/c.csv", "a") as file:
        file.write("1,2,heavy\n")
    with connect(None, workers=1) as client:
        line = f"edges --scheduler {client.scheduler.address} -q -o t.graphml -o all.csv"
        status, _, err = command(line)
    assert status == 1
    place = f"partition 1 ({Path('edges/c.csv')}), line {len(EDGES) - 400 + 2}"
    assert f"{place}: the weight 'heavy' is not a number" in err
    assert sorted(os.listdir()) == ["edges", "net.tsv"]


@pytest.mark.usefixtures("_no_cluster")
class TestWithoutCluster:
    def test_text_files_of_integers_give_the_labels_of_integers(self, command):
        write_folder("csv.gz", sep=";", decimal=",")
        assert command("edges --sample-size 45 -k 7 -o all.tsv").status == 0
        written = pd.read_csv("all.tsv", sep="\t")
        assert written[["node", "label"]].values.tolist() == expected_labels(7)[1].values.tolist()

    def test_names_stay_as_written_and_an_unplaced_node_is_in_no_set(self, command):
        names = {"0": "007", "1": "NA", "2": "=1+1"}
        edges = EDGES.astype({"u": str, "v": str}).replace({"u": names, "v": names})
        edges.loc[len(edges)] = "far", "off", 1.0
        write_folder("csv", edges)
        status, out, _ = command("edges --sample-size 45 -o - --to csv")
        assert status == 0
        rows = {line.split(",")[0]: line.split(",")[1:] for line in out.splitlines()}
        assert len(rows) == 1 + 182
        assert rows["007"][0] == rows["NA"][0] == rows["'=1+1"][0] == rows["3"][0]
        assert rows["far"] == ["-1"] * (len(rows["node"]) - 1) + [""]

    def test_a_failure_while_writing_leaves_the_old_file(self, command, monkeypatch):
        def failing(*_):
            raise OSError(28, "No space left on device")

        write_folder("parquet")
        monkeypatch.setattr("pyarrow.parquet.ParquetWriter.write_table", failing)
        Path("all.parquet").write_text("old")
        assert command("edges --sample-size 9 -o t.graphml -o all.parquet").status == 1
        assert Path("all.parquet").read_text() == "old"
        assert sorted(os.listdir()) == ["all.parquet", "edges", "net.tsv", "t.graphml"]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("edges -o edges/all.csv", 2, "in the input folder"),
        ("edges --annotated a.graphml", 2, "--annotated does not apply to a folder"),
        ("edges -k 50 --sample-size 20", 2, "more than the sample"),
        ("edges --source nobody", 1, "--source is 'nobody', but the columns are"),
        ("edges --delimiter tab", 1, "do not apply to Parquet"),
        ("empty", 1, "no Parquet or CSV file"),
        ("net.tsv --sample-size 5", 2, "give a folder"),
        ("net.tsv -o all.parquet", 2, "only for a folder"),
    ],
)
def test_mistakes_are_named_before_a_cluster_starts(command, monkeypatch, line, status, message):
    monkeypatch.delattr("dask.distributed.LocalCluster")
    write_folder("parquet")
    os.mkdir("empty")
    result = command(line)
    assert result.status == status
    assert message in result.err


def read_all(**options):
    return pd.concat([piece.read() for piece in open_folder("edges", **options).pieces])


@pytest.mark.parametrize("size", [137, 160, 4096])
@pytest.mark.parametrize("header", [True, False])
def test_text_is_cut_between_lines_with_no_row_lost_or_doubled(size, header, monkeypatch):
    monkeypatch.setattr("rmnl_graph.readers.folders.PIECE_BYTES", size)
    write_folder("csv", header=header, lineterminator="\r\n")
    first = Path("edges/a.csv")
    first.write_bytes(b"Exported on a Monday\n# a long remark\n" * 3 + first.read_bytes().rstrip())
    assert read_all().astype(float).values.tolist() == EDGES.values.tolist()


def test_columns_are_found_by_name_in_each_file(monkeypatch):
    monkeypatch.setattr("rmnl_graph.readers.folders.PIECE_ROWS", 100)
    write_folder("parquet", row_group_size=60)
    EDGES.iloc[400:, ::-1].to_parquet("edges/c.parquet")
    assert len(open_folder("edges").pieces) == 5
    assert read_all().values.tolist() == EDGES.values.tolist()
    EDGES[["u", "v"]].to_parquet("edges/c.parquet")
    with pytest.raises(ValueError, match=r"c\.parquet: the column 'weight' of the other files"):
        read_all()


@pytest.mark.parametrize("kind", ["parquet", "csv.gz"])
def test_a_file_that_is_cut_short_is_named(kind):
    write_folder(kind)
    last = Path(f"edges/c.{kind}")
    last.write_bytes(last.read_bytes()[:-30])
    with pytest.raises(ValueError, match=f"c.{kind}"):
        read_all()


def test_spaces_around_the_name_of_a_parquet_column_do_not_hide_it():
    write_folder("parquet", EDGES.rename(columns={"v": " v"}))
    assert read_all().values.tolist() == EDGES.values.tolist()


def test_two_columns_of_one_name_stay_apart():
    write_folder("csv", header=["gene", "gene", "weight"])
    assert read_all().astype(float).values.tolist() == EDGES.values.tolist()


def test_each_file_may_have_its_header_in_a_comment():
    write_folder("csv", header=["# FromNodeId", "ToNodeId", "weight"], sep="\t")
    assert read_all().astype(float).values.tolist() == EDGES.values.tolist()


@pytest.mark.usefixtures("_no_cluster")
def test_floats_in_one_column_are_the_integers_of_the_other(command):
    write_folder("csv", EDGES.astype({"v": float}))
    assert command("edges --sample-size 45 -k 7 -o all.csv").status == 0
    written = pd.read_csv("all.csv")
    assert written[["node", "label"]].values.tolist() == expected_labels(7)[1].values.tolist()


def test_a_gap_among_numbers_is_refused():
    write_folder("csv", EDGES.assign(v=EDGES["v"].mask(EDGES["v"] == 179)), na_rep="NA")
    with pytest.raises(ValueError, match="'NA' among numbers is no node"):
        read_all()


def test_two_kinds_of_node_with_the_same_numbers_are_not_made_one():
    Path("edges").mkdir(exist_ok=True)
    Path("edges/a.tsv").write_text("% bip unweighted\n1\t1\n1\t2\n2\t1\n")
    with pytest.raises(ValueError, match=r"a\.tsv.*different kinds of node"):
        read_all()
