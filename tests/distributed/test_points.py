import os

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import rmnl_graph as rg
from examples import place_parquet
from rmnl_graph.evaluation import classification_error
from tests.inductive.cases import groups

X, LABELS = groups(3000)
FRAME = pd.DataFrame(X, columns=list("abcde"))


def fit(data):
    return rg.inductive_hierarchy(data, sample_size=150, seed=3)


def with_unknown_lengths():
    array = da.from_array(X, chunks=(500, 5))
    return array[array[:, 0] > 5], X[X[:, 0] > 5]


FORMS = {
    "array": lambda: (da.from_array(X, chunks=((900, 0, 1, 2099), 2)), X),
    "unknown lengths": with_unknown_lengths,
    "sparse": lambda: (da.from_array(X, (700, 5)).map_blocks(sp.csr_array), sp.csr_array(X)),
    "frame": lambda: (dd.from_pandas(FRAME, npartitions=4), X),
    "empty partitions": lambda: (dd.from_pandas(FRAME, 6).query("index > 1200"), X[1201:]),
}


@pytest.mark.parametrize("form", FORMS)
def test_sample_and_labels_equal_the_local_ones(client, form):
    spread, local = FORMS[form]()
    model, expected = fit(spread), fit(local)
    assert model.sample_hierarchy.nodes == expected.sample_hierarchy.nodes
    assert np.array_equal(model.predict(spread, 40).compute(), expected.predict(local, 40))
    assert model.to_hierarchy(spread).cut(40) == expected.to_hierarchy(local).cut(40)


def test_nothing_but_the_sample_comes_to_the_client(client, monkeypatch):
    fetched, gather = [], client.gather

    def watch(*args, **kwargs):
        fetched.append(gather(*args, **kwargs))
        return fetched[-1]

    def count(value):
        return sum(map(count, value)) if isinstance(value, list | tuple) else np.size(value)

    monkeypatch.setattr(client, "gather", watch)
    rows = dd.from_pandas(FRAME, npartitions=4)
    labels = fit(rows).predict(rows, 5)
    assert isinstance(labels, dd.Series)
    assert count(fetched) == 150 * 5 + 4  # The sample, and the length of each partition.


def test_bad_data_name_their_partition_and_row(client):
    holed = X.copy()
    holed[2007, 1] = np.inf
    spread, model = da.from_array(holed, chunks=(1000, 5)), fit(X)
    with pytest.raises(ValueError, match="row 7, column 1 of partition 2"):
        fit(spread)
    with pytest.raises(ValueError, match="row 7, column 1 of partition 2"):
        model.predict(spread).compute()
    with pytest.raises(ValueError, match="4 columns, but the model has 5"):
        model.predict(spread[:, :4])
    with pytest.raises(TypeError, match="column 'e'"):
        fit(dd.from_pandas(FRAME.assign(e="text"), npartitions=1))
    with pytest.raises(TypeError, match="one point a row"):
        fit(spread[:, 0])


@pytest.mark.parametrize("with_index", [True, False])
def test_labels_stay_with_their_rows_whichever_columns_are_saved(with_index, tmp_path):
    table = FRAME.assign(note="text", f=1.0, g=2.0, h=3.0).set_axis(np.arange(len(X)) * 2)
    dd.from_pandas(table, npartitions=17).to_parquet(tmp_path, write_index=with_index)
    rows, used = dd.read_parquet(tmp_path), ["a", "b", "c"]
    model = fit(table[used])
    expected = model.predict(table[used], 5)
    assert np.array_equal(model.assign(table, 5)["cluster"], expected)
    for labelled in (model.assign(rows, 5), rows.assign(cluster=model.predict(rows[used], 5))):
        for saved in (["a"], ["note"], [], list(table)):
            result = labelled[[*saved, "cluster"]].compute(scheduler="sync")
            assert np.array_equal(result["cluster"], expected)


def test_assign_overwrites_nothing_and_names_what_it_lacks():
    model = fit(FRAME)
    assert list(model.assign(FRAME, column="group")) == [*"abcde", "group"]
    assert list(FRAME) == list("abcde")
    with pytest.raises(ValueError, match="names no column yet, not 'a'"):
        model.assign(FRAME, column="a")
    with pytest.raises(ValueError, match="lack the model's column 'e'"):
        model.assign(dd.from_pandas(FRAME.drop(columns="e"), npartitions=2))
    with pytest.raises(TypeError, match="for a DataFrame"):
        model.assign(X)


def test_the_example_labels_a_parquet_folder(client, tmp_path):
    source, target = tmp_path / "rows", tmp_path / "labelled"
    table = FRAME.assign(truth=LABELS.astype(str))
    dd.from_pandas(table, npartitions=5).to_parquet(source, write_index=False)
    options = ["--clusters", "5", "--sample-size", "150", "--scheduler", client.scheduler.address]
    place_parquet.main([str(source), str(target), *options])
    labelled = pd.read_parquet(target)
    assert len(labelled) == len(X)
    assert classification_error(labelled["cluster"], labelled["truth"]) == 0


def test_labels_are_the_same_when_a_worker_dies_midway(client, tmp_path):
    def die_once(block, block_id=None):
        if block_id[0] == 6 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return block

    model, before = fit(X), set(client.run(os.getpid).values())
    spread = da.from_array(X, chunks=(250, 5)).map_blocks(die_once, meta=X[:0])
    assert np.array_equal(model.predict(spread, 40).compute(), model.predict(X, 40))
    assert before - set(client.run(os.getpid).values())
