"""The steps by which a graph's nodes find their leaves, each on a block of rows of its matrix.

A row gets the same bits in whatever block it lies. That is why a graph on Dask has the labels of
the same graph in one process.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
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
from rmnl_graph.inductive.descent import UNPLACED, Descent, walk_down
from rmnl_graph.inputs.matrices import symmetrize
from rmnl_graph.rmnl.knn import NO_NEIGHBOR

STEPS, VOTING_ROUNDS = 8, 3
# In `sources`, which holds each sampled node's number in the graph: it is no longer there.
ABSENT = -1
# A row for each node: its likeliest walks first, and zeros in the places that are left. Each has
# the `leaf` at which it started and its `chance` of being here, in few bits, as Dask moves them.
Visits = NDArray[Any]
# Weights share a unit if their binary exponents are in the same run of 8. Each keeps 20 to 28
# bits, so 2**35 edges fit between two cells. 64 units span 2**-400 to 2**112.
RUN, LEAST_BITS, UNITS, LOWEST_RUN = 8, 20, 64, -50


@dataclass(frozen=True)
class RowBlock:
    """Rows of a network's matrix: all of them in this process, or a share of them on a worker."""

    # The node of each row and of each column. Both rise, so a row is in the order that it has in
    # the whole matrix.
    nodes: IntArray
    neighbors: IntArray
    edges: sp.csr_array
    # Dask runs a task on each core, so there a block has one thread.
    threads: int = 1
    # On Dask, for each block the rows that have a neighbor there.
    audiences: Sequence[IntArray] = ()

    def weighted(self, weights: FloatArray) -> "RowBlock":
        """Return the block with other weights."""
        return replace(self, edges=with_values(self.edges, weights))

    def degrees(self) -> IntArray:
        """Return the number of entries in each row."""
        return np.diff(self.edges.indptr).astype(np.int32)

    def strengths(self) -> FloatArray:
        """Add up each row, from left to right."""
        return self.edges @ np.ones(self.edges.shape[1])

    def at_ends(self, at_rows: NDArray[Any], at_columns: NDArray[Any]) -> tuple[Any, Any]:
        """Return, for each entry, the value of its row and that of its column."""
        return np.repeat(at_rows, self.degrees()), at_columns[self.edges.indices]


def leaves_of(nodes: IntArray, sources: IntArray) -> IntArray:
    """Return the leaf of each of some rising nodes, or UNPLACED if it is not sampled."""
    leaves = np.full(len(nodes), UNPLACED, dtype=np.int32)
    present = np.flatnonzero(np.isin(sources, nodes))
    leaves[np.searchsorted(nodes, sources[present])] = present
    return leaves


def sampled_by_walk(whole: RowBlock, sources: IntArray, width: int) -> IntArray:
    """List, for each node, the sampled nodes whose lazy walks are likeliest to end at it.

    After each step a node keeps only `width` walks, so the cost does not grow with the sample.
    """
    moves, visits = arrivals(whole, whole.strengths()), first_visits(whole, sources, width)
    for _ in range(STEPS):
        visits = take_step(moves, visits, visits, len(sources))
    return visitors(visits, width)


def arrivals(block: RowBlock, column_strengths: FloatArray) -> RowBlock:
    """Return the chance that a walk which leaves a column's node goes to a row's."""
    edges = block.edges
    return block.weighted((edges.data / column_strengths[edges.indices]).astype(np.float32))


def first_visits(block: RowBlock, sources: IntArray, width: int) -> Visits:
    """Start a walk at each sampled node."""
    leaf_type = np.uint16 if len(sources) <= 2**16 else np.int32
    visits = np.zeros((len(block.nodes), width), [("leaf", leaf_type), ("chance", np.uint16)])
    leaves = leaves_of(block.nodes, sources)
    visits["leaf"][:, 0] = leaves.clip(0)
    visits["chance"][leaves != UNPLACED, 0] = to_upper_halves(np.ones(1, np.float32))
    return visits


