"""Whether a community is denser than those of a random network, and stands out in its parent."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.special import rel_entr

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.graphs import with_values
from rmnl_graph.similarity.weights import winsorized
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import Dendrogram
from rmnl_graph.tree.scores import edge_shares, place_edges

# The q-value up to which a finding counts.
SIGNIFICANT = 0.05
# Sets are compared within classes of size, each this much larger than the last.
SIZE_STEP = 1.4


class Densities(NamedTuple):
    """For each merge of a tree, its class of size, and its excess over chance for each member."""

    classes: IntArray
    excess: FloatArray


def densities(tree: Dendrogram, network: sp.csr_array) -> Densities:
    """Score each merge by the Poisson log-likelihood of the weight inside it, given its degrees."""
    weights = with_values(network, np.sqrt(winsorized(network).data))
    shares, merges = edge_shares(tree, place_edges(tree, weights)), slice(tree.leaf_count, None)
    inside, expected, sizes = shares.inside[merges], shares.volume[merges] ** 2, tree.sizes[merges]
    excess = np.where(inside > expected, rel_entr(inside, expected) - inside + expected, 0)
    # Sets that are alike must tie, in whatever order their weights were added.
    return Densities((np.log(sizes) / np.log(SIZE_STEP)).astype(int), (excess / sizes).astype("f4"))


def q_values(found: Densities, by_chance: Sequence[Densities]) -> FloatArray:
    """Estimate, for each merge, the share of chance sets among all of its class that score as high.

    The tree picks the densest sets that it can find, so it is compared with whole trees of random
    networks. The real tree counts as one of those, so that a few runs cannot prove much.
    """
    classes, excess = (np.concatenate(column) for column in zip(*by_chance, strict=True))
    q = np.ones(len(found.excess))
    for size_class in np.unique(found.classes):
        rows = np.flatnonzero(found.classes == size_class)
        rows = rows[np.argsort(found.excess[rows])]
        scores, chance = found.excess[rows], np.sort(excess[classes == size_class])
        as_high = len(scores) - np.searchsorted(scores, scores)
        expected = (len(chance) - np.searchsorted(chance, scores) + 1) / (len(by_chance) + 1)
        q[rows] = np.minimum.accumulate(np.minimum(expected / as_high, 1))
    return np.where(found.excess > 0, q, 1)


def against_parents(tree: CommunityTree) -> FloatArray:
    """Return for each tree node a q-value from its evidence, by the e-BH procedure.

    Any set of a dense community is denser than a random network, and so is any union of them.
    """
    q = np.zeros(tree.full.root + 1)
    nested = tree.communities[1:][
        tree.homes[tree.full.parents[tree.communities[1:]]] != tree.full.root
    ]
    if tree.evidence is not None:
        q[nested] = corrected(np.exp(-np.nan_to_num(tree.evidence[nested]).clip(0)), len(nested))
    return q


def corrected(p_values: FloatArray, test_count: int) -> FloatArray:
    """Adjust as Benjamini and Hochberg do. The tests that are not listed count as p = 1."""
    order = np.argsort(p_values)
    scaled = p_values[order] * test_count / np.arange(1, len(order) + 1)
    q_values = np.empty(len(order))
    q_values[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return np.minimum(q_values, 1.0)
