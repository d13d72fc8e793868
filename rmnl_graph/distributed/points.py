"""Sampling and placing Dask arrays and DataFrames, one partition a task.

Tasks run on whatever scheduler Dask is set to, which is the user's client if there is one. Each
depends on its partition alone, so it gives the same answer when it is rerun after a failure.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import dask
import numpy as np
import pandas as pd
import scipy.sparse as sp
from dask.dataframe.utils import make_meta

from rmnl_graph.common.arrays import IntArray, Node, offsets
from rmnl_graph.inductive.descent import Descent
from rmnl_graph.inductive.points import PointSpace, check_and_take
from rmnl_graph.inductive.sampling import Sampler
from rmnl_graph.inputs.points import Points, PointTable
from rmnl_graph.similarity.data import Data
from rmnl_graph.similarity.metrics import Metric

SERIES_NAME = "cluster"


def sample_partitions(data: Any, metric: Metric, sampler: Sampler) -> tuple[PointSpace, Data]:
    """Draw the rows that would be drawn if the data were local, and fetch only those."""
    data = _in_whole_rows(data)
    partitions = np.ravel(data.to_delayed()).tolist() if _is_array(data) else data.to_delayed()
    starts = offsets(np.array(_lengths(data, partitions)))
    rows = sampler.draw(int(starts[-1]))
    tasks = [
        dask.delayed(_take)(partitions[number], number, metric, rows[low:high] - starts[number])
        for number, (low, high) in enumerate(pairwise(np.searchsorted(rows, starts)))
    ]
    pieces = dask.compute(*tasks)
    sample = sp.vstack(pieces, format="csr") if sp.issparse(pieces[0]) else np.concatenate(pieces)
    columns = None if _is_array(data) else data.columns.tolist()
    space = PointSpace(sample, columns, metric.fitted(sample))
    return space, space.sample_data(rows.tolist(), int(starts[-1]), sampler.options)


def label_partitions(data: Any, space: PointSpace, descent: Descent, labels: IntArray) -> Any:
    """Return, as a lazy array or Series, the entry of `labels` at each row's leaf."""
    data = _in_whole_rows(data)
    if _is_array(data):
        labeller = _Labeller(space, descent, labels)
        space.table(np.empty((0, data.shape[1])))
        # As a column first: to drop an axis, Dask 2025.1 takes sparse blocks for dense ones.
        chunks, meta = (data.chunks[0], (1,)), labels[:0, None]
        return data.map_blocks(labeller.block, chunks=chunks, meta=meta)[:, 0]
    # Dask's optimizer takes a step's output columns for those that it needs. Were the labels the
    # only output, it would read other columns of a file apart from these, in other partitions.
    columns = data.columns.tolist()
    return assign_partitions(data, space, descent, labels, SERIES_NAME, columns)[SERIES_NAME]


def assign_partitions(
    rows: Any, space: PointSpace, descent: Descent, labels: IntArray, name: str, columns: list[Node]
) -> Any:
    """Return a lazy DataFrame with one more column, labelled from `columns` in the same task."""
    space.table(pd.DataFrame(columns=columns))
    meta = make_meta(rows).assign(**{name: labels[:0]})
    # Bound, since Dask would search the arguments for collections.
    label = partial(_Labeller(space, descent, labels).partition, name=name, columns=columns)
    return rows.map_partitions(label, meta=meta)


@dataclass(frozen=True)
class _Labeller:
    """All that a worker needs. It uses one thread, as Dask runs a task on each core."""

    space: PointSpace
    descent: Descent
    labels: IntArray

    def block(self, rows: Any, block_id: Sequence[int] = (0,)) -> IntArray:
        return self._of(rows, block_id[0])[:, None]

    def partition(
        self, rows: Any, name: str, columns: list[Node], partition_info: Any = None
    ) -> Any:
        number = partition_info["number"] if partition_info else 0
        return rows.assign(**{name: self._of(rows[columns], number)})

    def _of(self, rows: Any, number: int) -> IntArray:
        return self.labels[self.space.place(rows, self.descent, 1, _name(number))]


def _take(partition: Any, number: int, metric: Metric, rows: IntArray) -> Points:
    return check_and_take(PointTable(partition, _name(number)), metric, rows)


def _name(number: int) -> str:
    return f"partition {number} of the data"


def _is_array(data: Any) -> bool:
    return hasattr(data, "chunks") and not hasattr(data, "columns")


def _in_whole_rows(data: Any) -> Any:
    if getattr(data, "ndim", None) != 2:
        raise TypeError(
            "Dask data must be a DataFrame or an array with one point a row, "
            f"not this {type(data).__name__}"
        )
    return data.rechunk({1: -1}) if _is_array(data) and data.numblocks[1] > 1 else data


def _lengths(data: Any, partitions: list[Any]) -> Sequence[int]:
    if _is_array(data) and not np.isnan(data.shape[0]):
        return data.chunks[0]
    # Of these very partitions: for a query that only counts, Dask may cut a DataFrame otherwise.
    return dask.compute(*(partition.shape[0] for partition in partitions))
