"""Whether a community has more evidence than those of random networks."""

from collections.abc import Sequence

import numpy as np

from rmnl_graph.common.arrays import FloatArray
from rmnl_graph.tree.community_tree import CommunityTree

# The q-value up to which a finding counts.
SIGNIFICANT = 0.05


def evidence_below_root(tree: CommunityTree) -> FloatArray:
    """List the evidence of the communities, rounded so that sets that are alike tie."""
    assert tree.evidence is not None
    return np.nan_to_num(tree.evidence[tree.communities[1:]]).clip(0).round(6)


def q_values(found: FloatArray, by_chance: Sequence[FloatArray]) -> FloatArray:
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


def corrected(p_values: FloatArray, test_count: int) -> FloatArray:
    """Adjust as Benjamini and Hochberg do. The tests that are not listed count as p = 1."""
    order = np.argsort(p_values)
    scaled = p_values[order] * test_count / np.arange(1, len(order) + 1)
    q_values = np.empty(len(order))
    q_values[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return np.minimum(q_values, 1.0)
