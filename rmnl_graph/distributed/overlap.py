"""`weigh_by_overlap` on blocks: each edge's end of lower degree sends a sample of its neighbors."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, entry_rows, offsets
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.grouping import group_members
from rmnl_graph.distributed.blocks import Blocks, collected, exchange, kept, lazily, turn_count
from rmnl_graph.distributed.graph import RowBlock, at_neighbors, audiences, by_block
from rmnl_graph.distributed.numbering import MOST_NODES
from rmnl_graph.neighbors.graphs import csr_arrays
from rmnl_graph.neighbors.overlap import overlap_factor, sampling_stride


class _Ranks(NamedTuple):
    """How a block's nodes stand to their neighbors, by degree and then by number."""

    column_degrees: IntArray
    # For each entry, whether its far end stands higher.
    leads_up: BoolArray
    # For each block, the rows that have a higher neighbor there.
    senders: list[IntArray]


def weigh_blocks_by_overlap(graph: Blocks) -> Blocks:
    """Return the blocks with each weight scaled by the overlap of its ends' neighborhoods."""
    ranks = kept(_rank, graph, at_neighbors(graph, lazily(_degrees, graph)))
    turns = turn_count(collected(_volumes, graph, ranks))
    common = Blocks([0.0] * len(graph))
    for turn in range(turns):
        lists = exchange(lazily(_send_lists, graph, ranks, turn, turns), len(graph))
        common = kept(_add_common, graph, ranks, lists, common)
    mirrored = exchange(lazily(_send_back, graph, common), len(graph))
    return kept(_discount, graph, ranks, common, mirrored)


def _degrees(block: RowBlock) -> IntArray:
    return np.diff(block.edges.indptr).astype(np.int32)


def _rank(block: RowBlock, column_degrees: IntArray) -> _Ranks:
    rows, heads = entry_rows(block.edges.indptr), block.heads()
    own, other = _degrees(block)[rows], column_degrees[block.edges.indices]
    leads_up = (other > own) | ((other == own) & (heads > block.nodes[rows]))
    return _Ranks(column_degrees, leads_up, audiences(block.edges, heads, block.count, leads_up))


def _sample_lengths(block: RowBlock) -> IntArray:
    return -(-_degrees(block) // sampling_stride(_degrees(block)))


def _volumes(block: RowBlock, ranks: _Ranks) -> list[int]:
    lengths = _sample_lengths(block)
    return [int(lengths[rows].sum()) * block.neighbors.itemsize for rows in ranks.senders]


def _send_lists(block: RowBlock, ranks: _Ranks, turn: int, turns: int) -> list[Any]:
    rows, lengths = entry_rows(block.edges.indptr), _sample_lengths(block)
    places = np.arange(len(rows)) - block.edges.indptr[rows]
    sampled = block.heads()[places % sampling_stride(_degrees(block))[rows] == 0]
    shape = (len(block.nodes), MOST_NODES)
    lists = sp.csr_array((np.ones(len(sampled), np.int8), sampled, offsets(lengths)), shape=shape)
    chosen = (senders[turn::turns] for senders in ranks.senders)
    return [
        (block.nodes[some], lengths[some], lists[some].indices.astype(np.int32)) for some in chosen
    ]


def _add_common(block: RowBlock, ranks: _Ranks, parcels: list[Any], before: Any) -> FloatArray:
    nodes, lengths, lists = map(np.concatenate, zip(*parcels, strict=True))
    list_of = np.full(len(block.neighbors), -1)
    list_of[np.searchsorted(block.neighbors, nodes)] = np.arange(len(nodes))
    indptr, columns = csr_arrays(block.edges)
    list_at = np.where(ranks.leads_up, -1, list_of[columns])
    found = _count_listed(indptr, block.heads(), list_at, offsets(lengths), lists)
    return before + found * ranks.column_degrees[columns] / np.append(lengths, 1)[list_at]


@kernel
def _count_listed(
    indptr: IntArray, heads: IntArray, list_at: IntArray, starts: IntArray, lists: IntArray
) -> IntArray:
    """Count, for each entry that has a list, how many of its nodes are in the entry's row."""
    found = np.zeros(len(heads), dtype=np.int64)
    for x in range(len(indptr) - 1):
        row = heads[indptr[x] : indptr[x + 1]]
        for entry in range(indptr[x], indptr[x + 1]):
            if list_at[entry] >= 0:
                place = 0
                for node in lists[starts[list_at[entry]] : starts[list_at[entry] + 1]]:
                    # Both rise. A hub's row is searched, and any other is read through.
                    if place + 16 < len(row) and row[place + 16] < node:
                        place += np.searchsorted(row[place:], node)
                    while place < len(row) and row[place] < node:
                        place += 1
                    found[entry] += place < len(row) and row[place] == node
    return found


def _send_back(block: RowBlock, common: FloatArray) -> list[FloatArray]:
    """Address each entry's count to its mirror image, in the order that those have over there."""
    heads = block.heads()
    _, by_head = group_members(block.edges.indices)
    return [common[by_head[some]] for some in by_block(heads[by_head] % block.count, block.count)]


def _discount(
    block: RowBlock, ranks: _Ranks, common: FloatArray, mirrored: list[FloatArray]
) -> RowBlock:
    edges, by_sender = block.edges, by_block(block.heads() % block.count, block.count)
    common[np.concatenate(by_sender)] += np.concatenate(mirrored)
    own, other = _degrees(block)[entry_rows(edges.indptr)], ranks.column_degrees[edges.indices]
    return block.weighted(edges.data * overlap_factor(common, own, other))
