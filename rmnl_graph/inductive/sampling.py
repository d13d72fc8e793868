"""What the kinds of data have in common: how a sample is drawn, and how large it must be."""

import math
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Protocol

import numpy as np

from rmnl_graph.common.arrays import FloatArray, IntArray, Node
from rmnl_graph.common.compiled import expect_nodes
from rmnl_graph.inductive.descent import UNPLACED, Descent
from rmnl_graph.inputs.options import Options, check_integer, check_noise, check_options
from rmnl_graph.rmnl.knn import best_columns

# A cluster needs over half of an item's neighbors to win it, and the smallest blob has 4 members.
AUTO_NEIGHBORS = 7


class Space(Protocol):
    """A sample, and a way to find an item's nearest neighbors in it."""

    def nodes(self, data: Any) -> Sequence[Node]:
        """Name the items of some data."""

    def place(self, data: Any, descent: Descent, threads: int) -> IntArray:
        """Return the leaf of each item."""


@dataclass(frozen=True)
class Sampler:
    """How a sample is drawn, and the options with which its tree will be built."""

    size: int
    seed: int | None
    options: Options

    def draw(self, total: int) -> IntArray:
        """Draw positions below `total` uniformly and without replacement, in rising order."""
        if not total:
            raise ValueError("data is empty")
        size = min(self.size, total)
        self.options.check_size(size)
        return np.sort(np.random.default_rng(self.seed).choice(total, size, replace=False))

    def neighbor_count(self, size: int) -> int:
        """Return how many of a sample's items place another. The options have twice the noise."""
        noise = self.options.noise
        count = AUTO_NEIGHBORS if noise is None else math.ceil(round(3 * noise * size, 9))
        return min(max(count, 1), size)


def checked_sampler(
    sample_size: Any, noise: Any, seed: Any, merge: Any, n_jobs: Any, progress: Any
) -> Sampler:
    """Check the options of `inductive_hierarchy` that hold for all kinds of data."""
    level = check_noise(noise, denominator=12)
    options = check_options("auto" if level is None else 2 * level, merge, n_jobs, progress)
    seed = None if seed is None else check_integer(seed, "seed", 0)
    expect_nodes(sys.maxsize)  # A sample is drawn from what is large.
    return Sampler(check_integer(sample_size, "sample_size", 1), seed, options)


def index_leaves(keys: Iterable[Hashable]) -> dict[Hashable, int]:
    """Map the key of each sampled item to its leaf; equal items share the first one's."""
    leaf_of: dict[Hashable, int] = {}
    for leaf, key in enumerate(keys):
        leaf_of.setdefault(key, leaf)
    return leaf_of


def place_by_scores(
    scores: FloatArray, keys: Iterable[Hashable], leaf_of: Mapping[Hashable, int], descent: Descent
) -> IntArray:
    """Return the leaves of some items, given each one's scores against the sample and its key."""
    neighbors, _ = best_columns(scores, descent.neighbor_count)
    return descent.leaves(neighbors, np.array([leaf_of.get(key, UNPLACED) for key in keys]))


def inductive_sample_size(alpha: float, nu: float, delta: float, *, constant: float = 12) -> int:
    """Give the sample size at which the error is at most ν + δ, with probability 1 − δ.

    The theorem asks for Θ(ln(1 / δη) / η) items, where η = min(α, ν), and names no constant.
    This function takes 12, and rounds up. Each cluster must hold over 12(α + ν) of the data.

    The paper asks for the same order under the weak (α, β, ν) property, if β ≥ 14/15 and each
    subset holds over 24(α + ν) of the data. The constant is derived only for the strong one.

    Parameters
    ----------
    alpha, nu : float
        The data's (α, ν)-good neighborhood property, with α + ν < 1/12. If one is 0, no sample
        can have too much of that noise, and η is the other.
    delta : float
        Between 0 and 1.
    constant : float
        Another constant, in place of 12.

    Returns
    -------
    int
        The size, which does not depend on the size of the data.

    Notes
    -----
    The proof bounds the chance that a sample of n holds twice its share of a set by exp(−ηn/3),
    which the constant 12 makes (δη)⁴. That is small enough for the union over the 2n such events
    of the sample to stay under δ/8, and for the two of a placed point to stay under δ²/2.

    Examples
    --------
    >>> rg.inductive_sample_size(0.02, 0.02, 0.05)
    4145
    """
    for name, value in {"alpha": alpha, "nu": nu, "delta": delta, "constant": constant}.items():
        if isinstance(value, bool) or not isinstance(value, Real):
            raise TypeError(f"{name} must be a number, not {value!r}")
    if not (min(alpha, nu) >= 0 and 0 < alpha + nu < 1 / 12):
        raise ValueError(
            f"alpha and nu must be at least 0, with a sum above 0 and below 1/12, "
            f"not {alpha} and {nu}"
        )
    if not 0 < delta < 1:
        raise ValueError(f"delta must be between 0 and 1, not {delta}")
    if not 0 < constant < math.inf:
        raise ValueError(f"constant must be positive and finite, not {constant}")
    eta = min(alpha, nu) or max(alpha, nu)
    return math.ceil(-constant / eta * (math.log(delta) + math.log(eta)))
