"""Correlations: few samples, the stated number of them, and scores that do not apply."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import rmnl_graph as rg


def correlations(seed, samples, modules=4, size=50, noise=0):
    rng = np.random.default_rng(seed)
    genes = rng.normal(size=(modules * size + noise, samples))
    genes[: modules * size] += 1.2 * rng.normal(size=(modules, samples)).repeat(size, axis=0)
    return np.corrcoef(genes)


@pytest.mark.parametrize("samples", [10, 12, 15])
def test_few_samples_do_not_cost_the_modules(samples):
    for seed in range(3):
        r = correlations(seed, samples)
        h = rg.hierarchy(r.round(4), negative="ignore")
        assert f"{samples} samples" in str(h)
        ours, doubled = (
            tree.to_dataframe().community for tree in (h, rg.hierarchy(2 * r, negative="ignore"))
        )
        assert adjusted_rand_score(ours, doubled) > 0.9
        assert ours.nunique() < 8


def test_a_stated_number_of_samples_serves_a_small_matrix(tmp_path):
    r = correlations(0, 80, modules=2, size=15, noise=20)
    h = rg.hierarchy(r, negative="absolute", samples=80)
    alone = sum(len(part) == 1 for part in h.communities())
    assert alone >= 18
    dropped = 50 * 49 // 2 - (50 - alone) * (49 - alone) // 2
    h.write_graphml(tmp_path / "tree.graphml")
    for text in (str(h), str(rg.read_graphml(tmp_path / "tree.graphml")), h._repr_html_()):
        assert f"80 samples. {alone} variables are only noise, and their {dropped} pairs" in text


@pytest.mark.parametrize(
    ("data", "message"), [(nx.path_graph(9), "all pairs"), (2 * np.ones((5, 5)), "size 2")]
)
def test_samples_are_only_for_correlations(data, message):
    with pytest.raises(ValueError, match=message):
        rg.hierarchy(data, samples=10)


def test_distances_of_correlations_give_what_the_correlations_give():
    sizes = abs(correlations(0, 60, modules=3, noise=100))
    h = rg.hierarchy_from_similarity(-(1 - sizes))
    assert h.communities() == rg.hierarchy_from_similarity(sizes).communities()
    assert [len(part) // 10 for part in h.communities()[:4]] == [5, 5, 5, 0]


@pytest.mark.parametrize(("size", "samples"), [(300, 8), (60, 30)])
def test_correlations_get_no_q_values(size, samples):
    r = correlations(0, samples, modules=0, noise=size)
    with pytest.warns(UserWarning, match="no q-values"):
        h = rg.hierarchy(r, negative="absolute", resamples=2)
    assert h.root.support == 1
    assert h.root.q_value is None


def test_powers_of_correlations_get_advice():
    r = pd.read_csv(Path(__file__).parents[1] / "cases" / "expression.csv").corr()
    assert sum(len(part) == 1 for part in rg.hierarchy(abs(r)).communities()) >= 35
    powers = abs(r.to_numpy()) ** 6
    np.fill_diagonal(powers, 0)
    degrees = powers.sum(axis=1)
    overlap = (powers @ powers + powers) / (np.minimum.outer(degrees, degrees) + 1 - powers)
    for weights in (powers, overlap):
        with pytest.warns(UserWarning, match="pass the correlations themselves"):
            rg.hierarchy(weights)
