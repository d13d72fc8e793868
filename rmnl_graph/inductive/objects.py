"""Objects of any kind, compared with the sample by the user's one-against-many function."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from numbers import Integral
from typing import Any

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray, Node
from rmnl_graph.inductive.descent import Descent
from rmnl_graph.inductive.sampling import Sampler, index_leaves, place_by_scores
from rmnl_graph.similarity.data import Data, matrix_data

Scorer = Callable[[Any, Any], Any]

CHUNK_SCORES = 1 << 18


class ObjectSpace:
    """Sampled objects, in a list or an array, and the function that scores an item against them.

    The function always gets the whole sample. So a search tool needs one database, and a score
    that depends on the database, as an E-value does, cannot depend on the batch.
    """

    def __init__(self, sample: Any, function: Scorer) -> None:
        self.sample, self.function = sample, function
        self._leaf_of = index_leaves(map(_key, sample))

    def nodes(self, data: Any) -> Sequence[Node]:
        """Name the items by position."""
        return range(len(_as_sequence(data)))

    def place(self, data: Any, descent: Descent, threads: int) -> IntArray:
        """Return the leaf of each item of an iterable. The function runs on this thread alone."""
        _refuse_other_kinds(data)
        numbered = enumerate(data)
        leaves: list[IntArray] = [np.empty(0, dtype=np.int32)]
        while chunk := list(islice(numbered, max(1, CHUNK_SCORES // len(self.sample)))):
            scores = np.array([self.scores(item, position) for position, item in chunk])
            keys = (_key(item) for _, item in chunk)
            leaves.append(place_by_scores(scores, keys, self._leaf_of, descent))
        return np.concatenate(leaves)

    def scores(self, item: Any, position: int) -> FloatArray:
        """Score an item against the sample, with minus infinity for what is not a neighbor."""
        answer, size = self.function(item, self.sample), len(self.sample)
        what = f"the similarity function's answer for item {position}"
        if isinstance(answer, Mapping):
            answer = _spread(answer, size, what)
        try:
            scores = np.array(answer, dtype=np.float64)
        except (TypeError, ValueError):
            raise TypeError(f"{what} must hold numbers, but is {answer!r:.80}") from None
        if scores.shape != (size,):
            raise ValueError(
                f"{what} must have one score for each of the {size} sampled items, "
                f"but is {answer!r:.80} of shape {scores.shape}"
            )
        if (scores == np.inf).any():
            raise ValueError(f"{what} has an infinite score, at {np.argmax(scores == np.inf)}")
        return np.where(np.isnan(scores), -np.inf, scores)


def sample_objects(data: Any, function: Scorer, sampler: Sampler) -> tuple[ObjectSpace, Data]:
    """Draw a sample of a sequence, and score it against itself."""
    positions = sampler.draw(len(_as_sequence(data))).tolist()
    space = ObjectSpace(take(data, positions), function)
    rows = (
        _scored_entries(space.scores(item, position))
        for item, position in zip(space.sample, positions, strict=True)
    )
    matrix, size = sp.vstack(list(rows), format="coo"), len(positions)
    if (matrix.row != matrix.col).sum() == size * (size - 1):
        matrix = np.maximum(matrix.toarray(), matrix.toarray().T)
    drawn = matrix_data(matrix, sampler.options)
    return space, replace(drawn, nodes=positions)


def take(data: Any, positions: list[int]) -> Any:
    """Copy items out of a sequence: those of an array into an array, and others into a list."""
    items = _as_sequence(data)
    if max(positions) >= len(items):
        raise ValueError(f"data has {len(items)} items, but the sample has item {max(positions)}")
    return items[positions] if isinstance(items, np.ndarray) else [items[p] for p in positions]


def _scored_entries(scores: FloatArray) -> sp.csr_array:
    columns = np.flatnonzero(scores > -np.inf)
    return sp.csr_array((scores[columns], columns, [0, len(columns)]), shape=(1, len(scores)))


def _spread(hits: Mapping[Any, Any], size: int, what: str) -> list[Any]:
    scores = [None] * size
    for place, score in hits.items():
        if not isinstance(place, Integral) or not 0 <= int(place) < size:
            raise ValueError(
                f"{what} has the key {place!r:.80}, which is no position in the sample of {size}"
            )
        scores[int(place)] = score
    return scores


def _refuse_other_kinds(data: Any) -> None:
    is_container = isinstance(data, Mapping) or hasattr(data, "columns") or sp.issparse(data)
    if is_container or isinstance(data, str | bytes) or not isinstance(data, Iterable):
        raise TypeError(
            f"with a similarity function, the data must be a list of items, "
            f"not {type(data).__name__}"
        )


def _as_sequence(data: Any) -> Any:
    _refuse_other_kinds(data)
    if not (hasattr(data, "__len__") and hasattr(data, "__getitem__")):
        raise TypeError(f"the data must be a sequence such as a list, not {type(data).__name__}")
    return list(data) if hasattr(data, "iloc") else data


def _key(item: Any) -> Any:
    """Return what equal items share. Of other unhashable objects, each equals only itself."""
    if isinstance(item, np.ndarray):
        return _key(item.tolist())
    if isinstance(item, list | tuple):
        return tuple(map(_key, item))
    if isinstance(item, dict):
        return frozenset((name, _key(value)) for name, value in item.items())
    if isinstance(item, set):
        return frozenset(item)
    try:
        hash(item)
    except TypeError:
        return type(item), id(item)
    return item
