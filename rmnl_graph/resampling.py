"""Support: how well each community recurs when the network's edges are resampled."""

from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from rmnl_graph.common.arrays import FloatArray
from rmnl_graph.common.progress import progress_bar
from rmnl_graph.inputs.graphs import Network
from rmnl_graph.inputs.options import Options
from rmnl_graph.pipeline import SimilarityChoice, graph_problem, run_linkage
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.matching import best_jaccard

# The chance that a resample keeps the edges between two nodes.
KEPT_SHARE = 0.8


def with_support(
    tree: CommunityTree,
    network: Network,
    similarity: SimilarityChoice,
    options: Options,
    *,
    resamples: int,
    seed: int,
) -> CommunityTree:
    """Score each community by its mean best Jaccard index in the trees of thinned networks."""
    ends = np.sort(np.column_stack((network.tails, network.heads)).astype(np.int64), axis=1)
    # Pairs of nodes are drawn in canonical order, so the order of the edges has no say.
    pairs, pair_of_edge = np.unique(
        ends[:, 0] * len(network.nodes) + ends[:, 1], return_inverse=True
    )
    one_thread = replace(options, threads=1)
    communities = tree.communities
    members = [tree.full.leaves(community) for community in communities]
    cancelled = False

    def stop_if_cancelled(_: float) -> None:
        if cancelled:
            raise CancelledError

    def score(draw: np.random.SeedSequence) -> FloatArray:
        kept = (np.random.default_rng(draw).random(len(pairs)) < KEPT_SHARE)[pair_of_edge]
        problem = graph_problem(network.with_edges(kept), similarity, one_thread)
        forest = problem.new_forest(1)
        for report in run_linkage(problem, forest, one_thread, on_first_run=stop_if_cancelled):
            stop_if_cancelled(report.progress)
        return best_jaccard(members, forest.finish(problem.between).renamed(problem.order))

    total = np.zeros(len(communities))
    pool = ThreadPoolExecutor(options.threads)
    try:
        with progress_bar(options.progress, "Support") as show:
            draws = np.random.SeedSequence(seed).spawn(resamples)
            for done, scores in enumerate(pool.map(score, draws), start=1):
                total += scores
                show(done / resamples)
    finally:
        cancelled = True
        pool.shutdown(wait=False, cancel_futures=True)
    support = np.full(tree.full.root + 1, np.nan)
    support[communities] = total / resamples
    return replace(tree, support=support)
