"""Graphs of NetworkX and igraph, tables of edges and adjacency matrices, as one edge list."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, Node
from rmnl_graph.common.notices import warn
from rmnl_graph.inputs.frames import TWO_MODE_ADVICE, frame_edges, is_adjacency_frame
from rmnl_graph.inputs.kinds import is_anndata, is_dask, is_frame, is_igraph, is_matrix, is_settled
from rmnl_graph.inputs.matrices import (
    as_floats,
    combine_entries,
    is_number_type,
    read_adjacency,
    require_finite,
    symmetrize,
)
from rmnl_graph.inputs.nodes import canonical_order, named_rows, refuse_names, require_distinct

if TYPE_CHECKING:
    import igraph as ig

DEFAULT_WEIGHT = "weight"
# The least weight, as a share of the largest, so that products of weights stay in range.
WEIGHT_FLOOR = 1e-100
# Weights count to so many bits, which is about four digits.
WEIGHT_BITS = 13
UNSIGNED_ADVICE = "drop such edges first, or take their absolute values"


@dataclass(frozen=True)
class Network:
    """The user's graph, with its nodes numbered in canonical order.

    Node number i is `nodes[order[i]]`. The edges are as given, with their loops and repeats.
    """

    nodes: Sequence[Node]
    order: IntArray
    tails: IntArray
    heads: IntArray
    weights: FloatArray
    # False if it is known that the edges have no direction.
    is_directed: bool = True
    # Whether the edges link near points, as those between single cells do.
    has_points: bool = False
    # In two-mode data, the first so many nodes are the chosen side, and every tail is one of them.
    side_size: int = 0
    # The column, or "rows" or "columns", if that is how the side was chosen.
    side: Hashable | None = None

    def unsigned(self, negative: str | None) -> Network:
        """Drop the negative edges for "ignore", or take their sizes for "absolute"."""
        if negative == "ignore":
            return self.with_edges(self.weights >= 0)
        return replace(self, weights=np.abs(self.weights)) if negative else self

    def summed(self) -> sp.csr_array:
        """Return the adjacency with directions and parallel edges added up, and no loops."""
        matrix = symmetrize(len(self.nodes), self.tails, self.heads, self.weights, np.add)
        matrix.eliminate_zeros()
        return matrix

    def arcs(self) -> sp.csr_array:
        """Return the adjacency from tails to heads, with parallel edges added up and no loops."""
        kept = self.with_edges((self.tails != self.heads) & (self.weights != 0))
        shape = (len(self.nodes), len(self.nodes))
        return combine_entries(shape, kept.tails, kept.heads, kept.weights, np.add)

    def largest(self) -> sp.csr_array:
        """Return the largest weight between each two nodes, zeros included."""
        return symmetrize(len(self.nodes), self.tails, self.heads, self.weights, np.maximum)

    def for_walk(self, advice: str = UNSIGNED_ADVICE) -> sp.csr_array:
        """Return `summed`, on a scale where the heaviest edge is 1."""
        negative = np.flatnonzero(self.weights < 0)
        if len(negative):
            edge = negative[0]
            ends = tuple(self.nodes[self.order[end[edge]]] for end in (self.tails, self.heads))
            raise ValueError(
                f"edge {ends!r} has the negative weight {self.weights[edge]:g}, which a walk "
                f"cannot follow; {advice}"
            )
        kept = (self.weights > 0) & (self.tails != self.heads)
        weights = self.weights[kept]
        scaled = scaled_weights(weights, weights.max(initial=0.0))
        return replace(self.with_edges(kept), weights=scaled).summed()

    def with_edges(self, kept: BoolArray) -> Network:
        """Return the network with only some of its edges."""
        return replace(
            self, tails=self.tails[kept], heads=self.heads[kept], weights=self.weights[kept]
        )


def scaled_weights(weights: FloatArray, heaviest: float) -> FloatArray:
    """Return positive weights as shares of the heaviest in their graph."""
    return np.maximum(weights / heaviest, WEIGHT_FLOOR)


def rounded(matrix: sp.csr_array) -> sp.csr_array:
    """Round positive weights, since noise in their last digits would turn one rank into many.

    They are taken as multiples of the lightest, so the unit does not matter and counts stay exact.
    """
    fractions, exponents = np.frexp(matrix.data / matrix.data.min(initial=np.inf))
    # Not 0.5, at which a plain number could lie just between two steps.
    weights = np.ldexp(np.floor(np.ldexp(fractions, WEIGHT_BITS) + 0.49), exponents)
    weights /= weights.max(initial=1)
    return sp.csr_array((weights, matrix.indices, matrix.indptr), shape=matrix.shape)


def read_graph(graph: Any, weight: Hashable | None, names: Any = None) -> Network:
    """Check a graph and list its edges, without changing it. `names` are for a matrix's rows."""
    if not isinstance(weight, Hashable) or callable(weight) or isinstance(weight, bool):
        raise TypeError(f"weight must be the name of an edge attribute or None, not {weight!r}")
    refuse_dask(graph)
    if isinstance(graph, Network):
        return graph
    if is_settled(graph):  # A graph takes longer to build than its file to read.
        ends = np.column_stack((graph.sources, graph.targets))
        weights = np.ones(len(ends)) if graph.weights is None else graph.weights
        network = in_canonical_order(graph.names, ends, np.nan_to_num(weights, nan=1.0))
        return replace(network, has_points=graph.facts["format"] == "h5ad")
    if is_matrix(graph) or (is_frame(graph) and is_adjacency_frame(graph)):
        return _from_matrix(graph, weight, names)
    refuse_names(names)
    if is_anndata(graph):
        matrix = _neighbor_matrix(graph, None if weight == DEFAULT_WEIGHT else weight)
        cells = _from_matrix(matrix, weight and DEFAULT_WEIGHT, cell_names(graph))
        return replace(cells, has_points=True)
    if isinstance(graph, nx.Graph):
        nodes, ends, values = _networkx_edges(graph, weight)
    elif is_igraph(graph):
        nodes, ends, values = _igraph_edges(graph, weight)
    elif is_frame(graph):
        nodes, ends, values = frame_edges(graph, weight)
    else:
        raise TypeError(
            "G must be a NetworkX graph, an igraph Graph, a DataFrame of edges, an adjacency "
            f"matrix or an AnnData, not {type(graph).__name__}; for a file, see read_network, "
            "and for similarities, hierarchy_from_similarity"
        )
    network = in_canonical_order(nodes, ends, check_weights(nodes, ends, values))
    if weight is not None and all(value is None for value in values):
        if weight != DEFAULT_WEIGHT:
            raise ValueError(f"weight={weight!r}, but no edge has an attribute of that name")
        if unused := _numeric_attributes(graph):
            warn(
                "no edge attribute is called weight, so every edge has weight 1: pass "
                f"weight={unused[0]!r} to use that edge attribute, or weight=None to use none"
            )
    if not is_frame(graph):
        return replace(network, is_directed=graph.is_directed())
    if ((arcs := network.arcs()) != arcs.T).nnz:
        return network
    # As in a file, a list of every edge in both directions is undirected, and not twice as heavy.
    half = network.with_edges((network.tails <= network.heads) | (network.weights == 0))
    return replace(half, is_directed=False)


