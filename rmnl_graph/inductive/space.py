"""What the kinds of data have in common."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.inductive.descent import UNPLACED, Descent
from rmnl_graph.inputs.options import Options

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


def index_leaves(keys: Iterable[Hashable]) -> dict[Hashable, int]:
    """Map the key of each sampled item to its leaf; equal items share the first one's."""
    leaf_of: dict[Hashable, int] = {}
    for leaf, key in enumerate(keys):
        leaf_of.setdefault(key, leaf)
    return leaf_of


def own_leaves(leaf_of: Mapping[Hashable, int], keys: Iterable[Hashable]) -> IntArray:
    """Look up the items that are in the sample."""
    return np.array([leaf_of.get(key, UNPLACED) for key in keys], dtype=np.int64)
