"""Points, compared with the sample by a metric."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.common.threads import map_ranges
from rmnl_graph.inductive.descent import Descent
from rmnl_graph.inductive.sampling import Sampler, index_leaves, place_by_scores
from rmnl_graph.inputs.points import Points, PointTable, row_keys
from rmnl_graph.similarity.data import Data, Kind
from rmnl_graph.similarity.metrics import Metric, as_dense
from rmnl_graph.similarity.points import PointSimilarity

CHECKED_ENTRIES = 1 << 19
# In a thin sample, a central point is among the nearest of several groups.
HUB_DISCOUNT = 0.25


class PointSpace:
    """Sampled points, their columns' names if they had any, and a metric fixed on them."""

    def __init__(self, sample: Points, columns: list[Node] | None, metric: Metric) -> None:
        self.sample, self.columns, self.metric = sample, columns, metric
        self._leaf_of = index_leaves(row_keys(sample))

    def table(self, data: Any, what: str = "the data") -> PointTable:
        """Check that some data have the sample's columns."""
        return PointTable(data, what).aligned(self.sample.shape[1], self.columns)

    def nodes(self, data: Any) -> Sequence[Node]:
        """Name the rows."""
        return self.table(data).nodes()

    def place(self, data: Any, descent: Descent, threads: int, what: str = "the data") -> IntArray:
        """Return the leaf of each row, comparing a few hundred at a time with the sample."""
        table, is_sparse = self.table(data, what), sp.issparse(self.sample)

        def place_range(start: int, stop: int) -> IntArray:
            points = self.metric.read(table, slice(start, stop))
            points = sp.csr_array(points) if is_sparse else as_dense(points)
            scores = -self.metric.between(points, self.sample)
            return place_by_scores(scores, row_keys(points), self._leaf_of, descent)

        cost = self.sample.shape[0] + (0 if is_sparse and sp.issparse(data) else table.width)
        return np.concatenate(map_ranges(place_range, len(table), threads=threads, cost=cost))

    def __reduce__(self) -> tuple[Any, ...]:
        # The index is as large as the sample, and quicker to rebuild than to send to a worker.
        return type(self), (self.sample, self.columns, self.metric)


def sample_points(data: Any, metric: Metric, sampler: Sampler) -> tuple[PointSpace, Data]:
    """Check a table and draw a sample of its rows."""
    table = PointTable(data, "the data")
    rows = sampler.draw(len(table))
    sample = check_and_take(table, metric, rows)
    return fitted_on(sample, table.columns, metric, table.nodes_at(rows), len(table))


def fitted_on(
    sample: Points, columns: list[Node] | None, metric: Metric, nodes: Sequence[Node], total: int
) -> tuple[PointSpace, Data]:
    """Fix a metric on a sample of `total` points, and set up the similarity within it."""
    space = PointSpace(sample, columns, metric.fitted(sample))
    # All of the data get the tree of `hierarchy_from_points`.
    discount = HUB_DISCOUNT if len(nodes) < total else 0.0
    return space, Data.of(Kind.POINTS, PointSimilarity(sample, space.metric, discount), nodes)


def check_and_take(table: PointTable, metric: Metric, rows: IntArray) -> Points:
    """Return some rows after checking all, so that whether data pass never depends on the seed."""
    for chunk in table.chunks(max(256, CHECKED_ENTRIES // table.width)):
        metric.read(table, chunk)
    return metric.read(table, rows)
