"""What has changed between the network of an earlier tree and the present one."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, Node, entry_rows, sum_by
from rmnl_graph.tree.community_tree import CommunityTree

# Two networks are unrelated if the smaller has less than this share of its nodes in the other. So
# they are if the earlier communities have less modularity than this, and most edges are new.
RELATED = 0.1
# Weights are rounded, as multiples of the lightest.
_ROUNDING = 1e-3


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
