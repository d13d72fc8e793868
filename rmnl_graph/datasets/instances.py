"""The paper's instances, and what every generator returns."""

from numbers import Integral, Real
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Seed = int | np.random.Generator | None

BASE_ALPHA = 1 / 32


class Instance(NamedTuple):
    """A clustering problem with its answer.

    The points come in random order, so that a tie broken by index cannot read the answer.

    Attributes
    ----------
    similarity : ndarray of shape (n, n)
        Symmetric, within [0, 1], with ones on the diagonal.
    levels : tuple of ndarray
        The label of each point at each level of the target tree, finest level first.
    bad : ndarray
        The indices of the bad points, the paper's B.
    alpha : float
        The α that the paper gives for the instance.
    points : ndarray or None
        Coordinates, if the instance has any.

    Examples
    --------
    >>> from rmnl_graph import datasets
    >>> data = datasets.aistat(nu=1 / 128, seed=0)
    >>> len(data.bad), data.noise * 512
    (4, 20.0)
    """

    similarity: NDArray[np.float64]
    levels: tuple[NDArray[np.int64], ...]
    bad: NDArray[np.int64]
    alpha: float
    points: NDArray[np.float64] | None = None

    @property
    def labels(self) -> NDArray[np.int64]:
        """The target clustering: the coarsest level."""
        return self.levels[-1]

    @property
    def nu(self) -> float:
        """The fraction of bad points."""
        return len(self.bad) / len(self.similarity)

    @property
    def noise(self) -> float:
        """The sum α + ν, which is what the algorithm takes."""
        return self.alpha + self.nu

    @property
    def subsets(self) -> list[NDArray[np.int64]]:
        """The sets A_p of the weak property: the finest groups without their bad points."""
        finest = self.levels[0]
        groups = (np.flatnonzero(finest == label) for label in np.unique(finest))
        subsets = (np.setdiff1d(group, self.bad) for group in groups)
        return [subset for subset in subsets if len(subset)]


