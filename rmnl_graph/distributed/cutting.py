"""Cutting a network into parts that each fit a worker.

All parts that are too large are cut at once, and then measured again. Only whole numbers are added
across blocks, and chance is tied to the nodes' numbers, so the blocks do not affect the result.

A sample sees none of the small groups, so its parts cut through most of them. `settle` then moves
the borders: a group's members have most of their neighbors in it, and following those unites them.
"""

from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, entry_rows
from rmnl_graph.common.graphs import largest_entries, with_entries, with_values
from rmnl_graph.distributed.blocks import Blocks, collected, kept
from rmnl_graph.distributed.graph import at_neighbors, weigh_blocks_by_overlap, weights_between
from rmnl_graph.distributed.placing import reach_far_blocks, walk
from rmnl_graph.inductive.descent import UNPLACED
from rmnl_graph.inductive.to_sample import RowBlock, cells_of
from rmnl_graph.inputs.options import check_options
from rmnl_graph.pipeline import Watcher, build_tree
from rmnl_graph.similarity.data import Data, Kind
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import NO_PARENT, Dendrogram
from rmnl_graph.tree.prunings import highest

# The nodes that are sampled for each part that is wanted, and the most from one that is cut.
SAMPLE_PER_PART, LARGEST_SAMPLE = 200, 1500
# The walks that a node keeps. Only the likeliest is used.
WALKS_KEPT = 3
# Parts are filled so far, since they may grow as their borders settle.
FILL = 0.85
# A cut has failed if one of its parts keeps this share of the load.
FAILED = 0.75
# How a part is cut, by the number of cuts that have just failed on it. Around a giant hub all
# nodes have the same nearest sampled node, and in a star they also all follow the hub.
BY_SAMPLE, BY_LOT_AND_NEIGHBORS, BY_LOT = range(3)

MOST_ROUNDS = 20
# The borders have settled when at most this share of the nodes moves in a round.
SETTLED = 0.001
# If all nodes moved at once, two neighbors could swap their parts for ever.
MOVING_SHARE = 0.8
# A component whose members are farther apart than this may be dealt to several parts.
MOST_HOPS = 32


class Cut(NamedTuple):
    """The part of each row, and a binary tree whose leaves are the parts, from the left."""

    parts: Blocks
    top: Dendrogram
    is_community: BoolArray
    is_union: BoolArray


class Plan:
    """A tree of numbered sets of nodes. Set 0 is the network, and children follow their parents.

    A set is a part, or a community of a sample that spans several parts.
    """

    def __init__(self) -> None:
        self.parents = [NO_PARENT]
        # For each set, the part that was being cut when it was made.
        self.origins = [0]
        # The sets that are one community as far as a sample can tell.
        self.unions: set[int] = set()

    def __len__(self) -> int:
        return len(self.parents)

    def add(self, parent: int, origin: int) -> int:
        """Make a set, and return its number."""
        self.parents.append(parent)
        self.origins.append(origin)
        return len(self) - 1

    def follow(self, part: int, sample: CommunityTree, loads: FloatArray, room: float) -> IntArray:
        """Cut a part as its sample's tree suggests, and return the new part of each leaf.

        `loads` has a row for the edges and one for the nodes that each leaf stands for.
        """
        full, best = sample.full, sample.levels[sample.best_level]
        pack_of, representatives = _packed(full, best, loads, room)
        held = full.sum_up(np.bincount(representatives, minlength=full.leaf_count).astype(float))
        is_spanning = sample.is_community & (held > 1)
        above = full.nearest_marked(is_spanning)
        set_of = {NO_PARENT: part}
        for node in sample.communities[is_spanning[sample.communities]].tolist():
            parent = NO_PARENT if node == full.root else above[full.parents[node]]
            set_of[node] = self.add(set_of[parent], part)
        self.unions.update(set_of[node] for node in best[is_spanning[best]].tolist())
        return np.array([self.add(set_of[above[leaf]], part) for leaf in representatives])[pack_of]

    def finish(self, rows: Blocks, parts: IntArray) -> Cut:
        """Make a tree over the parts that have nodes, given the set that each row is in."""
        images = dict(zip(parts.tolist(), range(len(parts)), strict=True))
        merges: list[tuple[int, int]] = []
        for number in range(len(self) - 1, 0, -1):
            if number in images:
                parent = self.parents[number]
                if parent in images:
                    merges.append((images[number], images[parent]))
                    images[parent] = len(parts) + len(merges) - 1
                else:
                    images[parent] = images[number]
        tree = Dendrogram.without_heights(np.array(merges, dtype=np.int64).reshape(-1, 2))
        leaf_of = np.zeros(len(self), dtype=np.int32)
        leaf_of[parts] = tree.starts[: len(parts)]

        def merges_of(sets: set[int]) -> BoolArray:
            nodes = np.arange(tree.root + 1)
            return np.isin(nodes, [images[s] for s in sets & set(images)]) & (nodes >= len(parts))

        leaves, top = kept(np.take, leaf_of, rows), tree.renamed(leaf_of[parts])
        return Cut(leaves, top, merges_of(set(images)), merges_of(self.unions))


