import io
import json
import zipfile
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import rmnl_graph as rg
from tests.inductive.cases import groups, planted, shared_letters, words

X, _ = groups(150)
WORDS, _ = words()
STORED = Path(__file__).parent / "files"


@dataclass(frozen=True)
class Gene:
    letters: str

    def __iter__(self):
        return iter(self.letters)


def power_distance(u, v, p):
    return (abs(u - v) ** p).sum()


GENES = [Gene(word) for word in WORDS]
CASES = {
    "array": (X, {"metric": "mahalanobis"}, {}),
    "frame": (pd.DataFrame(X, columns=["a", 1, 2.5, "<&>", "é"]), {"noise": 0.03}, {}),
    "sparse": (sp.csr_array(X * (X > 0)), {"metric": "cosine"}, {}),
    "function": (
        X,
        {"metric": power_distance, "metric_params": {"p": 3}},
        {"metric": power_distance},
    ),
    "graph": (nx.grid_2d_graph(9, 9), {"weight": None}, {}),
    "own nodes": (nx.relabel_nodes(planted()[0], lambda n: Gene(str(n))), {}, {}),
    "words": (WORDS, {"similarity": shared_letters}, {"similarity": shared_letters}),
    "word array": (np.array(WORDS), {"similarity": shared_letters}, {"similarity": shared_letters}),
    "genes": (GENES, {"similarity": shared_letters}, {"similarity": shared_letters, "data": GENES}),
}


def saved(case, folder):
    data, options, _ = CASES[case]
    model = rg.inductive_hierarchy(data, sample_size=30, **options)
    model.save(folder / "model")
    return model, folder / "model"


def rewrite(path, name, change):
    with zipfile.ZipFile(path) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    members[name] = change(members[name])
    with zipfile.ZipFile(path, "w") as archive:
        for member, content in members.items():
            archive.writestr(member, content)


@pytest.mark.parametrize("case", CASES)
def test_a_loaded_model_predicts_the_same(case, tmp_path):
    data, _, needs = CASES[case]
    model, path = saved(case, tmp_path)
    loaded = rg.load_model(path, **needs)
    for k in None, 4, 30:
        assert np.array_equal(loaded.predict(data, k), model.predict(data, k))
    assert loaded.to_hierarchy(data).partitions() == model.to_hierarchy(data).partitions()


@pytest.mark.parametrize("name", ["graph-v1.rmnl", "graph-v2.rmnl"])
def test_a_stored_model_gives_communities_with_key_members(name):
    model = rg.load_model(STORED / name)
    graph = nx.disjoint_union(nx.complete_graph(12), nx.complete_graph(8))
    graph.add_edge("new", 15)
    small = model.to_hierarchy(graph).communities_of("new")[-2]
    assert small.members == {*range(12, 20), "new"}
    assert len(small.key_members) == 5
    assert set(small.key_members) <= set(model.sample_hierarchy.nodes) & small.members


def test_files_of_version_1_still_load():
    # Each was made from a group of 12 and a group of 8.
    points = rg.load_model(STORED / "points-v1.rmnl")
    assert points.predict(pd.DataFrame({"y": [1, 0], "x": [104, 3]}), 2).tolist() == [1, 0]
    graph = nx.disjoint_union(nx.complete_graph(12), nx.complete_graph(8))
    graph.add_edge("new", 15)
    assert rg.load_model(STORED / "graph-v1.rmnl").predict(graph, 2)[[0, -1]].tolist() == [0, 1]
    objects = rg.load_model(STORED / "objects-v1.rmnl", similarity=shared_letters)
    assert objects.predict(["z", "a", "?"], 2).tolist() == [1, 0, -1]


@pytest.mark.parametrize("name", [f"edges-v{version}.rmnl" for version in range(3, 8)])
def test_a_model_of_a_table_of_edges_still_loads(name):
    edges = pd.DataFrame([*combinations(range(12), 2), *combinations(range(12, 21), 2)])
    labels = rg.load_model(STORED / name).predict(edges.set_axis(["u", "v"], axis=1), 2)
    assert labels["label"].tolist() == [0] * 12 + [1] * 9


def test_a_model_of_version_2_keeps_its_labels_also_when_saved_again(tmp_path):
    graph = nx.les_miserables_graph()
    nx.add_path(graph, ["Valjean", *range(20), "Myriel"])
    # As version 2's own code gave them.
    expected = json.loads((STORED / "miserables-v2.json").read_text())
    model = rg.load_model(STORED / "miserables-v2.rmnl")
    model.save(tmp_path / "again")
    for loaded in (model, rg.load_model(tmp_path / "again")):
        assert loaded.predict(graph, 15).tolist() == expected


@pytest.mark.parametrize(
    ("case", "given", "message"),
    [
        ("function", {}, "give metric="),
        ("words", {}, "give similarity="),
        ("genes", {"similarity": shared_letters}, "give data="),
        ("genes", {"similarity": shared_letters, "data": GENES[:3]}, "other data"),
    ],
)
def test_what_no_file_can_hold_is_asked_for(case, given, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        rg.load_model(saved(case, tmp_path)[1], **given)


def test_damage_anywhere_is_refused_or_harmless(tmp_path):
    model, path = saved("array", tmp_path)
    whole, expected, refusals = path.read_bytes(), model.predict(X, 9), []
    for place in range(0, len(whole), 37):
        for tail in b"", bytes([whole[place] ^ 0xFF]) + whole[place + 1 :]:
            path.write_bytes(whole[:place] + tail)
            try:
                loaded = rg.load_model(path)
            except ValueError as error:
                refusals.append(str(error))
            else:
                assert np.array_equal(loaded.predict(X, 9), expected)
    assert all("damaged" in refusal or "limit" in refusal for refusal in refusals)
    assert len(refusals) > len(whole) / 37


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"version": 8}, "newer than version 7"),
        ({"format": "other"}, "not a model file"),
        ({"neighbors": 31}, "number of neighbors"),
        ({"width": 4}, "do not match"),
        ({"metric": "os.system"}, "metric must be"),
    ],
)
def test_a_header_that_does_not_fit_is_refused(edit, message, tmp_path):
    _, path = saved("array", tmp_path)
    rewrite(path, "model.json", lambda text: json.dumps(json.loads(text) | edit))
    with pytest.raises(ValueError, match=message):
        rg.load_model(path)


def test_a_pickled_array_is_never_loaded(tmp_path):
    _, path = saved("array", tmp_path)
    pickled = io.BytesIO()
    np.save(pickled, X[:30].astype(object), allow_pickle=True)
    rewrite(path, "points.npy", lambda _: pickled.getvalue())
    with pytest.raises(ValueError, match="allow_pickle=False"):
        rg.load_model(path)
