"""Further runs that say how far to trust a tree: on thinned data, and on rewired networks."""

from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, entry_rows
from rmnl_graph.common.graphs import with_entries
from rmnl_graph.common.notices import progress_bar, warn
from rmnl_graph.inputs.matrices import combine_entries, symmetrize
from rmnl_graph.inputs.options import Options
from rmnl_graph.pipeline import Watcher, build_tree, permuted
from rmnl_graph.similarity.data import Data, Kind
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.matching import counterparts

Score = TypeVar("Score")

# The chance that a resample keeps an edge or an item.
KEPT_SHARE = 0.8
# In each round of rewiring, every edge is offered one swap.
SWAP_ROUNDS = 10


def with_resamples(tree: CommunityTree, data: Data, options: Options) -> CommunityTree:
    """Add the support of the communities, the steadiness of the levels, and any q-values."""
    resamples, one_thread = options.resamples, replace(options, threads=1)
    draws = np.random.SeedSequence(options.seed).spawn(2 * resamples)

    def recurrence(rng: np.random.Generator, watch: Watcher) -> tuple[FloatArray, list[float]]:
        thinned, kept = _thinned(data, rng)
        other = build_tree(thinned, one_thread, watch)
        return _jaccards(tree, other, kept), _agreements(tree, other, kept)

    jaccards, agreements = zip(
        *_each(recurrence, draws[:resamples], options, "Support"), strict=True
    )
    support, counts = np.full(tree.full.root + 1, np.nan), np.isfinite(jaccards).sum(axis=0)
    support[tree.communities] = np.nansum(jaccards, axis=0) / counts.clip(1)
    tree = replace(tree, support=support, steadiness=tuple(np.mean(agreements, axis=0).tolist()))
    # Any patch of points is denser than a rewired network, so they get no q-values.
    if not tree.component_count:
        return tree
    if data.has_correlations:
        warn(
            "the weights look like correlations, so there are no q-values: even those of pure "
            "noise hang together more than a rewired network. Judge communities by their support"
        )
        return tree

    def by_chance(rng: np.random.Generator, watch: Watcher) -> FloatArray:
        rewire = rewired_table if data.kind is Kind.TWO_MODE else rewired_network
        rewired = replace(data, values=rewire(data.values, rng), unfiltered=None)
        return _evidence_below_root(build_tree(rewired, one_thread, watch))

    chance = _each(by_chance, draws[resamples:], options, "Chance")
    q = np.where(tree.is_community, 1.0, np.nan)
    q[tree.communities[1:]] = _q_values(_evidence_below_root(tree), chance)
    return replace(tree, q_values=q)


def _thinned(data: Data, rng: np.random.Generator) -> tuple[Data, IntArray]:
    """Return some of the edges or, if there are none, of the items; and the places of the nodes."""
    size, values = len(data.nodes), data.values
    if data.kind in (Kind.DENSE, Kind.POINTS):
        kept = np.sort(rng.permutation(size)[: round(KEPT_SHARE * size)])
        is_dense = data.kind is Kind.DENSE
        values = permuted(values, kept) if is_dense else replace(values, points=values.points[kept])
        return Data.of(data.kind, values, range(len(kept))), kept
    if data.kind is Kind.TWO_MODE:
        values = with_entries(values, rng.random(values.nnz) < KEPT_SHARE)
    else:
        edges = sp.triu(values, format="coo")
        is_kept = rng.random(edges.nnz) < KEPT_SHARE
        tails, heads, weights = edges.row[is_kept], edges.col[is_kept], edges.data[is_kept]
        values = symmetrize(size, tails, heads, weights, np.add)
    return replace(data, values=values, unfiltered=None), np.arange(size)


def _jaccards(tree: CommunityTree, other: CommunityTree, kept: np.ndarray) -> FloatArray:
    """Score each community in a resample's tree, or give NaN if fewer than two members are kept."""
    new_leaf = np.full(len(tree.nodes), -1)
    new_leaf[kept] = np.arange(len(kept))
    _, shared, both = counterparts(tree.full, tree.communities, new_leaf, other.full)
    counts = tree.full.sum_up(1.0 * (new_leaf >= 0))[tree.communities]
    return np.where(counts > 1, shared / (both - shared), np.nan)


def _agreements(tree: CommunityTree, other: CommunityTree, kept: np.ndarray) -> list[float]:
    """Compare the best level with the resample's best, and each other with its closest there."""
    theirs = [other.full.labels(level) for level in other.levels]
    scores = []
    for number, level in enumerate(tree.levels):
        rivals = [theirs[other.best_level]] if number == tree.best_level else theirs
        ours = tree.full.labels(level)[kept]
        scores.append(max(adjusted_rand(ours, labels) for labels in rivals))
    return scores


