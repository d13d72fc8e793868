"""Each node's place in the earlier tree, and the branches that have to be built again."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, entry_rows, sum_by
from rmnl_graph.common.graphs import connected_parts
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.prunings import highest, without_merges

# A node is placed anew once this share of its edges has changed, and a community is built again
# once this share of all its members' edges has. A quarter of that must be recent.
RESTLESS, STALE, RECENT = 0.4, 0.2, 0.25
# A node enters a community only if it has this share of its weight there.
TIED = 0.25
# Changed nodes that are mostly tied to each other move together. From this size on they may be a
# community, so one that is up to SURROUNDINGS times as large is built again with them.
SMALLEST_CLUSTER, SURROUNDINGS = 4, 30
# Communities below this size are not rebuilt on their own. A component below this size is placed
# anew once an edge links it to another one.
SMALLEST_BRANCH = 8


class Placement(NamedTuple):
    """For each node, the earlier tree node that it is or hangs on, and its branch, or -1."""

    places: IntArray
    branches: IntArray


def is_stale(weights: FloatArray, drift: FloatArray, changes: FloatArray) -> BoolArray:
    """Judge sets by their members' degrees, and by those times the old and the recent changes."""
    return (drift > STALE * weights) & (changes > RECENT * STALE * weights)


def place_nodes(
    earlier: CommunityTree,
    leaves: IntArray,
    network: sp.csr_array,
    drift: FloatArray,
    changes: FloatArray,
) -> Placement:
    """Move the new and the restless nodes, and find the communities that have gone stale."""
    full, degrees = earlier.full, np.diff(network.indptr)
    leaves = _without_small_linked_components(earlier, leaves, network)
    is_restless = (leaves < 0) | ((drift > RESTLESS) & (changes > 0))
    cluster_of = _clusters(network, (leaves < 0) | (changes > STALE), leaves)
    is_restless |= np.bincount(cluster_of)[cluster_of] > 1
    in_cluster = np.bincount(cluster_of)[cluster_of] >= SMALLEST_CLUSTER
    voted = _vote(earlier, leaves, network, is_restless, cluster_of)
    stays = ~is_restless | (
        ~in_cluster
        & (leaves >= 0)
        & (full.common_ancestors(leaves.clip(0), voted.clip(0)) == voted)
    )
    places = np.where(stays, leaves, np.where(voted < 0, full.root, voted))

    def totals(values: FloatArray) -> FloatArray:
        return full.sum_up(sum_by(places, values, full.root + 1))

    sizes, is_in_flat = (
        totals(np.ones(len(places))),
        full.holders(earlier.levels[earlier.best_level]) >= 0,
    )
    is_due = is_stale(totals(1.0 * degrees), totals(degrees * drift), totals(degrees * changes))
    is_due &= sizes >= SMALLEST_BRANCH
    is_due |= is_in_flat & (SURROUNDINGS * totals(1.0 * in_cluster) >= sizes.clip(1))
    branches = full.holders(highest(full, is_due & earlier.is_community))[places]
    places = np.where(branches < 0, places, branches)
    is_own_branch = (branches < 0) & (in_cluster | (is_restless & (voted < 0)))
    return Placement(places, np.where(is_own_branch, full.root + 1 + cluster_of, branches))


def _without_small_linked_components(
    earlier: CommunityTree, leaves: IntArray, network: sp.csr_array
) -> IntArray:
    """Take for new the nodes of a small component that has been linked to a larger one."""
    full, parts = earlier.full, connected_parts(network)
    is_join = np.arange(full.leaf_count - 1) >= full.leaf_count - earlier.component_count
    sizes = full.sizes[full.holders(without_merges(full, is_join))[leaves]] * (leaves >= 0)
    largest = np.zeros(len(leaves), dtype=np.int64)
    np.maximum.at(largest, parts, sizes)
    return np.where((sizes < SMALLEST_BRANCH) & (sizes < largest[parts]), -1, leaves)


def _clusters(network: sp.csr_array, has_changed: BoolArray, leaves: IntArray) -> IntArray:
    """Label the connected sets of changed nodes that each have half their weight inside."""
    nodes = np.flatnonzero(has_changed)
    rows, is_tied = network[nodes], has_changed.copy()
    strength, is_adrift = rows.sum(axis=1), rows @ (leaves >= 0) == 0
    while (is_loose := is_tied[nodes] & ~is_adrift & (2 * (rows @ is_tied) < strength)).any():
        is_tied[nodes[is_loose]] = False
    is_tied |= 2 * (network @ is_tied) > network.sum(axis=1)
    is_tied[rows[np.flatnonzero(is_adrift)].indices] = True  # They have no one else to follow.
    alone = np.arange(1, len(leaves) + 1, dtype=np.int32)
    return connected_parts(network, np.where(is_tied, np.int32(0), alone))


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
