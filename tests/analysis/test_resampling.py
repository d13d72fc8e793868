"""Whether a community is real: q-values, steadiness, and resamples of every kind of data."""

import pickle
from collections import Counter

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score

import rmnl_graph as rg
from rmnl_graph.analysis.resampling import adjusted_rand, rewired_network, rewired_table
from tests.checks import as_sets, contents

CLIQUES = [set(range(at, at + 5)) for at in range(200, 260, 5)]


def cliques_in_a_sparse_network():
    G = nx.gnm_random_graph(260, 330, seed=0)
    for members in CLIQUES:
        G.add_edges_from(nx.complete_graph(members).edges)
    return G


@pytest.fixture(scope="module")
def scored():
    return rg.hierarchy(cliques_in_a_sparse_network(), resamples=8)


def test_planted_groups_are_significant(scored):
    table = scored.to_dataframe(rows="communities")
    assert (table.q_value[scored.match(CLIQUES).community] <= 0.05).mean() > 0.9


def test_what_is_not_significant_can_be_left_out_everywhere(scored, tmp_path):
    table, kept = scored.to_dataframe(rows="communities"), scored.significant()
    left = kept.to_dataframe(rows="communities")
    assert left.index.tolist() == ["C0", *table.index[table.q_value <= 0.05]]
    assert left.members.equals(table.members[left.index])
    assert all(
        nx.community.is_partition(cliques_in_a_sparse_network(), p) for p in kept.partitions()
    )
    assert set(kept.labels(0).values()) <= {None, *left.index[1:]}
    kept.write_html(tmp_path / "page.html")
    assert kept.plot().figure
    for h in (scored, kept, scored.significant(0), scored.subtree("C1")):
        h.write_graphml(tmp_path / "tree.graphml")
        for again in (rg.read_graphml(tmp_path / "tree.graphml"), pickle.loads(pickle.dumps(h))):
            assert contents(again) == contents(h)
            assert (again.steadiness, again.root.q_value) == (h.steadiness, h.root.q_value)


def test_without_resamples_there_is_nothing_to_judge_by(karate):
    assert (karate.steadiness, karate.root.q_value) == (None, None)
    with pytest.raises(ValueError, match="resamples=20"):
        karate.significant()


def test_a_sharp_level_is_steady_and_patches_are_not():
    sharp = rg.hierarchy(nx.ring_of_cliques(6, 9), resamples=3)
    grid = rg.hierarchy(nx.grid_2d_graph(12, 12), resamples=3)
    assert sharp.steadiness[0] == 1
    assert len(grid.steadiness) == len(grid.partitions())
    assert max(grid.steadiness) < 0.7
    assert f"<td>{grid.steadiness[0]:.2f}</td>" in grid._repr_html_()


@pytest.mark.parametrize("kind", ["points", "dense", "sparse"])
def test_points_and_similarities_get_support(kind):
    X, labels = make_blobs(120, centers=[[0, 0], [30, 0], [0, 30]], random_state=0)
    K = np.exp(-cdist(X, X))
    if kind == "points":
        h = rg.hierarchy_from_points(X, resamples=3)
    else:
        h = rg.hierarchy_from_similarity(
            K if kind == "dense" else sp.csr_array(K * (K > 1e-3)), resamples=3
        )
    table = h.to_dataframe(rows="communities")
    assert as_sets(table.members[table.n_members == 40]) == as_sets(
        np.flatnonzero(labels == k) for k in range(3)
    )
    assert (table.support[table.n_members == 40] == 1).all()
    assert table.support.min() < 0.9
    assert ("q_value" in table) == (kind == "sparse")


def test_rewiring_keeps_degrees_and_weights_and_little_else():
    rng, A = np.random.default_rng(0), nx.to_scipy_sparse_array(nx.les_miserables_graph()) * 1.0
    for before, after in ((A, rewired_network(A, rng)), (A[:50], rewired_table(A[:50], rng))):
        for axis in (0, 1):
            assert np.array_equal((after > 0).sum(axis=axis), (before > 0).sum(axis=axis))
        assert Counter(after.data) == Counter(before.data)
        assert before.multiply(after).nnz < 0.3 * before.nnz


@pytest.mark.parametrize("counts", [(1, 1), (1, 5), (3, 7), (40, 40)])
def test_the_rand_index_is_that_of_scikit_learn(counts):
    first, second = (
        np.random.default_rng(k).integers(count, size=40) for k, count in enumerate(counts)
    )
    assert adjusted_rand(first, second) == pytest.approx(adjusted_rand_score(first, second))
