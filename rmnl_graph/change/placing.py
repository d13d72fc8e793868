"""Which communities to take from a new run, and each node's place in the earlier tree."""

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, entry_rows, sum_by
from rmnl_graph.common.graphs import connected_parts
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.matching import SAME_NAME, counterparts
from rmnl_graph.tree.prunings import highest, without_merges

# A node is placed anew once this share of its edges has changed.
RESTLESS = 0.4
# A community of the new run is taken once its members' changed edges come to this share of the
# edges inside it, and a few more, so that one stray edge does not replace a small community.
# A quarter of that share must be recent.
STALE, STRAY_EDGES, RECENT = 0.2, 4, 0.25
# One that the earlier tree lacks is taken with so many nats of evidence, in all and for each
# member. Large sets with less are mostly another way to draw the same borders.
CLEAR, CLEAR_PER_MEMBER = 20, 2
# A node enters a community only if it has this share of its weight there.
TIED = 0.25
# A component below this size is placed anew once an edge links it to a larger one.
SMALL_COMPONENT = 8


def taken_branches(
    new: CommunityTree,
    earlier: CommunityTree,
    leaves: IntArray,
    network: sp.csr_array,
    drift: FloatArray,
    changes: FloatArray,
) -> IntArray:
    """Return, for each node, the largest community of the new run that is taken whole, or -1."""
    full = new.full
    meetings = full.common_ancestors(entry_rows(network.indptr), network.indices)
    inside = full.sum_up(sum_by(meetings, None, full.root + 1)) / 2
    changed, recent = (full.sum_up(each * np.diff(network.indptr)) / 2 for each in (drift, changes))
    is_taken = new.is_community & (changed > STALE * inside + STRAY_EDGES)
    is_taken &= recent > RECENT * STALE * inside

    assert new.evidence is not None
    is_clear = new.evidence >= np.maximum(CLEAR, CLEAR_PER_MEMBER * full.sizes)
    has_known = full.sum_up(1.0 * (leaves >= 0)) > 0
    clear = np.flatnonzero(is_clear & has_known & (full.sum_down(is_taken) == 0))
    found, shared, _ = counterparts(full, clear, leaves, earlier.full, earlier.homes)
    is_taken[clear] = shared < SAME_NAME * (full.sizes[clear] + earlier.full.sizes[found] - shared)
    return full.holders(highest(full, is_taken))[: full.leaf_count]


def place_nodes(
    earlier: CommunityTree,
    leaves: IntArray,
    network: sp.csr_array,
    branches: IntArray,
    is_restless: BoolArray,
) -> IntArray:
    """Return the earlier tree node that each node is or, if it has moved, hangs on.

    The branches move, each as one, and so do the new and the restless nodes.
    """
    full, size = earlier.full, len(leaves)
    leaves = _without_small_linked_components(earlier, leaves, network)
    # New nodes that have no earlier neighbor move with the neighbors that they have.
    is_adrift = (leaves < 0) & (network @ (leaves >= 0) == 0)
    is_tied = (branches < 0) & (is_adrift | (network @ is_adrift > 0))
    alone = np.arange(1, size + 1, dtype=np.int32)
    parts = connected_parts(network, np.where(is_tied, np.int32(0), alone))
    cluster_of = np.where(branches < 0, parts, branches)
    is_moved = (leaves < 0) | is_tied | (branches >= 0)
    voted = _vote(earlier, leaves, network, is_moved | is_restless, cluster_of)
    is_moved |= is_restless & (full.common_ancestors(leaves.clip(0), voted.clip(0)) != voted)
    return np.where(is_moved, np.where(voted < 0, full.root, voted), leaves)


def _without_small_linked_components(
    earlier: CommunityTree, leaves: IntArray, network: sp.csr_array
) -> IntArray:
    """Take for new the nodes of a small component that has been linked to a larger one."""
    full, parts = earlier.full, connected_parts(network)
    is_join = np.arange(full.leaf_count - 1) >= full.leaf_count - earlier.component_count
    sizes = full.sizes[full.holders(without_merges(full, is_join))[leaves]] * (leaves >= 0)
    largest = np.zeros(len(leaves), dtype=np.int64)
    np.maximum.at(largest, parts, sizes)
    return np.where((sizes < SMALL_COMPONENT) & (sizes < largest[parts]), -1, leaves)


def _vote(
    earlier: CommunityTree,
    leaves: IntArray,
    network: sp.csr_array,
    is_restless: BoolArray,
    cluster_of: IntArray,
) -> IntArray:
    """Lead each restless node's cluster down the levels to a community; -1 if it has no way there.

    It goes where it has most weight. Neighbors that are alone vote for the community around them.
    """
    full, nodes = earlier.full, np.flatnonzero(is_restless)
    rows = network[nodes]
    tails, heads = nodes[entry_rows(rows.indptr)], leaves[rows.indices]
    tails, heads, weights = tails[heads >= 0], heads[heads >= 0], rows.data[heads >= 0]
    clusters, total = cluster_of[tails].astype(np.int64), sum_by(cluster_of[tails], weights)
    places, least = np.full(cluster_of.max() + 1, -1), 0.0
    for level in (*earlier.levels[earlier.best_level :: -1], np.arange(full.leaf_count)):
        set_of = earlier.homes[full.holders(level)[: full.leaf_count]]
        keys, ballots = np.unique(clusters * (full.root + 1) + set_of[heads], return_inverse=True)
        is_own = (leaves[tails] >= 0) & (set_of[leaves[tails]] == set_of[heads])
        votes = sum_by(ballots, weights * (1 + 1e-6 * is_own))  # A tie stays.
        voters, sets = np.divmod(keys, full.root + 1)
        order = np.lexsort((full.starts[sets], -votes, voters))
        winners = order[np.diff(voters[order], prepend=-1) > 0]
        winners = winners[votes[winners] >= least * total[voters[winners]]]
        places[voters[winners]], least = sets[winners], TIED
        goes_on = np.isin(ballots, winners)
        tails, heads, weights, clusters = (
            each[goes_on] for each in (tails, heads, weights, clusters)
        )
    return places[cluster_of]
