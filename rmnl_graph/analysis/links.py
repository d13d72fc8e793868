"""The user's network on the leaves of a tree, and what it says of the communities of a level."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, IntArray, entry_rows, sum_by
from rmnl_graph.inputs.graphs import Network
from rmnl_graph.inputs.kinds import is_frame, is_matrix
from rmnl_graph.inputs.two_mode import MATRIX_SIDES, read_network_input
from rmnl_graph.similarity.two_mode import strongest_ties
from rmnl_graph.tree.community_tree import GRAPH, MATRIX, CommunityTree
from rmnl_graph.tree.titles import community_names, titles_of, tree_node_names


def adjacency_in_tree_order(
    tree: CommunityTree, graph: Any, weight: Hashable | None, *, directed: bool = False
) -> sp.coo_array:
    """Return the positive weights between the tree's nodes, taken from left to right.

    The nodes of one side of two-mode data have no edges, so their strongest ties stand in.
    """
    return _among(tree, *_with_all_leaves(tree, graph, weight), directed).tocoo()


def _with_all_leaves(
    tree: CommunityTree, graph: Any, weight: Hashable | None
) -> tuple[Network, IntArray]:
    """Read a network, and find the leaves in it, from left to right."""
    network, numbers = _read_as_before(tree, graph, weight)
    if numbers.min() < 0:
        raise ValueError(
            f"node {tree.nodes[int(numbers.argmin())]!r} of the hierarchy is not in the graph"
        )
    return network, numbers[tree.full.leaf_order]


def shared_adjacency(
    tree: CommunityTree, graph: Any, weight: Hashable | None, *, with_others: bool
) -> tuple[sp.csr_array, BoolArray]:
    """Return the weights between the leaves in a network that may lack some, and which it has.

    With `with_others`, the network's other nodes follow the leaves.
    """
    network, numbers = _read_as_before(tree, graph, weight)
    is_shared = numbers >= 0
    if not is_shared.any():
        raise ValueError(
            f"the network has none of the hierarchy's nodes: it has {network.nodes[0]!r:.80}, "
            f"where the hierarchy has {tree.nodes[0]!r:.80}"
        )
    if with_others:
        side = np.argsort(network.order)[: network.side_size or None]
        numbers = np.append(numbers, np.setdiff1d(side, numbers))
    places = np.flatnonzero(numbers >= 0)
    among = _among(tree, network, numbers[places]).tocoo()
    entries = among.data, (places[among.row], places[among.col])
    return sp.csr_array(entries, (len(numbers), len(numbers))), is_shared


def _among(
    tree: CommunityTree, network: Network, numbers: IntArray, directed: bool = False
) -> sp.csr_array:
    if directed and (tree.typical is not None or not network.is_directed):
        raise ValueError("directed=True needs a directed network with one mode, which this is not")
    rows = (network.arcs() if directed else network.summed())[numbers]
    among = rows[:, numbers]
    if tree.typical is not None and not among.nnz:
        among = strongest_ties(rows)
    return among.sorted_indices()


def _read_as_before(
    tree: CommunityTree, graph: Any, weight: Hashable | None
) -> tuple[Network, IntArray]:
    """Read a network with the tree's side and signs, and find each leaf in it, or give it -1.

    Leaves are found by name or, in a matrix without names, by their rows.
    """
    is_table = is_frame(graph) and tree.side in graph.columns
    is_table |= tree.side in MATRIX_SIDES and (is_frame(graph) or is_matrix(graph))
    network = read_network_input(graph, weight, tree.negative, tree.side if is_table else None)
    network = network.unsigned(tree.negative or "ignore")
    count, numbers = network.side_size or len(network.nodes), np.argsort(network.order)
    # The numbered nodes of a graph are taken for row numbers. Names given by `nodes=` never are.
    is_by_row = is_matrix(graph) and (
        tree.kind not in (GRAPH, None) or not set(tree.nodes) <= set(range(count))
    )
    # A table is given names by `nodes=` too, in place of its own.
    is_by_row |= (
        tree.kind == MATRIX and is_frame(graph) and not set(tree.nodes) <= set(network.nodes)
    )
    if is_by_row and count == len(tree.nodes):
        return network, numbers[:count]
    if is_by_row and count == tree.input_size:
        return network, numbers[tree.rows_in_input]
    number_of = dict(zip(network.nodes[:count], numbers.tolist(), strict=False))
    return network, np.array([number_of.get(node, -1) for node in tree.nodes])


def weights_between(tree: CommunityTree, adjacency: sp.coo_array, level: int) -> sp.csr_array:
    """Add up the entries from each community of a level to each, itself included."""
    members = _membership(tree, level)
    return sp.csr_array(members.T @ adjacency @ members).sorted_indices()


def community_graph(
    tree: CommunityTree, adjacency: sp.coo_array, level: int, *, directed: bool = False
) -> nx.Graph:
    """Return a graph on the names of a level's communities."""
    communities = tree.communities_at(level)
    names, graph = tree_node_names(tree, communities), nx.DiGraph() if directed else nx.Graph()
    sizes = tree.full.sizes[communities].tolist()
    for name, title, size in zip(names, titles_of(tree, communities), sizes, strict=True):
        graph.add_node(name, title=title, n_members=size)
    links = weights_between(tree, adjacency, level).tocoo()
    if not directed:  # The adjacency has each edge twice.
        links = sp.triu(links, format="coo")
        links.data[links.row == links.col] /= 2
    edges = zip(links.row.tolist(), links.col.tolist(), links.data.tolist(), strict=True)
    graph.add_weighted_edges_from((names[tail], names[head], total) for tail, head, total in edges)
    return graph


