"""From an earlier tree and the present network to the present tree.

Where little has changed, `placing` finds the branches to take from a new run and each node's place,
and `stitching` makes one full tree of those. The earlier communities then vote on the best level.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from rmnl_graph.change.placing import RESTLESS, STALE, place_nodes, taken_branches
from rmnl_graph.change.stitching import stitched
from rmnl_graph.common.arrays import FloatArray, IntArray, Node, entry_rows, sum_by
from rmnl_graph.common.notices import warn
from rmnl_graph.communities.levels import levels_around, with_remainders
from rmnl_graph.communities.selection import choose_communities
from rmnl_graph.inputs.options import Options
from rmnl_graph.pipeline import build_tree, with_own_weights
from rmnl_graph.similarity.data import Data, Kind
from rmnl_graph.similarity.weights import winsorized
from rmnl_graph.tree.community_tree import POINTS, SIMILARITY, UNCHANGED, CommunityTree
from rmnl_graph.tree.derivation import renamed, with_levels
from rmnl_graph.tree.kept_edges import KeptEdges
from rmnl_graph.tree.matching import counterparts, succeeding
from rmnl_graph.tree.prunings import best_pruning_below, pruning_at, resolution_span

# Two networks are unrelated if the smaller has less than this share of its nodes in the other. So
# they are if the earlier communities have less modularity than this, and most edges are new.
RELATED = 0.1
# Weights are rounded, as multiples of the lightest.
_ROUNDING = 1e-3
# An earlier community has a vote of up to 1 for its best match. The tree's own answer has this
# much, and any other community the square of it.
OWN_VOTE = 0.1
# The vote is void if the match splits at a resolution so many times lower, or parts from its
# neighbors at one so many times higher.
REAL_CHANGE = 4


def _check(earlier: CommunityTree, data: Data, options: Options) -> None:
    if data.kind is Kind.NEIGHBORS or earlier.kind in (POINTS, SIMILARITY):
        raise ValueError(
            "previous is only for networks, and not for points, cells or similarities: build a "
            "new hierarchy, and line the two up with follow"
        )
    if options.noise is not None or data.kind is Kind.SPARSE or data.function is not None:
        raise ValueError(
            'previous needs the default method, with noise="auto" and similarity="walk"'
        )


def updated(earlier: CommunityTree, data: Data, options: Options) -> CommunityTree:
    """Keep of the earlier tree what still holds, and hand on its names."""
    _check(earlier, data, options)
    size, leaves = len(data.nodes), earlier_leaves(earlier, data.nodes)
    leaf_of, by_row = inverse(leaves, len(earlier.nodes)), leaves[data.order]
    network = data.ties() if data.kind is Kind.TWO_MODE else winsorized(data.values)
    # The edges that a tree of one side keeps are not those of its data, so it is built anew.
    changes = np.ones(size)
    is_one_mode = earlier.typical is None and data.kind is not Kind.TWO_MODE
    if is_one_mode and earlier.edges is None:
        warn(
            "the previous hierarchy has no edges, as one from GraphML, so the tree is built anew "
            "and gets its names and titles: a saved tree (.rmnl) would keep more"
        )
    elif is_one_mode and earlier.edges is not None:
        own = network if data.unfiltered is None else winsorized(data.unfiltered)
        before = earlier.edges.renamed(inverse(by_row, len(earlier.nodes))).adjacency(size)
        changes = np.where(by_row < 0, 1, changed_shares(before, KeptEdges.thinned(own)))
    if size == len(earlier.nodes) and not changes.any():
        same = replace(renamed(earlier, data.nodes, leaf_of), ended=(), rows_in_input=None)
        return replace(same, changes=np.where(same.is_community, UNCHANGED, -1).astype(np.int8))

    tree = build_tree(data, options)
    if is_unrelated(earlier, by_row, network, changes):
        warn(
            "the network has next to nothing in common with the previous hierarchy, so a new one "
            f"was built: its nodes are like {data.nodes[0]!r:.80}, and those were like "
            f"{earlier.nodes[0]!r:.80}",
        )
        return succeeding(tree, earlier, np.full(len(leaf_of), -1))
    drift = changes if earlier.drift is None else (changes + earlier.drift[by_row]).clip(max=1)
    degrees = np.diff(network.indptr)
    if drift @ degrees < STALE * degrees.sum() and len(earlier.nodes) > 1:
        new = renamed(tree, range(size), np.argsort(data.order))
        tree = _mended(earlier, new, by_row, network, drift, changes, options.threads)
        tree = with_own_weights(renamed(tree, data.nodes, data.order), data)
    return succeeding(_with_voted_level(tree, earlier, leaf_of), earlier, leaf_of)


def _mended(
    earlier: CommunityTree,
    new: CommunityTree,
    leaves: IntArray,
    network: sp.csr_array,
    drift: FloatArray,
    changes: FloatArray,
    threads: int,
) -> CommunityTree:
    """Graft branches of a new run on the earlier tree, and judge all communities again."""
    branches = taken_branches(new, earlier, leaves, network, drift, changes)
    places = place_nodes(earlier, leaves, network, branches, (drift > RESTLESS) & (changes > 0))
    full, was_community, is_rebuilt = stitched(earlier, places, branches, network, new.full)
    # A pruned tree does not say which of its other merges were communities.
    start = (was_community, is_rebuilt | earlier.is_pruned)
    tree = choose_communities(full, network, threads, start=start)
    return replace(tree, drift=drift if drift.any() else None)


def _with_voted_level(
    tree: CommunityTree, earlier: CommunityTree, leaf_of: IntArray
) -> CommunityTree:
    """Keep the best level close to the earlier one, unless the network has really changed."""
    full, own, before = tree.full, tree.levels[tree.best_level], earlier.levels[earlier.best_level]
    if earlier.evidence is not None and (earlier.evidence[before] < 0).any():
        return tree  # That was a cut of the user's own, which communities cannot follow.
    assert tree.resolutions is not None
    votes = np.where(tree.is_community, OWN_VOTE**2, np.where(full.sizes == 1, 0, -np.inf))
    votes[own] += OWN_VOTE
    sets = earlier.communities_at(earlier.best_level)
    found, shared, both = counterparts(earlier.full, sets, leaf_of, full, tree.homes)
    weights = (shared / (both - shared)) ** 2
    if earlier.resolutions is not None:
        parted, split = resolution_span(earlier.full, earlier.resolutions, sets)
        parts, splits = resolution_span(full, tree.resolutions, found)
        # Below a resolution of 1, a set is still well apart from its neighbors.
        weights *= (REAL_CHANGE * splits >= split) & (parts <= np.maximum(REAL_CHANGE * parted, 1))
    np.add.at(votes, found, weights)

    # A component that a new tree would divide is divided.
    components = pruning_at(full, tree.resolutions, 0)
    votes[components[full.holders(own)[components] < 0]] = -np.inf
    flat = full.largest_first(best_pruning_below(full, votes * full.sizes, components))
    levels, best = levels_around(full, tree.levels, flat, replaces_similar=True)
    return with_remainders(with_levels(replace(tree, steadiness=None), levels, best))


def earlier_leaves(earlier: CommunityTree, nodes: Sequence[Node]) -> IntArray:
    """Return the leaf that each node had, or -1. A file may have kept a node as its text."""
    leaf_of = earlier.leaf_of
    leaves = np.array([leaf_of.get(node, -1) for node in nodes])
    gone = np.setdiff1d(np.arange(len(earlier.nodes)), leaves).tolist()
    by_text = {str(earlier.nodes[leaf]): leaf for leaf in gone}
    for place in np.flatnonzero(leaves < 0).tolist() if gone else ():
        leaves[place] = by_text.pop(str(nodes[place]), -1)
    return leaves


def inverse(leaves: IntArray, leaf_count: int) -> IntArray:
    """Return the node that has each earlier leaf, or -1."""
    node_of = np.full(leaf_count + 1, -1)
    node_of[leaves] = np.arange(len(leaves))
    return node_of[:-1]


def changed_shares(before: sp.csr_array, now: sp.csr_array) -> FloatArray:
    """Return the share of each node's weight that differs, whatever the units of the two are."""
    step = now.nnz // 10_000 + 1
    weights = before[entry_rows(now.indptr)[::step], now.indices[::step]] if now.nnz else now.data
    if (is_common := weights > 0).any():
        before = before * np.median(now.data[::step][is_common] / weights[is_common])
    strength = np.maximum(before.sum(axis=1), now.sum(axis=1))
    shares = abs(now - before).sum(axis=1) / strength.clip(1e-300)
    return np.where(shares > _ROUNDING, shares.clip(max=1), 0)


def is_unrelated(
    earlier: CommunityTree, leaves: IntArray, now: sp.csr_array, changes: FloatArray
) -> bool:
    """Say whether a network has next to nothing to do with an earlier tree."""
    is_known = leaves >= 0
    if is_known.sum() < RELATED * min(len(leaves), len(earlier.nodes)):
        return True
    tails, heads = entry_rows(now.indptr), now.indices
    is_used = is_known[tails] & is_known[heads]
    if np.median(changes[is_known]) < 0.75 or not is_used.any():
        return False
    labels = earlier.full.labels(earlier.levels[earlier.best_level])[leaves]
    tails, heads = labels[tails[is_used]], labels[heads[is_used]]
    weights = now.data[is_used] / now.data[is_used].sum()
    return bool(weights[tails == heads].sum() - (sum_by(tails, weights) ** 2).sum() < RELATED)
