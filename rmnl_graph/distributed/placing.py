"""The inductive algorithm on a table of edges: its sample, each node's leaf, and the labels."""

from dataclasses import dataclass
from typing import Any

import dask.dataframe as dd
import numpy as np
import pandas as pd
from dask.distributed import default_client, futures_of

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.distributed.blocks import Blocks, as_table, exchange, kept, lazily
from rmnl_graph.distributed.graph import RowBlock, at_neighbors, neighbor_strengths
from rmnl_graph.distributed.nearest import Neighborhoods, Report
from rmnl_graph.distributed.numbering import NumberedEdges, fingerprint_of, number_edges
from rmnl_graph.inductive.descent import VOTING_ROUNDS, Descent, ballots, vote
from rmnl_graph.inductive.graphs import GraphSpace, own_leaves_at, walks_kept
from rmnl_graph.inductive.sampling import Sampler
from rmnl_graph.inputs.edge_tables import EdgeColumns, NamedPartitions
from rmnl_graph.pipeline import build_tree
from rmnl_graph.tree.community_tree import CommunityTree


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
    tree = build_tree(space.problem(between, sampler.options), sampler.options)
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
