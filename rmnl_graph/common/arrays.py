"""Names for the arrays that the package passes around, and helpers for label arrays."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmnl_graph.common.compiled import kernel

Node = Hashable
Scalar = bool | int | float | str
IntArray = NDArray[np.integer[Any]]
FloatArray = NDArray[np.floating[Any]]
BoolArray = NDArray[np.bool_]


def renumber(labels: IntArray) -> IntArray:
    """Relabel groups as 0, 1, 2, ... in the order of their first members."""
    labels = labels.astype(np.int64, copy=False)
    numbers = np.full(labels.max(initial=0) + 1, -1, dtype=np.int32)
    _number_as_met(labels, numbers)
    return numbers[labels]


@kernel
def _number_as_met(labels: IntArray, numbers: IntArray) -> None:
    count = 0
    for place in range(len(labels)):
        if numbers[labels[place]] < 0:
            numbers[labels[place]] = count
            count += 1


def offsets(lengths: IntArray) -> IntArray:
    """Return where each of some consecutive runs starts, and where the last one ends."""
    starts = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.add.accumulate(lengths, dtype=np.int64, out=starts[1:])
    return starts


def entry_rows(indptr: IntArray) -> IntArray:
    """Return the row of each stored entry of a CSR matrix."""
    return np.repeat(np.arange(len(indptr) - 1, dtype=np.int32), np.diff(indptr))


def runs(starts: IntArray, lengths: IntArray) -> IntArray:
    """Return the numbers of some ranges, one after another."""
    return np.repeat(starts - lengths.cumsum() + lengths, lengths) + np.arange(lengths.sum())


def in_order_met(items: IntArray) -> IntArray:
    """Return the distinct items in the order of their first places."""
    return items[np.sort(np.unique(items, return_index=True)[1])]


def sum_by(labels: IntArray, values: FloatArray | None, length: int = 0) -> FloatArray:
    """Add up the values that have each label, or count them, for at least `length` labels."""
    return np.bincount(labels, values, length).astype(np.float64, copy=False)


def batches(costs: IntArray, budget: int) -> list[IntArray]:
    """Cut the places of some items into consecutive runs that each cost about the budget."""
    batch_of = np.cumsum(costs) // budget
    return np.split(np.arange(len(costs)), np.flatnonzero(np.diff(batch_of)) + 1)


def per_group(labels: IntArray, values: NDArray[Any]) -> NDArray[Any]:
    """Give each group the value of one of its items. The label -1 stands for no group."""
    of_groups = np.empty(labels.max(initial=-1) + 2, dtype=values.dtype)
    of_groups[labels] = values
    return of_groups[:-1]  # The spare last entry took the label -1.


class Groups(NamedTuple):
    """A partition that is readable both ways: group g is `members[starts[g]:starts[g + 1]]`."""

    group_of: IntArray
    starts: IntArray
    members: IntArray


def grouped(labels: IntArray) -> Groups:
    """Sort items by group, and within a group in rising order. The label -1 stands for no group."""
    keys = np.add(labels, 1, dtype=np.int64)
    starts = offsets(np.bincount(keys, minlength=1))
    return Groups(labels.astype(np.int32, copy=False), starts[1:], _deal(keys, starts.copy()))


@kernel
def _deal(labels: IntArray, free: IntArray) -> IntArray:
    """Put each item at the next `free` place of its group."""
    members = np.empty(len(labels), dtype=np.int64)
    for item in range(len(labels)):
        members[free[labels[item]]] = item
        free[labels[item]] += 1
    return members
