"""The adjacency in blocks of rows, and how a block learns about the neighbors of its nodes.

Of n blocks, each has every nth node. Dealing the nodes out so keeps the hubs apart.
"""

from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp
from numpy.typing import NDArray

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, entry_rows, grouped
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.graphs import csr_arrays, with_entries
from rmnl_graph.distributed.blocks import (
    Blocks,
    Inbox,
    Outbox,
    by_block,
    collected,
    exchange,
    exchange_in_turns,
    kept,
    lazily,
    summed,
)
from rmnl_graph.distributed.numbering import MOST_NODES, NumberedEdges
from rmnl_graph.inductive.to_sample import RowBlock, cell_graph, cell_tallies
from rmnl_graph.inputs.graphs import scaled_weights
from rmnl_graph.inputs.matrices import combine_entries
from rmnl_graph.similarity.weights import overlap_factor, sampling_stride

# So many bytes of values take about the memory of one shuffle.
MOST_SHARED_BYTES = 128 * 2**20


def cut_into_blocks(network: NumberedEdges, count: int, for_walk: bool) -> Blocks:
    """Make `Network.for_walk`, or else `Network.largest`, as RowBlocks."""
    heaviest = network.heaviest if for_walk else None
    entries = exchange(lazily(_deal_edges, network.by_number(), count, heaviest), count)
    combine = np.add if for_walk else np.maximum
    return kept(_assemble, entries, Blocks(range(count)), count, network.node_count, combine)


def _deal_edges(edges: pd.DataFrame, count: int, heaviest: float | None) -> Outbox:
    """Address each edge to the blocks of both its ends."""
    tails, heads, weights = (edges[n].to_numpy() for n in ("tail_number", "head_number", "weight"))
    used = (tails != heads) & (heaviest is None or weights > 0)
    weights = weights[used] if heaviest is None else scaled_weights(weights[used], heaviest)
    rows, columns = np.append(tails[used], heads[used]), np.append(heads[used], tails[used])
    return by_block(rows % count, count), rows, columns, np.tile(weights, 2)


