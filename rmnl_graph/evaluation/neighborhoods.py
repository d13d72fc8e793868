"""The good neighborhood properties (the paper's Properties 2 to 5)."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.evaluation.separation import TargetClustering
from rmnl_graph.inputs.groups import Labels

THEOREM_BETA = 7 / 8


def least_alpha(similarity: Any, labels: Labels, *, bad: Iterable[Any] = ()) -> float:
    """Give the least α for which the α-good neighborhood property holds.

    That is the most neighbors from other clusters that any point x has among its ``|C(x)|``
    nearest, over n. With `bad`, it is the least α of the (α, ν) property for that bad set, and so
    an upper bound on the least α over all bad sets of its size.

    Parameters
    ----------
    similarity : matrix of shape (n, n)
        Dense, a DataFrame (its index names the points) or sparse (absent is not a neighbor). A
        point is its own first neighbor, and ties go to the lower index.
    labels : sequence, mapping or list of sets
        The target clustering.
    bad : collection of points
        Points to remove first; ν is len(bad) / n.

    Returns
    -------
    float

    Examples
    --------
    >>> from rmnl_graph import datasets, evaluation
    >>> data = datasets.matched_pairs(64, seed=0)
    >>> evaluation.least_alpha(data.similarity, data.labels) * 64
    1.0
    """
    target = TargetClustering(similarity, labels, bad)
    return int(target.strangers_to_cluster().max()) / target.n


def has_good_neighborhood(
    similarity: Any, labels: Labels, *, alpha: float, bad: Iterable[Any] = ()
) -> bool:
    """Tell whether the α-good neighborhood property holds, or with `bad` the (α, ν) one.

    Parameters
    ----------
    similarity, labels, bad
        As for `least_alpha`.
    alpha : float
        Each point may have α·n neighbors from other clusters among its ``|C(x)|`` nearest.

    Returns
    -------
    bool

    Examples
    --------
    >>> from rmnl_graph import datasets, evaluation
    >>> data = datasets.matched_pairs(64, seed=0)
    >>> evaluation.has_good_neighborhood(data.similarity, data.labels, alpha=1 / 64)
    True
    """
    _check_fraction("alpha", alpha)
    target = TargetClustering(similarity, labels, bad)
    return int(target.strangers_to_cluster().max()) <= _share(alpha, target.n)


def least_weak_alpha(
    similarity: Any,
    labels: Labels,
    subsets: Iterable[Iterable[Any]],
    *,
    beta: float = THEOREM_BETA,
    bad: Iterable[Any] = (),
) -> float | None:
    """Give the least α for which the weak (α, β, ν) property holds with the given subsets.

    Once the bad points are removed, each subset A must meet three conditions:

    1. Each member has at most α·n non-members among its ``|A|`` nearest neighbors.
    2. At least a fraction β of the members are good: they have at most α·n neighbors from other
       clusters among their ``|C(x)|`` nearest.
    3. A has more than 6(α + ν)·n members.

    Parameters
    ----------
    similarity, labels, bad
        As for `least_alpha`.
    subsets : iterable of collections of points
        The paper's sets A_p. Each lies in one cluster, and together they hold exactly the points
        that are not bad. They may overlap. No other subsets are examined.
    beta : float
        The default is the least that the theorem allows.

    Returns
    -------
    float or None
        None if the α that the first two conditions need is too large for the third.

    Examples
    --------
    >>> from rmnl_graph import datasets, evaluation
    >>> data = datasets.aistat(boundary=1 / 16, seed=0)
    >>> evaluation.least_weak_alpha(data.similarity, data.labels, data.subsets) * 32
    1.0
    """
    _check_fraction("beta", beta)
    target = TargetClustering(similarity, labels, bad)
    members = target.checked_subsets(subsets)
    needed = _strangers_to_allow(target, members, beta)
    return needed / target.n if _large_enough(target, members, needed) else None


def has_weak_good_neighborhood(
    similarity: Any,
    labels: Labels,
    subsets: Iterable[Iterable[Any]],
    *,
    alpha: float,
    beta: float = THEOREM_BETA,
    bad: Iterable[Any] = (),
) -> bool:
    """Tell whether the weak (α, β, ν) good neighborhood property holds with the given subsets.

    Parameters
    ----------
    similarity, labels, subsets, beta, bad
        As for `least_weak_alpha`, which lists the conditions.
    alpha : float
        It can be too large as well as too small, since the subsets must outgrow 6(α + ν)·n.

    Returns
    -------
    bool

    Examples
    --------
    >>> from rmnl_graph import datasets, evaluation
    >>> data = datasets.aistat(boundary=1 / 16, seed=0)
    >>> target = data.similarity, data.labels, data.subsets
    >>> [evaluation.has_weak_good_neighborhood(*target, alpha=1 / d) for d in (64, 32, 24)]
    [False, True, False]
    """
    _check_fraction("alpha", alpha)
    _check_fraction("beta", beta)
    target = TargetClustering(similarity, labels, bad)
    members = target.checked_subsets(subsets)
    if not _large_enough(target, members, alpha * target.n):
        return False
    return _strangers_to_allow(target, members, beta) <= _share(alpha, target.n)


def _strangers_to_allow(target: TargetClustering, subsets: list[IntArray], beta: float) -> int:
    """Give the least α·n that meets the two conditions on neighbors."""
    to_cluster = target.strangers_to_cluster()
    needed = 0
    for members in subsets:
        good = np.sort(to_cluster[members])[: math.ceil(_share(beta, len(members)))]
        needed = max(needed, int(target.strangers(members).max()), int(good.max(initial=0)))
    return needed


def _large_enough(target: TargetClustering, subsets: list[IntArray], strangers: float) -> bool:
    n_bad = target.n - len(target.kept)
    return min(map(len, subsets)) > _share(strangers + n_bad, 6)


def _share(fraction: float, whole: int) -> float:
    """Multiply, rounding as the algorithm does so that 0.07 × 100 is 7."""
    return round(float(fraction) * whole, 9)


def _check_fraction(name: str, value: float) -> None:
    if not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if not 0 <= float(value) <= 1:
        raise ValueError(f"{name} must be from 0 to 1, not {value}")
