"""The inductive algorithm on a table of edges: its sample, each node's leaf, and the labels."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dask.dataframe as dd
import numpy as np
import pandas as pd
import scipy.sparse as sp
from dask.distributed import default_client, futures_of

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, entry_rows
from rmnl_graph.distributed import numbering
from rmnl_graph.distributed.blocks import Blocks, as_table, collected, exchange, kept, lazily
from rmnl_graph.distributed.graph import (
    RowBlock,
    at_neighbors,
    cut_into_blocks,
    neighbor_strengths,
    weigh_blocks_by_overlap,
)
from rmnl_graph.distributed.numbering import (
    NumberedEdges,
    block_count,
    fingerprint_of,
    number_edges,
)
from rmnl_graph.inductive import to_sample
from rmnl_graph.inductive.descent import UNPLACED, VOTING_ROUNDS, Descent, ballots, vote
from rmnl_graph.inductive.graphs import (
    GraphSpace,
    cell_graph,
    cell_tallies,
    cells_of,
    own_leaves_at,
    walks_kept,
)
from rmnl_graph.inductive.sampling import AUTO_NEIGHBORS, Sampler
from rmnl_graph.inductive.to_sample import STEPS, Visits, heaviest_among, reach_far_nodes
from rmnl_graph.inputs.edge_tables import EdgeColumns, NamedPartitions
from rmnl_graph.pipeline import build_tree
from rmnl_graph.rmnl.knn import NO_NEIGHBOR
from rmnl_graph.tree.community_tree import CommunityTree

# Takes the name of a stage as it begins.
Report = Callable[[str], None]


@dataclass(frozen=True)
class Neighborhoods:
    """A network's RowBlocks, and for each the nearest leaves of its rows."""

    network: NumberedEdges
    sources: IntArray
    graph: Blocks
    # The graph as the walks went over it, if they did.
    walked: Blocks | None
    lists: Blocks

    @classmethod
    def find(
        cls, network: NumberedEdges, sources: IntArray, similarity: str, width: int, report: Report
    ) -> "Neighborhoods":
        """List `width` leaves for each node, as `GraphSpace` does in one process."""
        report("Joining the edges to their nodes")
        load = max(1, width // AUTO_NEIGHBORS)  # Longer lists need smaller blocks.
        count = block_count(network.edge_count * load, network.edges.npartitions)
        graph = edges = cut_into_blocks(network, count, for_walk=similarity == "walk")
        if similarity == "walk":
            report("Counting common neighbors")
            edges = weigh_blocks_by_overlap(graph)
            lists = walk(edges, sources, width, report)
        else:
            lists = kept(_by_weight, graph, sources, width)
        report("Reaching the nodes that are far from the sample")
        lists = reach_far_blocks(edges, lists, room=numbering.BLOCK_EDGES // load)
        return cls(network, sources, graph, edges if similarity == "walk" else None, lists)

    def between_cells(self) -> sp.csr_array:
        """Add up the edges between the cells of the sampled nodes."""
        cells = kept(cells_from_one, self.graph, self.lists, self.sources)
        return weights_between(self.graph, cells, len(self.sources))

    def within_sample(self) -> sp.csr_array:
        """Fetch the edges between sampled nodes."""
        found = collected(_sampled_edges, self.graph, self.sources)
        rows, columns, weights = map(np.concatenate, zip(*found, strict=True))
        return sp.csr_array((weights, (rows, columns)), shape=(len(self.sources),) * 2)


@dataclass(frozen=True)
class PlacedNodes:
    """Tables of `node` and `leaf` on the workers, sorted by node."""

    blocks: Blocks
    name_type: Any
    # Of the edges that they were placed by, and the client with which the blocks would be lost.
    fingerprint: int
    client: str | None

    @classmethod
    def of(cls, found: Neighborhoods, descent: Descent) -> "PlacedNodes":
        """Place every node as `GraphSpace` does in one process."""
        network, graph, sources = found.network, found.graph, found.sources
        leaves = kept(_descend, graph, found.lists, sources, descent)
        if found.walked is not None:
            weights = kept(_ballots, found.walked, neighbor_strengths(found.walked))
            for _ in range(VOTING_ROUNDS):
                voters = at_neighbors(weights, leaves)
                leaves = kept(_vote, weights, leaves, voters, sources, descent)
        return cls.named(network, graph, leaves)

    @classmethod
    def named(cls, network: NumberedEdges, graph: Blocks, leaves: Blocks) -> "PlacedNodes":
        """Put the leaf of each row beside its node's name."""
        parcels = exchange(lazily(_send_home, graph, leaves, network.starts), len(network.names))
        blocks = kept(_with_names, network.names, parcels, Blocks(network.starts[:-1]))
        return cls(blocks, network.name_type, network.fingerprint, _client_id())

    def are_current(self, edges: NamedPartitions) -> bool:
        """Say whether the workers still have the blocks, and the edges are still the same."""
        if self.client != _client_id() or any(f.cancelled() for f in futures_of(list(self.blocks))):
            return False
        # The edges are read again, since Dask's token stays the same when a file changes.
        return fingerprint_of(edges) == self.fingerprint

    def labelled(self, labels: IntArray) -> dd.DataFrame:
        """Return a lazy table of each node with the entry of `labels` at its leaf."""
        meta = pd.DataFrame({"node": pd.Series(dtype=self.name_type), "label": labels[:0]})
        return as_table(lazily(_label, self.blocks, labels), meta)


def fit_edges(
    table: Any, columns: EdgeColumns, similarity: str, sampler: Sampler, report: Report
) -> tuple[GraphSpace, CommunityTree, PlacedNodes]:
    """Draw a sample and build its tree. The nodes are placed while their walks are at hand."""
    report("Checking the edges and numbering the nodes")
    network = number_edges(NamedPartitions.of(table, columns), similarity == "weight")
    report(f"Sampling from {network.node_count:,} nodes with {network.edge_count:,} edges")
    sources = sampler.draw(network.node_count)
    space = GraphSpace(network.names_at(sources), similarity, columns.weight, columns)
    count = sampler.neighbor_count(len(sources))
    found = Neighborhoods.find(network, sources, similarity, walks_kept(count), report)
    report("Building the sample's tree")
    between = found.between_cells() if similarity == "walk" else found.within_sample()
    tree = build_tree(space.sample_data(between, sampler.options), sampler.options)
    report("Placing the nodes")
    return space, tree, PlacedNodes.of(found, Descent.of(tree.full, count))


def place_nodes(
    table: Any, space: GraphSpace, descent: Descent, earlier: PlacedNodes | None
) -> PlacedNodes:
    """Place the nodes of a table of edges, unless they are the ones that were placed earlier."""
    assert space.columns is not None
    edges = NamedPartitions.of(table, space.columns)
    if earlier and earlier.are_current(edges):
        return earlier
    network = number_edges(edges, space.similarity == "weight")
    sources = space.check_found(network.numbers_of(space.sample))
    width = walks_kept(descent.neighbor_count)
    found = Neighborhoods.find(network, sources, space.similarity, width, lambda stage: None)
    return PlacedNodes.of(found, descent)


def _client_id() -> str | None:
    try:
        return default_client().id
    except ValueError:
        return None


def _own_leaves(block: RowBlock, sources: IntArray) -> IntArray:
    return own_leaves_at(block.rows_of(sources), len(block.nodes))


def _descend(block: RowBlock, lists: IntArray, sources: IntArray, descent: Descent) -> IntArray:
    return descent.leaves(lists[:, : descent.neighbor_count], _own_leaves(block, sources))


def _ballots(block: RowBlock, strengths: FloatArray) -> RowBlock:
    return block.weighted(ballots(block.edges, strengths).data)


def _vote(
    block: RowBlock, at_rows: IntArray, at_columns: IntArray, sources: IntArray, descent: Descent
) -> IntArray:
    return vote(block.edges, at_rows, at_columns, _own_leaves(block, sources), descent, threads=1)


def _send_home(block: RowBlock, leaves: IntArray, starts: IntArray) -> list[Any]:
    """Address each leaf to the block that has its node's name."""
    cuts = np.searchsorted(block.nodes, starts[1:-1])
    return list(zip(np.split(block.nodes, cuts), np.split(leaves, cuts), strict=True))


def _with_names(names: pd.DataFrame, parcels: list[Any], start: int) -> pd.DataFrame:
    nodes, leaves = map(np.concatenate, zip(*parcels, strict=True))
    return names.set_axis(range(start, start + len(names))).assign(leaf=leaves[np.argsort(nodes)])


def _label(placed: pd.DataFrame, labels: IntArray) -> pd.DataFrame:
    return placed[["node"]].assign(label=labels[placed["leaf"].to_numpy()])


def weights_between(graph: Blocks, groups: Blocks, size: int) -> sp.csr_array:
    """Add up the edges between some groups. These count from 1, and 0 is left out."""
    meta = pd.DataFrame({"key": [0], "tally": [0]}).iloc[:0]
    tallies = lazily(_tallies, graph, groups, at_neighbors(graph, groups), size)
    totals = as_table(tallies, meta).groupby("key")["tally"].sum(split_every=4).compute()
    return cell_graph(totals.index.to_numpy(), totals.to_numpy(), size)


def walk(edges: Blocks, sources: IntArray, width: int, report: Report) -> Blocks:
    """List, for each row, the sampled nodes whose walks are likeliest to end there."""
    moves = kept(_moves, edges, neighbor_strengths(edges))
    visits = kept(_first_visits, moves, sources, width)
    for step in range(STEPS):
        report(f"Walking from the sample, step {step + 1} of {STEPS}")
        visits = kept(_step, moves, visits, at_neighbors(moves, visits), len(sources))
    return kept(to_sample.visitors, visits)


def _moves(block: RowBlock, strengths: FloatArray) -> RowBlock:
    return block.weighted(to_sample.arrivals(block.edges, strengths).data)


def _first_visits(block: RowBlock, sources: IntArray, width: int) -> Visits:
    return to_sample.first_visits(block.rows_of(sources), len(block.nodes), width)


def _step(block: RowBlock, at_rows: Visits, at_columns: Visits, leaf_count: int) -> Visits:
    return to_sample.take_step(block.edges, at_rows, at_columns, leaf_count, threads=1)


def _by_weight(block: RowBlock, sources: IntArray, width: int) -> IntArray:
    return to_sample.sampled_by_weight(block.edges, block.columns_of(sources), width)


def cells_from_one(block: RowBlock, lists: IntArray, sources: IntArray) -> IntArray:
    """Return each row's nearest leaf plus 1, or 0 if it has none."""
    return cells_of(lists, _own_leaves(block, sources)) + 1


def _tallies(block: RowBlock, at_rows: IntArray, at_columns: IntArray, size: int) -> pd.DataFrame:
    keys, tallies = cell_tallies(block.edges, at_rows - 1, at_columns - 1, size)
    return pd.DataFrame({"key": keys, "tally": tallies})


def _sampled_edges(block: RowBlock, sources: IntArray) -> tuple[IntArray, IntArray, FloatArray]:
    edges = block.edges
    rows = _own_leaves(block, sources)[entry_rows(edges.indptr)]
    columns = own_leaves_at(block.columns_of(sources), edges.shape[1])[edges.indices]
    inside = (rows != UNPLACED) & (columns != UNPLACED)
    return rows[inside], columns[inside], edges.data[inside]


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
    return int(block.degrees()[_is_far(lists)].sum())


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
