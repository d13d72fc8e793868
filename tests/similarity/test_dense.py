"""Signed weights, complete networks and matrices of correlations."""

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

import rmnl_graph as rg
from examples.benchmarks.cases import co_expression, load_case
from examples.benchmarks.scores import f1_of_sets, two_sided_f1
from tests.checks import as_sets, labels_of

SMALL = {"sizes": (90, 60, 40, 30), "noise": 130}
ROUTES = {
    "signed": lambda r: rg.hierarchy(r, negative="absolute"),
    "similarity": lambda r: rg.hierarchy_from_similarity(abs(r)),
}


def allies_and_enemies():
    """Three cliques in a ring, of which the first two have every other pair as enemies."""
    G = nx.ring_of_cliques(3, 6)
    enemies = [(u, v) for u in range(6) for v in range(6, 12) if not G.has_edge(u, v)]
    G.add_edges_from(enemies, weight=-1)
    return G


def test_negative_ties_are_dropped_or_count_by_their_size():
    G, cliques = allies_and_enemies(), [set(range(at, at + 6)) for at in (0, 6, 12)]
    assert as_sets(rg.hierarchy(G, negative="ignore").communities()) == as_sets(cliques)
    h = rg.hierarchy(G, negative="absolute")
    assert h.communities() == [cliques[0] | cliques[1], cliques[2]]
    assert h.community_graph(G).edges["C1", "C1"]["weight"] == 66
    assert G.edges[0, 8]["weight"] == -1


def test_without_a_choice_the_error_names_both():
    with pytest.raises(ValueError, match=r'negative="ignore".*negative="absolute"'):
        rg.hierarchy(allies_and_enemies())
    with pytest.raises(ValueError, match="negative must be"):
        rg.hierarchy(allies_and_enemies(), negative="drop")


@pytest.mark.parametrize("seed", range(4))
def test_parties_are_not_lost_in_the_agreement_of_their_blocs(seed):
    rng = np.random.default_rng(seed)
    party = np.repeat(np.arange(6), rng.integers(15, 50, 6))
    line = rng.normal(size=(2, 300))[np.arange(6) % 2] + 0.5 * rng.normal(size=(6, 300))
    votes = np.sign(line[party] + 0.3 * rng.normal(size=(len(party), 300)))
    found = rg.hierarchy(votes @ votes.T / 300, negative="ignore").communities()
    assert adjusted_rand_score(party, labels_of(found)) > 0.95


def test_real_votes_and_stocks(shared_data):
    cases = [load_case(f) for f in (shared_data / "signed").iterdir() if f.name != "avatar"]
    found = [rg.hierarchy(case.adjacency, negative="ignore").communities() for case in cases]
    scores = [two_sided_f1(labels_of(f), c.groups) for f, c in zip(found, cases, strict=True)]
    assert len(scores) == 4
    assert np.mean(scores) >= 0.85


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("seed", range(3))
def test_modules_are_found_and_genes_of_pure_noise_are_left_alone(route, seed):
    r, modules = co_expression(seed, samples=40 + 30 * seed, **SMALL)
    found = ROUTES[route](r).communities()
    assert f1_of_sets([np.array(list(s)) for s in found], modules, len(r)) > 0.88
    noise = set(range(len(r))).difference(*modules)
    assert sum({gene} in found for gene in noise) > 0.8 * len(noise)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("samples", [15, 60, 300])
def test_correlations_of_pure_noise_have_no_structure(route, samples):
    r, _ = co_expression(0, samples=samples, sizes=(), noise=300)
    assert len(ROUTES[route](r).communities()) == 1


def test_groups_of_which_no_single_correlation_stands_out_are_not_taken_for_noise():
    rng, labels = np.random.default_rng(0), np.repeat(np.arange(2), 150)
    X = 0.5 * rng.normal(size=(2, 60))[labels] + rng.normal(size=(300, 60))
    found = rg.hierarchy(np.corrcoef(X), negative="ignore").partitions()
    assert max(adjusted_rand_score(labels, labels_of(level)) for level in found) > 0.8
