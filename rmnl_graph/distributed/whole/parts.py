"""The tree of each part, which one task builds as `hierarchy` would."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rmnl_graph.common.arrays import FloatArray, IntArray, entry_rows, runs, sum_by
from rmnl_graph.distributed.blocks import Blocks, exchange, kept, lazily
from rmnl_graph.distributed.graph import RowBlock, at_neighbors, by_block
from rmnl_graph.distributed.numbering import NumberedEdges
from rmnl_graph.distributed.placing import PlacedNodes
from rmnl_graph.inductive.to_sample import strengths
from rmnl_graph.inputs.graphs import Network
from rmnl_graph.inputs.options import check_options
from rmnl_graph.pipeline import Watcher, build_tree
from rmnl_graph.similarity.data import network_data
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.scores import EdgeShares
from rmnl_graph.tree.titles import titles_of


class Draft(NamedTuple):
    """A part's tree and, for each tree node, the weight of its edges' ends: inside, and all."""

    tree: CommunityTree
    inside: FloatArray
    volume: FloatArray
    is_structureless: bool


class Outline(NamedTuple):
    """What the client learns about a part."""

    node_count: int
    height: float
    inside: float
    volume: float
    title: str
    is_structureless: bool
    # The number of sets in each level.
    level_sizes: list[int]
    best_level: int
    # The sizes that its communities have, falling, and how many have each.
    sizes: IntArray
    counts: IntArray


def build_parts(
    network: NumberedEdges, graph: Blocks, parts: Blocks, count: int, show: Watcher
) -> Blocks:
    """Bring each part's edges and names together, and return a Draft for each."""
    outboxes = lazily(_deal_edges, graph, parts, at_neighbors(graph, parts), count)
    edges = kept(_joined, exchange(outboxes, count))
    named = PlacedNodes.named(network, graph, parts).blocks
    names = kept(pd.concat, exchange(lazily(_deal_names, named, count), count))
    return kept(_build, edges, names, watch=show)


def outline(draft: Draft) -> Outline:
    """Sum up a part."""
    tree, full = draft.tree, draft.tree.full
    sizes, counts = np.unique(full.sizes[tree.communities], return_counts=True)
    return Outline(
        full.leaf_count,
        float(full.heights.max(initial=0)),
        float(draft.inside[-1]),
        float(draft.volume[-1]),
        titles_of(tree, np.array([full.root]))[0],
        draft.is_structureless,
        [len(level) for level in tree.levels],
        tree.best_level,
        sizes[::-1],
        counts[::-1],
    )


def finished(
    draft: Draft, levels: IntArray, firsts: IntArray, counts: IntArray, best: int, total: float
) -> CommunityTree:
    """Give a part the levels, names and conductances that it has in the whole network."""
    return replace(
        draft.tree,
        levels=tuple(draft.tree.levels[level] for level in levels),
        best_level=best,
        numbers=runs(firsts, counts),
        used_numbers=0,
        conductance=conductances(draft.inside, draft.volume, total),
    )


def conductances(inside: FloatArray, volume: FloatArray, total: float) -> FloatArray:
    """Return the conductance of some sets in a network whose whole volume is `total`."""
    return EdgeShares(np.append(inside, total), np.append(volume, total), inside).conductance()[:-1]


def _deal_edges(block: RowBlock, parts: IntArray, at_columns: IntArray, count: int) -> list[Any]:
    """Address to each part its nodes with their whole strengths, and each of its edges once."""
    edges, rows = block.edges, entry_rows(block.edges.indptr)
    tails, heads, weights = block.nodes[rows], block.heads(), strengths(edges)
    inside = np.flatnonzero((parts[rows] == at_columns[edges.indices]) & (tails < heads))
    entries = (inside[some] for some in by_block(parts[rows[inside]], count))
    return [
        (block.nodes[own], weights[own], tails[some], heads[some], edges.data[some])
        for own, some in zip(by_block(parts, count), entries, strict=True)
    ]


def _joined(parcels: list[Any]) -> tuple[Network, FloatArray]:
    nodes, totals, tails, heads, weights = map(np.concatenate, zip(*parcels, strict=True))
    by_number, by_tail = np.argsort(nodes), np.argsort(tails, kind="stable")
    nodes = nodes[by_number]
    tails, heads = (np.searchsorted(nodes, end[by_tail]).astype(np.int32) for end in (tails, heads))
    network = Network(range(len(nodes)), np.arange(len(nodes)), tails, heads, weights[by_tail])
    return network, totals[by_number]


def _deal_names(named: pd.DataFrame, count: int) -> list[Any]:
    return [named["node"].iloc[rows] for rows in by_block(named["leaf"].to_numpy(), count)]


def _build(edges: tuple[Network, FloatArray], names: Any) -> Draft:
    # One thread, as Dask runs a task on each core.
    (network, totals), options = edges, check_options("auto", "components", 1, False)
    tree = build_tree(network_data(network, options), options)
    full, best = tree.full, tree.levels[tree.best_level]
    meetings = full.common_ancestors(network.tails, network.heads)
    inside = full.sum_up(2 * sum_by(meetings, network.weights, full.root + 1))
    is_structureless = len(best) == tree.component_count and 2 * inside[best].max() >= inside[-1]
    assert tree.evidence is not None
    tree.evidence[-1] = np.nan  # The edges that leave the part have not been weighed.
    # Made anew, so that what was worked out along the way is not stored.
    tree = replace(tree, nodes=names.tolist(), full=replace(full), resolutions=None, edges=None)
    return Draft(tree, inside, full.sum_up(totals), bool(is_structureless))
