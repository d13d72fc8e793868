"""Moving the borders between parts, so that they run between small groups and not through them.

A sample sees none of the small groups, so its parts cut through most of them. A group's members
have most of their neighbors in it, and a few rounds of following the neighbors unite them.
"""

import numpy as np
import pandas as pd
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, entry_rows, sum_by
from rmnl_graph.common.graphs import largest_entries, with_values
from rmnl_graph.distributed.blocks import Blocks, collected, kept
from rmnl_graph.distributed.graph import RowBlock, at_neighbors
from rmnl_graph.inductive.to_sample import strengths

MOST_ROUNDS = 20
# The borders have settled when at most this share of the nodes moves in a round.
SETTLED = 0.001
# If all nodes moved at once, two neighbors could swap their parts for ever.
MOVING_SHARE = 0.8
# A component whose members are farther apart than this may be dealt to several parts.
MOST_HOPS = 32


def lots(numbers: IntArray, draw: int) -> FloatArray:
    """Give each number a random value in [0, 1), which is the same in whatever block it lies."""
    return (pd.util.hash_array(numbers.astype(np.int64) + ((draw + 1) << 48)) >> 11) / 2.0**53


def settle(
    graph: Blocks, degrees: Blocks, parts: Blocks, origins: IntArray, is_open: BoolArray
) -> Blocks:
    """Let each node of an open part move to the part to which its neighbors draw it most.

    `origins` has, for each part, the one from which it was cut. The edges stay inside those.
    """
    before = parts
    for turn in range(MOST_ROUNDS):
        tallies = collected(_tally, degrees, parts, before, is_open)
        volumes, free, moved = (np.sum(column, axis=0) for column in zip(*tallies, strict=True))
        if not free or (turn and moved <= SETTLED * free):
            break
        shares = volumes / np.bincount(origins, volumes).clip(1)[origins]
        voters = at_neighbors(graph, parts)
        before, parts = parts, kept(_move, graph, parts, voters, shares, is_open, turn)
    return parts


def component_leaders(graph: Blocks, leaders: Blocks) -> Blocks:
    """Spread the highest of the nodes' values through each component."""
    for _ in range(MOST_HOPS):
        before, leaders = leaders, kept(_highest, graph, leaders, at_neighbors(graph, leaders))
        if all(collected(np.array_equal, before, leaders)):
            break
    return leaders


def _tally(
    degrees: IntArray, parts: IntArray, before: IntArray, is_open: BoolArray
) -> tuple[FloatArray, int, int]:
    free = np.count_nonzero(is_open[parts] & (degrees > 0))
    return (
        sum_by(parts, degrees.astype(float), len(is_open)),
        int(free),
        int(np.sum(parts != before)),
    )


def _move(
    block: RowBlock,
    parts: IntArray,
    at_columns: IntArray,
    shares: FloatArray,
    is_open: BoolArray,
    turn: int,
) -> IntArray:
    """Count a part's share of a node's weight beyond its share of all, or one would take all."""
    turns = lots(block.nodes, turn)
    rows = np.flatnonzero(is_open[parts] & (turns < MOVING_SHARE))
    edges, count = block.edges[rows], len(at_columns)
    membership = (np.ones(count), at_columns, np.arange(count + 1, dtype=np.int32))
    ties = edges @ sp.csr_array(membership, shape=(count, len(shares)))
    row_of = entry_rows(ties.indptr)
    pull = ties.data / strengths(edges)[row_of] - shares[ties.indices]
    # Ties are broken by lot, or a group that is split evenly would stay so.
    pull += 2 + 1e-9 * (turns[rows][row_of] * 7919 * (ties.indices + 1) % 1)
    movers, _, entries = largest_entries(with_values(ties, pull), 1)
    parts[rows[movers]] = ties.indices[entries]
    return parts


def _highest(block: RowBlock, leaders: IntArray, at_columns: IntArray) -> IntArray:
    np.maximum.at(leaders, entry_rows(block.edges.indptr), at_columns[block.edges.indices])
    return leaders
