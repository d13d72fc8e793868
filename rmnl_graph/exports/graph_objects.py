"""The tree as an object of NetworkX or igraph, and as Newick."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.delimited import one_line
from rmnl_graph.exports.tables import distinct_names
from rmnl_graph.inputs.graphs import Network, read_graph
from rmnl_graph.inputs.kinds import is_igraph
from rmnl_graph.tree.columns import make_view, shown_nodes
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.scores import edge_shares, place_edges
from rmnl_graph.tree.titles import titles_of, tree_node_names

if TYPE_CHECKING:
    import igraph as ig

# Not the underscore, which stands for a space unless it is quoted.
_NEEDS_NO_QUOTES = re.compile(r"[A-Za-z0-9.]+")


def to_networkx(tree: CommunityTree, *, full: bool) -> nx.DiGraph:
    """Return a digraph whose nodes are the numbers of the tree nodes."""
    view = make_view(tree, full=full)
    graph = nx.DiGraph(root=int(view.tree_nodes[0]))
    graph.add_nodes_from(
        (node, view.attributes(row)) for row, node in enumerate(view.tree_nodes.tolist())
    )
    graph.add_edges_from(view.edges())
    return graph


def to_igraph(tree: CommunityTree, *, full: bool) -> ig.Graph:
    """Return a digraph whose vertices are the tree nodes in rising order, so the leaves first."""
    view = make_view(tree, full=full)
    rows = view.tree_nodes.argsort()
    edges = np.searchsorted(view.tree_nodes[rows], view.edges()).tolist()
    attributes = {
        name: [column[row] for row in rows.tolist()] for name, column in view.columns.items()
    }
    import igraph as ig

    return ig.Graph(len(rows), edges, directed=True, vertex_attrs=attributes)


def to_vertex_dendrogram(
    tree: CommunityTree, graph: Any, weight: Hashable | None
) -> ig.VertexDendrogram:
    """Return the merges over a graph's vertices, in whatever order the graph has them."""
    network = read_graph(graph, weight)
    over_vertices = tree.full.renamed(_vertex_of_leaves(tree, network))
    canonical = over_vertices.renamed(np.argsort(network.order))
    import igraph as ig

    if not is_igraph(graph):
        graph = ig.Graph(
            len(network.nodes),
            network.order[np.column_stack((network.tails, network.heads))].tolist(),
            directed=isinstance(graph, nx.DiGraph),
            vertex_attrs={"name": distinct_names(network.nodes)},
            edge_attrs={"weight": network.weights.tolist()},
        )
    return ig.VertexDendrogram(
        graph,
        over_vertices.children.tolist(),
        optimal_count=_best_count(canonical, network.with_edges(network.weights > 0).summed()),
        modularity_params={"weights": network.weights.tolist()},
    )


def _vertex_of_leaves(tree: CommunityTree, network: Network) -> IntArray:
    vertex_of = {node: vertex for vertex, node in enumerate(network.nodes)}
    for node in tree.nodes:
        if node not in vertex_of:
            raise ValueError(f"node {node!r} of the hierarchy is not in the graph")
    if len(vertex_of) != len(tree.nodes):
        raise ValueError(
            f"the graph has {len(vertex_of):,} nodes, but the hierarchy has {len(tree.nodes):,}"
        )
    return np.array([vertex_of[node] for node in tree.nodes])


def _best_count(tree: Dendrogram, adjacency: sp.csr_array) -> int:
    """Find the cut of highest modularity in one pass; igraph would score each cut afresh."""
    if adjacency.nnz == 0:
        return tree.leaf_count
    shares = edge_shares(tree, place_edges(tree, adjacency))
    modularity = shares.inside - shares.volume**2
    gains = modularity[tree.leaf_count :] - modularity[tree.children].sum(axis=1)
    return tree.leaf_count - int(np.argmax(np.cumsum(np.concatenate(([0.0], gains)))))


def to_newick(tree: CommunityTree, *, full: bool = False, titles: bool = False) -> str:
    """Return the community tree or the full one, with differences of thresholds as lengths."""
    nodes, parent_rows = shown_nodes(tree, full=full)
    leaf_names, names = distinct_names(tree.nodes), tree_node_names(tree, nodes)
    if titles:
        names = [
            f"{n}: {t}" if t else n for n, t in zip(names, titles_of(tree, nodes), strict=True)
        ]
    heights = tree.full.thresholds[nodes]
    lengths = (heights[parent_rows] - heights).tolist()
    pieces: list[str] = []
    # The rows whose brackets are open, each with the text that closes it.
    unclosed: list[tuple[int, str]] = []
    for row, (node, parent) in enumerate(zip(nodes.tolist(), parent_rows.tolist(), strict=True)):
        while unclosed and unclosed[-1][0] != parent:
            pieces.append(unclosed.pop()[1])
        if parent != row - 1:
            pieces.append(",")
        length = f":{lengths[row]!r}" if row else ""
        if node < len(leaf_names):
            pieces.append(_label(leaf_names[node]) + length)
        else:
            pieces.append("(")
            unclosed.append((row, f"){_label(names[row])}{length}"))
    pieces += [closing for _, closing in reversed(unclosed)]
    return "".join(pieces) + ";\n"


def _label(name: str) -> str:
    if _NEEDS_NO_QUOTES.fullmatch(name):
        return name
    return "'" + one_line(name).replace("'", "''") + "'"
