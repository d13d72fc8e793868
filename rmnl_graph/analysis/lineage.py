"""What becomes of each community from one tree of a series to the next."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.matching import best_marked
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
    # The number in the lasting name of each set.
    numbers: list[int]
    # From the last step's sets to these: the nodes that they share, and those of links alone.
    shared: sp.csr_array
    links: sp.csr_array

    def predecessors(self) -> list[list[int]]:
        """List, for each set, the places of those that it comes from, the main one first."""
        found: list[list[int]] = [[] for _ in self.sets]
        for before, after in _largest_first(self.links):
            found[after].append(before)
        return found

    def successor_counts(self) -> IntArray:
        """Count the successors of each of the last step's sets."""
        return np.diff(self.links.indptr)


def stages_of(trees: Sequence[CommunityTree], levels: Sequence[IntArray]) -> list[Stage]:
    """Line up a level of each tree. A name passes along the largest link that is still free."""
    stages: list[Stage] = []
    fresh = count(1)
    for tree, pruning in zip(trees, agreed_prunings(trees, levels), strict=True):
        sets = pruning[pruning >= len(tree.nodes)]
        shared = links = sp.csr_array((0, len(sets)))
        inherited: dict[int, int] = {}
        if stages:
            shared, links = _overlaps(stages[-1], tree, pruning)
            free = dict(enumerate(stages[-1].numbers))
            for before, after in _largest_first(links):
                if before in free and after not in inherited:
                    inherited[after] = free.pop(before)
        numbers = [inherited.get(place) or next(fresh) for place in range(len(sets))]
        stages.append(Stage(tree, sets, numbers, shared, links))
    return stages


def is_beyond_noise(stage: Stage, other: Stage) -> BoolArray | None:
    """Say whether each set recurs in another tree clearly worse than in its own resamples."""
    if stage.tree.support is None:
        return None
    every = np.arange(other.tree.full.root + 1)
    _, f1 = best_counterparts(stage.tree, stage.sets, other.tree, every)
    return 1 - f1 / (2 - f1) > NOISE_FACTOR * (1 - stage.tree.support[stage.sets]) + NOISE_MARGIN


def absent_counts(stage: Stage, other: Stage) -> IntArray:
    """Count the members of each set that are no nodes of another step."""
    is_absent = leaves_in(stage.tree, other.tree) < 0
    return stage.tree.full.sum_up(is_absent.astype(float))[stage.sets].astype(int)


def is_unmeasured(stage: Stage, other: Stage) -> BoolArray:
    """Say whether another step lacks most members of each set, or has too few for any link."""
    sizes = stage.tree.full.sizes[stage.sets]
    return sizes - absent_counts(stage, other) < np.maximum(sizes / 2, 2)


def _overlaps(
    last: Stage, tree: CommunityTree, pruning: IntArray
) -> tuple[sp.csr_array, sp.csr_array]:
    """Count shared nodes, and pick the links. Shares are of the nodes that both steps have."""
    leaf_of, place_of = leaves_in(last.tree, tree), np.full(last.tree.full.root + 2, len(last.sets))
    place_of[last.sets] = np.arange(len(last.sets))
    width = int(np.sum(pruning >= len(tree.nodes)))
    # The last row and the last column have the nodes that are alone.
    rows = place_of[last.tree.full.holders(last.sets)[: len(leaf_of)]][leaf_of >= 0]
    columns = np.minimum(tree.full.labels(pruning)[leaf_of[leaf_of >= 0]], width)
    table = sp.csr_array((np.ones(len(rows)), (rows, columns)), (len(last.sets) + 1, width + 1))
    table.sum_duplicates()
    shared = sp.coo_array(table[:-1, :-1])
    # Where most nodes have come or gone, a few that remain say nothing about large communities.
    smaller = np.minimum(
        last.tree.full.sizes[last.sets[shared.row]], tree.full.sizes[pruning[shared.col]]
    )
    is_link = (shared.data > 1) & (shared.data**2 >= smaller)
    shares = [
        shared.data / table.sum(axis=1 - side)[ends]
        for side, ends in enumerate((shared.row, shared.col))
    ]
    is_whole = (np.maximum(*shares) >= SAME_COMMUNITY) & (shared.data >= FEW)
    for ends, share in zip((shared.row, shared.col), shares, strict=True):
        is_link &= is_whole | (share > INTACT) | ~np.isin(ends, ends[share > INTACT])
    is_link &= np.maximum(*shares) >= LINKED
    links = (shared.data[is_link], (shared.row[is_link], shared.col[is_link]))
    return sp.csr_array(shared), sp.csr_array(links, shape=shared.shape)


