"""The edges that the command has read, in the form that the library takes."""

from collections.abc import Sequence

import networkx as nx
import numpy as np

from rmnl_graph.cli.terminal import UsageError
from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.inputs.graphs import Network, in_canonical_order, read_graph
from rmnl_graph.inputs.two_mode import split_sides
from rmnl_graph.readers.build import SettledNetwork


def edges_of(content: SettledNetwork | nx.Graph, side: str | None) -> Network:
    """List the edges. With a side, its nodes come first."""
    if not isinstance(content, SettledNetwork):
        return read_graph(content, "weight")
    ends = np.column_stack((content.sources, content.targets))
    weights = np.ones(len(ends)) if content.weights is None else content.weights
    network = in_canonical_order(content.names, ends, np.nan_to_num(weights, nan=1.0))
    return network if side is None else split_sides(network, _nodes_on(content, side))


def grouped_nodes(edges: Network) -> Sequence[Node]:
    """Return the nodes that the tree will have."""
    return edges.nodes[: edges.side_size] if edges.side_size else edges.nodes


def degrees_of(edges: Network) -> IntArray:
    """Count the edges of each node, in the input's order."""
    return np.bincount(edges.order[np.append(edges.tails, edges.heads)], minlength=len(edges.order))


def _nodes_on(content: SettledNetwork, side: str) -> list[str]:
    name, _, value = (
        side.partition("=") if "=" in side else ("bipartite", "", content.facts["side"])
    )
    values = [str(row.get(name)).lower() for row in content.attributes or ()]
    nodes = [n for n, v in zip(content.names, values, strict=False) if v == str(value).lower()]
    if not nodes:
        raise UsageError(f"--side is {side}, but no node has the value {value!r} of {name!r}")
    return nodes