def shuffled_groups(n: int, groups: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """Deal `n` points into equal groups at random."""
    if isinstance(n, bool) or not isinstance(n, Integral):
        raise TypeError(f"n must be an integer, not {type(n).__name__}")
    if n < groups or n % groups:
        raise ValueError(f"n must be a positive multiple of {groups}, not {n}")
    return rng.permutation(np.repeat(np.arange(groups, dtype=np.int64), n // groups))


def same(labels: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Mark the pairs of points that have one label."""
    return labels[:, None] == labels


def check_range(name: str, value: float, low: float, high: float) -> None:
    """Refuse anything but a finite number from `low` to `high`."""
    if not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if not (np.isfinite(float(value)) and low <= float(value) <= high):
        raise ValueError(f"{name} must be a finite number from {low:g} to {high:g}, not {value}")


def topic_hierarchy(n: int = 256, *, seed: Seed = None) -> Instance:
    """Make the paper's Figure 1: documents on eight topics, in a balanced binary tree.

    The similarity is 0.999 within a topic, 3/4 within a pair of topics, 1/2 within a group of
    four and 0 otherwise. Every pruning of the tree is strictly separated.

    Parameters
    ----------
    n : int
        The number of points, a multiple of 8.
    seed : int or numpy.random.Generator, optional
        Decides the order of the points.

    Returns
    -------
    Instance
        With levels of 8, 4 and 2 clusters. Topics 0 to 7 are Algorithms, Complexity, Learning,
        Planning, Squash, Billiards, Football and Baseball.

    Examples
    --------
    >>> from rmnl_graph import datasets
    >>> [len(set(level)) for level in datasets.topic_hierarchy(64, seed=0).levels]
    [8, 4, 2]
    """
    topic = shuffled_groups(n, 8, np.random.default_rng(seed))
    levels = (topic, topic // 2, topic // 4)
    similarity = np.select([same(level) for level in levels], [0.999, 0.75, 0.5], default=0.0)
    np.fill_diagonal(similarity, 1.0)
    return Instance(similarity, levels, bad=np.empty(0, np.int64), alpha=0.0)


def matched_pairs(n: int = 256, *, seed: Seed = None) -> Instance:
    """Make the paper's Figure 2: the topic hierarchy, with one false friend for each point.

    Each point of topic i < 4 is matched with a point of topic i + 4, at similarity 1. Every
    level has the α-good neighborhood property with α = 1/n, yet single, average and complete
    linkage merge the pairs first and so misplace half of the points.

    Parameters
    ----------
    n : int
        The number of points, a multiple of 8. The theorem covers the topics from n = 56.
    seed : int or numpy.random.Generator, optional
        Decides the order of the points and the matching.

    Returns
    -------
    Instance
        With the levels of `topic_hierarchy`.

    Examples
    --------
    >>> from rmnl_graph import datasets
    >>> datasets.matched_pairs(64, seed=0).alpha == 1 / 64
    True
    """
    rng = np.random.default_rng(seed)
    instance = topic_hierarchy(n, seed=rng)
    by_topic = np.lexsort((rng.random(n), instance.levels[0]))
    science, sports = np.split(by_topic, 2)
    instance.similarity[science, sports] = instance.similarity[sports, science] = 1.0
    return instance._replace(alpha=1 / n)


def ward_line(n: int = 120, *, seed: Seed = None) -> Instance:
    """Make the strictly separated instance on which Ward's method fails (the last appendix).

    Groups A, B and C lie on a line at 0, 5 and 11 and hold 4/6, 1/6 and 1/6 of the points. The
    target is {A ∪ B, C}. Ward's method joins B to C, for an error of 1/6.

    Parameters
    ----------
    n : int
        The number of points in all, a multiple of 6.
    seed : int or numpy.random.Generator, optional
        Decides the order of the points.

    Returns
    -------
    Instance
        With `points` of shape (n, 1), the similarity 1 − distance / 11, and two levels: the
        three groups, then the target.

    Examples
    --------
    >>> from rmnl_graph import datasets
    >>> sorted(datasets.ward_line(6, seed=0).points.ravel().tolist())
    [0.0, 0.0, 0.0, 0.0, 5.0, 11.0]
    """
    sixth = shuffled_groups(n, 6, np.random.default_rng(seed))
    group = np.maximum(sixth - 3, 0)
    points = np.array([[0.0], [5.0], [11.0]])[group]
    similarity = 1 - np.abs(points - points.T) / 11
    return Instance(similarity, (group, group // 2), np.empty(0, np.int64), 0.0, points)


def aistat(
    n: int = 512,
    *,
    alpha: float = BASE_ALPHA,
    nu: float = 0.0,
    boundary: float = 1 / 8,
    seed: Seed = None,
) -> Instance:
    """Make the paper's AIStat (Section 4) or one of its variants (Section 6.1).

    The similarity is 0.99 within an area, 0.8 within a field and 0.5 otherwise. A boundary
    document instead has 0.6 to the other area of its field, 0.9 to the other field, and 1 to one
    random document there.

    Parameters
    ----------
    n : int
        The number of points, a multiple of 4.
    alpha : float
        At least 1/32. Each point gets (alpha − 1/32)·n partners of similarity 1 in the other
        field, rounded to a whole number. The paper sweeps 1/32 + i/256 for i = 0, ..., 8.
    nu : float
        The fraction of bad points, whose similarities become 1 minus what they were. The paper
        sweeps i/256.
    boundary : float
        The fraction of each area that lies on the boundary. See the notes.
    seed : int or numpy.random.Generator, optional
        Decides the order of the points and every random choice.

    Returns
    -------
    Instance
        With two levels: the areas (Learning, Planning, ParameterEstimation, HypothesisTesting),
        then the fields (AI, Statistics).

    Notes
    -----
    The paper says that the fields have the weak (α, 7/8, ν) property while α + ν < 1/24. As
    printed they do not: the n/16 boundary documents of the other field, at 0.9, are among the n/2
    nearest neighbors of every inner document, and only n/32 strangers are allowed. The areas do
    have the property, and with ``boundary=1/16`` so do the fields.

    Partners are mutual, and each point has exactly the stated number. If each point drew its own,
    it would be drawn as often again, and α would rise by twice what the paper says. Bad points
    are made last, and the similarity of two bad points is turned over once.

    Examples
    --------
    >>> from rmnl_graph import datasets
    >>> data = datasets.aistat(alpha=1 / 32 + 1 / 256, nu=1 / 256, seed=0)
    >>> data.similarity.shape, data.noise * 256
    ((512, 512), 10.0)
    """
    check_range("alpha", alpha, BASE_ALPHA, 1 / 2)
    check_range("nu", nu, 0, 1)
    check_range("boundary", boundary, 0, 1)
    rng = np.random.default_rng(seed)
    area = shuffled_groups(n, 4, rng)
    field = area // 2
    partners = round((alpha - BASE_ALPHA) * n)

    similarity = _with_boundary(area, field, round(boundary * n / 4), rng)
    _add_partners(similarity, field, partners, rng)
    bad = np.sort(rng.choice(n, round(nu * n), replace=False))
    is_bad = np.isin(np.arange(n), bad)
    similarity = np.where(is_bad[:, None] | is_bad, 1 - similarity, similarity)
    np.fill_diagonal(similarity, 1.0)
    return Instance(similarity, (area, field), bad, BASE_ALPHA + partners / n)


def _with_boundary(
    area: NDArray[np.int64], field: NDArray[np.int64], per_area: int, rng: np.random.Generator
) -> NDArray[np.float64]:
    """Build the base similarity, with `per_area` boundary documents in each area."""
    on_boundary = np.zeros(len(area), dtype=bool)
    for label in range(4):
        on_boundary[rng.choice(np.flatnonzero(area == label), per_area, replace=False)] = True
    either = on_boundary[:, None] | on_boundary
    similarity = np.where(same(field), np.where(either, 0.6, 0.8), np.where(either, 0.9, 0.5))
    similarity[same(area)] = 0.99
    for label in range(2):
        sources = np.flatnonzero(on_boundary & (field == label))
        targets = rng.choice(np.flatnonzero(field != label), len(sources))
        similarity[sources, targets] = similarity[targets, sources] = 1.0
    return similarity


def _add_partners(
    similarity: NDArray[np.float64], field: NDArray[np.int64], count: int, rng: np.random.Generator
) -> None:
    """Set the similarity to 1 along a random `count`-regular graph between the two fields."""
    ai, statistics = (rng.permutation(np.flatnonzero(field == label)) for label in range(2))
    # Different rotations of one matching share no pair.
    for shift in rng.choice(len(ai), count, replace=False):
        partners = np.roll(statistics, shift)
        similarity[ai, partners] = similarity[partners, ai] = 1.0
