"""The division and the other levels: which communities to show side by side.

To *open* a community is to put its children and its own nodes in its place. Raising the resolution
of modularity opens the communities one after another, and the levels are chosen among those cuts.

Points are scored on their graph of nearest neighbors. There any patch shortens the description of
the edges, so the rule that finds the flat answer of a network would split an even cloud.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from scipy.special import xlogy

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, sum_by
from rmnl_graph.common.graphs import connected_parts
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.prunings import (
    best_pruning_below,
    distinct_levels,
    highest,
    pooled_resolutions,
    pruning_at,
    without_merges,
)
from rmnl_graph.tree.scores import EdgeShares, PlacedEdges, find_near_copies

# A part that hangs on the rest by at most so many edges is divided as a network of its own.
BRIDGES = 2
# The finest level divides the weight inside a set by this power of its volume. 0 would favor one
# large set, and 1 pairs.
COHESION = 2 / 3
MOST_LEVELS = 8
# Two levels differ by at least this factor in their effective number of sets.
LEVEL_SPACING = 1.2
# Resolutions that are within this factor of each other belong to one scale.
SAME_SCALE = 1.5
# More than any two logarithms of resolutions differ by, so that stages do not overlap.
_STAGE = 1000.0

# A cluster must stay whole while the resolution doubles DOUBLINGS + PER_LEAK × conductance times,
# which a patch of an even cloud does not. A cluster behind a gap passes by at least APART.
DOUBLINGS, PER_LEAK, APART = 1.5, 20, 3


class Nesting:
    """The communities below the root of a tree, and its components, with children first."""

    def __init__(
        self, tree: Dendrogram, is_community: BoolArray, components: IntArray, edges: PlacedEdges
    ) -> None:
        self.tree, size = tree, tree.leaf_count
        homes = tree.holders(components)
        self.nodes = np.flatnonzero(is_community & (homes >= 0))
        place_of = np.full(tree.root + 2, -1)
        place_of[self.nodes] = np.arange(len(self.nodes))
        # For each tree node, the place of the smallest community that it is or lies in.
        self._holder = np.append(place_of[tree.nearest_marked(place_of[:-1] >= 0)], -1)
        self.parents = self._holder[tree.parents[self.nodes]]
        self.has_children = np.bincount(self.parents + 1, minlength=len(self.nodes) + 1)[1:] > 0

        # Shares of the component's weight, so that it does not matter what else there is.
        of_edges = homes[edges.ancestors]
        means = sum_by(of_edges, edges.weights) / sum_by(of_edges, None).clip(1)
        # Damp the weights, or a few very heavy edges would decide the levels alone.
        weights = np.log1p(edges.weights / means[of_edges])
        weights /= sum_by(of_edges, weights)[of_edges]
        self.inside = tree.sum_up(sum_by(edges.ancestors, weights, tree.root + 1))
        self.volume = tree.sum_up(sum_by(edges.ends.ravel(), weights.repeat(2), size) / 2)
        # The number of edges that leave each tree node.
        self.borders = tree.sum_up(sum_by(edges.ends.ravel(), None, size))
        self.borders -= 2 * tree.sum_up(sum_by(edges.ancestors, None, tree.root + 1))

        lost, saved = np.zeros((2, size - 1))
        lost[self.nodes - size] = self.on_opening(self.inside).clip(0)
        saved[self.nodes - size] = self.on_opening(self.volume**2).clip(0)
        self.resolutions = pooled_resolutions(tree, lost, saved)[self.nodes - size]

    def on_opening(self, values: FloatArray) -> FloatArray:
        """Return by how much the sum of a value of the tree nodes falls as each community opens."""
        parts = np.append(np.arange(self.tree.leaf_count), self.nodes)
        holders = self._holder[self.tree.parents[parts]] + 1
        return values[self.nodes] - sum_by(holders, values[parts], len(self.nodes) + 1)[1:]

    def cut(self, is_open: BoolArray) -> IntArray:
        """Return the pruning that stands when some communities are open, as their parents are."""
        return without_merges(
            self.tree, np.append(is_open, True)[self._holder[self.tree.leaf_count : -1]]
        )

    def opened_by(self, pruning: IntArray) -> BoolArray:
        """Mark the communities that lie above a pruning."""
        return self.tree.holders(pruning)[self.nodes] < 0


def division(nesting: Nesting) -> IntArray:
    """Return the cut of highest modularity among the communities inside each component.

    Modularity is Σ inside − γ Σ volume² over the sets, in shares of the edge weight, with γ = 1.
    A part that hangs on the rest by at most BRIDGES edges is divided as a network of its own, which
    comes to γ = 1 / its volume. So its division does not depend on how large the rest is.
    """
    tree, nodes = nesting.tree, nesting.nodes
    is_apart = np.zeros(tree.root + 1, dtype=bool)
    is_apart[nodes] = nesting.borders[nodes] <= BRIDGES
    networks = tree.nearest_marked(is_apart)[nodes]
    is_whole = tree.sizes == 1
    is_open = (nesting.parents < 0) | (nesting.resolutions * nesting.volume[networks] < 1)
    is_whole[nodes] = ~(nesting.has_children & is_open)
    return highest(tree, is_whole)


def with_remainders(tree: CommunityTree) -> CommunityTree:
    """Keep together what the best level leaves in no community, as far as edges connect it.

    A remainder lies in one community of the tree, so that the levels stay nested.
    """
    assert tree.edges is not None
    assert tree.resolutions is not None
    full, size = tree.full, len(tree.nodes)
    is_lone = tree.full.sizes[full.holders(tree.levels[tree.best_level])[:size]] == 1
    # Variables of pure noise have edges, but the tree has them as components of their own.
    is_lone &= np.append(tree.resolutions, 0)[(full.parents[:size] - size).clip(-1)] > 0
    ends = tree.edges.ends[is_lone[tree.edges.ends].all(axis=1)]
    ends = ends[np.equal(*tree.homes[ends.T]) & np.not_equal(*ends.T)]
    if not len(ends):
        return replace(tree, remainders=None)
    one_way = sp.csr_array((np.ones(len(ends)), ends.T), shape=(size, size))
    part_of = connected_parts(one_way + one_way.T)
    is_used = np.bincount(part_of) > 1
    return replace(
        tree, remainders=np.where(is_used, is_used.cumsum() - 1, -1)[part_of].astype(np.int32)
    )


def smallest_groups(nesting: Nesting, shares: EdgeShares, flat: IntArray) -> IntArray:
    """Return the most cohesive communities in the division, whatever the network's size."""
    cohesion = np.full(nesting.tree.root + 1, -np.inf)
    cohesion[: nesting.tree.leaf_count] = 0
    inside, volume = shares.inside[nesting.nodes], shares.volume[nesting.nodes]
    cohesion[nesting.nodes] = inside / volume.clip(1e-300) ** COHESION
    return best_pruning_below(nesting.tree, cohesion, flat)


