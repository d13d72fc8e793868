"""What becomes of each community from one tree of a series to the next."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, IntArray
from rmnl_graph.common.graphs import with_entries
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.matching import counterparts
from rmnl_graph.tree.prunings import best_pruning_below, resolution_span
from rmnl_graph.tree.scores import SAME_COMMUNITY

# Two communities are linked if they share this much of the smaller one.
LINKED = 0.5
# A community that shares this much with one partner has only lost or gained a few members, unless
# those were most of a community of at least FEW.
INTACT, FEW = 0.9, 5
# A change is real if its loss in the Jaccard index exceeds FACTOR × that of resampling + MARGIN.
NOISE_FACTOR, NOISE_MARGIN = 2, 0.1

# So many steps on each side have a say.
REACH = 2
# A set can match another step's community only if it stays whole while the resolution grows LASTS
# times, and does not split at a resolution LOOSER times lower than that community does.
LASTS, LOOSER = 2, 8


class Stage(NamedTuple):
    """The communities of one step, largest first, and how they follow from those of the last."""

    tree: CommunityTree
    sets: IntArray
    # The number in the name that each set keeps from step to step.
    numbers: list[int]
    # From the last step's sets to these: the nodes that they share, and those of links alone.
    shared: sp.csr_array
    links: sp.csr_array
    # For each set, the places of those that it comes from, the main one first.
    sources: list[list[int]]

    def successor_counts(self) -> IntArray:
        """Count the successors of each of the last step's sets."""
        return np.diff(self.links.indptr)


def stages_of(trees: Sequence[CommunityTree], levels: Sequence[IntArray]) -> list[Stage]:
    """Line up a level of each tree. A name passes along the largest link that is still free."""
    stages: list[Stage] = []
    fresh = count(1)
    for tree, sets in zip(trees, _agreed_sets(trees, levels), strict=True):
        none = sp.csr_array((0, len(sets)))
        shared, links = _overlaps(stages[-1], tree, sets) if stages else (none, none)
        free, inherited = dict(enumerate(stages[-1].numbers if stages else ())), {}
        sources: list[list[int]] = [[] for _ in sets]
        entries = links.tocoo()
        order = np.lexsort((entries.col, entries.row, -entries.data))
        for before, after in np.column_stack(entries.coords)[order].tolist():
            sources[after].append(before)
            if before in free and after not in inherited:
                inherited[after] = free.pop(before)
        numbers = [inherited.get(place) or next(fresh) for place in range(len(sets))]
        stages.append(Stage(tree, sets, numbers, shared, links, sources))
    return stages


def is_beyond_noise(stage: Stage, other: Stage) -> list[bool | None]:
    """Say whether each set recurs in another tree clearly worse than in its resamples, if any."""
    tree, sets = stage.tree, stage.sets
    if tree.support is None:
        return [None] * len(sets)
    _, shared, both = counterparts(tree.full, sets, _leaves_in(tree, other.tree), other.tree.full)
    f1 = 2 * shared / both
    return (1 - f1 / (2 - f1) > NOISE_FACTOR * (1 - tree.support[sets]) + NOISE_MARGIN).tolist()


def absent_counts(stage: Stage, other: Stage) -> IntArray:
    """Count the members of each set that are no nodes of another step."""
    is_absent = _leaves_in(stage.tree, other.tree) < 0
    return stage.tree.full.sum_up(is_absent.astype(float))[stage.sets].astype(int)


def is_unmeasured(stage: Stage, other: Stage) -> BoolArray:
    """Say whether another step lacks most members of each set, or has too few for any link."""
    sizes = stage.tree.full.sizes[stage.sets]
    return sizes - absent_counts(stage, other) < np.maximum(sizes / 2, 2)


def _overlaps(
    last: Stage, tree: CommunityTree, sets: IntArray
) -> tuple[sp.csr_array, sp.csr_array]:
    """Count shared nodes, and pick the links. Shares are of the nodes that both steps have."""
    leaf_of = _leaves_in(last.tree, tree)
    before = last.tree.full.membership(last.sets)[:, leaf_of >= 0]
    after = tree.full.membership(sets)[:, leaf_of[leaf_of >= 0]]
    shared = sp.csr_array(before @ after.T).sorted_indices()
    (rows, columns), counts = shared.tocoo().coords, shared.data
    # Where most nodes have come or gone, a few that remain say nothing about large communities.
    smaller = np.minimum(last.tree.full.sizes[last.sets[rows]], tree.full.sizes[sets[columns]])
    shares = counts / before.sum(axis=1)[rows], counts / after.sum(axis=1)[columns]
    is_link = (counts > 1) & (counts**2 >= smaller) & (np.maximum(*shares) >= LINKED)
    is_whole = (np.maximum(*shares) >= SAME_COMMUNITY) & (counts >= FEW)
    for ends, share in zip((rows, columns), shares, strict=True):
        is_link &= is_whole | (share > INTACT) | ~np.isin(ends, ends[share > INTACT])
    return shared, with_entries(shared, is_link)


def _agreed_sets(trees: Sequence[CommunityTree], levels: Sequence[IntArray]) -> Iterator[IntArray]:
    """Yield each tree's communities that best recover its own level and those of the steps nearby.

    Each community votes for itself and for its counterparts. The better it recurs, the more its
    votes weigh, so a group that persists outvotes fragments that differ from step to step.
    """
    votes = [np.where(t.is_community | (t.full.sizes == 1), 0.0, -np.inf) for t in trees]
    for step, (tree, level) in enumerate(zip(trees, levels, strict=True)):
        sets, matches = level[level >= len(tree.nodes)], {}
        for near, other in enumerate(trees):
            if 0 < abs(near - step) <= REACH:
                leaves = _leaves_in(tree, other)
                found, shared, both = counterparts(tree.full, sets, leaves, other.full, other.homes)
                matches[near] = found, 2 * shared / both
        weights = np.mean([np.ones(len(sets)), *(f1 for _, f1 in matches.values())], axis=0) ** 2
        votes[step][sets] += weights + 1e-9  # Its own level wins a tie.
        for near, (found, f1) in matches.items():
            is_same = (f1 >= SAME_COMMUNITY) & _is_firm(tree, sets, trees[near], found)
            np.add.at(votes[near], found[is_same], (weights * f1)[is_same])
    for tree, own, level in zip(trees, votes, levels, strict=True):
        own[level[level < len(tree.nodes)]] += 1  # A node that is alone there votes to stay so.
        pruning = best_pruning_below(tree.full, own * tree.full.sizes, np.array([tree.full.root]))
        yield tree.full.largest_first(pruning[pruning >= len(tree.nodes)])


def _leaves_in(source: CommunityTree, target: CommunityTree) -> IntArray:
    """Return the leaf that each node of one tree has in another, or -1."""
    return np.array([target.leaf_of.get(node, -1) for node in source.nodes])


def _is_firm(
    source: CommunityTree, sets: IntArray, target: CommunityTree, found: IntArray
) -> BoolArray:
    if source.resolutions is None or target.resolutions is None:
        return np.zeros(len(sets), dtype=bool)
    born, split = resolution_span(target.full, target.resolutions, found)
    own_split = resolution_span(source.full, source.resolutions, sets)[1]
    return (born > 0) & (split >= LASTS * born) & (split * LOOSER >= own_split)
