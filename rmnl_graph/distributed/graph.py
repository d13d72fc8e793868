"""The adjacency in blocks of rows, and how a block learns about the neighbors of its nodes."""

import math
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse as sp
from numpy.typing import NDArray

from rmnl_graph.common.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    entry_rows,
    group_members,
    offsets,
)
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.graphs import csr_arrays, with_values
from rmnl_graph.distributed.blocks import Blocks, collected, exchange, kept, lazily, turn_count
from rmnl_graph.distributed.numbering import MOST_NODES, NumberedEdges
from rmnl_graph.inductive.to_sample import ABSENT, strengths
from rmnl_graph.inputs.graphs import scaled_weights
from rmnl_graph.inputs.matrices import combine_entries
from rmnl_graph.similarity.weights import overlap_factor, sampling_stride

# Some nodes' numbers, and a row of values for each.
Parcel = tuple[IntArray, NDArray[Any]]
# So many shuffles' worth of values take about the memory of one shuffle.
MOST_TURNS_SHARED = 8


@dataclass(frozen=True)
class RowBlock:
    """The edges of every `count`-th node. Dealing the nodes out so keeps the hubs apart."""

    count: int
    # The node of each row and of each column. Both rise, so a row is in the order that it has in
    # the whole matrix.
    nodes: IntArray
    neighbors: IntArray
    edges: sp.csr_array
    # For each block, the rows that have a neighbor there.
    audiences: list[IntArray]

    def weighted(self, weights: FloatArray) -> "RowBlock":
        """Return the block with other weights."""
        return replace(self, edges=with_values(self.edges, weights))

    def rows_of(self, nodes: IntArray) -> IntArray:
        """Return the row of each of some nodes, or ABSENT."""
        return _places(self.nodes, nodes)

    def columns_of(self, nodes: IntArray) -> IntArray:
        """Return the column of each of some nodes, or ABSENT."""
        return _places(self.neighbors, nodes)

    def degrees(self) -> IntArray:
        """Return the number of entries in each row."""
        return np.diff(self.edges.indptr).astype(np.int32)

    def heads(self) -> IntArray:
        """Return the node at the far end of each entry."""
        return self.neighbors[self.edges.indices]


def cut_into_blocks(network: NumberedEdges, count: int, for_walk: bool) -> Blocks:
    """Make `Network.for_walk`, or else `Network.largest`, as RowBlocks."""
    heaviest = network.heaviest if for_walk else None
    entries = exchange(lazily(_deal_edges, network.by_number(), count, heaviest), count)
    combine = np.add if for_walk else np.maximum
    return kept(_assemble, entries, Blocks(range(count)), count, network.node_count, combine)


def at_neighbors(graph: Blocks, values: Blocks) -> Blocks:
    """Turn an array over each block's rows into one over its columns.

    While all values together are small, each worker gets them all. Otherwise they are shuffled,
    and rows of zeros are not sent, which makes the first steps of a walk cheap.
    """
    if turn_count([collected(_byte_count, values)]) <= MOST_TURNS_SHARED:
        (everything,) = kept(_interleaved, Blocks([len(values)]), *values)
        return lazily(_at_columns, graph, everything)
    turns = turn_count(collected(_volumes, graph, values))

    def inboxes(turn: int) -> Blocks:
        parcels = exchange(lazily(_address, graph, values, turn, turns), len(graph))
        return parcels if turn == turns - 1 else kept(list, parcels)

    return lazily(_lay_out, graph, *map(inboxes, range(turns)))


def neighbor_strengths(graph: Blocks) -> Blocks:
    """Tell each block the strength of each of its columns."""
    return at_neighbors(graph, lazily(_strengths, graph))


def by_block(blocks: IntArray, count: int) -> list[IntArray]:
    """Return, for each block, the rising positions at which `blocks` names it."""
    order = np.argsort(blocks.astype(np.min_scalar_type(count)), kind="stable")
    return np.split(order, np.cumsum(np.bincount(blocks, minlength=count))[:-1])


def audiences(edges: sp.csr_array, heads: IntArray, count: int, among: BoolArray) -> list[IntArray]:
    """Return, for each block, the rows from which one of some entries leads there."""
    rows = entry_rows(edges.indptr)[among]
    rising = (rows[entries] for entries in by_block(heads[among] % count, count))
    return [some[np.diff(some, prepend=-1) > 0] for some in rising]


def _deal_edges(edges: pd.DataFrame, count: int, heaviest: float | None) -> list[Any]:
    """Address each edge to the blocks of both its ends."""
    tails, heads, weights = (edges[n].to_numpy() for n in ("tail_number", "head_number", "weight"))
    used = (tails != heads) & (heaviest is None or weights > 0)
    weights = weights[used] if heaviest is None else scaled_weights(weights[used], heaviest)
    rows, columns = np.append(tails[used], heads[used]), np.append(heads[used], tails[used])
    weights = np.tile(weights, 2)
    return [(rows[some], columns[some], weights[some]) for some in by_block(rows % count, count)]