def choose_levels(
    nesting: Nesting, flat: IntArray, smallest: IntArray
) -> tuple[tuple[IntArray, ...], int]:
    """Return a few nested prunings, finest first, and the place of the division among them.

    The candidates open the components, then the communities above the division, and then those
    above the smallest groups, each in the order of their resolutions.
    """
    tree, is_above = nesting.tree, nesting.opened_by(flat)
    stage = np.where(is_above, np.where(nesting.parents < 0, 0, 1), 2)
    scales = _STAGE * stage + np.log(nesting.resolutions.clip(1e-30, 1e30)) * (stage > 0)
    scales[~nesting.opened_by(smallest)] = never = 3 * _STAGE
    # Candidate i is the cut for the scales from bounds[i] to bounds[i + 1].
    bounds = np.unique(np.append(scales, (0, never)))
    first_open = np.searchsorted(bounds, scales)
    disorder = nesting.on_opening(xlogy(tree.sizes, tree.sizes))
    size = max(tree.sizes[nesting.nodes[nesting.has_children & (nesting.parents < 0)]].sum(), 1)
    entropy = sum_by(first_open, disorder / size, len(bounds)).cumsum()[:-1]
    best = int(first_open[is_above].max(initial=0))
    # Separate components are the coarsest level.
    components, are_several = nesting.cut(first_open < 0), int(np.sum(nesting.parents < 0) > 1)
    taken = _spread_out(entropy, bounds, best, MOST_LEVELS - are_several)
    cuts = [nesting.cut(first_open <= cut) for cut in taken]
    return distinct_levels(tree, cuts + [components] * are_several, taken.index(best))