def adjusted_rand(first: IntArray, second: IntArray) -> float:
    """Return how well two labellings agree: 1 if they are the same, and about 0 by chance."""

    def pairs(labels: IntArray) -> float:
        counts = np.unique(labels, return_counts=True)[1].astype(float)
        return float(counts @ (counts - 1))

    both = pairs(first.astype(np.int64) * (second.max() + 1) + second)
    each = pairs(first), pairs(second)
    expected, most = each[0] * each[1] / (pairs(0 * first) or 1), sum(each) / 2
    return 1.0 if both == most else (both - expected) / (most - expected)


def _evidence_below_root(tree: CommunityTree) -> FloatArray:
    """List the evidence of the communities, rounded so that sets that are alike tie."""
    assert tree.evidence is not None
    return np.nan_to_num(tree.evidence[tree.communities[1:]]).clip(0).round(6)


def _q_values(found: FloatArray, by_chance: Sequence[FloatArray]) -> FloatArray:
    """Estimate the share of chance communities among all that have at least so much evidence.

    The real tree counts as one of the random ones, so that a few runs cannot prove much. Rewiring
    leaves no dense community in which chance could make smaller ones. So the number expected is at
    least what the evidence itself allows as a likelihood ratio, as in the e-BH procedure.
    """
    order, chance = np.argsort(found), np.sort(np.concatenate(by_chance))
    scores, q = found[order], np.empty(len(found))
    as_high = len(scores) - np.searchsorted(scores, scores)
    expected = (len(chance) - np.searchsorted(chance, scores) + 1) / (len(by_chance) + 1)
    expected = np.maximum(expected, len(scores) * np.exp(-scores))
    q[order] = np.minimum.accumulate(np.minimum(expected / as_high, 1))
    return q


def _each(
    run: Callable[[np.random.Generator, Watcher], Score],
    draws: Sequence[np.random.SeedSequence],
    options: Options,
    title: str,
) -> list[Score]:
    """Do one run for each draw, in threads that stop soon after an error or Ctrl-C."""
    cancelled, scores = False, []

    def stop_if_cancelled(_: float) -> None:
        if cancelled:
            raise CancelledError

    pool = ThreadPoolExecutor(options.threads)
    try:
        with progress_bar(options.progress, title) as show:
            for score in pool.map(
                lambda d: run(np.random.default_rng(d), stop_if_cancelled), draws
            ):
                scores.append(score)
                show(len(scores) / len(draws))
    finally:
        cancelled = True
        pool.shutdown(wait=False, cancel_futures=True)
    return scores


def rewired_network(network: sp.csr_array, rng: np.random.Generator) -> sp.csr_array:
    """Swap the ends of a symmetric matrix's edges, and deal the weights out again."""
    edges = sp.triu(network, format="coo")
    size, tails, heads = network.shape[0], edges.row, edges.col
    for _ in range(SWAP_ROUNDS):
        is_turned = rng.random(len(tails)) < 0.5
        tails, heads = np.where(is_turned, heads, tails), np.where(is_turned, tails, heads)
        _swap_heads(tails, heads, size, rng)
    return symmetrize(size, tails, heads, rng.permutation(edges.data), np.add)


def rewired_table(table: sp.csr_array, rng: np.random.Generator) -> sp.csr_array:
    """Do the same for a two-mode table, in which every edge keeps its row."""
    height, width = table.shape
    rows, columns = entry_rows(table.indptr), table.indices.astype(np.int64) + height
    for _ in range(SWAP_ROUNDS):
        _swap_heads(rows, columns, height + width, rng)
    columns = (columns - height).astype(np.int32)
    return combine_entries(table.shape, rows, columns, rng.permutation(table.data), np.add)


def _swap_heads(tails: IntArray, heads: IntArray, size: int, rng: np.random.Generator) -> None:
    """Pair the edges at random, and swap their heads unless that makes a loop or a repeat."""

    def keys(first: IntArray, second: IntArray) -> IntArray:
        return np.minimum(first, second).astype(np.int64) * size + np.maximum(first, second)

    pairs = rng.permutation(len(tails))[: len(tails) // 2 * 2].reshape(2, -1)
    offered = heads[pairs[::-1]]
    every = np.append(keys(tails[pairs], offered), keys(tails, heads))
    _, place, uses = np.unique(every, return_inverse=True, return_counts=True)
    is_free = (uses[place[: pairs.size]] == 1).reshape(2, -1) & (tails[pairs] != offered)
    is_made = is_free.all(axis=0)
    heads[pairs[:, is_made]] = offered[:, is_made]