class Limit(NamedTuple):
    """The most edges in a part. A node counts as the network's edges per node, if that is more."""

    edges: int
    edges_per_node: float

    def loads(self, graph: Blocks, groups: Blocks, size: int) -> FloatArray:
        """Return the edges of each group of nodes, and in a second row what its nodes count as."""
        counts = np.sum(collected(_counts, graph, groups, size), axis=0)
        return counts * [[0.5], [self.edges_per_node]]


def cut_into_parts(graph: Blocks, limit: Limit, show: Watcher) -> Cut:
    """Cut until each part is within the limit."""
    plan, parts, inner = Plan(), kept(_uncut, graph), graph
    # For each set as it was in the last round, its load and how it was cut.
    before, ways = np.array([np.inf]), np.array([BY_SAMPLE])
    for attempt in count():
        edges, nodes = limit.loads(inner, parts, len(plan))
        loads, origins = np.maximum(edges, nodes), np.array(plan.origins)
        is_large = loads > limit.edges
        if not is_large.any():
            break
        ways = np.where(loads > FAILED * before[origins], ways[origins] + 1, BY_SAMPLE)
        wanted = np.minimum(SAMPLE_PER_PART * loads / limit.edges, LARGEST_SAMPLE)
        chances = wanted * limit.edges_per_node / nodes.clip(1) * (is_large & (ways == BY_SAMPLE))
        # Just the edges inside the parts that are too large.
        large = kept(_rows_of, inner, parts, is_large) if attempt else graph
        # Draws from MOST_ROUNDS on are those that `settle` does not use.
        draw, known = MOST_ROUNDS + 2 * attempt, len(plan)
        parts = _cut_by_samples(plan, limit, large, parts, chances, draw)
        parts = _cut_by_lot(plan, limit, large, parts, is_large, chances > 0, draw + 1)
        show(1 - 0.5 / 4**attempt)

        origins = np.array(plan.origins)
        is_open = (np.arange(len(plan)) >= known) & (ways[origins] < BY_LOT)
        parts, before = settle(large, parts, origins, is_open), loads
        inner = kept(_inside_parts, large, parts, at_neighbors(large, parts))
        show(1 - 0.25 / 4**attempt)
    return plan.finish(parts, np.flatnonzero(nodes))


def _cut_by_samples(
    plan: Plan, limit: Limit, graph: Blocks, parts: Blocks, chances: FloatArray, draw: int
) -> Blocks:
    """Sample each part's nodes with its chance, and move all that the walks reach to new parts."""
    drawn = np.hstack(collected(_sampled, graph, parts, chances, draw))
    sources, owners = drawn[:, np.argsort(drawn[0])]
    if not len(sources):
        return parts
    # Not for `settle`, where the overlap would hold a triangle back from the rest of its group.
    walked = weigh_blocks_by_overlap(graph)
    lists = reach_far_blocks(walked, walk(walked, sources, 1, WALKS_KEPT, lambda stage: None))
    cells = kept(cells_of, graph, lists, sources)
    between = weights_between(graph, cells, len(sources))
    loads = limit.loads(graph, cells, len(sources))
    options, room = check_options("auto", "components", None, False), FILL * limit.edges
    part_of_cell = np.zeros(len(sources), dtype=np.int32)
    for part in np.unique(owners).tolist():
        own = np.flatnonzero(owners == part)
        tree = build_tree(Data.of(Kind.NETWORK, between[own][:, own].sorted_indices()), options)
        part_of_cell[own] = plan.follow(part, tree, loads[:, own], room)
    return kept(_by_cell, parts, cells, part_of_cell)


def _cut_by_lot(
    plan: Plan,
    limit: Limit,
    graph: Blocks,
    parts: Blocks,
    is_large: BoolArray,
    is_sampled: BoolArray,
    draw: int,
) -> Blocks:
    """Deal out what is left in the large parts. In a sampled one, a component stays whole."""
    size = len(plan)
    large, loads = np.flatnonzero(is_large), limit.loads(graph, parts, size).max(axis=0)
    counts, firsts = np.zeros((2, size), dtype=np.int32)
    counts[large] = np.ceil(loads[large] / (FILL * limit.edges))
    is_spread = np.zeros(size, dtype=bool)
    for part in np.flatnonzero(counts).tolist():
        firsts[part] = min(plan.add(part, part) for _ in range(counts[part]))
        is_spread[part] = is_sampled[part] and counts[part] > 1
        if not is_sampled[part]:
            plan.unions.add(part)
    leaders = kept(_own_numbers, graph, parts, is_spread)
    if is_spread.any():
        leaders = component_leaders(graph, leaders)
    return kept(_by_lot, graph, parts, leaders, firsts, counts, draw)


