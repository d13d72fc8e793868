"""From each node's nearest sampled nodes to its leaf, and to a table of labels."""

from dataclasses import dataclass
from typing import Any

import dask.dataframe as dd
import numpy as np
import pandas as pd

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.distributed.blocks import Blocks, as_table, exchange, kept, lazily
from rmnl_graph.distributed.graph import RowBlock, at_neighbors, neighbor_strengths
from rmnl_graph.distributed.nearest import Neighborhoods
from rmnl_graph.distributed.numbering import NumberedEdges
from rmnl_graph.inductive.descent import Descent
from rmnl_graph.inductive.graphs import own_leaves_at
from rmnl_graph.inductive.votes import VOTING_ROUNDS, ballots, vote


@dataclass(frozen=True)
class PlacedNodes:
    """Tables of `node` and `leaf` on the workers, sorted by node."""

    blocks: Blocks
    name_type: Any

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
        return cls(blocks, network.name_type)

    def labelled(self, labels: IntArray) -> dd.DataFrame:
        """Return a lazy table of each node with the entry of `labels` at its leaf."""
        meta = pd.DataFrame({"node": pd.Series(dtype=self.name_type), "label": labels[:0]})
        return as_table(lazily(_label, self.blocks, labels), meta)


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
