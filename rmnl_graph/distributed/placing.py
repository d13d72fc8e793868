"""The inductive algorithm on a table of edges: its sample, each node's leaf, and the labels."""

from collections.abc import Callable
from typing import Any, NamedTuple

import dask.dataframe as dd
import numpy as np
import pandas as pd
import scipy.sparse as sp
from dask.distributed import default_client, futures_of

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray
from rmnl_graph.distributed import numbering
from rmnl_graph.distributed.blocks import (
    Blocks,
    Inbox,
    Outbox,
    as_table,
    by_block,
    collected,
    exchange,
    kept,
    lazily,
)
from rmnl_graph.distributed.graph import (
    at_neighbors,
    cut_into_blocks,
    weigh_blocks_by_overlap,
    weights_between,
)
from rmnl_graph.distributed.numbering import NumberedEdges, fingerprint_of, number_edges
from rmnl_graph.inductive import to_sample
from rmnl_graph.inductive.descent import UNPLACED, Descent
from rmnl_graph.inductive.graphs import GraphSpace, walks_kept
from rmnl_graph.inductive.sampling import AUTO_NEIGHBORS, Sampler
from rmnl_graph.inductive.to_sample import STEPS, VOTING_ROUNDS, RowBlock, leaves_of
from rmnl_graph.inputs.edge_tables import EdgeColumns, NamedPartitions
from rmnl_graph.pipeline import build_tree
from rmnl_graph.rmnl.knn import NO_NEIGHBOR
from rmnl_graph.tree.community_tree import CommunityTree

# Takes the name of a stage as it begins.
Report = Callable[[str], None]


class PlacedNodes(NamedTuple):
    """The sorted names of the nodes on the workers, and their leaves."""

    names: Blocks
    leaves: Blocks
    name_type: Any
    # Of the edges that they were placed by, and the client with which the blocks would be lost.
    fingerprint: int
    client: str | None

    def are_current(self, edges: NamedPartitions) -> bool:
        """Say whether the workers still have the blocks, and the edges are still the same."""
        if self.client != _client_id() or any(f.cancelled() for f in futures_of(list(self.leaves))):
            return False
        # The edges are read again, since Dask's token stays the same when a file changes.
        return fingerprint_of(edges) == self.fingerprint

    def labelled(self, labels: IntArray) -> dd.DataFrame:
        """Return a lazy table of each node with the entry of `labels` at its leaf."""
        meta = pd.DataFrame({"node": pd.Series(dtype=self.name_type), "label": labels[:0]})
        return as_table(lazily(_label, self.names, self.leaves, labels), meta)


class Neighborhoods(NamedTuple):
    """A network's RowBlocks, and for each the nearest leaves of its rows."""

    network: NumberedEdges
    sources: IntArray
    graph: Blocks
    # The graph as the walks went over it, if they did.
    walked: Blocks | None
    lists: Blocks

    @classmethod
    def find(
        cls, network: NumberedEdges, sources: IntArray, similarity: str, count: int, report: Report
    ) -> "Neighborhoods":
        """List `count` leaves for each node."""
        report("Joining the edges to their nodes")
        blocks = numbering.block_count(network.edge_count * _load(count), network.edges.npartitions)
        graph = cut_into_blocks(network, blocks, for_walk=similarity == "walk")
        walked = None
        if similarity == "walk":
            report("Counting common neighbors")
            walked = weigh_blocks_by_overlap(graph)
            lists = walk(walked, sources, count, walks_kept(count), report)
        else:
            lists = kept(to_sample.sampled_by_weight, graph, sources, count)
        report("Reaching the nodes that are far from the sample")
        return cls(network, sources, graph, walked, reach_far_blocks(walked or graph, lists))

    def between_leaves(self) -> sp.csr_array:
        """Fetch the edges between the sampled nodes or, after walks, between their cells."""
        graph, sources = self.graph, self.sources
        if self.walked:
            cells = kept(to_sample.cells_of, graph, self.lists, sources)
            return weights_between(graph, cells, len(sources))
        found = collected(_sampled_edges, graph, sources)
        rows, columns, weights = map(np.concatenate, zip(*found, strict=True))
        return sp.csr_array((weights, (rows, columns)), shape=(len(sources),) * 2)

    def placed(self, descent: Descent) -> PlacedNodes:
        """Place every node as `GraphSpace` does in one process."""
        network, sources, graph, walked, lists = self
        leaves = kept(to_sample.descend, graph, lists, sources, descent)
        if walked:
            ballots = kept(to_sample.ballots, walked, _neighbor_strengths(walked))
            for _ in range(VOTING_ROUNDS):
                voters = at_neighbors(ballots, leaves)
                leaves = kept(to_sample.vote, ballots, leaves, voters, sources, descent)
        leaves = beside_names(network, graph, leaves)
        return PlacedNodes(
            network.names, leaves, network.name_type, network.fingerprint, _client_id()
        )


