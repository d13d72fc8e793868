"""The tree of each part, the top above them, and the names and levels that all agree on."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, offsets, runs, sum_by
from rmnl_graph.distributed.blocks import (
    Blocks,
    Inbox,
    Outbox,
    by_block,
    collected,
    exchange,
    kept,
    lazily,
)
from rmnl_graph.distributed.cutting import Cut
from rmnl_graph.distributed.graph import at_neighbors, weights_between
from rmnl_graph.distributed.numbering import NumberedEdges
from rmnl_graph.distributed.placing import beside_names
from rmnl_graph.inductive.to_sample import RowBlock
from rmnl_graph.inputs.graphs import Network
from rmnl_graph.inputs.options import check_options
from rmnl_graph.pipeline import Watcher, build_tree
from rmnl_graph.similarity.data import network_data
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.prunings import highest
from rmnl_graph.tree.scores import EdgeShares, place_edges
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
    values = beside_names(network, graph, parts, lazily(RowBlock.strengths, graph))
    nodes = kept(list, exchange(lazily(_deal_nodes, network.names, values, count), count))
    edges = exchange(lazily(_deal_edges, graph, parts, at_neighbors(graph, parts), count), count)
    return kept(_build, kept(_joined, nodes, edges), watch=show)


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


def _deal_nodes(names: pd.DataFrame, values: Inbox, count: int) -> Outbox:
    parts, strengths = values
    return by_block(parts, count), names["number"].to_numpy(), names["node"].to_numpy(), strengths


def _deal_edges(block: RowBlock, parts: IntArray, at_columns: IntArray, count: int) -> Outbox:
    """Address to each part each of its edges, once."""
    tails, heads = block.at_ends(block.nodes, block.neighbors)
    own, other = block.at_ends(parts, at_columns)
    inside = np.flatnonzero((own == other) & (tails < heads))
    return by_block(own[inside], count), tails[inside], heads[inside], block.edges.data[inside]


def _joined(nodes: Inbox, edges: Inbox) -> tuple[Network, FloatArray]:
    """Return a part's network, and its nodes' strengths in the whole."""
    (numbers, names, strengths), (tails, heads, weights) = nodes, edges
    order = np.argsort(tails, kind="stable")
    tails, heads = (np.searchsorted(numbers, end[order]).astype(np.int32) for end in (tails, heads))
    return Network(names.tolist(), np.arange(len(names)), tails, heads, weights[order]), strengths


def _build(part: tuple[Network, FloatArray]) -> Draft:
    # One thread, as Dask runs a task on each core.
    (network, totals), options = part, check_options("auto", "components", 1, False)
    tree = build_tree(network_data(network, options), options)
    full, best = tree.full, tree.levels[tree.best_level]
    meetings = full.common_ancestors(network.tails, network.heads)
    inside = full.sum_up(2 * sum_by(meetings, network.weights, full.root + 1))
    is_structureless = len(best) == tree.component_count and 2 * inside[best].max() >= inside[-1]
    assert tree.evidence is not None
    tree.evidence[-1] = np.nan  # The edges that leave the part have not been weighed.
    # Made anew, so that what was worked out along the way is not stored.
    tree = replace(tree, full=replace(full), resolutions=None, edges=None)
    return Draft(tree, inside, full.sum_up(totals), bool(is_structureless))


class Pieces(NamedTuple):
    """A whole hierarchy: its top in the client, and a CommunityTree for each part on the workers.

    The leaves of the top are the parts. All these trees have as many levels, and where a level of
    the top has a leaf, that part's own level counts. Their `numbers` are those of the whole.
    """

    top: CommunityTree
    parts: Blocks
    # The number of nodes in each part.
    sizes: IntArray
    part_edges: int
    has_text_names: bool
    # Integer names are signed unless one is too large for that.
    is_unsigned: bool


def join_parts(
    network: NumberedEdges, graph: Blocks, cut: Cut, part_edges: int, show: Watcher
) -> Pieces:
    """Build the tree of each part, and the top above them."""
    rows, shape, is_community, is_union = cut
    count = shape.leaf_count
    drafts = build_parts(network, graph, rows, count, show)
    outlines: list[Outline] = collected(outline, drafts)
    sizes = np.array([part.node_count for part in outlines])
    full = Dendrogram(shape.children, max(p.height for p in outlines) + np.arange(1.0, count))

    edges = place_edges(full, weights_between(graph, rows, count))
    inside = 2.0 * np.bincount(edges.ancestors, edges.weights, full.root + 1)
    inside[:count] = [part.inside for part in outlines]
    volume = full.sum_up(np.array([part.volume for part in outlines]))
    levels, own_levels, best = _levels(full, is_union, outlines)
    conductance = conductances(full.sum_up(inside), volume, volume[-1])
    conductance[-1] = 0  # The weights between parts are rounded.
    top = CommunityTree(
        range(count), full, is_community, levels, best, conductance, np.zeros(count)
    )

    numbers, firsts = _numbers(top, sizes, outlines)
    titles = {
        node: outlines[max(full.leaves(node), key=sizes.__getitem__)].title
        for node in top.communities.tolist()
    }
    counts = Blocks(part.counts for part in outlines)
    parts = kept(finished, drafts, Blocks(own_levels.T), firsts, counts, best, volume[-1])
    kind = network.name_type.kind
    top = replace(top, numbers=numbers, titles=titles, evidence=np.full(full.root + 1, np.nan))
    return Pieces(top, parts, sizes, part_edges, kind not in "iu", kind == "u")


def _levels(
    top: Dendrogram, is_union: BoolArray, outlines: Sequence[Outline]
) -> tuple[tuple[IntArray, ...], IntArray, int]:
    """Return the levels of the top, the parts' own level in each, and the place of the best.

    The parts' levels are lined up at their best ones. A union whose parts all lack structure was
    cut only because it is large, so it is whole in every level. The others make the last level.
    """
    bests = np.array([part.best_level for part in outlines])
    lasts = np.array([len(part.level_sizes) - 1 for part in outlines])
    steps = np.arange(-bests.max(), (lasts - bests).max() + 2)
    own_levels = np.clip(bests + steps[:, None], 0, lasts)
    structured = top.sum_up(np.array([not part.is_structureless for part in outlines], float))
    is_whole = (top.sizes == 1) | (is_union & (structured == 0))
    is_joined = is_whole | (is_union & (top.sizes < top.leaf_count))
    levels = [highest(top, is_whole)] * (len(steps) - 1) + [highest(top, is_joined)]

    # Two nested levels are equal if they are as long.
    lengths = [
        sum(outlines[n].level_sizes[own[n]] if n < top.leaf_count else 1 for n in level.tolist())
        for level, own in zip(levels, own_levels, strict=True)
    ]
    distinct = {length: place for place, length in enumerate(lengths)}
    places = list(distinct.values())
    best = list(distinct).index(lengths[bests.max()])
    return tuple(levels[place] for place in places), own_levels[places], best


def _numbers(
    top: CommunityTree, node_counts: IntArray, outlines: Sequence[Outline]
) -> tuple[IntArray, Blocks]:
    """Number all communities by falling size, and from left to right among equals.

    Return the numbers of the top's, and for each part the first number of each of its sizes.
    """
    above, lengths = top.communities, np.array([len(part.sizes) for part in outlines])
    held = top.full.sum_up(node_counts.astype(float)).astype(np.int64)
    sizes = np.concatenate([p.sizes for p in outlines] + [held[above]])
    counts = np.concatenate([p.counts for p in outlines] + [np.ones_like(above)])
    places = np.append(np.repeat(np.arange(len(outlines)), lengths), top.full.starts[above])
    order = np.lexsort((places, -sizes))
    *firsts, numbers = np.split(offsets(counts[order])[np.argsort(order)], np.cumsum(lengths))
    return numbers, Blocks(firsts)
