"""Finding the communities in the tree, by judging each set as a network of its own.

A cut *saves* as many nats as it shortens a description of the edges, less what it costs to say
which node is in which part.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, kl_div

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, sum_by
from rmnl_graph.common.compiled import kernel
from rmnl_graph.tree.dendrogram import NO_PARENT, Dendrogram
from rmnl_graph.tree.own_networks import Chance, OwnNetworks, divergence
from rmnl_graph.tree.prunings import (
    best_pruning_below,
    highest,
    merges_above,
    split_resolutions,
    without_merges,
)
from rmnl_graph.tree.scores import EdgeShares, PlacedEdges

# A set has structure if some cut saves this many nats, which is odds of about 7 to 1.
LEAST_SAVING = 2.0
# Cuts that score this share of the best one are about as good.
PLATEAU = 0.7
# A division that saves this many nats for each edge is strong enough for any set.
STRONG = 0.25
# The edges between a set's parts must exceed chance by this many nats, times the log of a third of
# the number of such sets that would fit in the network. More sets give chance more tries.
CHANCE_UNION = 4.5
# Inside a set that has structure, a split need only repay this share of its cost. The best cuts of
# a random group repay up to 0.85.
REPAID = 0.9
# With fewer edges a node, real groups repay no more than chance ones, and get the benefit of doubt.
TOO_SPARSE_TO_TELL = 3


class _Division(NamedTuple):
    """The proposed cut of each of some sets."""

    # For each tree node, whether the cut undoes it.
    is_split: BoolArray
    # For each set, by its tree node: the most nats that a cut saves for each edge.
    strength: FloatArray


def find_communities(
    tree: Dendrogram, edges: PlacedEdges, components: IntArray, shares: EdgeShares
) -> IntArray:
    """Divide the components, and their parts in turn, for as long as the division is strong.

    The more a set is tied to the rest, the stronger its division must be. For a component, any
    structure is enough, and so it is for a set whose parts only chance has put together.
    """
    leak = shares.leak()
    found, sets, original = [], components, np.arange(tree.root + 1)
    while (sets >= tree.leaf_count).any():
        found.append(original[sets[sets < tree.leaf_count]])
        own = OwnNetworks.of(tree, edges, sets[sets >= tree.leaf_count])
        tree, edges, original = own.tree, own.edges, original[own.original]
        chances = own.chances()
        is_split, strength = _propose_division(own, chances)
        # An edge or two, as at the ends of a chain, are no tie to speak of.
        tie = leak[original] - (1 - leak[original]) / own.sum_inside(None).clip(1)
        is_loose = _is_chance_union(
            own, chances[0], is_split, leak[original], shares.volume[original]
        )
        is_split &= (is_loose | (strength >= STRONG) | (strength**2 > tie - 1e-9))[own.home]
        parts = _with_evidence(own, chances, is_split)
        is_undivided = own.home[parts] == parts
        found.append(original[parts[is_undivided]])
        sets = parts[~is_undivided]
    return np.concatenate((*found, original[sets]))


def smallest_groups(
    tree: Dendrogram, edges: PlacedEdges, shares: EdgeShares, communities: IntArray
) -> IntArray:
    """Return the finest parts of the communities, which are those themselves if none has structure.

    These are their own divisions, however weak, and the most cohesive groups in them.
    """
    is_alone = communities < tree.leaf_count
    if is_alone.all():
        return communities
    own = OwnNetworks.of(tree, edges, communities[~is_alone])
    chances = own.chances()
    is_split = _propose_division(own, chances).is_split
    if not is_split.any():
        return communities
    # The root of the volume is halfway between the weight inside, which favors one large set, and
    # the share of it, which favors pairs. Nothing in this depends on the size of the network.
    cohesion = (shares.inside / np.sqrt(shares.volume.clip(1e-300)))[own.original]
    cohesive = best_pruning_below(own.tree, cohesion, np.unique(own.home[: own.tree.leaf_count]))
    may_split = is_split | _is_too_sparse(own)
    is_undone = merges_above(own.tree, cohesive) & may_split[own.home[own.tree.leaf_count :]]
    is_undone |= merges_above(own.tree, _with_evidence(own, chances, is_split))
    return np.append(own.original[without_merges(own.tree, is_undone)], communities[is_alone])


def _with_evidence(own: OwnNetworks, chances: list[Chance], is_split: BoolArray) -> IntArray:
    """Return the parts of a cut, after undoing the splits that lack evidence where they are made.

    So a clique or a random group stays whole at a resolution that suits smaller groups.
    """
    tree, is_whole = own.tree, own.home != NO_PARENT
    views = np.array([(chance.inside, chance.pairs, chance.worth) for chance in chances])
    orders = gammaln(tree.sizes + 1.0)
    nodes, repaid = np.flatnonzero(is_split), REPAID * ~_is_too_sparse(own)
    _test_splits(
        tree.children, nodes, repaid, views, orders, views[:, :2].copy(), orders.copy(), is_whole
    )
    return highest(tree, is_whole)


def _is_chance_union(
    own: OwnNetworks, chance: Chance, is_split: BoolArray, leak: FloatArray, volume: FloatArray
) -> BoolArray:
    """Say whether a set's parts have hardly more edges between them than to any other set.

    Among many small groups, some two always share a few edges, and a cut takes them for one.
    """
    merges, edge_counts = np.flatnonzero(is_split), own.sum_inside(None)
    pairs = chance.volume[own.tree.children[merges - own.tree.leaf_count]].prod(axis=1)
    across, share = (sum_by(own.home[merges], x, len(leak)) for x in (chance.across[merges], pairs))
    leaving = 2 * edge_counts * leak / (1 - leak).clip(1e-9)
    expected = leaving * share * volume / (1 - volume).clip(1e-9)
    surprise = kl_div(np.maximum(across * edge_counts, expected), expected)
    return surprise < -CHANCE_UNION * np.log(3 * volume.clip(1e-300))


def _is_too_sparse(own: OwnNetworks) -> BoolArray:
    return own.sum_inside(None) < TOO_SPARSE_TO_TELL * own.tree.sizes


def _propose_division(own: OwnNetworks, chances: list[Chance]) -> _Division:
    """Cut each set that has structure in the middle of the resolutions at which it scores well."""
    tree, main = own.tree, chances[0]
    cuts = _Cuts(own, main)
    homes, edge_count = cuts.homes, np.maximum(own.sum_inside(None)[cuts.homes], 1)

    cost = cuts.lost(gammaln(tree.sizes + 1.0))
    fits = [
        divergence(cuts.lost(chance.inside), cuts.lost(chance.pairs / _at_home(own, chance.pairs)))
        for chance in chances
    ]
    evidence = np.max([fit * c.worth[homes] for fit, c in zip(fits, chances, strict=True)], axis=0)
    is_real = (evidence - cost > LEAST_SAVING) & (cuts.spans > 0)

    # The cut is chosen in the main view, unless only the others show any structure.
    saving = fits[0] * np.maximum(edge_count, main.worth[homes]) - cost
    saving = np.where(cuts.best(saving) > LEAST_SAVING, saving, evidence - cost)
    # Any neighborhood of a real network is dense, so finer and finer cuts save about as much. Of
    # those, the ones that keep more of the edges inside are preferred.
    score = saving * np.sqrt((1 - cuts.lost(main.inside)).clip(0))
    best = cuts.best(score)
    weights = (score - best + (1 - PLATEAU) * abs(best)).clip(1e-300) * cuts.spans
    middle = cuts.total(weights * (cuts.starts + cuts.spans / 2)) / cuts.total(weights).clip(1e-300)

    is_split, strength = np.zeros(tree.root + 1, dtype=bool), np.zeros(tree.root + 1)
    is_split[cuts.merges] = (cuts.starts < middle) & (cuts.total(is_real) > 0)
    strength[homes] = cuts.best(is_real * (fits[0] - cost / edge_count)).clip(0)
    return _Division(is_split, strength)


def _at_home(own: OwnNetworks, values: FloatArray) -> FloatArray:
    return values[own.home].clip(1e-300)


class _Cuts:
    """Each set's cuts of highest modularity, from coarse to fine. Cut i undoes `merges[i]` last."""

    def __init__(self, own: OwnNetworks, chance: Chance) -> None:
        tree = own.tree
        resolutions = split_resolutions(tree, chance.across, chance.volume)
        merges = np.flatnonzero(own.home[tree.leaf_count :] != NO_PARENT)
        merges = merges[np.lexsort((resolutions[merges], own.home[tree.leaf_count + merges]))]
        self.merges, self._children = tree.leaf_count + merges, tree.children[merges].T
        self.homes = own.home[self.merges]
        self._firsts = np.flatnonzero(np.diff(self.homes, prepend=NO_PARENT))
        self._counts = np.diff(self._firsts, append=len(merges))
        # The log resolution at which each cut becomes the best, and for how long it stays so. That
        # is 0 where further merges are undone at once, and for the last cut, into single nodes.
        self.starts = np.log(resolutions[merges].clip(1e-9))
        self.spans = np.diff(self.starts, append=0)
        self.spans[self._firsts - 1] = 0
        self.spans[self.spans < 1e-9] = 0

    def lost(self, values: FloatArray) -> FloatArray:
        """Return by how much a value of each cut's set exceeds the sum over the cut's parts."""
        steps = values[self.merges] - values[self._children[0]] - values[self._children[1]]
        running = np.cumsum(steps)
        return running - np.repeat((running - steps)[self._firsts], self._counts)

    def total(self, values: FloatArray | BoolArray) -> FloatArray:
        """Return, for each cut, the sum of a value over the cuts of its set."""
        return np.repeat(np.add.reduceat(values, self._firsts, dtype=float), self._counts)

    def best(self, values: FloatArray) -> FloatArray:
        """Return, for each cut, the highest value among the cuts of its set."""
        values = np.where(self.spans > 0, values, values.min())
        return np.repeat(np.maximum.reduceat(values, self._firsts), self._counts)


