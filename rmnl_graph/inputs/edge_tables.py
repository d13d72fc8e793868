"""A table of edges whose columns are known by name, or one partition of such a table."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from rmnl_graph.common.arrays import BoolArray, FloatArray
from rmnl_graph.common.notices import require
from rmnl_graph.inputs.frames import FrameTop, refuse_false_nodes
from rmnl_graph.inputs.graphs import UNSIGNED_ADVICE, Network, in_canonical_order
from rmnl_graph.inputs.kinds import is_frame
from rmnl_graph.inputs.matrices import as_float, is_number_type

TEXT = "string"
# Up to here, a float holds every integer.
EXACT_FLOATS = 2**53


class EdgeColumns(NamedTuple):
    """The names of the columns that hold the two ends and the weight."""

    source: Hashable
    target: Hashable
    weight: Hashable | None

    def found_in(self, table: Any) -> "EdgeColumns":
        """Check the names against a table. A default that it lacks is looked for, as in a file."""
        if not is_frame(table):
            kind = type(table).__name__
            raise TypeError(f"source and target name columns of a DataFrame, but this is a {kind}")
        top = FrameTop(table)
        names, given = top.labels, {"source": self.source, "target": self.target}
        if given == {"source": "source", "target": "target"} and not {*given} <= {*names}:
            given = {end: names[k] for end, k in zip(given, top.ends(self.weight), strict=True)}
        for option, name in given.items():
            if names.count(name) != 1:
                raise ValueError(f"{option}={name!r}, but the columns are {names!r:.200}")
        ends = names.index(given["source"]), names.index(given["target"])
        place = top.weight(self.weight, ends)
        if len({*ends, place}) < 3:
            raise ValueError("source, target and weight must be different columns")
        return EdgeColumns(**given, weight=None if place is None else names[place])


class NamedPartitions(NamedTuple):
    """Lazy pandas tables of edges, what an error calls each, and the columns that all have."""

    tables: Sequence[Any]
    places: Sequence[str]
    columns: EdgeColumns

    @classmethod
    def of(cls, table: Any, columns: EdgeColumns) -> "NamedPartitions":
        """Take the partitions of a Dask table, unless the command has named them by file."""
        if isinstance(table, NamedPartitions):
            return table
        # Of the whole table: Dask may cut a selection of columns otherwise than the user knows it.
        columns, tables = columns.found_in(table), table.to_delayed()
        return cls(tables, [f"partition {at} of the edges" for at in range(len(tables))], columns)


def read_edge_table(table: Any, columns: EdgeColumns, allow_negative: bool) -> Network:
    """Check a pandas table, and list its edges."""
    pandas = require("pandas", extra="pandas")
    edges = checked_edges(table, columns.found_in(table), "the edges", allow_negative)
    if not len(edges):
        raise ValueError("the table has no edges")
    numbers, names = pandas.factorize(pandas.concat([edges["tail"], edges["head"]]), sort=True)
    return in_canonical_order(names.tolist(), numbers.reshape(2, -1).T, edges["weight"].to_numpy())


def checked_edges(table: Any, columns: EdgeColumns, where: str, allow_negative: bool) -> Any:
    """Return a table of `tail`, `head` and `weight`, whose ends are all integers or all text."""
    pandas = require("pandas", extra="pandas")
    tails, heads = (_Column(table[name], where) for name in columns[:2])
    ends = tails.names(), heads.names()
    if len(table) and (ends[0].dtype == TEXT) != (ends[1].dtype == TEXT):
        other = f"{tails.value(0)!r} in {columns.source!r}"
        raise heads.error(0, f"beside {other}: names must be all integers or all text")
    if ends[0].dtype != ends[1].dtype and len(table):
        ends = tails.unsigned(ends[0]), heads.unsigned(ends[1])
    if ends[0].dtype == TEXT:
        refuse_false_nodes(pandas.concat(ends).unique().tolist())
    weights: FloatArray = np.ones(len(table))
    if columns.weight is not None:
        weights = _Column(table[columns.weight], where).weights(allow_negative)
    return pandas.DataFrame({"tail": ends[0].array, "head": ends[1].array, "weight": weights})


class _Column(NamedTuple):
    """A column, and what to call its table in an error."""

    cells: Any
    where: str

    def value(self, row: int) -> Any:
        return self.cells.iloc[row : row + 1].tolist()[0]

    def error(self, row: int, fault: str) -> ValueError:
        place = f"row {row} of {self.where}"
        return ValueError(f"{place} has {self.value(row)!r:.80} in {self.cells.name!r}, {fault}")

    def refuse(self, is_bad: BoolArray, fault: str) -> None:
        if np.any(is_bad):
            raise self.error(int(np.argmax(is_bad)), fault)

    def names(self) -> Any:
        """Return the names as text, as int64 or, if one is too large for that, as uint64."""
        pandas = require("pandas", extra="pandas")
        self.refuse(self.cells.isna().to_numpy(), "where a node's name should be")
        cells = self.cells
        if isinstance(cells.dtype, pandas.CategoricalDtype):
            cells = cells.astype(cells.dtype.categories.dtype)
        if cells.dtype == object:
            cells = cells.infer_objects()
        if not len(cells) or pandas.api.types.is_string_dtype(cells):
            return cells.astype(TEXT)
        if cells.dtype.kind == "f":  # As pandas leaves integers once their gaps are dropped.
            is_whole = (cells.abs() <= EXACT_FLOATS) & (cells.round() == cells)
            self.refuse(~is_whole.to_numpy(bool), "but a name must be an integer or text")
        elif cells.dtype.kind not in "iu":
            kinds = [type(cell) for cell in cells.tolist()]
            row = next((at for at, kind in enumerate(kinds) if kind is not kinds[0]), 0)
            raise self.error(row, "but names must be all 64-bit integers or all text")
        return cells.astype(np.uint64 if int(cells.max()) >= 2**63 else np.int64)

    def unsigned(self, names: Any) -> Any:
        self.refuse(names.to_numpy() < 0, "which cannot go with names from 2**63 on")
        return names.astype(np.uint64)

    def weights(self, allow_negative: bool) -> FloatArray:
        self.refuse(self.cells.isna().to_numpy(), "where a weight should be")
        if self.cells.dtype.kind in "biuf":
            weights = self.cells.to_numpy(np.float64)
        else:
            values = self.cells.tolist()
            if not all(map(is_number_type, set(map(type, values)))):
                # One word turns a file's whole column into text, and it is the word that is wrong.
                numbers = require("pandas", extra="pandas").to_numeric(values, errors="coerce")
                self.refuse(np.isnan(numbers), "which is not a number")
                self.refuse(np.array([not is_number_type(type(v)) for v in values]), "as text")
            weights = np.array([as_float(value) for value in values], dtype=np.float64)
        self.refuse(~np.isfinite(weights), "which is not finite")
        if not allow_negative:
            problem = "and a walk cannot follow a negative weight"
            self.refuse(weights < 0, f"{problem}; {UNSIGNED_ADVICE}")
        return weights
