"""The nearest sampled nodes of every node of a graph, for the inductive algorithm.

The parts also work on some rows of a graph, and give each row the very bits that it gets in the
whole. That is why a graph on Dask has the labels of the same graph in one process.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, entry_rows
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.graphs import csr_arrays, largest_entries, with_entries, with_values
from rmnl_graph.common.intrinsics import from_upper_half, to_upper_half, to_upper_halves
from rmnl_graph.common.threads import map_ranges
from rmnl_graph.rmnl.knn import NO_NEIGHBOR

STEPS = 8
# In `sources`, which holds each sampled node's number in the graph: it is no longer there.
ABSENT = -1
# A row for each node: its likeliest walks first, and zeros in the places that are left. Each has
# the `leaf` at which it started and its `chance` of being here, in few bits, as Dask moves them.
Visits = NDArray[Any]


def sampled_by_walk(edges: sp.csr_array, sources: IntArray, width: int, threads: int) -> IntArray:
    """List, for each node, the sampled nodes whose lazy walks are likeliest to end at it.

    After each step a node keeps only `width` walks, so the cost does not grow with the sample.
    """
    moves = arrivals(edges, strengths(edges))
    visits = first_visits(sources, edges.shape[0], width)
    for _ in range(STEPS):
        visits = take_step(moves, visits, visits, len(sources), threads)
    return visitors(visits)


def strengths(edges: sp.csr_array) -> FloatArray:
    """Add up each row, from left to right."""
    return edges @ np.ones(edges.shape[1])


def arrivals(edges: sp.csr_array, column_strengths: FloatArray) -> sp.csr_array:
    """Return the chance that a walk which leaves a column's node goes to a row's."""
    return with_values(edges, (edges.data / column_strengths[edges.indices]).astype(np.float32))


def first_visits(sources: IntArray, size: int, width: int) -> Visits:
    """Start a walk at each sampled node."""
    leaf_type = np.uint16 if len(sources) <= 2**16 else np.int32
    visits = np.zeros((size, width), dtype=[("leaf", leaf_type), ("chance", np.uint16)])
    present = np.flatnonzero(sources != ABSENT)
    visits["leaf"][sources[present], 0] = present
    visits["chance"][sources[present], 0] = to_upper_halves(np.ones(1, np.float32))
    return visits


def take_step(
    moves: sp.csr_array, at_rows: Visits, at_columns: Visits, leaf_count: int, threads: int
) -> Visits:
    """Let half of each walk stay and half move on, and keep each row's likeliest."""
    after = np.zeros_like(at_rows)
    arrays = (*csr_arrays(moves), moves.data, at_rows, at_columns)
    map_ranges(
        lambda start, stop: _step_range(*arrays, leaf_count, start, stop, after),
        len(after),
        threads=threads,
        cost=at_rows.shape[1] * (1 + moves.nnz // max(len(after), 1)),
    )
    return after


def visitors(visits: Visits) -> IntArray:
    """Return the leaves of the walks at each node."""
    return np.where(visits["chance"] > 0, visits["leaf"].astype(np.int32), NO_NEIGHBOR)


def sampled_by_weight(edges: sp.csr_array, sources: IntArray, count: int) -> IntArray:
    """List, for each node, the sampled nodes to which it has the heaviest edges."""
    present = np.flatnonzero(sources != ABSENT)
    to_sample = edges[:, sources[present]]
    rows, ranks, entries = largest_entries(to_sample, count)
    neighbors = np.full((edges.shape[0], count), NO_NEIGHBOR, dtype=np.int32)
    neighbors[rows, ranks] = present[to_sample.indices[entries]]
    return neighbors


def reach_far_nodes(edges: sp.csr_array, neighbors: IntArray) -> IntArray:
    """Pass the lists on to the nodes that have none, an edge at a time, by their heaviest edges."""
    reached = np.flatnonzero(neighbors[:, 0] != NO_NEIGHBOR)
    if len(reached) in (0, len(neighbors)):
        return neighbors
    unit = with_values(edges, np.ones(edges.nnz))
    hops = dijkstra(unit, directed=False, indices=reached, min_only=True)
    nearer = heaviest_among(edges, hops[edges.indices] < hops[entry_rows(edges.indptr)])
    giver = np.where(nearer == NO_NEIGHBOR, np.arange(len(nearer)), nearer)
    while not np.array_equal(giver, further := giver[giver]):
        giver = further
    return neighbors[giver]


def heaviest_among(edges: sp.csr_array, is_allowed: BoolArray) -> IntArray:
    """Return the column of each row's heaviest allowed entry, the lowest on a tie."""
    allowed = with_entries(edges, is_allowed)
    rows, _, heaviest = largest_entries(allowed, 1)
    columns = np.full(edges.shape[0], NO_NEIGHBOR)
    columns[rows] = allowed.indices[heaviest]
    return columns


@kernel
def _step_range(
    indptr: IntArray,
    indices: IntArray,
    moves: FloatArray,
    at_rows: Visits,
    at_columns: Visits,
    leaf_count: int,
    start: int,
    stop: int,
    after: Visits,
) -> None:
    """Fill some rows of `after`. Products of two float32 are exact here, on any processor."""
    total, seen = np.zeros(leaf_count), np.empty(leaf_count + 1, dtype=np.int32)
    width = after.shape[1]
    leaves, chances = np.zeros(width + 1, dtype=np.int32), np.zeros(width + 1)

    def add(visits: Visits, share: float, count: int) -> int:
        for visit in visits:
            if visit["chance"] == 0 or share == 0:
                break
            seen[count] = visit["leaf"]
            count += total[visit["leaf"]] == 0
            total[visit["leaf"]] += share * from_upper_half(visit["chance"])
        return count

    for x in range(start, stop):
        count = add(at_rows[x], 1.0, 0)
        for entry in range(indptr[x], indptr[x + 1]):
            count = add(at_columns[indices[entry]], np.float64(moves[entry]), count)
        chances[:] = 0
        for leaf in seen[:count]:
            # On a tie the walk that came first stays ahead: one's own, then by the edges' order.
            place = width
            while place > 0 and chances[place - 1] < total[leaf]:
                leaves[place], chances[place] = leaves[place - 1], chances[place - 1]
                place -= 1
            leaves[place], chances[place], total[leaf] = leaf, total[leaf], 0
        for place in range(min(count, width)):
            after[x, place]["leaf"] = leaves[place]
            after[x, place]["chance"] = to_upper_half(np.float32(chances[place] / 2))