def _assemble(parcels: list[Any], number: int, count: int, size: int, combine: Any) -> RowBlock:
    tails, heads, weights = map(np.concatenate, zip(*parcels, strict=True))
    nodes = np.arange(number, size, count, dtype=np.int32)
    neighbors, columns = np.unique(heads, return_inverse=True)
    shape = (len(nodes), len(neighbors))
    edges = combine_entries(shape, tails // count, columns.astype(np.int32), weights, combine)
    everywhere = audiences(edges, neighbors[edges.indices], count, np.ones(edges.nnz, dtype=bool))
    return RowBlock(count, nodes, neighbors, edges, everywhere)


def _strengths(block: RowBlock) -> FloatArray:
    return strengths(block.edges)


def _byte_count(values: NDArray[Any]) -> int:
    return values.nbytes


def _interleaved(count: int, *values: NDArray[Any]) -> NDArray[Any]:
    everything = np.empty((sum(map(len, values)), *values[0].shape[1:]), dtype=values[0].dtype)
    for number, some in enumerate(values):
        everything[number::count] = some
    return everything


def _at_columns(block: RowBlock, everything: NDArray[Any]) -> NDArray[Any]:
    return everything.take(block.neighbors, axis=0)


def _rows_to_send(block: RowBlock, values: NDArray[Any]) -> list[IntArray]:
    is_sent: Any = values.view(np.uint8).reshape(len(values), _row_bytes(values)).any(axis=1)
    return [rows[is_sent[rows]] for rows in block.audiences]


def _row_bytes(values: NDArray[Any]) -> int:
    return values.itemsize * math.prod(values.shape[1:])


def _volumes(block: RowBlock, values: NDArray[Any]) -> list[int]:
    return [len(rows) * _row_bytes(values) for rows in _rows_to_send(block, values)]


def _address(block: RowBlock, values: NDArray[Any], turn: int, turns: int) -> list[Parcel]:
    chosen = (np.array_split(rows, turns)[turn] for rows in _rows_to_send(block, values))
    return [(block.nodes[rows], values.take(rows, axis=0)) for rows in chosen]


def _lay_out(block: RowBlock, *inboxes: list[Parcel]) -> NDArray[Any]:
    _, example = inboxes[0][0]
    values = np.zeros((len(block.neighbors), *example.shape[1:]), dtype=example.dtype)
    for nodes, rows in chain(*inboxes):
        values[np.searchsorted(block.neighbors, nodes)] = rows
    return values


def _places(rising: IntArray, wanted: IntArray) -> IntArray:
    places = np.searchsorted(rising, wanted)
    return np.where(np.append(rising, ABSENT - 1)[places] == wanted, places, ABSENT)


class _Ranks(NamedTuple):
    """How a block's nodes stand to their neighbors, by degree and then by number."""

    column_degrees: IntArray
    # For each entry, whether its far end stands higher.
    leads_up: BoolArray
    # For each block, the rows that have a higher neighbor there.
    senders: list[IntArray]


def weigh_blocks_by_overlap(graph: Blocks) -> Blocks:
    """Return the blocks with each weight scaled by the overlap of its ends' neighborhoods."""
    ranks = kept(_rank, graph, at_neighbors(graph, lazily(RowBlock.degrees, graph)))
    turns = turn_count(collected(_sample_volumes, graph, ranks))
    common = Blocks([0.0] * len(graph))
    for turn in range(turns):
        lists = exchange(lazily(_send_lists, graph, ranks, turn, turns), len(graph))
        common = kept(_add_common, graph, ranks, lists, common)
    mirrored = exchange(lazily(_send_back, graph, common), len(graph))
    return kept(_discount, graph, ranks, common, mirrored)


def _rank(block: RowBlock, column_degrees: IntArray) -> _Ranks:
    rows, heads = entry_rows(block.edges.indptr), block.heads()
    own, other = block.degrees()[rows], column_degrees[block.edges.indices]
    leads_up = (other > own) | ((other == own) & (heads > block.nodes[rows]))
    return _Ranks(column_degrees, leads_up, audiences(block.edges, heads, block.count, leads_up))


def _sample_lengths(block: RowBlock) -> IntArray:
    return -(-block.degrees() // sampling_stride(block.degrees()))


def _sample_volumes(block: RowBlock, ranks: _Ranks) -> list[int]:
    lengths = _sample_lengths(block)
    return [int(lengths[rows].sum()) * block.neighbors.itemsize for rows in ranks.senders]


def _send_lists(block: RowBlock, ranks: _Ranks, turn: int, turns: int) -> list[Any]:
    rows, lengths = entry_rows(block.edges.indptr), _sample_lengths(block)
    places = np.arange(len(rows)) - block.edges.indptr[rows]
    sampled = block.heads()[places % sampling_stride(block.degrees())[rows] == 0]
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
    own, other = block.degrees()[entry_rows(edges.indptr)], ranks.column_degrees[edges.indices]
    return block.weighted(edges.data * overlap_factor(common, own, other))
