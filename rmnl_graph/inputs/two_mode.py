"""Two-mode data, such as people and the events that they attend, with one side to be grouped."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import Node, in_order_met, per_group
from rmnl_graph.inputs.frames import frame_edges
from rmnl_graph.inputs.graphs import (
    DEFAULT_WEIGHT,
    Network,
    check_weights,
    in_canonical_order,
    read_graph,
    refuse_dask,
    refuse_weight_name,
)
from rmnl_graph.inputs.kinds import is_frame, is_matrix
from rmnl_graph.inputs.matrices import refuse_totals
from rmnl_graph.inputs.nodes import named_rows, refuse_names, require_distinct
from rmnl_graph.inputs.points import PointTable

MATRIX_SIDES = ("rows", "columns")


def read_network_input(
    data: Any, weight: Hashable | None, negative: str | None, side: Any, nodes: Any = None
) -> Network:
    """Read a network of one mode or two. Even without weights, the signs of "ignore" count."""

    def read(weight: Hashable | None) -> Network:
        if side is None:
            return read_graph(data, weight, nodes)
        return read_two_mode(data, weight, side, nodes)

    if weight is not None or negative != "ignore":
        return read(weight)
    signed = read(DEFAULT_WEIGHT)
    return replace(signed, weights=np.where(signed.weights < 0, -1.0, 1.0))


def read_two_mode(data: Any, weight: Hashable | None, side: Any, nodes: Any = None) -> Network:
    """Check two-mode data, and list its edges from the chosen side to the other."""
    refuse_dask(data)
    if isinstance(side, Iterable) and not isinstance(side, str | bytes):
        return split_sides(read_graph(data, weight, nodes), side)
    if is_frame(data) and side in data.columns:
        refuse_names(nodes)
        return replace(_from_edges(data, weight, side), side=side)
    if side in MATRIX_SIDES and (is_frame(data) or is_matrix(data)):
        return replace(_from_table(data, weight, side == "columns", nodes), side=side)
    if is_frame(data):
        choices = f'"rows", "columns" or one of the columns {data.columns.tolist()!r:.200}'
    else:
        choices = '"rows" or "columns"' if is_matrix(data) else "a container of the graph's nodes"
    raise ValueError(f"side must be {choices}, not {side!r:.80}")


def split_sides(network: Network, side: Iterable[Node]) -> Network:
    """Put the nodes of one side first, in their order in the graph."""
    place_of = {node: place for place, node in enumerate(network.nodes)}
    is_chosen = np.zeros(len(place_of), dtype=bool)
    for node in side:
        if not isinstance(node, Hashable) or node not in place_of:
            raise ValueError(f"side has {node!r:.80}, which is not a node of the graph")
        is_chosen[place_of[node]] = True
    if not is_chosen.any():
        raise ValueError("side has no nodes")
    ends = network.order[np.column_stack((network.tails, network.heads))]
    for tail, head in ends[is_chosen[ends[:, 0]] == is_chosen[ends[:, 1]]][:1]:
        raise ValueError(
            f"edge {(network.nodes[tail], network.nodes[head])!r} has both ends "
            f"{'in' if is_chosen[tail] else 'outside'} the side, but in two-mode data every edge "
            "joins the two sides"
        )
    ends = np.where(is_chosen[ends[:, :1]], ends, ends[:, ::-1])
    by_side = np.argsort(~is_chosen, kind="stable")
    nodes = [network.nodes[place] for place in by_side.tolist()]
    ends = np.argsort(by_side)[ends]
    return in_canonical_order(nodes, ends, network.weights, int(is_chosen.sum()))


def _from_edges(frame: Any, weight: Hashable | None, side: Hashable) -> Network:
    names, ends, values = frame_edges(frame, weight, frame.columns.tolist().index(side))
    weights = check_weights(names, ends, values)
    # Each column has nodes of its own, so that user 1 is not item 1.
    keys = ends + np.array([0, len(names)])
    used = in_order_met(keys.T.ravel())
    nodes = [names[name] for name in (used % len(names)).tolist()]
    place_of = per_group(used, np.arange(len(used)))
    return in_canonical_order(nodes, place_of[keys], weights, int((used < len(names)).sum()))


def _from_table(matrix: Any, weight: Hashable | None, by_columns: bool, nodes: Any) -> Network:
    refuse_weight_name(weight)
    table = PointTable(matrix, "the two-mode matrix")
    table.require_rows()
    entries = sp.coo_array(table.read())
    if is_frame(matrix):
        refuse_totals(entries)
    require_distinct(table.columns or (), "the column labels of the two-mode matrix")
    chosen, others = table.nodes(), table.columns or range(table.width)
    if by_columns:
        chosen, others, entries = others, chosen, entries.T
    weights = np.ones(entries.nnz) if weight is None else entries.data
    ends = np.column_stack((entries.row, len(chosen) + entries.col))
    return in_canonical_order([*named_rows(nodes, chosen), *others], ends, weights, len(chosen))
