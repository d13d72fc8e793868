"""A hierarchy's nodes in the user's graph, table or AnnData, and their attributes there."""

from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.inputs.graphs import cell_names, igraph_nodes
from rmnl_graph.inputs.groups import Finder
from rmnl_graph.inputs.kinds import is_anndata, is_frame, is_igraph
from rmnl_graph.inputs.nodes import require_distinct


def node_attributes(graph: Any, nodes: Sequence[Node]) -> list[Mapping[Any, Any]]:
    """Return the attributes of each of `nodes` in a graph, or in a table or a dict by node."""
    if isinstance(graph, dict):
        rows = [graph.get(node, {}) for node in nodes]
        if not all(isinstance(row, dict) for row in rows):
            raise TypeError("a dict of attributes must have a dict for each of its nodes")
        return rows
    if is_anndata(graph) or is_frame(graph):
        return _table_rows(graph.obs if is_anndata(graph) else graph, nodes)
    return [
        holder.attributes() if is_igraph(graph) else holder
        for holder in attribute_holders(graph, nodes)
    ]


def values_by_node(values: Any, nodes: Sequence[Node], what: str) -> list[Any]:
    """Return each node's value in a mapping or a Series, or None where it has none."""
    finder, found = Finder(nodes), {}
    for key, value in values.items():
        found.update(dict.fromkeys(finder.find(key), value))
    if not found:
        raise ValueError(f"{what} must be indexed by node, but has none such as {nodes[0]!r:.80}")
    return [found.get(leaf) for leaf in range(len(nodes))]


def _table_rows(frame: Any, nodes: Sequence[Node]) -> list[Mapping[Any, Any]]:
    index, what = frame.index.tolist(), "a table of node attributes"
    require_distinct(index, f"the row labels of {what}")
    rows = dict(zip(index, frame.to_dict("records") or [{}] * len(index), strict=True))
    return [row or {} for row in values_by_node(rows, nodes, what)]


def attribute_holders(graph: Any, nodes: Sequence[Node]) -> list[Any]:
    """Return, for each of `nodes`, the graph's own mapping or vertex that holds its attributes."""
    if isinstance(graph, nx.Graph):
        holder_of = graph.nodes
    elif is_igraph(graph):
        holder_of = dict(zip(igraph_nodes(graph), graph.vs, strict=True))
    else:
        raise TypeError(f"G must be a NetworkX or an igraph graph, not {type(graph).__name__}")
    for node in nodes:
        if node not in holder_of:
            raise ValueError(f"node {node!r} of the hierarchy is not in the graph")
    return [holder_of[node] for node in nodes]


def rows_of_cells(adata: Any, nodes: Sequence[Node]) -> IntArray:
    """Return the row of each of a hierarchy's nodes in an AnnData."""
    finder = Finder(cell_names(adata))
    rows = [finder.find(node) for node in nodes]
    if [] in rows:
        raise ValueError(
            f"node {nodes[rows.index([])]!r} of the hierarchy is not among the cells: build "
            "it from the AnnData itself, or with nodes=adata.obs_names"
        )
    return np.ravel(rows)
