"""The user's network with the levels on its nodes: as columns, and as GraphML."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, NamedTuple, TextIO

import networkx as nx

from rmnl_graph.common.arrays import Node
from rmnl_graph.exports.graphml_writer import write_graph
from rmnl_graph.exports.plain_text import distinct_names
from rmnl_graph.exports.tables import name_columns
from rmnl_graph.inputs.attributes import node_attributes
from rmnl_graph.inputs.graphs import igraph_nodes
from rmnl_graph.inputs.kinds import is_graph
from rmnl_graph.tree.attributes import scalar_columns
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.view import Column, known

if TYPE_CHECKING:
    import igraph as ig

_EARLIER_RESULT = re.compile(
    r"rmnl_((community|level_\d+)(_name)?|community_title|smallest_community|outlier_score)"
)
# CX2 keeps `id` for itself, and Cytoscape `SUID`.
_IDENTIFIERS = ("", "id", "suid")


class AnnotatedNetwork(NamedTuple):
    """A graph as columns. Node i is leaf i, and the other side of two-mode data comes last."""

    node_count: int
    node_columns: Mapping[str, Column]
    edges: Sequence[tuple[int, int]]
    edge_columns: Mapping[str, Column]
    directed: bool


def annotated_network(tree: CommunityTree, graph: nx.Graph | ig.Graph) -> AnnotatedNetwork:
    """Tabulate the tree's part of a graph, with its scalar attributes and the levels."""
    if not is_graph(graph):
        raise TypeError(f"G must be a NetworkX or an igraph graph, not {type(graph).__name__}")
    rows = node_attributes(graph, tree.nodes)
    edges = _edges_of_leaves(tree, graph)
    ends = dict.fromkeys(end for tail, head, _ in edges for end in (tail, head))
    others = [node for node in ends if node not in tree.leaf_of]
    number = {node: place for place, node in enumerate([*tree.nodes, *others])}
    rows += node_attributes(graph, others)
    names = distinct_names(list(number))
    labels = [alias or name for name, alias in zip_longest(names, tree.aliases or ())]
    own: dict[str, Column] = {"name": names, "label": labels}
    for name, values in tree.level_columns().items():
        own[f"rmnl_{name}"] = values[: len(tree.nodes)].tolist() + [None] * len(others)
    own["rmnl_outlier_score"] = [*known(tree.outlier), *[None] * len(others)]
    for name, column in name_columns(tree).items():
        if any(column):
            own[f"rmnl_{name}"] = [*column, *[None] * len(others)]
    return AnnotatedNetwork(
        len(number),
        _with_attributes(own, rows, "node_"),
        [(number[tail], number[head]) for tail, head, _ in edges],
        _with_attributes({}, [data for _, _, data in edges], "edge_"),
        graph.is_directed(),
    )


def write_annotated(network: AnnotatedNetwork, stream: TextIO) -> None:
    """Write the network as GraphML."""
    count, node_columns, edges, edge_columns, directed = network
    # Cytoscape joins tables on this column, and would leave the ids in it.
    if "shared name" not in map(str.lower, node_columns):
        node_columns = {**node_columns, "shared name": node_columns["name"]}
    write_graph(stream, {}, range(count), node_columns, edges, edge_columns, directed=directed)


def _edges_of_leaves(
    tree: CommunityTree, graph: nx.Graph | ig.Graph
) -> list[tuple[Node, Node, Mapping[Any, Any]]]:
    """Return the edges among the tree's nodes or, in two-mode data, those to the other side."""
    if isinstance(graph, nx.Graph):
        edges = list(graph.edges(data=True))
    else:
        nodes = igraph_nodes(graph)
        edges = [(nodes[edge.source], nodes[edge.target], edge.attributes()) for edge in graph.es]
    touching = [edge for edge in edges if edge[0] in tree.leaf_of or edge[1] in tree.leaf_of]
    among = [edge for edge in touching if edge[0] in tree.leaf_of and edge[1] in tree.leaf_of]
    return touching if tree.typical is not None and not among else among


def _with_attributes(
    own: Mapping[str, Column], rows: Sequence[Mapping[Any, Any]], prefix: str
) -> dict[str, Column]:
    """Add the user's columns, under their own names wherever those are free in any letter case."""
    columns = dict(own)
    taken = {*_IDENTIFIERS, *own}
    for heading, values in _scalar_attributes(rows):
        if _EARLIER_RESULT.fullmatch(heading) or own.get(heading) == values:
            continue
        while heading.lower() in taken:
            heading = prefix + heading
        taken.add(heading.lower())
        columns[heading] = values
    return columns


def _scalar_attributes(rows: Sequence[Mapping[Any, Any]]) -> list[tuple[str, Column]]:
    """Return the attributes that hold scalars. `x` stays `x`: here it is meant for drawing."""
    found: list[tuple[str, Column]] = []
    for name in dict.fromkeys(name for row in rows for name in row):
        with suppress(ValueError):  # It holds no scalar.
            [values] = scalar_columns(rows, [name]).values()
            found.append((str(name), values))
    return found
