"""The same graph gives the same tree, however it was built and run."""

import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from tests.checks import as_sets, contents, merges, planted, shuffled


def mixed_name(x):
    return [x, str(x - 1), x + 0.5, (x % 7, str(x)), ("a", (x,)), np.int64(x), Decimal(x)][x % 7]


def parallel_edges():
    G, rng = nx.MultiDiGraph(), np.random.default_rng(0)
    for u, v in nx.grid_2d_graph(12, 12).edges:
        G.add_weighted_edges_from((u, v, weight) for weight in rng.permutation([0.1, 0.2, 0.3]))
    return G


# Most are full of ties, which only the nodes themselves may break.
GRAPHS = {
    "grid": lambda: nx.grid_2d_graph(15, 15),
    "mixed names": lambda: nx.relabel_nodes(nx.circulant_graph(210, [1, 2, 9]), mixed_name),
    "weighted": lambda: planted(12, 20, 0.4, 0.01, weighted=True),
    "components": lambda: nx.disjoint_union_all([nx.star_graph(70), nx.path_graph(3)] * 3),
    "parallel edges": parallel_edges,
}


def by_nodes(h):
    """Return what must not depend on the order of the nodes."""
    tree = h.to_networkx()
    leaves = {node: tree.nodes[leaf] for leaf, node in enumerate(h.nodes)}
    inner = {node: data for node, data in tree.nodes(data=True) if not data["is_leaf"]}
    return merges(h), h.partitions(), h.communities(), h.cut(5), leaves, inner


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("similarity", ["walk", "weight"])
@pytest.mark.parametrize("name", GRAPHS)
def test_the_order_of_nodes_and_edges_and_the_threads_have_no_say(name, similarity):
    G = GRAPHS[name]()
    expected = by_nodes(rg.hierarchy(G, similarity=similarity, n_jobs=1))
    for seed, n_jobs in enumerate((3, -1)):
        h = rg.hierarchy(shuffled(G, seed), similarity=similarity, n_jobs=n_jobs)
        assert by_nodes(h) == expected


@pytest.mark.parametrize("merge", ["components", "ordered"])
def test_a_numeric_noise_is_repeatable_too(merge, monkeypatch):
    monkeypatch.setattr("rmnl_graph.common.threads.ENTRIES_PER_RANGE", 500)
    G = nx.relabel_nodes(nx.circulant_graph(70, [1, 2]), mixed_name)
    first = rg.hierarchy(G, noise=0.02, merge=merge, n_jobs=1)
    again = rg.hierarchy(shuffled(G, 0), noise=0.02, merge=merge, n_jobs=3)
    assert by_nodes(again) == by_nodes(first)


def test_other_objects_fall_back_on_the_order_of_insertion():
    G, nodes = nx.cycle_graph(30), [object() for _ in range(30)]
    h = rg.hierarchy(nx.relabel_nodes(G, nodes.__getitem__))
    assert np.array_equal(h.to_linkage(), rg.hierarchy(G).to_linkage())


@pytest.mark.usefixtures("coarsened")
@pytest.mark.parametrize("n_jobs", [1, 3])
def test_n_jobs_sets_the_number_of_threads(n_jobs, monkeypatch):
    start, before, alive = threading.Thread.start, threading.active_count(), [0]

    def start_and_count(thread):
        start(thread)
        alive.append(threading.active_count() - before)

    monkeypatch.setattr(threading.Thread, "start", start_and_count)
    rg.hierarchy(GRAPHS["weighted"](), n_jobs=n_jobs)
    assert max(alive) == 0 if n_jobs == 1 else 2 <= max(alive) <= n_jobs


@pytest.mark.usefixtures("either_path")
def test_runs_at_the_same_time_do_not_disturb_each_other():
    graphs = [planted(8, 16, seed=seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(rg.hierarchy, graphs))
    assert list(map(contents, together)) == [contents(rg.hierarchy(G)) for G in graphs]
    assert len({frozenset(as_sets(h.cut(20))) for h in together}) == 4


@pytest.mark.usefixtures("either_path")
def test_the_names_of_the_nodes_have_no_say_where_their_surroundings_differ():
    G = planted(12, 20, 0.3, 0.02)
    name_of = dict(enumerate(np.random.default_rng(0).permutation(len(G)).tolist()))
    renamed = merges(rg.hierarchy(nx.relabel_nodes(G, name_of)))
    assert renamed == [
        (frozenset(map(name_of.get, nodes)), t) for nodes, t in merges(rg.hierarchy(G))
    ]


def test_isolated_nodes_leave_the_rest_as_it_is():
    G = planted(6, 20)
    alone, expected = [{node} for node in range(120, 5000)], rg.hierarchy(G).partitions()
    G.add_nodes_from(range(5000))
    found = rg.hierarchy(G).partitions()
    assert list(map(as_sets, found)) == [as_sets(level + alone) for level in expected]
