"""The one way from what a user asks for to a partition: a level, a resolution, a count or sizes."""

from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.warning import warn
from rmnl_graph.inputs.options import check_integer, check_resolution
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.prunings import highest, pruning_at
from rmnl_graph.tree.regrowth import Regrowth, regrown


class CutRequest(NamedTuple):
    """What a user asks for, unchecked. With nothing given, it is the best level."""

    level: Any = None
    resolution: Any = None
    k: Any = None
    threshold: Any = None
    min_size: Any = None
    max_size: Any = None


class Selection(NamedTuple):
    """A pruning, largest first, and for each leaf itself or the set of it that it has joined."""

    pruning: IntArray
    homes: IntArray | None = None
    # If the sets are just those of a level, with its remainders.
    level: int | None = None

    def grown(self, tree: CommunityTree) -> tuple[Regrowth, IntArray]:
        """Return a full tree in which each set is a node, and those nodes, largest first."""
        if self.homes is None:
            return Regrowth.unchanged(tree.full), self.pruning
        growth = regrown(tree.full, np.arange(len(self.homes)), self.homes)
        sets = growth.images[self.pruning]
        return growth, growth.full.largest_first(sets[sets >= 0])


def select(tree: CommunityTree, request: CutRequest) -> Selection:
    """Check a request, and make its cut."""
    full, sets = tree.full, _unlimited(tree, request)
    least = 1 if request.min_size is None else check_integer(request.min_size, "min_size", 1)
    most = full.leaf_count
    if request.max_size is not None:
        most = check_integer(request.max_size, "max_size", least)
    has_limits = request.min_size is not None or request.max_size is not None
    sizes = full.sizes[sets]
    if request.resolution is None and request.k is None and request.threshold is None:
        level = tree.level_number(request.level)
        sizes = np.bincount(tree.set_numbers(level)[: full.leaf_count])
        if least <= sizes[-1] and sizes[0] <= most:
            return Selection(sets, level=level)
    if tree.is_pruned and (has_limits or request.resolution is not None):
        # What was pruned must not come back, so only the remaining communities will do.
        fits = (tree.is_community & (least <= full.sizes) & (full.sizes <= most)) | (
            full.sizes == 1
        )
        return Selection(full.largest_first(highest(full, fits & (full.holders(sets) >= 0))))
    if not has_limits:
        return Selection(sets)
    pruning = _within_limits(tree, sets, least, most)
    if sizes[0] <= most:
        return Selection(pruning)
    if tree.edges is None:
        warn(
            "this hierarchy has no edges, so the nodes that max_size splits off stay alone: "
            "GraphML drops a tree's edges, and a saved tree (.rmnl) keeps them"
        )
        return Selection(pruning)
    return Selection(pruning, _adopt_strays(tree, sets, pruning, least, most))


def _unlimited(tree: CommunityTree, request: CutRequest) -> IntArray:
    full, (level, resolution, k, threshold, *_) = tree.full, request
    given = [
        name for name, value in zip(request._fields[:4], request, strict=False) if value is not None
    ]
    if len(given) > 1:
        raise TypeError(f"give either {given[0]} or {given[1]}, and not both")
    if tree.births is not None and given not in ([], ["level"]):
        raise ValueError(
            f"this hierarchy cannot be cut by {given[0]}, since it comes from a file without "
            "leaves, which has no merges: choose a level, or keep the whole tree with save"
        )
    if resolution is not None:
        resolution = check_resolution(resolution)
        if tree.resolutions is None:
            raise ValueError(
                "this hierarchy cannot be cut at a resolution, since it does not record the "
                "weights of the edges: it was saved by an earlier release, placed from a sample "
                "or built on Dask. Build it again from the network, or choose a level"
            )
        return full.largest_first(pruning_at(full, tree.resolutions, resolution))
    if threshold is not None:
        if not isinstance(threshold, Real):
            raise TypeError(f"threshold must be a number, not {threshold!r}")
        if np.isnan(float(threshold)):
            raise ValueError("threshold must not be NaN")
        return full.cut(full.count_after(float(threshold)))
    if k is None:
        return tree.levels[tree.level_number(level)]
    k = check_integer(k, "k", 1, full.leaf_count)
    components = full.cut(max(tree.component_count, 1))
    linked = int(np.sum(components >= full.leaf_count))
    if 1 < k < linked:
        warn(
            f"the network has {linked:,} connected components with edges, so a cut into {k:,} "
            "sets splits none of them, and one set is a bag of unrelated ones; see the levels of "
            "partitions() instead"
        )
    # Isolated nodes do not count. They are the first to be joined to another component.
    return full.cut(k if k < linked else min(k + len(components) - max(linked, 1), full.leaf_count))


