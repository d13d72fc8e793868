"""The three noise models of the paper's Section 6, and the preparation that they assume."""

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.distance import pdist, squareform

from rmnl_graph.datasets.instances import Seed, check_range
from rmnl_graph.inputs.matrices import read_similarity
from rmnl_graph.inputs.points import PointTable


def scale_attributes(X: ArrayLike) -> NDArray[np.float64]:
    """Scale each column to [0, 1]; a constant column becomes 0.

    Parameters
    ----------
    X : array_like of shape (n, d)
        One point a row.

    Returns
    -------
    ndarray of shape (n, d)

    Examples
    --------
    >>> from rmnl_graph import datasets
    >>> datasets.scale_attributes([[1, 7], [2, 7], [5, 7]]).tolist()
    [[0.0, 0.0], [0.25, 0.0], [1.0, 0.0]]
    """
    return _to_unit_interval(_finite_table(X, "X"), axis=0)


def euclidean_similarity(X: ArrayLike) -> NDArray[np.float64]:
    """Turn points into the similarity 1 − d / max d, where d is Euclidean distance.

    Parameters
    ----------
    X : array_like of shape (n, d)
        One point a row. It is not scaled.

    Returns
    -------
    ndarray of shape (n, n)

    Examples
    --------
    >>> from rmnl_graph import datasets
    >>> datasets.euclidean_similarity([[0], [1], [4]])[0].tolist()
    [1.0, 0.75, 0.0]
    """
    return 1 - _to_unit_interval(squareform(pdist(_finite_table(X, "X"))), axis=None)


def corrupt_attributes(X: ArrayLike, level: float, *, seed: Seed = None) -> NDArray[np.float64]:
    """Scale each column to [0, 1], then replace random entries by draws from N(0, 1).

    Parameters
    ----------
    X : array_like of shape (n, d)
        One point a row.
    level : float
        The probability that an entry is replaced.
    seed : int or numpy.random.Generator, optional
        Decides the noise.

    Returns
    -------
    ndarray of shape (n, d)

    Examples
    --------
    >>> from rmnl_graph import datasets
    >>> noisy = datasets.corrupt_attributes([[3]] * 10_000, 0.2, seed=0)
    >>> round(float((noisy != 0).mean()), 1)
    0.2
    """
    return _corrupt(scale_attributes(X), level, seed)


def perturb_attributes(X: ArrayLike, level: float, *, seed: Seed = None) -> NDArray[np.float64]:
    """Scale each column to [0, 1], then add Gaussian noise to every entry.

    Parameters
    ----------
    X, seed
        As for `corrupt_attributes`.
    level : float
        The standard deviation of the noise.

    Returns
    -------
    ndarray of shape (n, d)

    Examples
    --------
    >>> from rmnl_graph import datasets
    >>> round(float(datasets.perturb_attributes([[3]] * 10_000, 0.2, seed=0).std()), 1)
    0.2
    """
    check_range("level", level, 0, np.inf)
    scaled = scale_attributes(X)
    return scaled + np.random.default_rng(seed).normal(0, level, scaled.shape)


def corrupt_similarities(
    similarity: ArrayLike, level: float, *, seed: Seed = None
) -> NDArray[np.float64]:
    """Scale a similarity to [0, 1], then replace random pairs by draws from N(0, 1).

    Parameters
    ----------
    similarity : array_like of shape (n, n)
        Symmetric. It is scaled as a whole, diagonal included, which leaves the result of
        `euclidean_similarity` as it is.
    level : float
        The probability that an unordered pair is replaced.
    seed : int or numpy.random.Generator, optional
        Decides the noise.

    Returns
    -------
    ndarray of shape (n, n)
        Symmetric, with ones on the diagonal.

    Examples
    --------
    >>> from rmnl_graph import datasets
    >>> clean = datasets.topic_hierarchy(seed=0).similarity
    >>> round(float((datasets.corrupt_similarities(clean, 0.2, seed=0) != clean).mean()), 1)
    0.2
    """
    matrix = _finite_table(similarity, "similarity")
    read_similarity(matrix)  # It must be square and symmetric, but its diagonal counts here.
    pairs = squareform(_to_unit_interval(matrix, axis=None), checks=False)
    noisy = squareform(_corrupt(pairs, level, seed))
    np.fill_diagonal(noisy, 1.0)
    return noisy


def _corrupt(values: NDArray[np.float64], level: float, seed: Seed) -> NDArray[np.float64]:
    check_range("level", level, 0, 1)
    rng = np.random.default_rng(seed)
    return np.where(rng.random(values.shape) < level, rng.standard_normal(values.shape), values)


def _to_unit_interval(values: NDArray[np.float64], axis: int | None) -> NDArray[np.float64]:
    spread = np.ptp(values, axis=axis)
    return (values - values.min(axis=axis)) / np.where(spread > 0, spread, 1)


def _finite_table(values: ArrayLike, name: str) -> NDArray[np.float64]:
    if sp.issparse(values):
        raise TypeError(f"{name} must be a dense table of numbers, not a sparse matrix")
    table = PointTable(values, name)
    table.require_rows()
    return np.asarray(table.read(), dtype=np.float64)