def _largest_first(links: sp.csr_array) -> Iterator[tuple[int, int]]:
    entries = links.tocoo()
    order = np.lexsort((entries.col, entries.row, -entries.data))
    return zip(entries.row[order].tolist(), entries.col[order].tolist(), strict=True)


def agreed_prunings(trees: Sequence[CommunityTree], levels: Sequence[IntArray]) -> list[IntArray]:
    """Return each tree's pruning that best recovers its own level and those of the steps nearby.

    Each community votes for itself and for its counterparts. The better it recurs, the more its
    votes weigh, so a lasting group outvotes fragments that differ from step to step.
    """
    votes = [np.where(t.is_community | (t.full.sizes == 1), 0.0, -np.inf) for t in trees]
    for step, (tree, level) in enumerate(zip(trees, levels, strict=True)):
        sets = level[level >= len(tree.nodes)]
        nearby = [s for s in range(len(trees)) if 0 < abs(s - step) <= REACH]
        matches = [best_counterparts(tree, sets, trees[s], trees[s].homes) for s in nearby]
        weights = np.mean([np.ones(len(sets)), *(f1 for _, f1 in matches)], axis=0) ** 2
        votes[step][sets] += weights + 1e-9  # Its own level wins a tie.
        for other, (found, f1) in zip(nearby, matches, strict=True):
            is_same = (f1 >= SAME_COMMUNITY) & _is_firm(tree, sets, trees[other], found)
            np.add.at(votes[other], found[is_same], (weights * f1)[is_same])
    return [
        _most_voted(tree.full, own, level)
        for tree, own, level in zip(trees, votes, levels, strict=True)
    ]


def _most_voted(tree: Dendrogram, votes: FloatArray, level: IntArray) -> IntArray:
    """Weigh the votes by size. A node that its own level leaves alone votes to stay so."""
    votes[level[level < tree.leaf_count]] += 1
    return tree.largest_first(best_pruning_below(tree, votes * tree.sizes, np.array([tree.root])))


def leaves_in(source: CommunityTree, target: CommunityTree) -> IntArray:
    """Return the leaf that each node of one tree has in another, or -1."""
    return np.array([target.leaf_of.get(node, -1) for node in source.nodes])


def best_counterparts(
    source: CommunityTree, sets: IntArray, target: CommunityTree, candidates: IntArray
) -> tuple[IntArray, FloatArray]:
    """Return each set's best match in another tree, and their F1 on the nodes that both have.

    `candidates` is as the `holders` of `best_marked`. A set with no node in common has F1 0.
    """
    leaf_of = leaves_in(source, target)
    groups = [(leaves := leaf_of[source.full.leaves(node)])[leaves >= 0] for node in sets]
    sizes, found = np.array([len(group) for group in groups]), np.zeros((2, len(sets)), dtype=int)
    found[:, sizes > 0] = best_marked([g for g in groups if len(g)], target.full, candidates)
    is_shared = np.isin(np.arange(len(target.nodes)), leaf_of)
    shared_sizes = target.full.sum_up(is_shared.astype(float))[found[0]]
    return found[0], 2 * found[1] / (sizes + shared_sizes).clip(1)


def _is_firm(
    source: CommunityTree, sets: IntArray, target: CommunityTree, found: IntArray
) -> BoolArray:
    if source.resolutions is None or target.resolutions is None:
        return np.zeros(len(sets), dtype=bool)
    born, split = resolution_span(target.full, target.resolutions, found)
    own_split = resolution_span(source.full, source.resolutions, sets)[1]
    return (born > 0) & (split >= LASTS * born) & (split * LOOSER >= own_split)