def _within_limits(tree: CommunityTree, sets: IntArray, least: int, most: int) -> IntArray:
    """Return a pruning, largest first, in which each set is within the limits or is one node.

    A set within them stays. A larger one splits along the full tree. Smaller ones join each other
    as the tree joins them, until they are large enough; those that cannot fall apart.
    """
    full = tree.full
    fitting = highest(full, (full.holders(sets) >= 0) & (full.sizes <= most))
    homes = full.holders(fitting)
    is_set, is_inside = homes == np.arange(len(homes)), homes >= 0
    is_small = full.sizes < least

    # A set that no edge leaves has nothing in common with the one that it is joined to.
    is_sound = (
        is_small[full.children].all(axis=1)
        & (tree.conductance[full.children] > 0).all(axis=1)
        & (full.sizes[full.leaf_count :] <= most)
    )
    blocks = is_set & ~is_small
    blocks[full.leaf_count :] |= ~is_inside[full.leaf_count :] & ~is_sound
    is_whole = (is_inside | (full.sum_up(blocks.astype(float)) == 0)) & ~is_small
    is_whole[: full.leaf_count] = True
    return full.largest_first(highest(full, is_whole))


def _adopt_strays(
    tree: CommunityTree, before: IntArray, pruning: IntArray, least: int, most: int
) -> IntArray:
    """Let each node that is alone join the set with room to which it has the most weight.

    The pieces of its former set come first. Nodes are taken from left to right, so that their
    names do not matter.
    """
    assert tree.edges is not None
    full, order = tree.full, tree.full.leaf_order
    edges: sp.csr_array = tree.edges.renamed(full.starts).adjacency(full.leaf_count)
    first_set, former = full.labels(pruning)[order], full.labels(before)[order]
    set_of, sizes = first_set.tolist(), full.sizes[pruning].tolist()
    strays = np.flatnonzero(full.sizes[pruning][first_set] == 1).tolist()

    def adopt(stray: int, smallest: int) -> bool:
        row = slice(edges.indptr[stray], edges.indptr[stray + 1])
        pulls: dict[int, float] = {}
        kin = set()
        for other, weight in zip(
            edges.indices[row].tolist(), edges.data[row].tolist(), strict=True
        ):
            if other != stray and smallest <= sizes[place := set_of[other]] < most:
                pulls[place] = pulls.get(place, 0) + weight
                if former[other] == former[stray]:
                    kin.add(place)
        if pulls:
            best = max(kin or pulls, key=lambda place: (pulls[place], -place))
            sizes[set_of[stray]], set_of[stray] = 0, best
            sizes[best] += 1
        return bool(pulls)

    # Strays may also found sets. Those that stay too small are dissolved, and join the others.
    for smallest in (1, max(least, 2)):
        while [stray for stray in strays if sizes[set_of[stray]] == 1 and adopt(stray, smallest)]:
            pass
        for stray in [stray for stray in strays if sizes[set_of[stray]] < least]:
            set_of[stray] = int(first_set[stray])
            sizes[set_of[stray]] = 1
    homes = np.arange(full.leaf_count)
    homes[order[strays]] = pruning[np.array(set_of)[strays]]
    return homes
