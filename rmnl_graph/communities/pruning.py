"""A tree with fewer communities."""

import heapq
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import BoolArray, IntArray, sum_by
from rmnl_graph.communities.levels import nested_around
from rmnl_graph.inputs.groups import is_missing
from rmnl_graph.inputs.kinds import is_frame
from rmnl_graph.inputs.options import check_integer, check_share
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.derivation import Regrowth, derived, with_levels
from rmnl_graph.tree.prunings import best_pruning_below, marked_within
from rmnl_graph.tree.titles import find_community


def pruned(
    tree: CommunityTree,
    max_communities: int | None,
    min_size: int | None,
    max_depth: int | None,
    min_evidence: float | None,
    max_q: float | None,
    keep: Any = None,
) -> CommunityTree:
    """Drop the communities that fail a test, then those too deep, and then the least telling."""
    passes = np.ones(tree.full.root + 1, dtype=bool)
    if keep is not None:
        passes &= _with_ancestors(tree, keep)
    if min_size is not None:
        passes &= tree.full.sizes >= check_integer(min_size, "min_size", 1)
    if min_evidence is not None:
        passes &= _has_evidence(tree, min_evidence)
    if max_q is not None:
        most = check_share(max_q, "max_q")
        if tree.q_values is None:
            raise ValueError(
                "this hierarchy has no q-values: build it from a network, with resamples=20. "
                "Points and correlations have none"
            )
        passes &= tree.q_values <= most
    tree = _keeping(tree, passes, parents_stand_in=False)
    if max_depth is not None:
        depths = tree.full.sum_down(tree.is_community) - 1
        is_shallow = depths <= check_integer(max_depth, "max_depth", 0)
        tree = _keeping(tree, is_shallow, parents_stand_in=True)
    if max_communities is not None:
        count = check_integer(max_communities, "max_communities", 0)
        tree = _keeping(tree, _most_telling(tree, count), parents_stand_in=True)
    return tree


def _with_ancestors(tree: CommunityTree, keep: Any) -> BoolArray:
    """Mark the communities of a table or a list, and all that hold them."""
    if isinstance(keep, Mapping) or is_frame(keep):
        if "community" not in keep:
            raise ValueError("keep must have a column 'community', as a table of `enrich` does")
        keep = keep["community"]
    if not isinstance(keep, Iterable):
        raise TypeError(f"keep must be a table or a list of communities, not {keep!r:.80}")
    is_kept = np.zeros(tree.full.root + 1, dtype=bool)
    is_one = isinstance(keep, str) or hasattr(keep, "key_members")
    for name in {getattr(item, "name", item) for item in ([keep] if is_one else keep)}:
        if not is_missing(name):  # `match` lists groups that have no community.
            is_kept[find_community(tree, name)] = True
    return tree.full.sum_up(1.0 * is_kept) > 0


def _has_evidence(tree: CommunityTree, least: Any) -> BoolArray:
    if isinstance(least, bool) or not isinstance(least, Real):
        raise TypeError(f"min_evidence must be a number, not {least!r:.80}")
    if math.isnan(least):
        raise ValueError("min_evidence must not be NaN")
    if tree.evidence is None:
        raise ValueError(
            "this hierarchy has no evidence, since an earlier release saved it: build it again"
        )
    return ~(tree.evidence < float(least))  # One whose evidence is not known stays.


def _keeping(tree: CommunityTree, is_kept: BoolArray, *, parents_stand_in: bool) -> CommunityTree:
    """Keep some communities and the root. In a level, a dropped one gives way to those inside it.

    Where parents stand in, one takes the place of its sets if it would leave most nodes alone.
    """
    full, is_leaf = tree.full, tree.full.sizes == 1
    if is_kept[tree.communities[1:]].all():
        return tree
    is_kept = is_kept & tree.is_community
    is_kept[-1] = True

    def remaining(level: IntArray) -> IntArray:
        homes, sets = full.holders(level), marked_within(full, is_kept, level)
        if not parents_stand_in:
            return sets
        # A kept parent replaces its dropped children if that gives a set to more nodes. Its nodes
        # count half, so it does not replace children that still cover most of it.
        had_set = full.sum_up(1.0 * ~is_leaf[homes[: full.leaf_count]])
        worth = np.where(is_kept & (homes < 0), had_set / 2 - 0.25, -np.inf)
        worth[-1], worth[sets] = -np.inf, (full.sizes * ~is_leaf)[sets]
        return best_pruning_below(full, worth, np.array([full.root]))

    levels = nested_around(full, list(map(remaining, tree.levels)), tree.best_level)
    # A level in which all nodes are alone says nothing.
    empty = sum(len(level) == full.leaf_count for level in levels[: tree.best_level])
    source = replace(tree, levels=tuple(levels[empty:]), best_level=tree.best_level - empty)
    result = with_levels(derived(source, Regrowth.unchanged(full), is_kept=is_kept))
    return replace(result, is_pruned=True, steadiness=None)


def _most_telling(tree: CommunityTree, count: int) -> BoolArray:
    """Drop, again and again, the community that says least about where a node's edges lead.

    Every node counts alike, so that sparse parts of the network are covered as dense ones are.
    """
    full, nodes = tree.full, tree.communities
    sizes = full.sizes[nodes].astype(float)
    leaks = tree.conductance[nodes] * np.minimum((full.leaf_count - sizes) / sizes, 1)
    above = tree.rows[tree.homes[full.parents[nodes]]]
    # Of each community, the edges and the pairs of nodes that are in none of its children.
    edges, pairs = (
        (whole - sum_by(above[1:], whole[1:], len(nodes))).clip(1e-9).tolist()
        for whole in (sizes * (1 - leaks), sizes * sizes)
    )
    parents, is_kept = above.tolist(), tree.is_community.copy()

    def loss(row: int) -> float:
        while not is_kept[nodes[parents[row]]]:
            parents[row] = parents[parents[row]]
        own, outer = (edges[row], pairs[row]), (edges[parents[row]], pairs[parents[row]])
        if own[0] * outer[1] <= outer[0] * own[1]:
            return 0.0
        density = (own[0] + outer[0]) / (own[1] + outer[1])
        return sum(weight * math.log(weight / (area * density)) for weight, area in (own, outer))

    heap = sorted((loss(row), -row) for row in range(1, len(nodes)))
    while len(heap) > count:
        before, row = heap[0][0], -heap[0][1]
        if (now := loss(row)) > before:
            heapq.heapreplace(heap, (now, -row))
            continue
        heapq.heappop(heap)
        is_kept[nodes[row]] = False
        edges[parents[row]] += edges[row]
        pairs[parents[row]] += pairs[row]
    return is_kept
