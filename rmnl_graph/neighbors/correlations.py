"""Telling the real entries of a correlation matrix from those that chance would give.

Between unrelated variables with m samples, r² has the distribution Beta(½, m/2 − 1). The number
of samples is not known, so it is estimated from the rows that correlate least.
"""

import numpy as np
import scipy.sparse as sp
from scipy import special

from rmnl_graph.common.arrays import BoolArray, FloatArray, entry_rows
from rmnl_graph.neighbors.graphs import connected_parts, with_entries

# With fewer variables the estimate is unsure. With fewer samples, any weights would fit it.
LEAST_VARIABLES, LEAST_SAMPLES = 100, 8
# The quiet rows' quartiles may differ from those of chance by this factor.
FIT = 1.2
# The chance that a variable of pure noise has a correlation that passes for real.
FALSE_ALARM = 0.05
# The variables that are left alone may show this many times the pattern that noise would.
BACKGROUND_PATTERN = 1.5
# Each test looks at no more than so many rows.
TESTED_ROWS = 1000


def beyond_chance(matrix: FloatArray) -> sp.csr_array | None:
    """Return the entries of a symmetric matrix, with no diagonal, whose size is not chance.

    The answer is None unless the other entries do look like chance correlations.
    """
    size = len(matrix)
    if size < LEAST_VARIABLES or max(matrix.max(), -matrix.min()) > 1 + 1e-6:
        return None
    if (samples := _sample_count(matrix)) is None:
        return None
    least = np.sqrt(special.betainccinv(0.5, samples / 2 - 1, FALSE_ALARM / size))
    rows, columns = np.nonzero((matrix > least) | (matrix < -least))
    ties = sp.csr_array((matrix[rows, columns], (rows, columns)), shape=matrix.shape)
    ties = with_entries(ties, _in_real_groups(ties, samples))
    alone = np.flatnonzero(np.diff(ties.indptr) == 0)
    alone = alone[:: len(alone) // TESTED_ROWS + 1]
    return ties if _is_noise(matrix[np.ix_(alone, alone)]) else None


def _sample_count(matrix: FloatArray) -> float | None:
    """Fit the quietest quarter of the rows. One half of the columns picks them, the other fits."""
    rows = np.abs(matrix[:: len(matrix) // TESTED_ROWS + 1])
    quiet = np.argsort(np.median(rows[:, ::2], axis=1), kind="stable")[: len(rows) // 4]
    quartiles = np.quantile(rows[quiet, 1::2], (0.25, 0.5, 0.75))
    if not 0 < quartiles[0] <= quartiles[2] < 1:
        return None
    samples = 2 * special.btdtrib(0.5, 0.5, quartiles[1] ** 2) + 2
    ratios = quartiles / np.sqrt(special.betaincinv(0.5, samples / 2 - 1, (0.25, 0.5, 0.75)))
    return (
        samples if samples >= LEAST_SAMPLES and (abs(np.log(ratios)) < np.log(FIT)).all() else None
    )


def _in_real_groups(ties: sp.csr_array, samples: float) -> BoolArray:
    """Mark the ties whose connected group, all told, passes the test of one tie twice over.

    Among thousands of variables, some pairs and triples pass it once by chance.
    """
    part_of_tie, bound = connected_parts(ties)[entry_rows(ties.indptr)], FALSE_ALARM / ties.shape[0]
    p_values = special.betaincc(0.5, samples / 2 - 1, np.minimum(ties.data**2, 1))
    margins = np.bincount(part_of_tie, np.log(bound / p_values.clip(1e-300)) / 2)
    return margins[part_of_tie] > -np.log(bound)


def _is_noise(matrix: FloatArray) -> bool:
    """Compare the largest eigenvalue of r² with the Marchenko–Pastur edge.

    The weak correlations of stocks, for one, are spread as those of chance are, but form sectors.
    """
    if (size := len(matrix)) < 2:
        return True
    squares = matrix**2
    mean = squares.sum() / (size * (size - 1))
    squares -= mean
    np.fill_diagonal(squares, 0)
    # Among noise, r² is a cosine in about m²/2 dimensions, with mean 1/m and deviation √2/m.
    edge = 2 * mean * (np.sqrt(2 * size) + size * mean)
    return bool(np.linalg.eigvalsh(squares)[-1] <= BACKGROUND_PATTERN * edge)