def _spread_out(entropy: FloatArray, bounds: FloatArray, best: int, most: int) -> list[int]:
    """Take the best cut, the finest, the coarsest, and then each time the farthest from those.

    A cut that lies within one scale of a taken one has opened only some of like siblings.
    """
    taken, gaps = [best], np.full(len(entropy), np.inf)
    while len(taken) < most:
        last = taken[-1]
        gaps = np.minimum(gaps, abs(entropy - entropy[last]))
        apart = np.append(bounds[last] - bounds[:last], bounds[last + 1 :] - bounds[last + 1])
        gaps[(apart < np.log(SAME_SCALE)) | (gaps < np.log(LEVEL_SPACING))] = 0
        if not gaps.any():
            break
        taken.append(len(gaps) - 1 if gaps[-1] else 0 if gaps[0] else int(gaps.argmax()))
    return sorted(taken, reverse=True)


def levels_around(
    tree: Dendrogram, levels: Sequence[IntArray], cut: IntArray, *, replaces_similar: bool = False
) -> tuple[list[IntArray], int]:
    """Put a cut among nested levels, at the place where it fits best, and return that place.

    The most similar level makes room if there are too many or, if asked, if it is too similar.
    """
    disorder = [-xlogy(tree.sizes[sets], tree.sizes[sets]).sum() for sets in (*levels, cut)]
    gaps, levels = (np.array(disorder[:-1]) - disorder[-1]) / tree.leaf_count, list(levels)
    nearest = int(abs(gaps).argmin())
    is_similar = abs(gaps[nearest]) < np.log(LEVEL_SPACING)
    if len(levels) == MOST_LEVELS or (replaces_similar and is_similar):
        del levels[nearest]
        gaps = np.delete(gaps, nearest)
    place = int(np.sum(gaps > 0))
    return nested_around(tree, [*levels[:place], cut, *levels[place:]], place), place


def nested_around(tree: Dendrogram, levels: Sequence[IntArray], fixed: int) -> list[IntArray]:
    """Make prunings nest: split those before the fixed one, and join the sets of those after it."""
    is_undone = [tree.holders(level)[tree.leaf_count :] < 0 for level in levels]
    finer = np.logical_or.accumulate(is_undone[fixed::-1])[:0:-1]
    coarser = np.logical_and.accumulate(is_undone[fixed:])
    return [without_merges(tree, merges) for merges in (*finer, *coarser)]


def persistent_clusters(
    tree: Dendrogram, resolutions: FloatArray, conductance: FloatArray, is_community: BoolArray
) -> IntArray:
    """Return the communities with the highest Σ size × (doublings lasted − doublings asked).

    A cluster lasts while any of its near copies is in the pruning of highest modularity.
    """
    components, copies = pruning_at(tree, resolutions, 0), find_near_copies(tree)
    split = np.concatenate((np.ones(tree.leaf_count), resolutions, [0]))
    born = split[tree.parents[copies.order[copies.stop - 1]]]
    lasted = np.log2(split[copies.order[copies.first]].clip(1e-300) / born.clip(1e-300))
    lasted[: tree.leaf_count] = 0
    excess = np.where(born > 0, lasted - DOUBLINGS - PER_LEAK * conductance, 0)
    excess[tree.leaf_count :][~is_community[tree.leaf_count :]] = -np.inf
    excess[components] = APART * (len(components) > 1)
    return best_pruning_below(tree, excess * tree.sizes, components)
