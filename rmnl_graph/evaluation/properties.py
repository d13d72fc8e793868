"""The paper's Properties 1 to 5: strict separation, and good neighborhoods."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.compiled import expect_nodes, kernel
from rmnl_graph.inputs.groups import Labels, Positions, encode
from rmnl_graph.inputs.matrices import read_similarity
from rmnl_graph.inputs.options import check_share
from rmnl_graph.similarity.matrices import SparseSimilarity

THEOREM_BETA = 7 / 8


class NuBound(NamedTuple):
    """Bad points whose removal leaves strict separation.

    Attributes
    ----------
    nu : float
        Their fraction of all points: an upper bound on the least ν.
    bad : set
        The points.
    """

    nu: float
    bad: set[Any]


def has_strict_separation(similarity: Any, labels: Labels, *, bad: Iterable[Any] = ()) -> bool:
    """Tell whether each point is more similar to all of its cluster than to any other point.

    With `bad`, this checks ν-strict separation for ν = len(bad) / n.

    Parameters
    ----------
    similarity : matrix of shape (n, n)
        Dense, a DataFrame (its index names the points) or sparse (absent is least similar).
    labels, bad
        As for `least_alpha`.

    Returns
    -------
    bool

    Examples
    --------
    >>> from rmnl_graph import datasets, evaluation
    >>> data = datasets.topic_hierarchy(seed=0)
    >>> evaluation.has_strict_separation(data.similarity, data.labels)
    True
    """
    target = TargetClustering(similarity, labels, bad)
    inside = target.labels[:, None] == target.labels
    best_outside = np.where(inside, -np.inf, target.similarity).max(axis=1, keepdims=True)
    has_outsiders = ~inside.all(axis=1, keepdims=True)
    np.fill_diagonal(inside, False)
    return not (inside & has_outsiders & (target.similarity <= best_outside)).any()


def nu_upper_bound(similarity: Any, labels: Labels) -> NuBound:
    """Bound from above the least ν for which ν-strict separation holds.

    The least ν is the smallest set of points that meets every violating triple, which takes a
    search over subsets. This removes the point in the most such triples until none is left, at a
    cost of n² for each. The bound is 0 exactly when strict separation holds.

    Parameters
    ----------
    similarity, labels
        As for `has_strict_separation`.

    Returns
    -------
    NuBound
        The bound `nu`, and the points `bad` that prove it.

    Examples
    --------
    >>> from rmnl_graph import datasets, evaluation
    >>> data = datasets.topic_hierarchy(64, seed=0)
    >>> data.similarity[5, :] = data.similarity[:, 5] = 1
    >>> evaluation.nu_upper_bound(data.similarity, data.labels)
    NuBound(nu=0.015625, bad={5})
    """
    target = TargetClustering(similarity, labels, bad=())
    # A tie is a violation, so outsiders go before the insiders that they tie with.
    order = np.lexsort((target.labels[:, None] == target.labels, -target.similarity))
    expect_nodes(target.n)
    kept = np.ones(target.n, dtype=bool)
    while (triples := _violating_triples(order, target.labels, kept)).any():
        kept[triples.argmax()] = False
    bad = {target.nodes[point] for point in np.flatnonzero(~kept).tolist()}
    return NuBound(len(bad) / target.n, bad)


@kernel
def _violating_triples(order: IntArray, labels: IntArray, kept: NDArray[np.bool_]) -> IntArray:
    """Count for each point the triples (x, insider, outsider ahead of it) that it is part of."""
    triples = np.zeros(len(labels), dtype=np.int64)
    for x in np.flatnonzero(kept):
        insiders_behind = (kept & (labels == labels[x])).sum() - 1
        outsiders_ahead = 0
        for y in order[x]:
            if y == x or not kept[y]:
                continue
            if labels[y] == labels[x]:
                insiders_behind -= 1
                triples[x] += outsiders_ahead
                triples[y] += outsiders_ahead
            else:
                outsiders_ahead += 1
                triples[y] += insiders_behind
    return triples


class TargetClustering:
    """A similarity and a target clustering, restricted to the points that are not bad.

    Attributes
    ----------
    nodes, n
        All points, bad ones too, and their number: α and ν are fractions of the whole.
    kept
        The positions in `nodes` of the points that are not bad. The arrays below are over these.
    similarity
        Dense, with +inf on the diagonal and −inf for a pair that a sparse matrix lacks.
    labels
        Integer labels.
    """

    def __init__(self, similarity: Any, labels: Labels, bad: Iterable[Any]) -> None:
        self.nodes, matrix = read_similarity(similarity)
        self.n = len(self.nodes)
        self._positions = Positions(self.nodes)
        self.kept = np.setdiff1d(np.arange(self.n), self._positions.of(bad, "bad"))
        if not len(self.kept):
            raise ValueError("bad holds every point")
        self.labels = encode(labels, self.nodes)[self.kept]
        if not isinstance(matrix, np.ndarray):
            matrix = SparseSimilarity(matrix).to_dense(threads=1)
        self.similarity = matrix[np.ix_(self.kept, self.kept)]
        np.fill_diagonal(self.similarity, np.inf)

    def strangers(self, members: IntArray) -> IntArray:
        """Count, for each member, how many of its len(members) nearest neighbors are not members.

        As in the algorithm, a point is its own first neighbor and ties go to the lower index. A
        place that a sparse similarity leaves empty counts as a stranger's.
        """
        rows = self.similarity[members]
        nearest = np.argsort(-rows, axis=1, kind="stable")[:, : len(members)]
        is_listed = np.take_along_axis(rows, nearest, axis=1) > -np.inf
        return len(members) - (np.isin(nearest, members) & is_listed).sum(axis=1)

    def strangers_to_cluster(self) -> IntArray:
        """Count the strangers of each point with respect to its own cluster."""
        counts = np.empty(len(self.kept), dtype=np.int64)
        for label in np.unique(self.labels):
            members = np.flatnonzero(self.labels == label)
            counts[members] = self.strangers(members)
        return counts

    def checked_subsets(self, subsets: Iterable[Iterable[Any]]) -> list[IntArray]:
        """Check that `subsets` lie within clusters, avoid the bad points and cover the rest."""
        checked: list[IntArray] = []
        covered = np.zeros(len(self.kept), dtype=bool)
        for number, subset in enumerate(subsets):
            positions = self._positions.of(subset, f"subset {number}")
            if len(bad := np.setdiff1d(positions, self.kept)):
                raise ValueError(f"subset {number} holds the bad point {self.nodes[bad[0]]!r}")
            members = np.searchsorted(self.kept, positions)
            if (spanned := len(np.unique(self.labels[members]))) != 1:
                raise ValueError(f"subset {number} must lie in one cluster, but meets {spanned}")
            covered[members] = True
            checked.append(members)
        if not covered.all():
            point = self.nodes[self.kept[covered.argmin()]]
            raise ValueError(f"point {point!r} is neither bad nor in a subset")
        return checked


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
    alpha = check_share(alpha, "alpha")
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
    target = TargetClustering(similarity, labels, bad)
    needed, room = _weak_limits(target, subsets, beta)
    return needed / target.n if 6 * needed < room else None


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
    alpha, target = check_share(alpha, "alpha"), TargetClustering(similarity, labels, bad)
    needed, room = _weak_limits(target, subsets, beta)
    return needed <= _share(alpha, target.n) and _share(alpha, 6 * target.n) < room


def _weak_limits(
    target: TargetClustering, subsets: Iterable[Iterable[Any]], beta: float
) -> tuple[int, int]:
    """Give the least α·n that meets the first two conditions, and the third's bound on 6α·n."""
    beta, checked = check_share(beta, "beta"), target.checked_subsets(subsets)
    to_cluster, needed = target.strangers_to_cluster(), 0
    for members in checked:
        good = np.sort(to_cluster[members])[: math.ceil(_share(beta, len(members)))]
        needed = max(needed, int(target.strangers(members).max()), int(good.max(initial=0)))
    return needed, min(map(len, checked)) - 6 * (target.n - len(target.kept))


def _share(fraction: float, whole: int) -> float:
    """Multiply, rounding as the algorithm does so that 0.07 × 100 is 7."""
    return round(fraction * whole, 9)