def fit_edges(
    table: Any, columns: EdgeColumns, similarity: str, sampler: Sampler, report: Report
) -> tuple[GraphSpace, CommunityTree, int, PlacedNodes]:
    """Draw a sample and build its tree. The nodes are placed while their walks are at hand."""
    report("Checking the edges and numbering the nodes")
    network = number_edges(NamedPartitions.of(table, columns), similarity == "weight")
    report(f"Sampling from {network.node_count:,} nodes with {network.edge_count:,} edges")
    sources = sampler.draw(network.node_count)
    sample, count = network.find("number", sources.tolist()), sampler.neighbor_count(len(sources))
    space = GraphSpace(list(sample), similarity, columns.weight, columns)
    found = Neighborhoods.find(network, sources, similarity, count, report)
    report("Building the sample's tree")
    tree = build_tree(space.sample_data(found.between_leaves(), sampler.options), sampler.options)
    report("Placing the nodes")
    return space, tree, count, found.placed(Descent.of(tree.full, count))


def place_nodes(
    table: Any, space: GraphSpace, descent: Descent, earlier: PlacedNodes | None
) -> PlacedNodes:
    """Place the nodes of a table of edges, unless they are the ones that were placed earlier."""
    assert space.columns is not None
    edges = NamedPartitions.of(table, space.columns)
    if earlier and earlier.are_current(edges):
        return earlier
    network, count = number_edges(edges, space.similarity == "weight"), descent.neighbor_count
    sources = space.sources_in(network.find("node", space.sample))
    found = Neighborhoods.find(network, sources, space.similarity, count, lambda stage: None)
    return found.placed(descent)


def walk(graph: Blocks, sources: IntArray, count: int, width: int, report: Report) -> Blocks:
    """Do as `sampled_by_walk`, and list the likeliest `count` of the `width` walks."""
    moves = kept(to_sample.arrivals, graph, _neighbor_strengths(graph))
    visits = kept(to_sample.first_visits, moves, sources, width)
    for step in range(STEPS):
        report(f"Walking from the sample, step {step + 1} of {STEPS}")
        visits = kept(to_sample.take_step, moves, visits, at_neighbors(moves, visits), len(sources))
    return kept(to_sample.visitors, visits, count)


def _neighbor_strengths(graph: Blocks) -> Blocks:
    return at_neighbors(graph, lazily(RowBlock.strengths, graph))