def in_canonical_order(
    nodes: Sequence[Node], ends: IntArray, weights: FloatArray, side_size: int = 0
) -> Network:
    """Number the nodes of some checked edges, whose `ends` are places in `nodes`.

    The first `side_size` nodes stay before the others.
    """
    side, others = canonical_order(nodes[:side_size]), canonical_order(nodes[side_size:])
    order = np.append(side, side_size + others)
    numbered = np.argsort(order).astype(np.int32)[ends]
    return Network(nodes, order, numbered[:, 0], numbered[:, 1], weights, side_size=side_size)


def igraph_name_attribute(graph: ig.Graph) -> str | None:
    """Return the attribute that names the vertices. `Graph.from_networkx` writes `_nx_name`."""
    return next((key for key in ("name", "_nx_name") if key in graph.vs.attributes()), None)


def igraph_nodes(graph: ig.Graph) -> list[Node]:
    """Return the names of the vertices if they have any, and otherwise their numbers."""
    attribute = igraph_name_attribute(graph)
    nodes = list(range(graph.vcount())) if attribute is None else graph.vs[attribute]
    require_distinct(nodes, "the names of an igraph graph's vertices")
    return nodes


def refuse_dask(graph: Any) -> None:
    """Point to the function that takes a network on Dask."""
    if is_dask(graph):
        raise TypeError(
            "this network is on Dask: give its DataFrame of edges to hierarchy_on_dask or, if it "
            "fits in memory, call its compute() first"
        )