def _uncut(block: RowBlock) -> IntArray:
    return np.zeros(len(block.nodes), dtype=np.int32)


def _counts(block: RowBlock, groups: IntArray, size: int) -> FloatArray:
    is_in = groups != UNPLACED
    degrees, groups = block.degrees()[is_in], groups[is_in]
    return np.stack((np.bincount(groups, degrees, size), np.bincount(groups, None, size)))


def _inside_parts(block: RowBlock, parts: IntArray, at_columns: IntArray) -> RowBlock:
    is_inside = np.equal(*block.at_ends(parts, at_columns))
    return replace(block, edges=with_entries(block.edges, is_inside))


def _rows_of(block: RowBlock, parts: IntArray, is_kept: BoolArray) -> RowBlock:
    return replace(block, edges=with_entries(block.edges, is_kept[parts].repeat(block.degrees())))


def _sampled(block: RowBlock, parts: IntArray, chances: FloatArray, draw: int) -> IntArray:
    is_drawn = (lots(block.nodes, draw) < chances[parts]) & (block.degrees() > 0)
    return np.stack((block.nodes[is_drawn], parts[is_drawn]))


def _by_cell(parts: IntArray, cells: IntArray, part_of_cell: IntArray) -> IntArray:
    return np.where(cells == UNPLACED, parts, part_of_cell[cells])


def _own_numbers(block: RowBlock, parts: IntArray, is_wanted: BoolArray) -> IntArray:
    return (block.nodes + 1) * is_wanted[parts]


def _by_lot(
    block: RowBlock,
    parts: IntArray,
    leaders: IntArray,
    firsts: IntArray,
    counts: IntArray,
    draw: int,
) -> IntArray:
    lot = lots(np.where(leaders > 0, leaders, block.nodes + 1), draw)
    dealt = firsts[parts] + (lot * counts[parts]).astype(np.int32)
    return np.where(counts[parts] > 0, dealt, parts)


def _packed(
    tree: Dendrogram, communities: IntArray, loads: FloatArray, room: float
) -> tuple[IntArray, list[int]]:
    """Pack the largest subtrees that fit, from left to right.

    Return the pack of each leaf, and the heaviest leaf of each pack. A community that needs
    several packs shares none of them, so that it can be put together again.
    """
    totals = np.column_stack([tree.sum_up(row) for row in loads])
    fits = totals.max(axis=1) <= room
    pieces = highest(tree, fits | (tree.sizes == 1))
    pieces = pieces[np.argsort(tree.starts[pieces])]
    owners = tree.holders(communities[~fits[communities]])[pieces]
    packs, filled = np.zeros(len(pieces), dtype=np.int64), totals[pieces[0]]
    for place in range(1, len(pieces)):
        filled = filled + totals[pieces[place]]
        is_new = filled.max() > room or owners[place] != owners[place - 1]
        packs[place] = packs[place - 1] + is_new
        if is_new:
            filled = totals[pieces[place]]
    pack_of = packs[tree.labels(pieces)]
    by_load = np.argsort(-loads.max(axis=0), kind="stable")
    return pack_of, by_load[np.unique(pack_of[by_load], return_index=True)[1]].tolist()


def lots(numbers: IntArray, draw: int) -> FloatArray:
    """Give each number a random value in [0, 1), which is the same in whatever block it lies."""
    return (pd.util.hash_array(numbers.astype(np.int64) + ((draw + 1) << 48)) >> 11) / 2.0**53


def settle(graph: Blocks, parts: Blocks, origins: IntArray, is_open: BoolArray) -> Blocks:
    """Let each node of an open part move to the part to which its neighbors draw it most.

    `origins` has, for each part, the one from which it was cut. The edges stay inside those.
    """
    before = parts
    for turn in range(MOST_ROUNDS):
        tallies = collected(_tally, graph, parts, before, is_open)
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
    block: RowBlock, parts: IntArray, before: IntArray, is_open: BoolArray
) -> tuple[Any, ...]:
    """Return the volume of each part, and how many nodes are free to move and have just moved."""
    volumes = np.bincount(parts, block.degrees(), len(is_open))
    return volumes, np.sum(is_open[parts] & (block.degrees() > 0)), np.sum(parts != before)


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
    pull = ties.data / block.strengths()[rows][row_of] - shares[ties.indices]
    # Ties are broken by lot, or a group that is split evenly would stay so.
    pull += 2 + 1e-9 * (turns[rows][row_of] * 7919 * (ties.indices + 1) % 1)
    movers, _, entries = largest_entries(with_values(ties, pull), 1)
    parts[rows[movers]] = ties.indices[entries]
    return parts


def _highest(block: RowBlock, leaders: IntArray, at_columns: IntArray) -> IntArray:
    np.maximum.at(leaders, entry_rows(block.edges.indptr), at_columns[block.edges.indices])
    return leaders
