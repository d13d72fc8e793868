"""What the edges and the thresholds say about each tree node: its scores and key members."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, entry_rows
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.threads import map_ranges
from rmnl_graph.tree.dendrogram import Dendrogram

# Two nested tree nodes are near copies if the smaller holds this share of the larger.
SAME_COMMUNITY = 0.75

KEY_COUNT = 5
# What fills the row of a community that has fewer members.
NO_LEAF = -1


class EdgeShares(NamedTuple):
    """For each tree node, shares of the graph's total weight."""

    # Of the edges with both ends in it.
    inside: FloatArray
    # Of the ends of edges that lie in it.
    volume: FloatArray
    # Of the edges that run between its two children.
    across: FloatArray

    def conductance(self) -> FloatArray:
        """Return the weight leaving each tree node, over its volume or the rest's if smaller."""
        volume = np.minimum(self.volume, self.volume[-1] - self.volume)
        leaving = self.volume - self.inside
        has_cut = (volume > 0) & (leaving > 1e-12 * self.volume)  # Above rounding error.
        return np.minimum(np.divide(leaving, volume, out=np.zeros_like(volume), where=has_cut), 1)


class PlacedEdges(NamedTuple):
    """Each edge once, with the tree node at which its two ends meet."""

    ends: IntArray
    weights: FloatArray
    ancestors: IntArray


def place_edges(tree: Dendrogram, adjacency: sp.csr_array, threads: int = 1) -> PlacedEdges:
    """List the edges of a symmetric matrix."""
    rows = entry_rows(adjacency.indptr)
    is_upper = rows < adjacency.indices
    ends = np.column_stack((rows[is_upper], adjacency.indices[is_upper])).astype(
        np.int32, copy=False
    )
    _ = tree.heavy_paths  # Laid out once, before the threads ask.
    ancestors = map_ranges(
        lambda start, stop: tree.common_ancestors(*ends[start:stop].T),
        len(ends),
        threads=threads,
        cost=16,
    )
    return PlacedEdges(ends, adjacency.data[is_upper], np.concatenate(ancestors))


def edge_shares(
    tree: Dendrogram, edges: PlacedEdges, unseen: FloatArray | float = 0.0
) -> EdgeShares:
    """Add up edges of positive weight over the tree's nodes. Leaves may have more, `unseen`."""
    ends, weights, ancestors = edges
    total = weights.sum() + np.sum(unseen) / 2 or 1.0
    across = np.bincount(ancestors, weights=weights, minlength=tree.root + 1) / total
    at_tails, at_heads = (np.bincount(end, weights, tree.leaf_count) for end in ends.T)
    volume = tree.sum_up((at_tails + at_heads + unseen) / (2 * total))
    return EdgeShares(tree.sum_up(across), volume, across)


class NearCopies(NamedTuple):
    """For each tree node v, the nested ones whose size is from 3/4 to 4/3 of its own.

    They are the same community with a few members fewer or more: `order[first[v]:stop[v]]`, from
    the smallest up.
    """

    order: IntArray
    first: IntArray
    stop: IntArray


def find_near_copies(tree: Dendrogram) -> NearCopies:
    """Sort the tree by heavy path and then by size, since a node's near copies share its path."""
    path = tree.heavy_paths.heads * (2 * tree.leaf_count)
    order = np.argsort(path + tree.sizes, kind="stable")  # Quick on the long sorted runs.
    keys, path, sizes = (path + tree.sizes)[order], path[order], tree.sizes[order]
    first, stop = np.empty_like(order), np.empty_like(order)
    first[order] = np.searchsorted(keys, path + np.ceil(sizes * SAME_COMMUNITY).astype(int))
    stop[order] = np.searchsorted(keys, path + (sizes / SAME_COMMUNITY).astype(int), side="right")
    return NearCopies(order, first, stop)


def lifetimes(tree: Dendrogram, copies: NearCopies) -> tuple[FloatArray, FloatArray]:
    """Return when each tree node's smallest near copy formed, and its largest was merged away."""
    successor = np.append(tree.parents[:-1], tree.root)[copies.order[copies.stop - 1]]
    return tree.thresholds[copies.order[copies.first]], tree.thresholds[successor]


