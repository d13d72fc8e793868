"""Correcting the borders of a first tree, so that the final run does not repeat its mistakes.

RMNL never moves a node again. Where groups are weak, some nodes are merged into the wrong one at
the first threshold, and near ties decide the rest. So the default runs twice. The first tree is cut
into sets, and its own branches and single nodes move to the neighboring set where they fit best.
The second run finishes each of these sets before it merges across their borders. None of this is
in the paper.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import (
    BoolArray,
    FloatArray,
    Groups,
    IntArray,
    entry_rows,
    per_group,
    renumber,
    sum_by,
)
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.graphs import (
    Csr,
    connected_parts,
    contracted,
    edges_within,
    membership,
    with_entries,
    with_values,
)
from rmnl_graph.common.threads import ENTRIES_PER_RANGE, map_ranges
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.prunings import pruning_at, split_resolutions
from rmnl_graph.tree.scores import edge_shares, place_edges

# The first tree is cut at these resolutions of modularity. The first two cuts are corrected, each
# by moving the sets of the next three, and then single nodes.
RESOLUTIONS = (1, 3, 9, 27, 81)
CORRECTED_CUTS = 2
# How often all sizes of branch are gone through, and how often at most those of one size.
ROUNDS, MOST_PASSES = 2, 8
# For a group that has NEARLY_ALL of its component's weight: what is tied to it with ONE_GROUP of
# its own density belongs to it.
NEARLY_ALL, ONE_GROUP = 0.7, 0.5


class _Sets(NamedTuple):
    """The sets between which branches move."""

    set_of: IntArray
    volumes: FloatArray
    resolutions: FloatArray


def corrected_sets(
    tree: Dendrogram, adjacency: sp.csr_array, agreement: FloatArray, threads: int
) -> list[IntArray]:
    """Return nested partitions into connected sets, finest first, as a label for each node.

    `agreement` has, for each entry of the adjacency, the cosine of the walks from its two ends.
    """
    component_of = connected_parts(adjacency)
    network = _trusted_weights(adjacency, agreement, component_of)
    degrees, cuts = network.sum(axis=1), _cut(tree, network, component_of.max() + 1, threads)
    partitions = [component_of]
    for place, resolution in enumerate(RESOLUTIONS[:CORRECTED_CUTS]):
        set_of = _overlay(tree, cuts[place], partitions[0]).group_of
        move = partial(_move_branches, network, degrees, partitions[0], threads)
        resolutions = np.full(set_of.max() + 1, float(resolution))
        for cut in [*cuts[place + 1 : place + 4], cuts[-1]] * ROUNDS:
            move(_overlay(tree, cut, set_of), resolutions, set_of)
        if place == 0:
            set_of = _whole_groups(adjacency, degrees, renumber(set_of), threads)
            resolutions = _own_resolutions(network, degrees, set_of, component_of)
            move(_overlay(tree, cuts[-1], set_of), resolutions, set_of, may_leave=True)
        partitions.insert(0, connected_parts(network, set_of))
        network = edges_within(network, partitions[0])  # The next cut is corrected inside this one.
    return partitions[:-1]


def _whole_groups(
    network: sp.csr_array, degrees: FloatArray, set_of: IntArray, threads: int
) -> IntArray:
    """Join the sets that are only pieces of one group, and label the nodes anew.

    Modularity has to divide a group that has nearly all the edges, and mixes any small groups into
    the pieces. What belongs to a group is tied to it about as densely as its members are to each
    other. That test joins the pieces, and then says which nodes are in the joined group.
    """

    def least_weights(labels: IntArray) -> FloatArray:
        """Return the weight that one node needs to each set."""
        inside = sum_by(labels, edges_within(network, labels).sum(axis=1))
        return ONE_GROUP * inside / np.bincount(labels)

    between, sizes = contracted(network, set_of, threads), np.bincount(set_of)
    smaller, larger = entry_rows(between.indptr), between.indices
    is_piece = between.data >= sizes[smaller] * least_weights(set_of)[larger]
    links = with_entries(between, is_piece & (sizes[smaller] <= sizes[larger]))
    whole_of = connected_parts(links + links.T)
    group_of = whole_of[set_of]
    is_joined = (np.bincount(whole_of) > 1) & (sum_by(group_of, degrees) > NEARLY_ALL)
    if not is_joined.any():
        return set_of
    ties = (network @ membership(group_of, 1.0 * is_joined[group_of]).T).tocoo()
    belongs = ties.data >= least_weights(group_of)[ties.col]
    labels = len(is_joined) + np.where(is_joined[group_of], group_of, len(is_joined) + set_of)
    labels[ties.row[belongs]] = ties.col[belongs]
    return connected_parts(network, labels)


def _cut(
    tree: Dendrogram, network: sp.csr_array, component_count: int, threads: int
) -> list[IntArray]:
    """Label the nodes by the tree's pruning at each of RESOLUTIONS, and last one by one."""
    shares = edge_shares(tree, place_edges(tree, network, threads))
    splits = split_resolutions(tree, shares.across, shares.volume) / component_count
    cuts = (tree.labels(pruning_at(tree, splits, resolution)) for resolution in RESOLUTIONS)
    return [labels.astype(np.int32) for labels in (*cuts, np.arange(tree.leaf_count))]


