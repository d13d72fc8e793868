"""The evidence for a set: by how many nats it shortens the description of its parent's edges.

Each community accounts for its *own* edges, which lie in it and in none of its children, and for
its own nodes likewise. It saves as much as its own edges are denser and heavier than its parent's,
and it costs as much as it takes to say which of the parent's nodes and children are its own.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.special import ndtri

from rmnl_graph.common.arrays import BoolArray, FloatArray, IntArray, entry_rows, offsets, sum_by
from rmnl_graph.common.compiled import kernel
from rmnl_graph.common.graphs import in_two_core
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.scores import PlacedEdges, place_edges

# The nats that it costs to state a set's density. At 1, one planted network in ten gets a chance
# community.
PRICE = 2.0
# A node with this many times its component's mean degree is a hub. Its edges may lead anywhere and
# outnumber those that show the groups, so they are counted apart, with a density of their own.
HUB = 4
# The most of the variance of the weights' scores that a set is taken to explain. Without a cap, two
# constant weights would give infinite evidence.
MOST_EXPLAINED = 0.6
# A node is misplaced if most of its edges, and more than a FEW, cross a merge whose sides each have
# WIDE times as many nodes as it has edges. If more than a FEW do so, the sides belong together.
WIDE, FEW = 4, 2

# The columns of a tally. The first three are for the edges between ordinary nodes: how many there
# are, how many the degrees predict, and how many there could be. The same follow for the edges of
# hubs. WEIGHT is the sum of the edges' normal scores.
EDGES, EXPECTED, PAIRS = 0, 1, 2
OF_HUBS = 3
WEIGHT, NODES, CHILDREN = 6, 7, 8


class Ties(NamedTuple):
    """The edges on which evidence is reckoned, and for how much of an edge each counts."""

    edges: PlacedEdges
    counts: FloatArray

    @classmethod
    def of(cls, edges: PlacedEdges) -> "Ties":
        """Count the edges of the 2-core. A leaf has no choice of community, so it shows nothing."""
        return cls(edges, 1.0 * in_two_core(edges.ends))

    @classmethod
    def placed(cls, tree: Dendrogram, weights: sp.csr_array, counts: sp.csr_array) -> "Ties":
        """Take two symmetric matrices with the same entries."""
        is_upper = entry_rows(counts.indptr) < counts.indices
        return cls(place_edges(tree, weights), counts.data[is_upper])

    def less_misplaced(self, tree: Dendrogram) -> "Ties":
        """Count as one the edges that a misplaced node has to the other side of a merge.

        Among thousands of groups, those would pass for evidence that two of them form a larger one.
        """
        size, (ends, _, merges) = tree.leaf_count, self.edges
        degrees = np.bincount(ends.ravel(), minlength=size)
        smaller_side = tree.sizes[tree.children].min(axis=1)[merges - size]
        edges, end = np.nonzero(smaller_side[:, None] >= WIDE * degrees[ends])
        pairs, pair_of, crossing = np.unique(
            merges[edges] * size + ends[edges, end], return_inverse=True, return_counts=True
        )
        merge_of, node_of = np.divmod(pairs, size)
        is_misplaced = crossing > np.maximum(degrees[node_of] / 2, FEW)
        is_misplaced &= np.bincount(merge_of, is_misplaced)[merge_of] <= FEW
        counts = self.counts.copy()
        counts[edges[is_misplaced[pair_of]]] /= crossing[pair_of[is_misplaced[pair_of]]]
        return self._replace(counts=counts)

    def counted_nodes(self, size: int) -> BoolArray:
        """Mark the nodes that have a tie that counts."""
        return np.bincount(self.edges.ends[self.counts > 0].ravel(), minlength=size) > 0


def merge_tallies(
    tree: Dendrogram, ties: Ties, component_of: IntArray, is_counted: BoolArray
) -> FloatArray:
    """Tally what each merge brings together, of the counted nodes and the edges between them."""
    size, (left, right), edges = tree.leaf_count, tree.children.T, ties.edges
    is_used = ties.counts > 0
    ends, merges, worth = edges.ends[is_used], edges.ancestors[is_used] - size, ties.counts[is_used]

    def degrees_by(counts: FloatArray) -> FloatArray:
        return sum_by(ends[:, 0], counts, size) + sum_by(ends[:, 1], counts, size)

    def across(of_nodes: FloatArray) -> FloatArray:
        totals = tree.sum_up(of_nodes)
        return totals[left] * totals[right]

    degrees = degrees_by(worth)
    counts = sum_by(component_of, is_counted.astype(float))
    is_hub = degrees * counts[component_of] > HUB * sum_by(component_of, degrees)[component_of]
    at_hub = is_hub[ends].any(axis=1)

    tallies = np.zeros((size - 1, CHILDREN + 1))
    for first, is_in_kind in ((0, ~at_hub), (OF_HUBS, at_hub)):
        tallies[:, first + EDGES] = sum_by(merges, worth * is_in_kind, size - 1)
        tallies[:, first + EXPECTED] = across(degrees_by(worth * is_in_kind))
    tallies[:, PAIRS] = across(1.0 * (is_counted & ~is_hub))
    tallies[:, OF_HUBS + PAIRS] = across(1.0 * is_counted) - tallies[:, PAIRS]
    if (edges.weights != edges.weights[:1]).any():
        # The edges that do not count still show how rare a weight is.
        scores = _normal_scores(edges, component_of)[is_used]
        tallies[:, WEIGHT] = sum_by(merges, worth * scores, size - 1)
    tallies[:, NODES] = sum_by(tree.parents[:size] - size, 1.0 * is_counted, size - 1)
    return tallies


def _normal_scores(edges: PlacedEdges, component_of: IntArray) -> FloatArray:
    """Say how heavy each edge is for its two ends, in standard deviations of its component.

    Only the order of the weights counts, so one heavy edge cannot pass for a community, and it
    does not matter whether they are counts, scores or correlations.
    """
    ends, homes = edges.ends, component_of[edges.ends[:, 0]]
    degrees = np.bincount(ends.ravel())
    # Complex numbers sort by one part and then the other. Rounding errors must not break ties.
    keys = homes + 1j * np.round(np.log(edges.weights), 9)
    _, places, tied = np.unique(keys, return_inverse=True, return_counts=True)
    counts = np.bincount(homes)
    ranks = (tied.cumsum() - tied / 2)[places] - offsets(counts)[homes]
    scores = ndtri(ranks / counts[homes])
    scores -= sum_by(homes, scores)[homes] / counts[homes]
    # Tied weights shrink the variance, so scale it back to 1. Then cap each score, so that the
    # scaling does not make a rare weight look rarer than it is.
    scores /= np.sqrt(sum_by(homes, scores**2)[homes] / counts[homes]).clip(1e-9)
    scores = np.minimum(scores, np.sqrt(-2 * np.log1p((tied[places] / 2 - ranks) / counts[homes])))
    before = sum_by(homes, scores**2)
    for _ in range(4):  # Each round takes two thirds off the mean score of each node.
        means = sum_by(ends.ravel(), scores.repeat(2), len(degrees)) / (degrees + 1)
        scores -= 2 / 3 * means[ends].sum(axis=1)
    # Scale back to a variance of 1, but by at most 2: a smaller remainder is mostly misfit.
    unexplained = (sum_by(homes, scores**2) / before.clip(1e-300)).clip(1 / 4)
    return scores / np.sqrt(unexplained)[homes]


@kernel
def evidence_for(own: FloatArray, parent: FloatArray, log_factorial: FloatArray) -> float:
    """Return the nats that a set saves, less those it costs, from its tally and its parent's."""
    nodes, children = int(own[NODES]), int(own[CHILDREN])
    other_nodes, siblings = int(parent[NODES]), int(parent[CHILDREN]) - 1
    if nodes + children < 2:
        return -math.inf
    by_degrees = by_pairs = 0.0
    for first in (0, OF_HUBS):
        inside, outside = own[first + EDGES], parent[first + EDGES]
        if inside > 0:
            pairs, other_pairs = own[first + PAIRS], parent[first + PAIRS]
            corrected = _excess(inside, own[first + EXPECTED], outside, parent[first + EXPECTED])
            plain = _excess(inside, pairs, outside, other_pairs)
            filled = 0.0
            if corrected > 0 and plain > 0:
                filled = _gaps(inside, pairs) + _gaps(outside, other_pairs)
                filled -= _gaps(inside + outside, pairs + other_pairs)
            by_degrees += corrected + filled
            by_pairs += plain + filled
    # Degrees alone would unite small groups, whose nodes have few edges, so a set must also be
    # plainly denser than its parent.
    saving = min(by_degrees - _log_choices(nodes, other_nodes, log_factorial), by_pairs)

    inside, outside = own[EDGES] + own[OF_HUBS + EDGES], parent[EDGES] + parent[OF_HUBS + EDGES]
    if inside > 0 and outside > 0:
        heavier = max(own[WEIGHT] / inside - parent[WEIGHT] / outside, 0.0)
        # The log-likelihood ratio of two means against one, from the share of variance between.
        total = inside + outside
        between = heavier * heavier * inside * outside / (total * total)
        explained = min(between, MOST_EXPLAINED)
        saving += total / 2 * (between - explained - math.log1p(-explained))

    if children == 0:  # The order of siblings need not be told.
        return saving + math.log(siblings + 1) - PRICE
    return saving - _log_choices(children, siblings, log_factorial) - PRICE


@kernel
def _excess(inside: float, expected: float, outside: float, expected_outside: float) -> float:
    """Return the Poisson log-likelihood ratio of two rates against one, if the first is higher."""
    if inside * expected_outside <= outside * expected:
        return 0.0
    rate = (inside + outside) / (expected + expected_outside)
    nats = inside * math.log(inside / (expected * rate))
    if outside > 0:
        nats += outside * math.log(outside / (expected_outside * rate))
    return nats


@kernel
def _gaps(edges: float, pairs: float) -> float:
    """Return the log-likelihood of the pairs without an edge, by which a clique stands out more."""
    return (pairs - edges) * math.log1p(-edges / pairs) if edges < pairs else 0.0


@kernel
def _log_choices(taken: int, left: int, log_factorial: FloatArray) -> float:
    return log_factorial[taken + left] - log_factorial[taken] - log_factorial[left]
