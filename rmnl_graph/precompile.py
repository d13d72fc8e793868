"""Filling the cache of compiled kernels, by doing each kind of job on a small input."""

import io
from contextlib import suppress

import networkx as nx
import numpy as np
import scipy.sparse as sp

from rmnl_graph import evaluation
from rmnl_graph.api import hierarchy, hierarchy_from_points, hierarchy_from_similarity
from rmnl_graph.common.compiled import (
    TINY_NODE_COUNT,
    compiling_ahead,
    expect_nodes,
    recorded_calls,
)
from rmnl_graph.common.kernel_cache import round_source_times
from rmnl_graph.common.notices import require
from rmnl_graph.common.threads import available_cores
from rmnl_graph.model import inductive_hierarchy
from rmnl_graph.result import tree_of
from rmnl_graph.stored.graphml_writer import write_tree


def compile_all() -> None:
    """Compile all that the package does with the extras that are installed."""
    round_source_times()
    expect_nodes(TINY_NODE_COUNT + 1)
    G = _network(40)
    with compiling_ahead(available_cores()):
        h = hierarchy(G, resamples=1)
    write_tree(tree_of(h.with_titles({node: node % 2 for node in G})), io.StringIO())
    h.classify({0: 0, 8: 1}, as_frame=False)
    h.prune(5).at(max_size=5)
    hierarchy(nx.compose(G, nx.path_graph([1, *range(-20, -10)])), previous=h).at(k=3)
    for data in (G, nx.to_numpy_array(G)):
        for merge in ("components", "ordered"):
            hierarchy(data, noise=0.05, merge=merge)
        hierarchy(data, similarity="weight")
    hierarchy(_network(400), similarity="weight")  # Too large for all pairs.
    for similarity in ("walk", "weight"):
        inductive_hierarchy(G, sample_size=100, similarity=similarity).to_hierarchy(G)
    _on_points()
    for job in (_draw, _on_dask):
        with suppress(ImportError):
            job(G)


def _network(group_count: int) -> nx.Graph:
    """Return groups of unequal density with a few loose nodes, so that every stage has work."""
    G = nx.relaxed_caveman_graph(group_count, 8, 0.2, seed=0)
    G.add_edges_from((node, len(G) + node) for node in range(0, len(G), 8))
    G.add_edges_from([(0, -1), *nx.complete_graph(range(-6, 0)).edges])
    return nx.convert_node_labels_to_integers(G)


def _on_points() -> None:
    labels = np.arange(300) % 3
    points = np.random.default_rng(0).normal(size=(300, 3)) + 3 * labels[:, None]
    points[:20] = points[0]
    for rows in (points, points.astype(np.float32), sp.csr_array(points)):
        h = hierarchy_from_points(rows)
        inductive_hierarchy(rows, sample_size=50, metric="euclidean").to_hierarchy(rows)
    hierarchy_from_similarity(points @ points.T)
    evaluation.best_pruning(h, labels)
    evaluation.dasgupta_cost(h, nx.path_graph(len(points)))
    evaluation.nu_upper_bound(points @ points.T, labels)


def _draw(G: nx.Graph) -> None:
    figure = require("matplotlib.figure", extra="plot").Figure()
    hierarchy(G).plot_network(G, ax=figure.subplots())


def _on_dask(G: nx.Graph) -> None:
    dask, frames = (require(name, extra="dask") for name in ("dask", "dask.dataframe"))
    edges = frames.from_pandas(nx.to_pandas_edgelist(G), npartitions=2)
    with dask.config.set(scheduler="synchronous"):
        model = inductive_hierarchy(edges, source="source", target="target", sample_size=100)
        model.predict(edges).compute()
        from rmnl_graph.distributed.whole import hierarchy_on_dask

        hierarchy_on_dask(edges, part_edges=len(G) * 2).top(len(G) // 2)


def _compile_from_the_end() -> None:
    """Compile the kernels in reverse order, while the main process compiles them from the front."""
    with recorded_calls() as calls:
        hierarchy(_network(8), n_jobs=1)
    # Start with the ordering's kernel. It is the slowest to compile, and both processes would
    # otherwise reach it at about the same time.
    backwards = reversed(calls)
    for kernel, kind in sorted(backwards, key=lambda call: "ordering" not in call[0].__module__):
        kernel.compile_for(calls[kernel, kind])


if __name__ == "__main__":
    _compile_from_the_end()