def _trusted_weights(
    network: sp.csr_array, agreement: FloatArray, component_of: IntArray
) -> sp.csr_array:
    """Weigh the edges so that modularity does not follow the false ones that the walk saw through.

    Heavy edges and those of hubs are damped, and an edge counts more if walks from its ends agree.
    The weights of each component add up to 1, so that it is corrected as a network of its own.
    """
    rows, damping = entry_rows(network.indptr), np.diff(network.indptr) ** -0.25
    weights = damping[rows] * damping[network.indices]
    weights *= np.sqrt(network.data)
    weights *= (1 + agreement).clip(1e-3)
    weights /= sum_by(component_of[rows], weights)[component_of][rows]
    return with_values(network, weights)


def _own_resolutions(
    network: sp.csr_array, degrees: FloatArray, set_of: IntArray, component_of: IntArray
) -> FloatArray:
    """Return, for each set, the resolution at which modularity is the likelihood of its members.

    That is the logarithmic mean of the density in it and that between the sets (Newman, 2016). At
    one resolution for all, a small, dense set would draw in nodes that have only an edge or two to
    it, and take them out of a much larger one.
    """
    volume = sum_by(set_of, degrees)
    inside = sum_by(set_of, edges_within(network, set_of).sum(axis=1))
    home = per_group(set_of, component_of)
    cut, expected = ((1 - sum_by(home, share)).clip(1e-12) for share in (inside, volume**2))
    between = (cut / expected)[home]
    contrast = (inside / (volume**2 * between).clip(1e-300)).clip(1.001)
    return between * (contrast - 1) / np.log(contrast)


def _overlay(tree: Dendrogram, cut: IntArray, labels: IntArray) -> Groups:
    """Split the sets of a cut of the tree by some labels."""
    # Nearly sorted already, since the sets of a cut are runs of the leaves.
    run_of = np.cumsum(np.diff(cut[tree.leaf_order], prepend=-1) != 0)
    keys = run_of * len(cut) + labels[tree.leaf_order]
    order = np.argsort(keys, kind="stable")
    is_first, members = np.diff(keys[order], prepend=-1) != 0, tree.leaf_order[order]
    branch_of = np.empty(len(cut), dtype=np.int32)
    branch_of[members] = np.cumsum(is_first) - 1
    return Groups(branch_of, np.flatnonzero(np.append(is_first, True)), members)


def _move_branches(
    network: sp.csr_array,
    degrees: FloatArray,
    part_of: IntArray,
    threads: int,
    branches: Groups,
    resolutions: FloatArray,
    set_of: IntArray,
    may_leave: bool = False,
) -> None:
    """Move branches between sets, in place, for as long as modularity rises.

    No edge of the network leaves a set of `part_of`, so those are corrected side by side.
    With `may_leave`, a branch that fits no set starts a new one, to which others can follow. That
    frees a small group that the first tree has spread over a much larger one.
    """
    edges, firsts = Csr.of(network), branches.members[branches.starts[:-1]]
    if may_leave:
        resolutions = np.append(resolutions, resolutions[set_of[firsts]])
    sets = _Sets(set_of, sum_by(set_of, degrees, len(resolutions)), resolutions)
    lanes = min(threads, part_of.max() + 1, 1 + network.nnz // ENTRIES_PER_RANGE)

    def move(lane: int, _: int) -> None:
        is_due = part_of[firsts] % lanes == lane
        for _ in range(MOST_PASSES):
            if is_due.any():
                _move_once(edges, degrees, branches, sets, is_due, may_leave)

    map_ranges(move, lanes, threads=lanes, cost=ENTRIES_PER_RANGE)


@kernel
def _move_once(
    edges: Csr,
    degrees: FloatArray,
    branches: Groups,
    sets: _Sets,
    is_due: BoolArray,
    may_leave: bool,
) -> None:
    """Put each branch that is due into its best set, and make its neighbors due if it has moved.

    With `may_leave`, the last sets are a spare one for each branch.
    """
    indptr, indices, weights = edges
    branch_of, starts, members = branches
    set_of, volumes, resolutions = sets
    # The weight from the branch to each set, and which sets those are.
    links, met = np.zeros(len(volumes)), np.empty(len(volumes) + 1, np.int32)
    for branch in range(len(is_due)):
        if not is_due[branch]:
            continue
        is_due[branch], first = False, members[starts[branch]]
        volume, met_count = 0.0, 0
        for place in range(starts[branch], starts[branch + 1]):
            x = members[place]
            volume += degrees[x]
            for entry in range(indptr[x], indptr[x + 1]):
                y = indices[entry]
                if branch_of[y] != branch:
                    met[met_count] = set_of[y]
                    met_count += 1 if links[set_of[y]] == 0 else 0
                    links[set_of[y]] += weights[entry]
        best = set_of[first]
        volumes[best] -= volume
        most = links[best] - volume * (resolutions[best] * volumes[best] - 1e-9)  # A tie stays.
        for place in range(met_count):
            other = met[place]
            gain, links[other] = links[other] - volume * resolutions[other] * volumes[other], 0
            if gain > most:
                best, most = other, gain
        spare = len(volumes) - len(is_due) + branch
        if may_leave and most < 0 and volumes[spare] == 0:
            best = spare
        volumes[best] += volume
        if best != set_of[first]:
            for place in range(starts[branch], starts[branch + 1]):
                x = members[place]
                set_of[x] = best
                for entry in range(indptr[x], indptr[x + 1]):
                    if set_of[indices[entry]] != best:
                        is_due[branch_of[indices[entry]]] = True
