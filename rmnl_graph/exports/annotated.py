"""The levels on the nodes of the user's network: as attributes, as columns, and as GraphML."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, TextIO

import networkx as nx
import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import IntArray, Node, sum_by
from rmnl_graph.common.notices import require
from rmnl_graph.communities.levels import MOST_LEVELS
from rmnl_graph.exports.tables import FlatGraph, distinct_names, name_columns, number_columns
from rmnl_graph.inputs.attributes import attribute_holders, node_attributes, rows_of_cells
from rmnl_graph.inputs.graphs import igraph_nodes
from rmnl_graph.inputs.kinds import is_anndata, is_graph, is_igraph
from rmnl_graph.stored.graphml_writer import write_graph
from rmnl_graph.tree.columns import Column, scalar_columns
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import titles_of, tree_node_names
from rmnl_graph.viz.colors import ALONE, COLORS, level_colors

if TYPE_CHECKING:
    import igraph as ig


_EARLIER_RESULT = re.compile(
    r"rmnl_((community|level_\d+)(_name)?|community_title|smallest_community|outlier_score)"
)
# CX2 keeps `id` for itself, and Cytoscape `SUID`.
_IDENTIFIERS = ("", "id", "suid")

# The category of the cells that are in no community of a level.
IN_NONE = "none"


def annotated_network(tree: CommunityTree, graph: nx.Graph | ig.Graph) -> FlatGraph:
    """Tabulate the tree's part of a graph, with its scalar attributes and the levels.

    Node i is leaf i, and the other side of two-mode data comes last.
    """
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
    named = {name: column for name, column in name_columns(tree).items() if any(column)}
    for name, column in (number_columns(tree) | named).items():
        own[f"rmnl_{name}"] = [*column, *[None] * len(others)]
    return FlatGraph(
        {},
        range(len(number)),
        _with_attributes(own, rows, "node_"),
        [(number[tail], number[head]) for tail, head, _ in edges],
        _with_attributes({}, [data for _, _, data in edges], "edge_"),
        graph.is_directed(),
    )


def write_annotated(network: FlatGraph, stream: TextIO) -> None:
    """Write the network as GraphML."""
    # Cytoscape joins tables on this column, and would leave the ids in it.
    if "shared name" not in map(str.lower, columns := network.node_columns):
        network = network._replace(node_columns={**columns, "shared name": columns["name"]})
    write_graph(network, stream)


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
    """Add the user's columns, under their own names wherever those are free in any letter case.

    So `x` stays `x`: here it is meant for drawing.
    """
    columns, taken = dict(own), {*_IDENTIFIERS, *own}
    for name in dict.fromkeys(name for row in rows for name in row):
        try:
            [values] = scalar_columns(rows, [name]).values()
        except ValueError:  # It holds no scalar.
            continue
        if _EARLIER_RESULT.fullmatch(heading := str(name)) or own.get(heading) == values:
            continue
        while heading.lower() in taken:
            heading = prefix + heading
        taken.add(heading.lower())
        columns[heading] = values
    return columns


def annotate(tree: CommunityTree, graph: Any, prefix: str) -> None:
    """Write the levels in place of any earlier ones, or change nothing if a node is missing."""
    if is_anndata(graph):
        _annotate_cells(tree, graph, prefix)
        return
    holders = attribute_holders(graph, tree.nodes)
    columns = {name: sets[: len(holders)].tolist() for name, sets in tree.level_columns().items()}
    names = name_columns(tree)
    for name in ("community_name", "community_title"):
        columns[name] = [text or "" for text in names[name]]  # NetworkX cannot write None.
    for name, column in columns.items():
        for holder, value in zip(holders, column, strict=True):
            holder[prefix + name] = value
    for unused in (f"{prefix}level_{number}" for number in range(len(tree.levels), MOST_LEVELS)):
        if not is_igraph(graph):
            for holder in holders:
                holder.pop(unused, None)
        elif unused in graph.vs.attributes():
            del graph.vs[unused]


def _annotate_cells(tree: CommunityTree, adata: Any, prefix: str) -> None:
    """Write categories of text, and their colors where scanpy looks for them."""
    pandas, rows = require("pandas", extra="pandas"), rows_of_cells(adata, tree.nodes)
    numbers = {f"level_{number}": number for number in range(MOST_LEVELS)}
    hues = level_colors(tree)
    for name, number in {"community": tree.best_level, **numbers}.items():
        key = prefix + name
        if number >= len(tree.levels):
            adata.uns.pop(f"{key}_colors", None)
            if key in adata.obs:
                del adata.obs[key]
            continue
        names = tree_node_names(tree, tree.communities_at(number))
        colors = [COLORS[hue] for hue in hues[number][: len(names)]]
        codes = np.full(len(adata.obs), len(names))
        codes[rows] = tree.full.labels(tree.levels[number]).clip(max=len(names))
        (rest,) = np.nonzero(codes == len(names))
        if len(rest) == 1 and names:  # scanpy takes neither a gap nor a group of one.
            codes[rest] = _closest(adata, codes, rest[0], len(names))
        elif len(rest):
            names, colors = [*names, IN_NONE], [*colors, COLORS[ALONE]]
        adata.obs[key] = pandas.Categorical.from_codes(codes, names)
        adata.uns[f"{key}_colors"] = colors
        if name == "community":
            titles = np.array([*titles_of(tree, tree.communities_at(number)), IN_NONE])
            adata.obs[f"{key}_title"] = pandas.Categorical(titles[codes])


def _closest(adata: Any, codes: IntArray, cell: int, count: int) -> int:
    """Return the community to which a cell has most weight, or else the largest.

    The tree does not record its key in `obsp`, so the graph that fits its communities best counts.
    """
    closest, best_fit = 0, -1.0
    for key in adata.obsp:
        if "distance" in key.lower():
            continue
        edges = sp.coo_array(adata.obsp[key])
        own, weights = edges.row == cell, edges.data.astype(float).clip(min=0)
        ties = sum_by(codes[edges.col[own]], weights[own], count + 1)[:count]
        if ties.any():
            fit = weights[codes[edges.row] == codes[edges.col]].sum() / weights.sum()
            if fit > best_fit:
                closest, best_fit = int(ties.argmax()), fit
    return closest