def _assemble(entries: Inbox, number: int, count: int, size: int, combine: Any) -> RowBlock:
    tails, heads, weights = entries
    nodes = np.arange(number, size, count, dtype=np.int32)
    neighbors, columns = np.unique(heads, return_inverse=True)
    shape = (len(nodes), len(neighbors))
    edges = combine_entries(shape, tails // count, columns.astype(np.int32), weights, combine)
    return RowBlock(nodes, neighbors, edges, audiences=_audiences(edges, neighbors, count))


def _audiences(edges: sp.csr_array, neighbors: IntArray, count: int) -> list[IntArray]:
    """Return, for each block, the rows from which an entry leads there."""
    places = (neighbors % count)[edges.indices], entry_rows(edges.indptr)
    leads = sp.csr_array((np.ones(edges.nnz, dtype=bool), places), shape=(count, edges.shape[0]))
    return np.split(leads.indices, leads.indptr[1:-1])


def at_neighbors(graph: Blocks, values: Blocks) -> Blocks:
    """Turn an array over each block's rows into one over its columns.

    While all values together are small, each worker gets them all. Otherwise they are shuffled,
    and rows of zeros are not sent, which makes the first steps of a walk cheap.
    """
    if sum(collected(_byte_count, values)) < MOST_SHARED_BYTES:
        (everything,) = kept(_interleaved, Blocks([len(values)]), *values)
        return lazily(_at_columns, graph, everything)
    *earlier, last = exchange_in_turns(lazily(_send_values, graph, values))
    return lazily(_lay_out, graph, *(kept(list, inboxes) for inboxes in earlier), last)


def _byte_count(values: NDArray[Any]) -> int:
    return values.nbytes


def _interleaved(count: int, *values: NDArray[Any]) -> NDArray[Any]:
    everything = np.empty((sum(map(len, values)), *values[0].shape[1:]), dtype=values[0].dtype)
    for number, some in enumerate(values):
        everything[number::count] = some
    return everything


def _at_columns(block: RowBlock, everything: NDArray[Any]) -> NDArray[Any]:
    return everything.take(block.neighbors, axis=0)


def _send_values(block: RowBlock, values: NDArray[Any]) -> Outbox:
    is_sent: Any = values.view(np.uint8).reshape(len(values), values[:1].nbytes).any(axis=1)
    return [rows[is_sent[rows]] for rows in block.audiences], block.nodes, values


def _lay_out(block: RowBlock, *inboxes: Inbox) -> NDArray[Any]:
    _, example = inboxes[0]
    values = np.zeros((len(block.neighbors), *example.shape[1:]), dtype=example.dtype)
    for nodes, rows in inboxes:
        values[np.searchsorted(block.neighbors, nodes)] = rows
    return values


def weights_between(graph: Blocks, groups: Blocks, size: int) -> sp.csr_array:
    """Add up the edges between some groups of nodes. Group -1 is left out."""
    return cell_graph(
        summed(lazily(cell_tallies, graph, groups, at_neighbors(graph, groups), size))
    )


def weigh_blocks_by_overlap(graph: Blocks) -> Blocks:
    """Return the blocks with each weight scaled by the overlap of its ends' neighborhoods.

    The lower end of an edge, by degree and then by number, sends a list of its neighbors to the
    higher end. That counts those that they have in common, and sends the count back.
    """
    count, common = len(graph), Blocks([0.0] * len(graph))
    degrees = kept(np.copy, at_neighbors(graph, lazily(RowBlock.degrees, graph)))
    for lists in exchange_in_turns(kept(_send_lists, graph, degrees, count)):
        common = kept(_add_common, graph, degrees, lists, common)
    mirrored = exchange(lazily(_send_back, graph, common, count), count)
    return kept(_discount, graph, degrees, common, mirrored, count)


def _leads_up(block: RowBlock, column_degrees: IntArray) -> BoolArray:
    own, other = block.at_ends(block.degrees(), column_degrees)
    tails, heads = block.at_ends(block.nodes, block.neighbors)
    return (other > own) | ((other == own) & (heads > tails))


def _send_lists(block: RowBlock, column_degrees: IntArray, count: int) -> Outbox:
    indptr, rows = block.edges.indptr, entry_rows(block.edges.indptr)
    is_listed = (np.arange(len(rows)) - indptr[rows]) % sampling_stride(block.degrees())[rows] == 0
    entries = (is_listed, block.neighbors[block.edges.indices], indptr)
    lists = with_entries(sp.csr_array(entries, shape=(len(block.nodes), MOST_NODES)), is_listed)
    upward = with_entries(block.edges, _leads_up(block, column_degrees))
    return _audiences(upward, block.neighbors, count), block.nodes, lists


def _add_common(block: RowBlock, column_degrees: IntArray, inbox: Inbox, before: Any) -> FloatArray:
    nodes, lists = inbox
    list_of = np.full(len(block.neighbors), -1)
    list_of[np.searchsorted(block.neighbors, nodes)] = np.arange(len(nodes))
    indptr, columns = csr_arrays(block.edges)
    list_at = np.where(_leads_up(block, column_degrees), -1, list_of[columns])
    found = _count_listed(indptr, block.neighbors[columns], list_at, *csr_arrays(lists))
    return before + found * column_degrees[columns] / np.append(np.diff(lists.indptr), 1)[list_at]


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


def _send_back(block: RowBlock, common: FloatArray, count: int) -> Outbox:
    """Address each entry's count to its mirror image, in the order that those have over there."""
    by_head = grouped(block.edges.indices).members
    return by_block(block.neighbors[block.edges.indices[by_head]] % count, count), common[by_head]


def _discount(
    block: RowBlock, column_degrees: IntArray, common: FloatArray, mirrored: Inbox, count: int
) -> RowBlock:
    by_sender = by_block(block.neighbors[block.edges.indices] % count, count)
    common[np.concatenate(by_sender)] += mirrored[0]
    factors = overlap_factor(common, *block.at_ends(block.degrees(), column_degrees))
    return block.weighted(block.edges.data * factors)
