"""A flat answer that keeps to the earlier one, unless the network has really changed."""

from dataclasses import replace

import numpy as np

from rmnl_graph.common.arrays import BoolArray, IntArray
from rmnl_graph.communities.levels import levels_around, with_remainders
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.derivation import with_levels
from rmnl_graph.tree.matching import best_marked
from rmnl_graph.tree.prunings import best_pruning_below, pruning_at, resolution_span

# An earlier community has a vote of up to 1 for its best match. The tree's own answer has this
# much, and any other community the square of it.
OWN_VOTE = 0.1
# The vote is void if the match splits at a resolution so many times lower, or parts from its
# neighbors at one so many times higher.
REAL_CHANGE = 4


def leaning_on(tree: CommunityTree, earlier: CommunityTree, leaf_of: IntArray) -> CommunityTree:
    """Make the best level the communities with most votes. Earlier leaf i is now `leaf_of[i]`."""
    full, before = tree.full, earlier.levels[earlier.best_level]
    if earlier.evidence is not None and (earlier.evidence[before] < 0).any():
        return tree  # That was a cut of the user's own, which communities cannot follow.
    assert tree.resolutions is not None
    votes = np.where(tree.is_community, OWN_VOTE**2, np.where(full.sizes == 1, 0, -np.inf))
    votes[tree.levels[tree.best_level]] += OWN_VOTE
    sets = before[before >= len(earlier.nodes)]
    groups = [(leaves := leaf_of[earlier.full.leaves(node)])[leaves >= 0] for node in sets.tolist()]
    sizes = np.array([len(group) for group in groups], dtype=np.int64)
    found, shared = best_marked([group for group in groups if len(group)], full, tree.homes)
    known = full.sum_up(np.bincount(leaf_of + 1)[1:].astype(float))
    jaccard = shared / (sizes[sizes > 0] + known[found] - shared)
    np.add.at(votes, found, jaccard**2 * _holds(earlier, sets[sizes > 0], tree, found))

    # A component that a new tree would divide is divided.
    components = pruning_at(full, tree.resolutions, 0)
    votes[components[full.holders(tree.levels[tree.best_level])[components] < 0]] = -np.inf
    flat = full.largest_first(best_pruning_below(full, votes * full.sizes, components))
    levels, best = levels_around(full, tree.levels, flat, replaces_similar=True)
    return with_remainders(with_levels(replace(tree, steadiness=None), levels, best))


def _holds(
    earlier: CommunityTree, sets: IntArray, tree: CommunityTree, found: IntArray
) -> BoolArray:
    """Mark the matches that have neither come apart nor grown together with a neighbor."""
    if earlier.resolutions is None or tree.resolutions is None:
        return np.ones(len(sets), dtype=bool)
    parted, split = resolution_span(earlier.full, earlier.resolutions, sets)
    parts, splits = resolution_span(tree.full, tree.resolutions, found)
    # Below a resolution of 1, a set is still well apart from its neighbors.
    return (REAL_CHANGE * splits >= split) & (parts <= np.maximum(REAL_CHANGE * parted, 1))
