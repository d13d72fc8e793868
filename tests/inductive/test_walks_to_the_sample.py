import math

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import rmnl_graph as rg
from examples.benchmarks.cases import planted
from rmnl_graph.evaluation import classification_error
from rmnl_graph.inductive import graphs
from rmnl_graph.inductive.to_sample import (
    STEPS,
    RowBlock,
    cell_graph,
    cell_tallies,
    reach_far_nodes,
    sampled_by_walk,
)


def whole(edges):
    return RowBlock(np.arange(edges.shape[0]), np.arange(edges.shape[0]), edges)


def random_weights(size, seed, sigma=1):
    upper = sp.triu(nx.to_scipy_sparse_array(nx.gnm_random_graph(size, 4 * size, seed=seed)))
    upper = sp.csr_array(upper, dtype=float)
    upper.data = np.random.default_rng(seed).lognormal(sigma=sigma, size=upper.nnz)
    return sp.csr_array(upper + upper.T)


@pytest.mark.parametrize("width", [3, 12])
def test_the_pruned_walk_equals_its_dense_form(width):
    edges, sources = random_weights(60, 0), np.arange(0, 60, 5)
    step = (edges.toarray() / edges.sum(axis=0) + np.eye(60)) / 2
    chances = np.eye(60)[:, sources]
    for _ in range(STEPS):
        exact = step @ chances
        exact *= exact >= np.sort(exact)[:, [-width]]
        fraction, exponent = np.frexp(exact)
        chances = np.ldexp(np.floor(fraction * 256 + 0.5) / 256, exponent)  # Eight bits are kept.
    lists = sampled_by_walk(whole(edges), sources, width)
    assert np.array_equal(lists, np.argsort(-exact)[:, :width])


def test_leaves_beyond_16_bits_keep_their_numbers():
    size = 2**16 + 5
    lists = sampled_by_walk(whole(sp.csr_array((size, size))), np.arange(size), 2)
    assert np.array_equal(lists[:, 0], np.arange(size))


def test_a_far_node_follows_its_heaviest_edge_towards_the_sample():
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        [(0, 2, 1), (1, 2, 5), (2, 3, 9), (0, 3, 1), (2, 4, 1), (5, 6, 1)]
    )
    edges = nx.to_scipy_sparse_array(graph, range(7), dtype=float)
    lists = np.array([[0], [1], *[[-1]] * 5], dtype=np.int32)
    assert reach_far_nodes(edges, lists).ravel().tolist() == [0, 1, 1, 0, 1, -1, -1]


def test_sums_between_cells_are_right_over_many_orders_of_magnitude():
    edges, cells = random_weights(200, 1, sigma=25), np.arange(200) % 7 - 1
    edges.data = np.maximum(edges.data / edges.data.max(), 1e-100)
    between = cell_graph(cell_tallies(whole(edges), cells, cells, 6)).toarray()
    for a, b in np.ndindex(6, 6):
        expected = math.fsum(edges[cells == a][:, cells == b].data) * (a != b)
        assert between[a, b] == pytest.approx(expected, rel=1e-6, abs=0)


def test_the_neighbors_vote_mends_most_errors_far_from_the_sample(monkeypatch):
    adjacency, (truth,) = planted(20_000, (5000,), (9, 1.5))
    model = rg.inductive_hierarchy(adjacency, sample_size=100)
    with_vote = classification_error(model.predict(adjacency, 4), truth)
    monkeypatch.setattr(graphs, "VOTING_ROUNDS", 0)
    assert with_vote < classification_error(model.predict(adjacency, 4), truth) / 2
