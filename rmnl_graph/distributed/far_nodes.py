"""`reach_far_nodes` on blocks: a round for each edge of distance, until little enough is left."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, IntArray, entry_rows
from rmnl_graph.distributed.blocks import Blocks, collected, exchange, kept, lazily
from rmnl_graph.distributed.graph import RowBlock, at_neighbors
from rmnl_graph.neighbors.knn import NO_NEIGHBOR
from rmnl_graph.neighbors.to_sample import heaviest_among, reach_far_nodes


def reach_far_blocks(graph: Blocks, lists: Blocks, room: int) -> Blocks:
    """Pass the lists on to the nodes that have none. One task may take `room` entries."""
    before, left_before = Blocks([None] * len(graph)), -1
    while left := sum(collected(_far_entry_count, graph, lists)):
        if left == left_before:  # These components have no sampled node.
            break
        offers = at_neighbors(graph, lazily(_news, lists, before))
        if left <= room:
            # One task can hold the rest, so a long tail of a few nodes does not cost a round each.
            rest = exchange(lazily(_far_part, graph, lists, offers), 1)
            return kept(_fill, lists, exchange(lazily(_finish, rest), len(graph)))
        before, left_before, lists = lists, left, kept(_take_offers, graph, lists, offers)
    return lists


def _is_far(lists: IntArray) -> BoolArray:
    return lists[:, 0] == NO_NEIGHBOR


def _far_entry_count(block: RowBlock, lists: IntArray) -> int:
    return int(np.diff(block.edges.indptr)[_is_far(lists)].sum())


def _news(lists: IntArray, before: IntArray | None) -> IntArray:
    """Return the lists that are new, shifted so that an empty one is zeros and is not sent."""
    return (lists - NO_NEIGHBOR) * (True if before is None else _is_far(before)[:, None])


def _take_offers(block: RowBlock, lists: IntArray, offers: IntArray) -> IntArray:
    edges = block.edges
    is_offer = _is_far(lists)[entry_rows(edges.indptr)] & (offers[edges.indices, 0] > 0)
    givers = heaviest_among(edges, is_offer)
    takers = np.flatnonzero(givers != NO_NEIGHBOR)
    lists[takers] = offers[givers[takers]] + NO_NEIGHBOR
    return lists


def _far_part(block: RowBlock, lists: IntArray, offers: IntArray) -> list[Any]:
    """Address to one task the edges of the far nodes, with the list at the other end of each."""
    rows = entry_rows(block.edges.indptr)
    entries = np.flatnonzero(_is_far(lists)[rows])
    columns = block.edges.indices[entries]
    edges = block.nodes[rows[entries]], block.neighbors[columns], block.edges.data[entries]
    return [(*edges, offers[columns] + NO_NEIGHBOR)]


def _finish(parts: list[Any]) -> list[tuple[IntArray, IntArray]]:
    """Solve the rest as one graph, and address each block's rows back to it."""
    tails, heads, weights, offers = map(np.concatenate, zip(*parts, strict=True))
    nodes, ends = np.unique(np.append(tails, heads), return_inverse=True)
    rows, columns = ends.astype(np.int32).reshape(2, -1)
    lists: IntArray = np.full((len(nodes), offers.shape[1]), NO_NEIGHBOR, dtype=np.int32)
    lists[columns] = offers
    edges = sp.csr_array((weights, (rows, columns)), shape=(len(nodes),) * 2).sorted_indices()
    lists = reach_far_nodes(edges, lists)
    asked = (np.unique(part[0]) for part in parts)
    return [(some // len(parts), lists[np.searchsorted(nodes, some)]) for some in asked]


def _fill(lists: IntArray, answers: list[tuple[IntArray, IntArray]]) -> IntArray:
    ((rows, found),) = answers
    lists[rows] = found
    return lists
