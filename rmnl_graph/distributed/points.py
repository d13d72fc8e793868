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
from dask.dataframe.utils import make_meta

from rmnl_graph.common.arrays import IntArray, Node, offsets
from rmnl_graph.distributed.blocks import stacked
from rmnl_graph.inductive.descent import Descent
from rmnl_graph.inductive.points import PointSpace, check_and_take, fitted_on
from rmnl_graph.inductive.sampling import Sampler
from rmnl_graph.inputs.kinds import is_frame
from rmnl_graph.inputs.points import Points, PointTable
from rmnl_graph.similarity.data import Data
from rmnl_graph.similarity.metrics import Metric

SERIES_NAME = "cluster"
PLACE = "partition {} of the data"


def sample_partitions(data: Any, metric: Metric, sampler: Sampler) -> tuple[PointSpace, Data]:
    """Draw the rows that would be drawn if the data were local, and fetch only those."""
    data = _in_whole_rows(data)
    partitions = data.to_delayed() if is_frame(data) else data.to_delayed().ravel().tolist()
    starts = offsets(np.array(_lengths(data, partitions)))
    rows = sampler.draw(int(starts[-1]))
    tasks = [
        dask.delayed(_take)(partitions[number], number, metric, rows[low:high] - starts[number])
        for number, (low, high) in enumerate(pairwise(np.searchsorted(rows, starts)))
    ]
    columns = data.columns.tolist() if is_frame(data) else None
    return fitted_on(stacked(dask.compute(*tasks)), columns, metric, rows.tolist(), int(starts[-1]))


@dataclass(frozen=True)
class PartitionLabeller:
    """Gives each row the entry of `labels` at its leaf. It goes to the workers whole."""

    space: PointSpace
    descent: Descent
    labels: IntArray

    def predict(self, data: Any) -> Any:
        """Return a lazy array or Series."""
        data = _in_whole_rows(data)
        if is_frame(data):
            # Dask's optimizer takes a step's output columns for those that it needs. With only
            # labels, it would read other columns of a file apart from these, in other partitions.
            return self.assign(data, SERIES_NAME, data.columns.tolist())[SERIES_NAME]
        self.space.table(np.empty((0, data.shape[1])))
        # As a column first: to drop an axis, Dask 2025.1 takes sparse blocks for dense ones.
        chunks, meta = (data.chunks[0], (1,)), self.labels[:0, None]
        return data.map_blocks(self._block, chunks=chunks, meta=meta)[:, 0]

    def assign(self, rows: Any, name: str, columns: list[Node]) -> Any:
        """Return a lazy DataFrame with one more column, labelled from `columns` in one task."""
        self.space.table(pd.DataFrame(columns=columns))
        meta = make_meta(rows).assign(**{name: self.labels[:0]})
        # Bound, since Dask would search the arguments for collections.
        return rows.map_partitions(partial(self._partition, name=name, columns=columns), meta=meta)

    def _block(self, rows: Any, block_id: Sequence[int] = (0,)) -> IntArray:
        return self._of(rows, block_id[0])[:, None]

    def _partition(
        self, rows: Any, name: str, columns: list[Node], partition_info: Any = None
    ) -> Any:
        number = partition_info["number"] if partition_info else 0
        return rows.assign(**{name: self._of(rows[columns], number)})

    def _of(self, rows: Any, number: int) -> IntArray:
        # One thread, as Dask runs a task on each core.
        return self.labels[self.space.place(rows, self.descent, 1, PLACE.format(number))]


def _take(partition: Any, number: int, metric: Metric, rows: IntArray) -> Points:
    return check_and_take(PointTable(partition, PLACE.format(number)), metric, rows)


def _in_whole_rows(data: Any) -> Any:
    if getattr(data, "ndim", None) != 2:
        raise TypeError(
            "Dask data must be a DataFrame or an array with one point a row, "
            f"not this {type(data).__name__}"
        )
    return data if is_frame(data) or data.numblocks[1] == 1 else data.rechunk({1: -1})


def _lengths(data: Any, partitions: list[Any]) -> Sequence[int]:
    if not is_frame(data) and not np.isnan(data.shape[0]):
        return data.chunks[0]
    # Of these very partitions: for a query that only counts, Dask may cut a DataFrame otherwise.
    return dask.compute(*(partition.shape[0] for partition in partitions))