def refuse_weight_name(weight: Hashable | None) -> None:
    """Refuse the name of an edge attribute where the graph is a matrix."""
    if weight not in (None, DEFAULT_WEIGHT):
        raise ValueError(f"weight={weight!r}, but the edges of a matrix have no attributes")


def _networkx_edges(graph: nx.Graph, weight: Any) -> tuple[list[Node], IntArray, list[Any]]:
    nodes = list(graph)
    place = {node: index for index, node in enumerate(nodes)}
    ends: list[int] = []
    values = []
    for tail, head, attributes in graph.edges(data=True):
        ends += (place[tail], place[head])
        values.append(None if weight is None else attributes.get(weight))
    return nodes, np.array(ends, dtype=np.int32).reshape(-1, 2), values


def _igraph_edges(graph: ig.Graph, weight: Any) -> tuple[list[Node], IntArray, list[Any]]:
    nodes = igraph_nodes(graph)
    values = graph.es[weight] if weight in graph.es.attributes() else [None] * graph.ecount()
    return nodes, np.array(graph.get_edgelist(), dtype=np.int32).reshape(-1, 2), values


def _numeric_attributes(graph: Any) -> list[Hashable]:
    """List the attributes that give every edge a number, other than its identifier."""
    if is_frame(graph):
        return []

    def rows() -> Iterator[Mapping[Any, Any]]:
        if is_igraph(graph):
            return (edge.attributes() for edge in graph.es)
        return (attributes for _, _, attributes in graph.edges(data=True))

    return [
        name
        for name in next(rows(), ())
        if str(name).lower() not in ("id", "key", "_nx_multiedge_key", "_igraph_index")
        and all(is_number_type(kind := type(row.get(name))) and kind is not bool for row in rows())
    ]


def _from_matrix(matrix: Any, weight: Any, names: Any) -> Network:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"the adjacency matrix must be square, but its shape is {matrix.shape}. Put a list of "
            f"edges in a DataFrame, and see hierarchy_from_points for points; {TWO_MODE_ADVICE}"
        )
    refuse_weight_name(weight)
    nodes, entries = read_adjacency(matrix)
    nodes = named_rows(names, nodes)
    order = canonical_order(nodes)
    if not isinstance(nodes, range):
        entries = entries[order][:, order].sorted_indices()
    if weight is None:
        entries.data[:] = 1.0
    # A symmetric matrix lists each edge of an undirected graph twice.
    is_directed = bool((entries != entries.T).nnz)
    edges = (entries if is_directed else sp.triu(entries)).tocoo()
    return Network(nodes, order, edges.row, edges.col, edges.data, is_directed)


def check_weights(nodes: Sequence[Node], ends: IntArray, values: list[Any]) -> FloatArray:
    """Return the weights of a graph's edges as floats, with 1 for an edge that has none."""

    def where(edge: int) -> str:
        return f"edge {tuple(nodes[end] for end in ends[edge])!r} has the weight"

    if not nodes:
        raise ValueError("the graph has no nodes")
    given = np.fromiter((1.0 if value is None else value for value in values), object, len(values))
    weights = as_floats(given, where)
    require_finite(weights, where)
    return weights


def _neighbor_matrix(adata: Any, key: Hashable | None) -> Any:
    """Return the graph that `scanpy.pp.neighbors` has stored, or the one under another key."""
    if key is None:
        key = adata.uns.get("neighbors", {}).get("connectivities_key", "connectivities")
    if key not in adata.obsp:
        raise ValueError(
            f"the AnnData has no graph {key!r} in obsp, which holds {list(adata.obsp)!r:.200}: run "
            "scanpy.pp.neighbors first, or name another graph with weight="
        )
    return adata.obsp[key]


def cell_names(adata: Any) -> list[Node]:
    """Return the names of the cells."""
    names = adata.obs_names.tolist()
    require_distinct(names, "the names of the cells (see obs_names_make_unique)")
    return names