def _load(count: int) -> int:
    """Return as how many edges one counts, if each node lists so many leaves."""
    return max(1, count // AUTO_NEIGHBORS)


def _client_id() -> str | None:
    try:
        return default_client().id
    except ValueError:
        return None


def _sampled_edges(block: RowBlock, sources: IntArray) -> tuple[IntArray, IntArray, FloatArray]:
    own, other = leaves_of(block.nodes, sources), leaves_of(block.neighbors, sources)
    rows, columns = block.at_ends(own, other)
    inside = (rows != UNPLACED) & (columns != UNPLACED)
    return rows[inside], columns[inside], block.edges.data[inside]


def beside_names(network: NumberedEdges, graph: Blocks, *values: Blocks) -> Blocks:
    """Turn some arrays over the rows of a graph into a list of arrays for each block of names."""
    outboxes = lazily(_send_home, graph, network.starts, *values)
    return kept(_by_number, exchange(outboxes, len(network.names)))


def _send_home(block: RowBlock, starts: IntArray, *values: Any) -> Outbox:
    cuts = np.searchsorted(block.nodes, starts[1:-1])
    return np.split(np.arange(len(block.nodes)), cuts), block.nodes, *values


def _by_number(inbox: Inbox) -> Inbox:
    nodes, *values = inbox
    order = np.argsort(nodes)
    return [array[order] for array in values]


def _label(names: pd.DataFrame, leaves: Inbox, labels: IntArray) -> pd.DataFrame:
    return names[["node"]].assign(label=labels[leaves[0]])


def reach_far_blocks(graph: Blocks, lists: Blocks) -> Blocks:
    """Pass the lists on to the nodes that have none, as `reach_far_nodes` does."""
    count, before, left_before = len(graph), Blocks([None] * len(graph)), -1
    while left := sum(collected(_far_load, graph, lists)):
        if left == left_before:  # These components have no sampled node.
            break
        offers = at_neighbors(graph, lazily(_news, lists, before))
        if left <= numbering.BLOCK_EDGES:
            # One task can hold the rest, so a long tail of a few nodes does not cost a round each.
            rest = exchange(lazily(_far_part, graph, lists, offers), 1)
            return kept(_fill, lists, exchange(lazily(_finish, rest, count), count))
        before, left_before, lists = lists, left, kept(_take_offers, graph, lists, offers)
    return lists


def _is_far(lists: IntArray) -> BoolArray:
    return lists[:, 0] == NO_NEIGHBOR


def _far_load(block: RowBlock, lists: IntArray) -> int:
    return int(block.degrees()[_is_far(lists)].sum()) * _load(lists.shape[1])


def _news(lists: IntArray, before: IntArray | None) -> IntArray:
    """Return the lists that are new, shifted so that an empty one is zeros and is not sent."""
    return (lists - NO_NEIGHBOR) * (True if before is None else _is_far(before)[:, None])


def _take_offers(block: RowBlock, lists: IntArray, offers: IntArray) -> IntArray:
    is_far, has_offer = block.at_ends(_is_far(lists), offers[:, 0] > 0)
    givers = to_sample.heaviest_among(block.edges, is_far & has_offer, 1)[:, 0]
    takers = np.flatnonzero(givers != NO_NEIGHBOR)
    lists[takers] = offers[givers[takers]] + NO_NEIGHBOR
    return lists


def _far_part(block: RowBlock, lists: IntArray, offers: IntArray) -> Outbox:
    """Address to one task the edges of the far nodes, with the list at the other end of each."""
    far = np.flatnonzero(_is_far(lists))
    edges = block.edges[far].tocoo()
    ends = block.nodes[far[edges.row]], block.neighbors[edges.col]
    return [np.arange(edges.nnz)], *ends, edges.data, offers[edges.col] + NO_NEIGHBOR


def _finish(rest: Inbox, count: int) -> Outbox:
    """Solve the rest as one graph, and address each block's rows back to it."""
    tails, heads, weights, offers = rest
    nodes, ends = np.unique(np.append(tails, heads), return_inverse=True)
    rows, columns = ends.astype(np.int32).reshape(2, -1)
    lists: IntArray = np.full((len(nodes), offers.shape[1]), NO_NEIGHBOR, dtype=np.int32)
    lists[columns] = offers
    edges = sp.csr_array((weights, (rows, columns)), shape=(len(nodes),) * 2).sorted_indices()
    lists, far = to_sample.reach_far_nodes(edges, lists), np.unique(rows)
    return by_block(nodes[far] % count, count), nodes[far] // count, lists[far]


def _fill(lists: IntArray, answers: Inbox) -> IntArray:
    rows, found = answers
    lists[rows] = found
    return lists
