"""RMNL and its peers, each at its defaults and given the weights.

A method takes the adjacency and does the work that is timed. It returns a function that turns
its own result into an `Answer`, which is not timed. The peers draw from Python's `random`.
"""

import random
import shutil
import subprocess
from collections.abc import Callable
from typing import NamedTuple
from unittest import mock

import igraph as ig
import networkx as nx
import numpy as np
import scipy.sparse as sp
from infomap import Infomap
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform
from sknetwork.hierarchy import Paris

import rmnl_graph as rg
from rmnl_graph.inputs.graphs import read_graph
from rmnl_graph.inputs.options import check_options
from rmnl_graph.pipeline import find_similarity
from rmnl_graph.similarity.data import network_data

_OPTIONS = check_options("auto", "components", None, False)


class Answer(NamedTuple):
    """What a method found, as far as it applies."""

    # The pairs of a binary tree, numbered as in SciPy.
    merges: np.ndarray | None = None
    # The communities of all levels, if they are fewer than the nodes of a binary tree.
    communities: list[np.ndarray] | None = None
    # The labels of its one best partition.
    flat: np.ndarray | None = None
    # The labels of each of its partitions, finest first.
    levels: list[np.ndarray] | None = None


Reader = Callable[[], Answer]


def rmnl(adjacency: sp.csr_array) -> Reader:
    """Run the one default call."""
    return read_hierarchy(rg.hierarchy(adjacency))


def one_run(adjacency: sp.csr_array) -> Reader:
    """Run the default without its correction, so that the first tree is the answer."""
    with mock.patch("rmnl_graph.pipeline.corrected_sets", return_value=[]):
        return rmnl(adjacency)


def read_hierarchy(h: rg.Hierarchy) -> Reader:
    """Take the answer from a hierarchy of numbered nodes."""

    def answer() -> Answer:
        flat, *levels = (_labels(sets, len(h.nodes)) for sets in (h.communities(), *h.partitions()))
        merges = h.to_linkage()[:, :2].astype(int)
        return Answer(merges, _exported(h.to_networkx()), flat, levels)

    return answer


def average_linkage(adjacency: sp.csr_array) -> Reader:
    """Run SciPy's average linkage on this package's similarity, between all pairs."""
    problem = find_similarity(network_data(read_graph(adjacency, "weight"), _OPTIONS), _OPTIONS)
    # Between components it is minus infinity, and it leaves out isolated nodes.
    similarity, linked = np.full(adjacency.shape, -10.0), problem.order[: len(problem.similarity)]
    similarity[np.ix_(linked, linked)] = np.maximum(problem.similarity.to_dense(2), -10)
    distances = squareform(similarity.max() - similarity, checks=False)
    merges = linkage(distances, "average")[:, :2].astype(int)
    return lambda: Answer(merges)


def paris(adjacency: sp.csr_array) -> Reader:
    """Run scikit-network's Paris. Sorting its merges could put one before its own child."""
    dendrogram = Paris(reorder=False).fit_predict(sp.csr_matrix(adjacency))
    return lambda: Answer(dendrogram[:, :2].astype(int))


def walktrap(adjacency: sp.csr_array) -> Reader:
    """Run igraph's Walktrap, and join the components that it leaves apart."""
    dendrogram = to_igraph(adjacency).community_walktrap(weights="weight")

    def answer() -> Answer:
        size, merges = adjacency.shape[0], list(dendrogram.merges)
        roots = sorted(set(range(size + len(merges))).difference(*merges))
        while len(roots) > 1:
            merges.append((roots.pop(), roots.pop()))
            roots.append(size + len(merges) - 1)
        return Answer(np.array(merges), flat=np.array(dendrogram.as_clustering().membership))

    return answer


def leiden(adjacency: sp.csr_array) -> Reader:
    """Run igraph's Leiden on modularity until it converges. It gives one level."""
    found = to_igraph(adjacency).community_leiden("modularity", weights="weight", n_iterations=-1)
    return lambda: _from_levels([found.membership])


def leiden_sweep(adjacency: sp.csr_array) -> Reader:
    """Run Leiden at eight resolutions, as people do who do not know the scale."""
    graph, options = to_igraph(adjacency), {"weights": "weight", "n_iterations": 3}
    found = [
        graph.community_leiden("modularity", resolution=4.0**k, **options) for k in range(5, -3, -1)
    ]
    return lambda: _from_levels([level.membership for level in found])._replace(flat=None)


def mcl(adjacency: sp.csr_array) -> Reader:
    """Run van Dongen's `mcl` program at an inflation of 2."""
    edges = sp.triu(adjacency).tocoo()
    rows = "".join(map("{}\t{}\t{}\n".format, edges.row, edges.col, edges.data))
    command = ["mcl", "-", "--abc", "-I", "2", "-o", "-"]
    lines = subprocess.run(command, input=rows, capture_output=True, text=True, check=True).stdout
    clusters = [list(map(int, line.split())) for line in lines.splitlines()]
    return lambda: _from_levels([_labels(clusters, adjacency.shape[0])])


def infomap(adjacency: sp.csr_array) -> Reader:
    """Run multilevel Infomap. Its top level is taken as its partition."""
    edges, size = sp.triu(adjacency).tocoo(), adjacency.shape[0]
    run = Infomap(silent=True, seed=random.randrange(1, 2**16))
    run.add_nodes(range(size))
    run.add_links(zip(edges.row.tolist(), edges.col.tolist(), edges.data.tolist(), strict=True))
    run.run()

    def answer() -> Answer:
        modules = run.get_multilevel_modules()
        return _from_levels(list(np.array([modules[node] for node in range(size)]).T[::-1]))

    return answer


def to_igraph(adjacency: sp.csr_array) -> ig.Graph:
    """Return the weighted graph of an adjacency matrix."""
    edges = sp.triu(adjacency).tocoo()
    pairs = np.column_stack((edges.row, edges.col)).tolist()
    return ig.Graph(adjacency.shape[0], pairs, edge_attrs={"weight": edges.data.tolist()})


def _labels(sets: list, size: int) -> np.ndarray:
    """Label the nodes by their sets. One that is in none stands alone."""
    labels = len(sets) + np.arange(size)
    for label, members in enumerate(sets):
        labels[list(members)] = label
    return labels


def _from_levels(finest_first: list) -> Answer:
    communities, levels = [], list(map(np.asarray, finest_first))
    for labels in levels:
        order = np.argsort(labels, kind="stable")
        communities += np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    return Answer(communities=communities, flat=levels[-1], levels=levels)


def _exported(tree: nx.DiGraph) -> list[np.ndarray]:
    """Return the leaves under each inner node of an exported tree."""
    members: dict[int, np.ndarray] = {}
    for node in sorted(tree):  # Children have lower numbers than their parents.
        if tree.out_degree(node):
            members[node] = np.concatenate([members.get(child, [child]) for child in tree[node]])
    return list(members.values())


class Method(NamedTuple):
    """A method, and the size beyond which it is too slow or too large to be run."""

    run: Callable[[sp.csr_array], Reader]
    most_nodes: float = np.inf
    is_installed: bool = True


METHODS = {
    "RMNL": Method(rmnl),
    "Paris": Method(paris),
    "Walktrap": Method(walktrap, 10_000),
    "Leiden": Method(leiden),
    "Leiden sweep": Method(leiden_sweep, 30_000),
    "Infomap": Method(infomap),
    "MCL": Method(mcl, 10_000, shutil.which("mcl") is not None),
    # Only for the planted groups.
    "One run": Method(one_run, 0),
    "Ablation": Method(average_linkage, 10_000),
}
