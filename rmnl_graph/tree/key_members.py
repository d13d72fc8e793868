"""The few members of each community that say most about it."""

import numpy as np

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.compiled import kernel
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.scores import PlacedEdges

KEY_COUNT = 5
# What fills the row of a community that has fewer members.
NO_LEAF = -1


def best_connected(tree: Dendrogram, communities: IntArray, edges: PlacedEdges) -> IntArray:
    """List, for each community, the leaves that have the most edge weight inside it.

    `communities` has parents before their children. Ties go to the lower leaf.
    """
    return _rank(tree, communities, np.zeros(tree.leaf_count), edges)


def highest_scoring(tree: Dendrogram, communities: IntArray, scores: FloatArray) -> IntArray:
    """Do as `best_connected` where there are no edges, by one score for each leaf."""
    return _rank(
        tree,
        communities,
        scores,
        PlacedEdges(np.empty((0, 2), np.int32), np.empty(0), np.empty(0, np.int64)),
    )


def _rank(
    tree: Dendrogram, communities: IntArray, scores: FloatArray, edges: PlacedEdges
) -> IntArray:
    keys = np.full((len(communities), KEY_COUNT), NO_LEAF, dtype=np.int64)
    if len(communities):
        row = np.full(tree.root + 1, -1, dtype=np.int32)
        row[communities] = np.arange(len(communities))
        holder = row[tree.nearest_marked(row >= 0)]
        _rank_upward(
            keys,
            scores.astype(np.float64),
            holder[: tree.leaf_count],
            holder[tree.parents[communities]],
            holder[edges.ancestors],
            edges.ends,
            edges.weights.astype(np.float64, copy=False),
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
    for leaf in range(len(scores)):
        _offer(keys, int(leaf_homes[leaf]), leaf, scores)
    for row in range(len(keys) - 1, -1, -1):
        edge = first[row]
        while edge >= 0:
            for side in range(2):
                scores[ends[edge, side]] += weights[edge]
                _offer(keys, row, int(ends[edge, side]), scores)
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
