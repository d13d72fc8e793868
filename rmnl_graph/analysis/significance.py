"""What the tests of significance share."""

from typing import Any

import numpy as np
from scipy.special import gammaln

from rmnl_graph.common.arrays import FloatArray

# The q-value up to which a finding counts.
SIGNIFICANT = 0.05


def corrected(p_values: FloatArray, test_count: int) -> FloatArray:
    """Adjust as Benjamini and Hochberg do. Tests that are not listed count as p = 1; NaN stays."""
    order = np.argsort(p_values)
    scaled = p_values[order] * test_count / np.arange(1, len(order) + 1)
    q_values = np.empty(len(order))
    q_values[order] = np.fmin.accumulate(scaled[::-1])[::-1]
    return np.minimum(q_values, 1.0)


def chance_of_overlap(overlap: Any, total: int, first: Any, second: Any) -> FloatArray:
    """Return the hypergeometric probability that random sets of two sizes share just so many."""

    def ways(count: Any, chosen: Any) -> FloatArray:
        return gammaln(count + 1) - gammaln(chosen + 1) - gammaln(count - chosen + 1)

    logs = ways(first, overlap) + ways(total - first, second - overlap) - ways(total, second)
    return np.exp(logs)
