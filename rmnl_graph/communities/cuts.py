"""The one way from what a user asks for to a partition: a level, a resolution, labels and so on."""

from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import BoolArray, IntArray
from rmnl_graph.common.notices import warn
from rmnl_graph.communities.few_labels import agreement, known_labels
from rmnl_graph.inputs.options import check_integer, check_resolution
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.derivation import Regrowth, regrown
from rmnl_graph.tree.prunings import highest, marked_within, pruning_at

# Those that are tried beside the levels, for a cut that is like some labels. Nearest to 1 first.
RESOLUTIONS = [2.0**power for power in sorted(range(-4, 9), key=abs)]


class CutRequest(NamedTuple):
    """What a user asks for, unchecked. With nothing given, it is the best level."""

    level: Any = None
    resolution: Any = None
    k: Any = None
    threshold: Any = None
    min_size: Any = None
    max_size: Any = None
    like: Any = None
    # Where the attribute is that `like` names.
    G: Any = None

    @property
    def way(self) -> str:
        """The one argument that says how to cut."""
        ways = ("level", "resolution", "k", "threshold", "like")
        given = [name for name in ways if getattr(self, name) is not None]
        if len(given) > 1:
            raise TypeError(f"give either {given[0]} or {given[1]}, and not both")
        return given[0] if given else "level"


class Selection(NamedTuple):
    """A pruning, largest first, and for each leaf itself or the set of it that it has joined."""

    pruning: IntArray
    homes: IntArray | None = None
    # If the sets are just those of a level, with its remainders.
    level: int | None = None
    # Otherwise, those of the level's remainders that are within the limits of size.
    remainders: IntArray | None = None

    def grown(self, tree: CommunityTree) -> tuple[Regrowth, IntArray]:
        """Return a full tree in which each set is a node, and those nodes, largest first."""
        if self.homes is None:
            return Regrowth.unchanged(tree.full), self.pruning
        growth = regrown(tree.full, np.arange(len(self.homes)), self.homes)
        sets = growth.images[self.pruning]
        return growth, growth.full.largest_first(sets[sets >= 0])


def select(tree: CommunityTree, request: CutRequest) -> Selection:
    """Check a request, and make its cut."""
    if request.way == "like":
        request = _most_like(tree, request)
    full, sets = tree.full, _unlimited(tree, request)
    least = 1 if request.min_size is None else check_integer(request.min_size, "min_size", 1)
    most = full.leaf_count
    if request.max_size is not None:
        most = check_integer(request.max_size, "max_size", least)
    has_limits = request.min_size is not None or request.max_size is not None
    sizes, stays, remainders = full.sizes[sets], np.zeros(full.leaf_count, dtype=bool), None
    if request.way == "level":
        level = tree.level_number(request.level)
        sizes = np.bincount(set_of := tree.set_numbers(level)[: full.leaf_count])
        if least <= sizes[-1] and sizes[0] <= most:
            return Selection(sets, level=level)
        if tree.remainders is not None:
            is_lone = full.holders(sets)[: full.leaf_count] < full.leaf_count
            stays = is_lone & (max(least, 2) <= sizes[set_of]) & (sizes[set_of] <= most)
            remainders = np.where(stays, tree.remainders, np.int32(-1))

    pruning, homes = sets, None
    if tree.is_pruned and (has_limits or request.way == "resolution"):
        # What was pruned must not come back, so only the remaining communities will do.
        fits = tree.is_community & (least <= full.sizes) & (full.sizes <= most)
        pruning = full.largest_first(marked_within(full, fits, sets))
    elif has_limits:
        pruning = _within_limits(tree, sets, stays, least, most)
        if sizes[0] > most:
            homes = _adopt_strays(tree, sets, pruning, stays, least, most)
    return Selection(pruning, homes, remainders=remainders)


def _most_like(tree: CommunityTree, request: CutRequest) -> CutRequest:
    """Put in place of some labels the level or resolution that agrees best with them."""
    codes = known_labels(tree, request.like, request.G)[1]
    # Of equals the first wins, so the default stands unless the labels speak against it.
    levels = sorted(range(len(tree.levels)), key=lambda level: abs(level - tree.best_level))
    candidates = [CutRequest(level) for level in levels]
    if tree.resolutions is not None:
        candidates += [CutRequest(resolution=resolution) for resolution in RESOLUTIONS]

    def score(candidate: CutRequest) -> tuple[float, int]:
        if candidate.level is not None:
            return agreement(tree.set_numbers(candidate.level)[: len(codes)], codes)
        return agreement(tree.full.labels(select(tree, candidate).pruning), codes)

    return max(candidates, key=score)._replace(min_size=request.min_size, max_size=request.max_size)


def _unlimited(tree: CommunityTree, request: CutRequest) -> IntArray:
    full, (level, resolution, k, threshold, *_) = tree.full, request
    if tree.births is not None and request.way != "level":
        raise ValueError(
            f"this hierarchy cannot be cut by {request.way}, since it comes from a file without "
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


def _within_limits(
    tree: CommunityTree, sets: IntArray, stays: BoolArray, least: int, most: int
) -> IntArray:
    """Return a pruning, largest first, in which each set is within the limits or is one node.

    A set within them stays. A larger one splits along the full tree. Smaller ones join each other
    as the tree joins them, until they are large enough; those that cannot fall apart. The
    leaves in `stays` join nothing.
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
    blocks[: full.leaf_count] |= stays
    blocks[full.leaf_count :] |= ~is_inside[full.leaf_count :] & ~is_sound
    is_whole = (is_inside | (full.sum_up(blocks.astype(float)) == 0)) & ~is_small
    is_whole[: full.leaf_count] = True
    return full.largest_first(highest(full, is_whole))


def _adopt_strays(
    tree: CommunityTree,
    before: IntArray,
    pruning: IntArray,
    stays: BoolArray,
    least: int,
    most: int,
) -> IntArray | None:
    """Let each node that is alone join the set with room to which it has the most weight.

    The pieces of its former set come first. Nodes are taken from left to right, so that their
    names do not matter.
    """
    if tree.edges is None:
        warn(
            "this hierarchy has no edges, so the nodes that max_size splits off stay alone: "
            "GraphML drops a tree's edges, and a saved tree (.rmnl) keeps them"
        )
        return None
    full, order = tree.full, tree.full.leaf_order
    edges: sp.csr_array = tree.edges.renamed(full.starts).adjacency(full.leaf_count)
    first_set, former = full.labels(pruning)[order], full.labels(before)[order]
    taken = full.sizes[pruning]
    taken[first_set[stays[order]]] = most + 1  # So they neither move nor have room.
    set_of, sizes = first_set.tolist(), taken.tolist()
    strays = np.flatnonzero(taken[first_set] == 1).tolist()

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
