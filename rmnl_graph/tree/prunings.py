"""Prunings of the tree: sets of its nodes that partition the leaves."""

from collections.abc import Sequence

import numpy as np

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray
from rmnl_graph.common.compiled import kernel
from rmnl_graph.tree.dendrogram import NO_PARENT, Dendrogram

_EMPTY = -1


def split_resolutions(tree: Dendrogram, across: FloatArray, volume: FloatArray) -> FloatArray:
    """Return the resolution from which the pruning of highest modularity undoes each merge.

    For each tree node, `across` is the share of the edge weight that runs between its children,
    and `volume` its share of the ends of edges. No merge has a lower resolution than its parent,
    so the prunings are nested. Those that join connected components have 0.
    """
    saved = 2 * volume[tree.children].prod(axis=1)
    return pooled_resolutions(tree, across[tree.leaf_count :].copy(), saved)


def pooled_resolutions(tree: Dendrogram, lost: FloatArray, saved: FloatArray) -> FloatArray:
    """Do the same from what undoing each merge loses inside and saves; those two are used up."""
    merges = tree.children - tree.leaf_count
    resolutions, heaps = np.zeros(len(merges)), np.full(merges.shape, _EMPTY)
    _pool_merges(merges, lost, saved, resolutions, heaps)
    return resolutions


def pruning_at(tree: Dendrogram, resolutions: FloatArray, resolution: float) -> IntArray:
    """Return the pruning of highest modularity at a resolution, given `split_resolutions`."""
    return without_merges(tree, resolutions <= resolution)


def resolution_span(
    tree: Dendrogram, resolutions: FloatArray, sets: IntArray
) -> tuple[FloatArray, FloatArray]:
    """Return the resolutions at which some sets part from the rest, and at which they split."""
    splits = np.concatenate((np.full(tree.leaf_count, np.inf), resolutions, [0]))
    return splits[tree.parents[sets]], splits[sets]


def without_merges(tree: Dendrogram, is_undone: BoolArray) -> IntArray:
    """Return what stands when some merges are undone. With each, those above it must be too."""
    is_split = np.concatenate((np.zeros(tree.leaf_count, dtype=bool), is_undone, [True]))
    return np.flatnonzero(~is_split[:-1] & is_split[tree.parents])


def best_pruning_below(tree: Dendrogram, values: FloatArray, coarsest: IntArray) -> IntArray:
    """Return the pruning at or below a given one whose tree nodes have the highest total value."""
    values = np.where(tree.holders(coarsest) != NO_PARENT, values, -np.inf)
    is_whole = np.ones(len(values), dtype=bool)
    _prefer_parts(tree.children, values, is_whole)
    return highest(tree, is_whole)


def distinct_levels(
    tree: Dendrogram, prunings: Sequence[IntArray], best: int
) -> tuple[tuple[IntArray, ...], int]:
    """Return nested prunings without repeats, and the new place of the best one."""
    # Two nested prunings are equal if they are as long.
    levels = {len(pruning): tree.largest_first(pruning) for pruning in prunings}
    return tuple(levels.values()), list(levels).index(len(prunings[best]))


def highest(tree: Dendrogram, marked: BoolArray) -> IntArray:
    """Return the marked tree nodes that have no marked one above them."""
    return np.flatnonzero(marked & (tree.sum_down(marked) == 1))


def marked_within(tree: Dendrogram, marked: BoolArray, pruning: IntArray) -> IntArray:
    """Split each set of a pruning into its highest marked tree nodes and its other leaves."""
    return highest(tree, (marked | (tree.sizes == 1)) & (tree.holders(pruning) >= 0))


@kernel
def _prefer_parts(children: IntArray, values: FloatArray, is_whole: BoolArray) -> None:
    """Unmark the tree nodes that are worth less than some pruning of them; `values` is used up."""
    leaf_count = len(children) + 1
    for merge in range(len(children)):
        apart = values[children[merge, 0]] + values[children[merge, 1]]
        if apart > values[leaf_count + merge]:
            is_whole[leaf_count + merge], values[leaf_count + merge] = False, apart


@kernel
def _pool_merges(
    merges: IntArray, lost: FloatArray, saved: FloatArray, resolutions: FloatArray, heaps: IntArray
) -> None:
    """Find the resolutions by isotonic regression on the tree, as in cost-complexity pruning.

    Undoing a merge loses weight inside and saves expected weight, so it pays from the ratio of the
    two on. A merge below that would pay sooner has to wait for it, and the two are pooled. Row i
    of `merges` has the merges that made the children of merge i, and a negative number for a leaf.
    """
    for merge in range(len(merges)):
        lowest = _meld(resolutions, heaps, merges[merge, 0], merges[merge, 1])
        while lowest >= 0 and resolutions[lowest] * saved[merge] < lost[merge]:
            lost[merge] += lost[lowest]
            saved[merge] += saved[lowest]
            lowest = _meld(resolutions, heaps, heaps[lowest, 0], heaps[lowest, 1])
        heaps[merge, 0] = lowest
        if saved[merge] > 0:
            resolutions[merge] = lost[merge] / saved[merge]
    for merge in range(len(merges) - 1, -1, -1):
        for side in range(2):
            below = merges[merge, side]
            if below >= 0 and resolutions[below] < resolutions[merge]:
                resolutions[below] = resolutions[merge]


@kernel
def _meld(keys: FloatArray, heaps: IntArray, first: int, second: int) -> int:
    """Join two skew heaps, whose entries have their children in `heaps`, and return the top."""
    if first < 0 or second < 0:
        return second if first < 0 else first
    if keys[second] < keys[first]:
        first, second = second, first
    top = first
    while second >= 0:
        below, heaps[first, 1] = heaps[first, 1], heaps[first, 0]
        if below < 0 or keys[second] < keys[below]:
            below, second = second, below
        heaps[first, 0] = first = below
    return top