def take_step(moves: RowBlock, at_rows: Visits, at_columns: Visits, leaf_count: int) -> Visits:
    """Let half of each walk stay and half move on, and keep each row's likeliest."""
    after = np.zeros_like(at_rows)
    arrays = (*csr_arrays(moves.edges), moves.edges.data, at_rows, at_columns)
    map_ranges(
        lambda start, stop: _step_range(*arrays, leaf_count, start, stop, after),
        len(after),
        threads=moves.threads,
        cost=at_rows.shape[1] * (1 + moves.edges.nnz // max(len(after), 1)),
    )
    return after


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


def visitors(visits: Visits, count: int) -> IntArray:
    """Return the leaves of the likeliest walks at each node."""
    likeliest = visits[:, :count]
    return np.where(likeliest["chance"] > 0, likeliest["leaf"].astype(np.int32), NO_NEIGHBOR)


def sampled_by_weight(block: RowBlock, sources: IntArray, count: int) -> IntArray:
    """List, for each node, the sampled nodes to which it has the heaviest edges."""
    leaves = leaves_of(block.neighbors, sources)
    columns = heaviest_among(block.edges, (leaves != UNPLACED)[block.edges.indices], count)
    return np.append(leaves, np.int32(NO_NEIGHBOR))[columns]


def reach_far_nodes(edges: sp.csr_array, lists: IntArray) -> IntArray:
    """Pass the lists on to the nodes that have none, an edge at a time, by their heaviest edges."""
    reached = np.flatnonzero(lists[:, 0] != NO_NEIGHBOR)
    if len(reached) in (0, len(lists)):
        return lists
    unit = with_values(edges, np.ones(edges.nnz))
    hops = dijkstra(unit, directed=False, indices=reached, min_only=True)
    nearer = heaviest_among(edges, hops[edges.indices] < hops[entry_rows(edges.indptr)], 1)[:, 0]
    giver = np.where(nearer == NO_NEIGHBOR, np.arange(len(nearer)), nearer)
    while not np.array_equal(giver, further := giver[giver]):
        giver = further
    return lists[giver]


def heaviest_among(edges: sp.csr_array, is_allowed: BoolArray, count: int) -> IntArray:
    """List the columns of each row's heaviest allowed entries, the lowest first on a tie."""
    allowed = with_entries(edges, is_allowed)
    rows, ranks, heaviest = largest_entries(allowed, count)
    columns = np.full((edges.shape[0], count), NO_NEIGHBOR, dtype=np.int32)
    columns[rows, ranks] = allowed.indices[heaviest]
    return columns


def cells_of(block: RowBlock, lists: IntArray, sources: IntArray) -> IntArray:
    """Return each node's nearest leaf, or UNPLACED."""
    own = leaves_of(block.nodes, sources)
    return np.where(own == UNPLACED, lists[:, 0], own)


def cell_tallies(
    block: RowBlock, at_rows: IntArray, at_columns: IntArray, cell_count: int
) -> sp.csr_array:
    """Count the weight from each cell to each higher one, in a column for each unit.

    A sum of floats depends on its order, which on Dask depends on the blocks. So each weight is
    counted in whole units of a power of two, and the tallies of several blocks add up exactly.
    """
    lower, upper = block.at_ends(at_rows, at_columns)
    kept = (lower != UNPLACED) & (lower < upper)
    weights = block.edges.data[kept]
    unit = np.frexp(weights)[1] // RUN - LOWEST_RUN
    counts = np.rint(weights / _unit_size(unit)).astype(np.int64)
    places = lower[kept], upper[kept].astype(np.int64) * UNITS + unit
    return sp.csr_array((counts, places), shape=(cell_count, cell_count * UNITS))


def cell_graph(tallies: sp.csr_array) -> sp.csr_array:
    """Turn the tallies of all edges into a symmetric matrix."""
    upper, unit = np.divmod(tallies.indices, UNITS)
    weights = tallies.data * _unit_size(unit)
    return symmetrize(tallies.shape[0], entry_rows(tallies.indptr), upper, weights, np.add)


def _unit_size(unit: IntArray) -> FloatArray:
    return np.ldexp(1.0, ((unit + LOWEST_RUN) * RUN - 1 - LEAST_BITS).astype(np.int32))


def descend(block: RowBlock, lists: IntArray, sources: IntArray, descent: Descent) -> IntArray:
    """Return the leaf to which each node's list leads."""
    own, count = leaves_of(block.nodes, sources), descent.neighbor_count

    def in_range(start: int, stop: int) -> IntArray:
        return descent.leaves(lists[start:stop, :count], own[start:stop])

    return np.concatenate(map_ranges(in_range, len(own), threads=block.threads, cost=count))


def ballots(block: RowBlock, column_strengths: FloatArray) -> RowBlock:
    """Divide each weight by the voter's strength to the power 3/4.

    At 1/2 false hubs carry the vote, and at 1 the ends of random edges do.
    """
    root = np.sqrt(column_strengths)
    return block.weighted(block.edges.data / (root * np.sqrt(root))[block.edges.indices])


def vote(
    block: RowBlock, at_rows: IntArray, at_columns: IntArray, sources: IntArray, descent: Descent
) -> IntArray:
    """Place each row again, by its neighbors' votes. Sampled and unplaced nodes stay.

    In a large graph a node is many edges away from the sample, and a few stray edges decide which
    walks reach it. Its neighbors together are seldom led astray in the same way.
    """
    is_free = (leaves_of(block.nodes, sources) == UNPLACED) & (at_rows != UNPLACED)
    arrays = (*csr_arrays(block.edges), block.edges.data, at_columns, is_free)
    after = at_rows.copy()
    map_ranges(
        lambda start, stop: _vote_range(*arrays, descent, start, stop, after),
        len(after),
        threads=block.threads,
        cost=16 * (1 + block.edges.nnz // max(len(after), 1)),
    )
    return after


@kernel
def _vote_range(
    indptr: IntArray,
    indices: IntArray,
    weights: FloatArray,
    at_columns: IntArray,
    is_free: IntArray,
    tree: Descent,
    start: int,
    stop: int,
    leaves: IntArray,
) -> None:
    """Send each node down the tree to the heavier side. It votes too, as its mean neighbor does."""
    for x in range(start, stop):
        first, degree = indptr[x], indptr[x + 1] - indptr[x]
        if not (is_free[x] and degree):
            continue
        places, votes = np.empty(degree + 1, np.int64), np.zeros(degree + 1)
        for voter in range(degree):
            places[voter] = tree.place_of[at_columns[indices[first + voter]]]
            votes[voter] = weights[first + voter]
            votes[degree] += votes[voter] / degree
        places[degree] = present = tree.place_of[leaves[x]]
        # On a tie it stays as near as it can to where it is.
        leaves[x] = walk_down(places, votes, np.abs(places - present), tree)