def outlier_scores(tree: Dendrogram, adjacency: sp.csr_array, labels: IntArray) -> FloatArray:
    """Score each leaf from 0 to 1: the mean of how late and how weakly it was attached.

    Lateness is the place of the leaf's first merge between the tree's first and last, on a log
    scale. Weakness is the share of its edge weight that leaves its group in `labels`.
    """
    size = tree.leaf_count
    if size == 1:
        return np.zeros(1)
    joined = tree.thresholds[tree.parents[:size]]
    lateness = np.log(joined / tree.heights[0]) / (np.log(tree.heights[-1] / tree.heights[0]) or 1)

    def weigh(start: int, stop: int) -> FloatArray:
        part = adjacency[start:stop]
        rows = entry_rows(part.indptr)
        kept = part.data * (labels[start + rows] == labels[part.indices])
        return np.array([np.bincount(rows, some, stop - start) for some in (part.data, kept)])

    strength, inside = np.hstack(map_ranges(weigh, size, threads=1, cost=adjacency.nnz // size))
    weakness = 1 - np.divide(inside, strength, out=np.zeros(size), where=strength > 0)
    return (lateness + weakness) / 2


def highest_scoring(tree: Dendrogram, communities: IntArray, scores: FloatArray) -> IntArray:
    """List each community's key members where there are no edges, by one score for each leaf."""
    no_edges = PlacedEdges(np.empty((0, 2), np.int32), np.empty(0), np.empty(0, np.int64))
    return most_typical(tree, communities, no_edges, scores)


def most_typical(
    tree: Dendrogram, communities: IntArray, edges: PlacedEdges, scores: FloatArray | None = None
) -> IntArray:
    """List each community's leaves that are well tied inside it, and have little weight outside.

    A leaf with the weight w inside, of s in all, scores (w / s)^2 w / (w + m), where m is the
    median of s. The last factor levels off, so that no hub wins by its weight alone. A leaf without
    edges keeps its place in `scores`. `communities` has parents first. Ties go to the lower leaf.
    """
    strengths = np.zeros(tree.leaf_count)
    for end in edges.ends.T:
        strengths += np.bincount(end, edges.weights, tree.leaf_count)
    keys = np.full((len(communities), KEY_COUNT), NO_LEAF, dtype=np.int64)
    if len(communities):
        row = np.full(tree.root + 1, -1, dtype=np.int32)
        row[communities] = np.arange(len(communities))
        holder = row[tree.nearest_marked(row >= 0)]
        _rank_upward(
            keys,
            np.zeros(tree.leaf_count) if scores is None else scores.astype(np.float64),
            holder[: tree.leaf_count],
            holder[tree.parents[communities]],
            holder[edges.ancestors],
            edges.ends,
            edges.weights.astype(np.float64, copy=False),
            strengths,
            float(np.median(strengths[strengths > 0])) if strengths.any() else 0.0,
        )
    return keys.astype(np.int32)


@kernel
def _rank_upward(
    keys: IntArray,
    scores: FloatArray,
    leaf_homes: IntArray,
    parents: IntArray,
    edge_homes: IntArray,
    ends: IntArray,
    weights: FloatArray,
    strengths: FloatArray,
    median: float,
) -> None:
    """Fill `keys` from the smallest community up, adding each edge in the first that holds it.

    Scores only rise. So a leaf can be among the best of a community only if it is among the best
    of a child, lies in no child, or has just gained an edge. Each edge is thus looked at once.
    """
    # The edges of each community, as a linked list.
    first, following = np.empty(len(keys), np.int32), np.empty(len(weights), np.int32)
    for row in range(len(keys)):
        first[row] = -1
    for edge in range(len(weights)):
        following[edge], first[edge_homes[edge]] = first[edge_homes[edge]], edge
    inside = np.empty(len(scores), np.float64)
    for leaf in range(len(scores)):
        inside[leaf] = 0.0
        _offer(keys, int(leaf_homes[leaf]), leaf, scores)
    for row in range(len(keys) - 1, -1, -1):
        edge = first[row]
        while edge >= 0:
            for side in range(2):
                end = int(ends[edge, side])
                inside[end] += weights[edge]
                if inside[end] > 0:
                    share = inside[end] / strengths[end]
                    scores[end] = share * share / (1 + median / inside[end])
                _offer(keys, row, end, scores)
            edge = following[edge]
        for place in range(KEY_COUNT):
            if row > 0 and keys[row, place] != NO_LEAF:
                _offer(keys, int(parents[row]), keys[row, place], scores)


@kernel
def _offer(keys: IntArray, row: int, leaf: int, scores: FloatArray) -> None:
    """Move a leaf up to its place in a sorted row, from where it is or else from below the row."""
    place = 0
    while place < KEY_COUNT and keys[row, place] != leaf:
        place += 1
    while place > 0:
        ahead = keys[row, place - 1]
        if ahead != NO_LEAF and (
            scores[ahead] > scores[leaf] or (scores[ahead] == scores[leaf] and ahead < leaf)
        ):
            break
        if place < KEY_COUNT:
            keys[row, place] = ahead
        place -= 1
        keys[row, place] = leaf
