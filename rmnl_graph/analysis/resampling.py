"""Further runs that say how far to trust a tree: on thinned data, and on rewired networks."""

from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

import numpy as np

from rmnl_graph.analysis.significance import Densities, against_parents, densities, q_values
from rmnl_graph.common.arrays import FloatArray
from rmnl_graph.common.notices import progress_bar, warn
from rmnl_graph.inputs.options import Options
from rmnl_graph.pipeline import Watcher
from rmnl_graph.sources import Edges, Items
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.matching import adjusted_rand, best_jaccard

Score = TypeVar("Score")


def with_resamples(
    tree: CommunityTree, data: Edges | Items, options: Options, *, resamples: int, seed: int
) -> CommunityTree:
    """Add the support of the communities, the steadiness of the levels, and any q-values."""
    draws, one_thread = (
        np.random.SeedSequence(seed).spawn(2 * resamples),
        replace(options, threads=1),
    )

    def recurrence(rng: np.random.Generator, watch: Watcher) -> tuple[FloatArray, list[float]]:
        thinned, kept = data.thinned(rng)
        other = thinned.tree(one_thread, watch)
        return _jaccards(tree, other, kept), _agreements(tree, other, kept)

    jaccards, agreements = zip(
        *_each(recurrence, draws[:resamples], options, "Support"), strict=True
    )
    support, counts = np.full(tree.full.root + 1, np.nan), np.isfinite(jaccards).sum(axis=0)
    support[tree.communities] = np.nansum(jaccards, axis=0) / counts.clip(1)
    tree = replace(tree, support=support, steadiness=tuple(np.mean(agreements, axis=0).tolist()))
    # Any patch of points is denser than a rewired network, so they get no q-values.
    if isinstance(data, Items) or not tree.component_count:
        return tree
    if data.has_correlations:
        warn(
            "the weights look like correlations, so there are no q-values: even those of pure "
            "noise hang together more than a rewired network. Judge communities by their support"
        )
        return tree

    def measure(network: Edges, its_tree: CommunityTree) -> Densities:
        return densities(its_tree.full.renamed(np.argsort(network.order)), network.ties())

    def by_chance(rng: np.random.Generator, watch: Watcher) -> Densities:
        rewired = data.rewired(rng)
        return measure(rewired, rewired.tree(one_thread, watch))

    chance = _each(by_chance, draws[resamples:], options, "Chance")
    of_merges = np.append(np.ones(len(tree.nodes)), q_values(measure(data, tree), chance))
    of_merges = np.maximum(of_merges, against_parents(tree))
    return replace(tree, q_values=np.where(tree.is_community, of_merges, np.nan))


def _jaccards(tree: CommunityTree, other: CommunityTree, kept: np.ndarray) -> FloatArray:
    """Score each community in a resample's tree, or give NaN if fewer than two members are kept."""
    new_leaf = np.full(len(tree.nodes), -1)
    new_leaf[kept] = np.arange(len(kept))
    groups = [(leaves := new_leaf[tree.full.leaves(c)])[leaves >= 0] for c in tree.communities]
    found = [row for row, group in enumerate(groups) if len(group) > 1]
    scores = np.full(len(groups), np.nan)
    scores[found] = best_jaccard([groups[row] for row in found], other.full)
    return scores


def _agreements(tree: CommunityTree, other: CommunityTree, kept: np.ndarray) -> list[float]:
    """Compare the best level with the resample's best, and each other with its closest there."""
    theirs = [other.full.labels(level) for level in other.levels]
    scores = []
    for number, level in enumerate(tree.levels):
        rivals = [theirs[other.best_level]] if number == tree.best_level else theirs
        ours = tree.full.labels(level)[kept]
        scores.append(max(adjusted_rand(ours, labels) for labels in rivals))
    return scores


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
