"""The levels: the communities, and a few coarser and finer prunings that say something more."""

from typing import NamedTuple

import numpy as np
from scipy.special import rel_entr, xlogy

from rmnl_graph.common.arrays import FloatArray, IntArray, renumber
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.prunings import merges_above, without_merges
from rmnl_graph.tree.scores import PlacedEdges, edge_shares

MOST_LEVELS = 8
# Two levels differ by at least this factor in their effective number of sets.
LEVEL_SPACING = 1.3


class _Ladder(NamedTuple):
    """Nested prunings, from the connected components down to single nodes, as running sums."""

    # The number of edges between the sets, and how many a random network would have there.
    cut: FloatArray
    expected: FloatArray
    counts: FloatArray
    # The log of the effective number of sets, less that of the components.
    entropy: FloatArray


def choose_levels(
    tree: Dendrogram,
    edges: PlacedEdges,
    resolutions: FloatArray,
    communities: IntArray,
    smallest: IntArray,
) -> tuple[list[IntArray], int]:
    """Return a few nested prunings, finest first, and the place of the communities among them.

    The candidates undo the merges above the communities, and then those above the smallest
    groups, in the order of their resolutions.
    """
    is_above, is_offered = merges_above(tree, communities), merges_above(tree, smallest)
    steps = np.floor(4 * np.log2(resolutions.clip(2.0**-64, 2.0**64))) + 1000 * ~is_above
    steps = np.where(resolutions == 0, -np.inf, np.where(is_offered, steps, np.inf))
    distinct = np.unique(np.append(steps, (-np.inf, np.inf)))
    rung_of = np.searchsorted(distinct, steps)
    ladder, best = _ladder(tree, edges, rung_of, len(distinct)), rung_of[is_above].max(initial=0)
    rungs = _spread_out(ladder.entropy, _informative(ladder, best), best)
    levels = [tree.largest_first(without_merges(tree, rung_of <= rung)) for rung in rungs]
    return levels, rungs.index(best)


def _ladder(tree: Dendrogram, edges: PlacedEdges, rung_of: IntArray, length: int) -> _Ladder:
    """Add up the merges that each rung undoes. A component counts by its edges, not its weight."""
    shares = edge_shares(tree, edges._replace(weights=np.sqrt(edges.weights)))
    merges = np.flatnonzero(rung_of) + tree.leaf_count
    home = renumber(tree.holders(without_merges(tree, rung_of == 0))[merges])
    edge_counts = np.bincount(home, np.bincount(edges.ancestors, minlength=tree.root + 1)[merges])
    children = tree.children[merges - tree.leaf_count]

    def running(values: FloatArray) -> FloatArray:
        return np.bincount(rung_of[rung_of > 0], values, length).cumsum()

    def in_edges(values: FloatArray) -> FloatArray:
        return running(values * (edge_counts / np.bincount(home, values).clip(1e-300))[home])

    disorder = xlogy(tree.sizes, tree.sizes) / max(len(merges) + len(edge_counts), 1)
    return _Ladder(
        in_edges(shares.across[merges]),
        in_edges(shares.volume[children].prod(axis=1)),
        len(edge_counts) + running(np.ones(len(merges))),
        running(disorder[merges] - disorder[children].sum(axis=1)),
    )


def _informative(ladder: _Ladder, best: int) -> IntArray:
    """Drop rungs, the least useful first, until each saves more nats than it costs.

    A rung saves as much as the edges that it cuts differ in density from those that only the next
    finer rung cuts. It costs the labels of that rung's sets. Two of four equal siblings save next
    to nothing, so sharp scales stand alone.
    """

    def fit(coarse: IntArray, fine: IntArray) -> FloatArray:
        expected = ladder.expected[fine] - ladder.expected[coarse]
        return rel_entr(ladder.cut[fine] - ladder.cut[coarse], expected.clip(1e-300))

    rungs = np.arange(len(ladder.cut))
    while len(rungs) > 3:  # The components, the smallest groups and single nodes stay.
        coarse, rung, fine = rungs[:-3], rungs[1:-2], rungs[2:-1]
        cost = ladder.counts[fine] * np.log(ladder.counts[rung] / ladder.counts[coarse])
        saving = fit(coarse, rung) + fit(rung, fine) - fit(coarse, fine) - cost
        saving[rung == best] = np.inf
        if saving.min() > 0:
            break
        rungs = np.delete(rungs, 1 + saving.argmin())
    return rungs[int(best > 0) : -1]


def _spread_out(entropy: FloatArray, rungs: IntArray, best: int) -> list[int]:
    """Take the best rung, the finest, and then each time the one farthest from those taken."""
    taken = [best]
    while len(taken) < MOST_LEVELS:
        gaps = np.abs(entropy[rungs, None] - entropy[taken]).min(axis=1)
        is_apart = gaps >= np.log(LEVEL_SPACING)
        if not is_apart.any():
            break
        taken.append(rungs[-1 if is_apart[-1] else gaps.argmax()])
    return sorted(map(int, taken), reverse=True)
