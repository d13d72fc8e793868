"""Finding the variables of a correlation matrix that are only noise.

Between unrelated variables with m samples, r² has the distribution Beta(½, m/2 − 1). Unless the
user states the number of samples, it is worked out from the matrix.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy import special

from rmnl_graph.common.arrays import BoolArray, FloatArray, entry_rows
from rmnl_graph.common.graphs import connected_parts

# The largest correlation, with room for rounding.
ONE = 1 + 1e-6
# With fewer variables nothing can be told. With fewer samples, any weights would fit the estimate.
LEAST_VARIABLES, LEAST_SAMPLES = 20, 8
# From so many variables on, the quiet ones are enough to estimate the number of samples.
MANY_VARIABLES = 100
# The quiet rows' quartiles may differ from those of chance by this factor.
FIT = 1.2
# The chance that a variable of pure noise has a correlation that passes for real.
FALSE_ALARM = 0.05
# The variables that are left alone may show this many times the pattern that noise would.
BACKGROUND_PATTERN = 1.5
# A small matrix may show this much as a whole. Noise exceeds it about once in twenty.
OVERALL_PATTERN = 1.12
# No variable is left alone if more than this share of the real ones would be lost with them.
MOST_LOST = 0.1
# Each test looks at no more than so many rows, and that of the rank at fewer.
TESTED_ROWS, RANK_ROWS = 1000, 400
FEWEST_FOR_A_FIT = 30
# Eigenvalues that are this many times smaller than the one before come from rounding.
RANK_GAP = 5


class Screening(NamedTuple):
    """What a matrix of correlations says of its variables."""

    samples: float
    # For each variable, whether it goes into the network. If none does, all is noise.
    is_kept: BoolArray


def screened(matrix: FloatArray, samples: float | None = None) -> Screening | None:
    """Keep the variables with a correlation beyond chance, or all if the others are not just noise.

    The matrix is symmetric with no diagonal, and only its positive entries count as ties. The
    answer is None unless `samples` is given or the entries look like correlations.
    """
    size, largest = len(matrix), max(matrix.max(), -matrix.min())
    if samples is not None and largest > ONE:
        raise ValueError(f"`samples` is for correlations, but a weight has the size {largest:g}")
    if samples is None:
        if size < LEAST_VARIABLES or largest > ONE:
            return None
        if size < MANY_VARIABLES:
            return _as_pure_noise(matrix)
        samples = _samples_by_rank(matrix) or _samples_by_quartiles(matrix)
    if samples is None:
        return None
    everything = np.ones(size, dtype=bool)
    if samples < LEAST_SAMPLES:
        return Screening(samples, everything)
    is_real = _beyond_chance(matrix, samples)

    # Estimate how many real variables were taken for noise. Of pure noise, just half would have a
    # highest correlation above the median that chance gives.
    highest = np.maximum(matrix.max(axis=1), -matrix.min(axis=1))[~is_real]
    lost = np.sign(highest - _highest_by_chance(samples, size, np.log(2))).sum()
    is_clear = lost <= MOST_LOST * is_real.sum() + 3 * np.sqrt(len(highest))
    alone = np.flatnonzero(~is_real)[:: len(highest) // TESTED_ROWS + 1]
    is_clear = is_clear and _pattern(matrix[np.ix_(alone, alone)], samples) <= BACKGROUND_PATTERN
    return Screening(samples, is_real if is_clear else everything)


def _as_pure_noise(matrix: FloatArray) -> Screening | None:
    """Keep no variable if all entries together have the spread and the pattern of chance."""
    squares = np.sort(matrix[np.triu_indices(len(matrix), 1)] ** 2)
    samples = 1 + 1 / max(squares.mean(), 1e-12)
    if samples < LEAST_SAMPLES - 1:  # The estimate may be that far off.
        return None
    # The Kolmogorov–Smirnov test.
    shares = special.betainc(0.5, samples / 2 - 1, squares.clip(max=1))
    gap = abs(shares - np.linspace(0, 1, len(shares))).max()
    fits = special.kolmogorov(gap * np.sqrt(len(shares))) > FALSE_ALARM
    is_noise = fits and _pattern(matrix, samples) <= OVERALL_PATTERN
    if not is_noise or _beyond_chance(matrix, samples).any():
        return None
    return Screening(samples, np.zeros(len(matrix), dtype=bool))


def _beyond_chance(matrix: FloatArray, samples: float) -> BoolArray:
    rows, columns = np.nonzero(matrix > _highest_by_chance(samples, len(matrix), FALSE_ALARM))
    ties = sp.csr_array((matrix[rows, columns], (rows, columns)), shape=matrix.shape)
    return np.bincount(rows[_in_real_groups(ties, samples)], minlength=len(matrix)) > 0


def _highest_by_chance(samples: float, size: int, times: float) -> float:
    """Return the size of correlation that a variable of noise exceeds so many times on average."""
    return float(np.sqrt(special.betainccinv(0.5, samples / 2 - 1, times / size)))


def _samples_by_rank(matrix: FloatArray) -> int | None:
    """Read a small number of samples m from the rank of r², which is m(m − 1)/2."""
    step = len(matrix) // RANK_ROWS + 1
    squares = matrix[::step, ::step] ** 2
    values = np.sort(abs(np.linalg.eigvalsh(squares + np.eye(len(squares)))))[::-1].clip(1e-12)
    rank = int((values[:-1] / values[1:])[1 : -len(values) // 10].argmax()) + 2
    samples = round(np.sqrt(2 * rank)) + 1
    fits = samples * (samples - 1) == 2 * rank and values[rank - 1] > RANK_GAP * values[rank]
    return samples if fits and samples >= LEAST_SAMPLES else None


def _samples_by_quartiles(matrix: FloatArray) -> float | None:
    """Fit the quietest quarter of the rows. One half of the columns picks them, the other fits."""
    rows = np.abs(matrix[:: len(matrix) // TESTED_ROWS + 1])
    quiet = np.argsort(np.median(rows[:, ::2], axis=1), kind="stable")[: len(rows) // 4]
    quartiles = np.quantile(rows[quiet, 1::2], (0.25, 0.5, 0.75))
    if not 0 < quartiles[0] <= quartiles[2] < 1:
        return None
    samples = 2 * special.btdtrib(0.5, 0.5, quartiles[1] ** 2) + 2
    ratios = quartiles / np.sqrt(special.betaincinv(0.5, samples / 2 - 1, (0.25, 0.5, 0.75)))
    if samples < LEAST_SAMPLES or (abs(np.log(ratios)) >= np.log(FIT)).any():
        return None
    # The quietest rows overstate the number of samples, so estimate it again from all noise rows.
    noise = np.flatnonzero(~_beyond_chance(matrix, samples))[:TESTED_ROWS]
    squares = float((matrix[np.ix_(noise, noise)] ** 2).sum())
    is_enough = len(noise) >= FEWEST_FOR_A_FIT and squares > 0
    return 1 + len(noise) * (len(noise) - 1) / squares if is_enough else samples


def _in_real_groups(ties: sp.csr_array, samples: float) -> BoolArray:
    """Mark the ties whose connected group, all told, passes the test of one tie twice over.

    Among thousands of variables, some pairs and triples pass it once by chance.
    """
    part_of_tie, bound = connected_parts(ties)[entry_rows(ties.indptr)], FALSE_ALARM / ties.shape[0]
    p_values = special.betaincc(0.5, samples / 2 - 1, np.minimum(ties.data**2, 1))
    margins = np.bincount(part_of_tie, np.log(bound / p_values.clip(1e-300)) / 2)
    return margins[part_of_tie] > -np.log(bound)


def _pattern(matrix: FloatArray, samples: float) -> float:
    """Return the largest eigenvalue of r², over the Marchenko–Pastur edge.

    The weak correlations of stocks, for one, are spread as those of chance are, but form sectors.
    """
    if (size := len(matrix)) < 2:
        return 0.0
    squares = matrix**2
    squares -= squares.sum() / (size * (size - 1))
    np.fill_diagonal(squares, 0)
    # Among noise, r² is a cosine in about m²/2 dimensions, with mean 1/m and deviation √2/m.
    edge = 2 / samples * (np.sqrt(2 * size) + size / samples)
    return float(np.linalg.eigvalsh(squares)[-1] / edge)
