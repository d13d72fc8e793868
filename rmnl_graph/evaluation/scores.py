"""Scores of a whole tree: against known groups, and against the graph itself."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, Node
from rmnl_graph.evaluation.errors import Tree, read_linkage
from rmnl_graph.inputs.graphs import Network, igraph_name_attribute, read_graph, refuse_weight_name
from rmnl_graph.inputs.groups import Positions
from rmnl_graph.inputs.kinds import is_frame, is_graph, is_igraph
from rmnl_graph.inputs.matrices import read_similarity
from rmnl_graph.tree.matching import best_matches


def best_match_f1(tree: Tree, groups: Iterable[Iterable[Any]]) -> float:
    """Score how well each known group is matched by some subtree.

    A group's score is the highest F1 between it and the leaves of any vertex of the full binary
    tree. The result is the mean over the groups, weighted by their sizes.

    Parameters
    ----------
    tree : Hierarchy or array_like of shape (n − 1, 4)
        A SciPy linkage, whose nodes are 0 to n − 1, or anything with `to_linkage()` and `nodes`.
    groups : iterable of collections of nodes
        They may overlap and need not cover the tree. Groups of one node are skipped, since every
        tree matches them. A mapping from name to group will do.

    Returns
    -------
    float
        1 if every group is a subtree.

    Examples
    --------
    >>> from scipy.cluster.hierarchy import linkage
    >>> from rmnl_graph import evaluation
    >>> tree = linkage([[0], [1], [10], [11]])
    >>> evaluation.best_match_f1(tree, [{0, 1}, {2, 3}])
    1.0
    >>> round(evaluation.best_match_f1(tree, [{0, 1, 2}]), 3)
    0.857
    """
    nodes, full = read_linkage(tree)
    positions = Positions(nodes)
    named = groups.items() if isinstance(groups, Mapping) else enumerate(groups)
    members = [positions.of(group, f"group {name!r}") for name, group in named]
    members = [leaves for leaves in members if len(leaves) > 1]
    if not members:
        raise ValueError("groups must hold at least one group of two or more nodes")
    sizes, (best, shared) = np.array(list(map(len, members))), best_matches(members, full)
    jaccard = shared / (sizes + full.sizes[best] - shared)
    return float(np.average(2 * jaccard / (1 + jaccard), weights=sizes))


def dasgupta_cost(tree: Tree, graph: Any, *, weight: str | None = "weight") -> float:
    """Sum, over the edges, the weight times the size of the smallest subtree with both ends.

    Lower is better: a good tree cuts heavy edges far from its root. Loops are ignored.

    Parameters
    ----------
    tree : Hierarchy or array_like of shape (n − 1, 4)
        A SciPy linkage, or anything with `to_linkage()` and `nodes`.
    graph : NetworkX graph, igraph Graph, or matrix of shape (n, n)
        Every edge of a graph counts, whatever its direction. In a matrix each unordered pair
        counts once: a dense one must be symmetric, and a sparse one gives its larger direction.
        Nodes are matched by name if both the tree and the graph have names; otherwise leaf i is
        the graph's i-th node.
    weight : str or None
        The edge attribute of a graph that holds the weight. An edge without it weighs 1.

    Returns
    -------
    float

    Raises
    ------
    ValueError, TypeError
        As `hierarchy` does, if no edge has the attribute or a weight is not a finite number.

    References
    ----------
    S. Dasgupta, "A cost function for similarity-based hierarchical clustering", arXiv:1510.05043.

    Examples
    --------
    >>> import networkx as nx
    >>> from rmnl_graph import evaluation
    >>> tree = [[0, 1, 1, 2], [2, 3, 1, 2], [4, 5, 2, 4]]
    >>> evaluation.dasgupta_cost(tree, nx.path_graph(4))  # 2 + 4 + 2
    8.0
    """
    nodes, full = read_linkage(tree)
    tails, heads, weights = _weighted_pairs(graph, weight, nodes)
    return float((weights * (tails != heads)) @ full.sizes[full.common_ancestors(tails, heads)])


def _weighted_pairs(
    graph: Any, weight: Hashable | None, leaves: Sequence[Node]
) -> tuple[IntArray, IntArray, FloatArray]:
    """List the edges as two positions in `leaves` and a weight.

    Nodes are matched by name if both sides have names, and otherwise by order. Leaves that are
    given as a `range` have none.
    """
    if is_igraph(graph):
        if "name" in graph.vs.attributes() and len(set(graph.vs["name"])) < graph.vcount():
            graph = graph.copy()
            del graph.vs["name"]  # Names that do not tell the vertices apart count as none.
        has_names = igraph_name_attribute(graph) is not None
    else:
        has_names = is_graph(graph) or is_frame(graph)
    is_edges = is_frame(graph) and graph.shape[0] != graph.shape[1]
    network = (
        read_graph(graph, weight) if is_graph(graph) or is_edges else _from_matrix(graph, weight)
    )
    if len(network.nodes) != len(leaves):
        raise ValueError(
            f"the graph has {len(network.nodes)} nodes, but the tree has {len(leaves)} leaves"
        )
    leaf_of = network.order
    if has_names and not isinstance(leaves, range):
        place_of = {node: leaf for leaf, node in enumerate(leaves)}
        if unknown := [node for node in network.nodes if node not in place_of]:
            raise ValueError(f"the graph's node {unknown[0]!r} is not in the tree")
        leaf_of = np.array([place_of[node] for node in network.nodes])[leaf_of]
    return leaf_of[network.tails], leaf_of[network.heads], network.weights


def _from_matrix(matrix: Any, weight: Hashable | None) -> Network:
    refuse_weight_name(weight)
    nodes, checked = read_similarity(matrix, "the adjacency matrix")
    edges = sp.triu(checked, format="coo")
    return Network(nodes, np.arange(len(nodes)), edges.row, edges.col, edges.data)