@kernel
def _test_splits(
    children: IntArray,
    nodes: IntArray,
    repaid: FloatArray,
    views: FloatArray,
    orders: FloatArray,
    in_parts: FloatArray,
    orders_in_parts: FloatArray,
    is_whole: BoolArray,
) -> None:
    """From the bottom up, unmark those of `nodes` whose parts repay enough of their cost.

    A view has the `inside`, `pairs` and `worth` of a `Chance`, and `orders` is the log factorial of
    each size. The other two arrays start as copies, and become the sums over each node's parts.
    """
    for node in nodes:
        left, right = children[node - len(children) - 1, 0], children[node - len(children) - 1, 1]
        gain = 0.0
        for view in range(len(views)):
            inside = in_parts[view, 0, left] + in_parts[view, 0, right]
            pairs = in_parts[view, 1, left] + in_parts[view, 1, right]
            if inside > 0 and pairs > 0:
                kept, expected = inside / views[view, 0, node], pairs / views[view, 1, node]
                if kept > expected:
                    nats = kept * math.log(kept / expected)
                    if kept < 1:
                        nats += (1 - kept) * math.log((1 - kept) / (1 - expected))
                    gain = max(gain, nats * views[view, 2, node])
        parts = orders_in_parts[left] + orders_in_parts[right]
        if gain > repaid[node] * (orders[node] - parts):
            is_whole[node], orders_in_parts[node] = False, parts
            for view in range(len(views)):
                for row in range(2):
                    in_parts[view, row, node] = (
                        in_parts[view, row, left] + in_parts[view, row, right]
                    )