def bridge_columns(tree: CommunityTree, adjacency: sp.coo_array, level: int) -> dict[str, list]:
    """Tabulate each node's weight into each other community of a level, the heaviest first."""
    full, sets = tree.full, tree.levels[level]
    own, into = full.labels(sets)[full.leaf_order], _into_others(tree, adjacency, level)
    order = np.lexsort((into.col, into.row, -into.data))
    places, others, weights = into.row[order], into.col[order], into.data[order]
    titles = titles_of(tree, tree.communities_at(level))
    strength = np.bincount(adjacency.row, weights=adjacency.data, minlength=full.leaf_count)
    return {
        "node": [tree.nodes[leaf] for leaf in full.leaf_order[places].tolist()],
        "community": community_names(tree, sets[own[places]]),
        "other": community_names(tree, sets[others]),
        "weight": weights.tolist(),
        "share": np.minimum(weights / strength[places], 1).tolist(),
        "other_title": [titles[other] for other in others.tolist()],
    }


def broker_columns(
    tree: CommunityTree, graph: Any, weight: Hashable | None, level: int
) -> dict[str, list]:
    """Sum up each node's weight into other communities of a level, the heaviest first."""
    full, sets, size = tree.full, tree.levels[level], tree.full.leaf_count
    network, numbers = _with_all_leaves(tree, graph, weight)
    adjacency = _among(tree, network, numbers).tocoo()
    own, into = full.labels(sets)[full.leaf_order], _into_others(tree, adjacency, level)
    strength = sum_by(adjacency.row, adjacency.data, size).clip(1e-300)
    # A partner that is alone counts as a community of its own for the participation.
    by_set = sp.csr_array((adjacency.data, (adjacency.row, own[adjacency.col])), (size, len(sets)))
    rows = entry_rows(by_set.indptr)
    squares = sum_by(rows, (by_set.data / strength[rows]) ** 2, size)
    rising = np.lexsort((-into.col, into.data))
    weights, other = sum_by(into.row[rising], into.data[rising], size), np.zeros(size, np.int64)
    other[into.row[rising]] = sets[into.col[rising]]  # The heaviest is written last.
    order = np.lexsort((full.leaf_order, -weights))
    columns: dict[str, list] = {
        "node": [tree.nodes[leaf] for leaf in full.leaf_order[order].tolist()],
        "community": community_names(tree, sets[own[order]]),
        "weight": weights[order].tolist(),
        "share": np.minimum(weights / strength, 1)[order].tolist(),
        "n_others": np.bincount(into.row, minlength=size)[order].tolist(),
        "other": community_names(tree, other[order]),
        "participation": np.where(squares > 0, 1 - squares, 0).clip(0)[order].tolist(),
    }
    if network.is_directed and tree.typical is None:
        arcs = _among(tree, network, numbers, directed=True)
        for name, one_way in (("weight_in", arcs.T), ("weight_out", arcs)):
            ties = _into_others(tree, one_way, level)
            columns[name] = sum_by(ties.row, ties.data, size)[order].tolist()
    return columns


def _into_others(tree: CommunityTree, adjacency: sp.sparray, level: int) -> sp.coo_array:
    """Add up each leaf's weight into each community of a level but its own."""
    own = tree.full.labels(tree.levels[level])[tree.full.leaf_order]
    into = sp.coo_array(adjacency @ _membership(tree, level))
    into.data[own[into.row] == into.col] = 0
    into.eliminate_zeros()
    return into


def _membership(tree: CommunityTree, level: int) -> sp.csr_array:
    """Return a matrix from the leaves, left to right, to the communities that hold them."""
    members = tree.full.membership(tree.communities_at(level))
    return sp.csr_array(members.T)[tree.full.leaf_order]
