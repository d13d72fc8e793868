"""Parquet files of edges, cut between their row groups."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.notices import require
from rmnl_graph.readers.base import Reading
from rmnl_graph.readers.folders.common import (
    EdgeFolder,
    blaming,
    check_no_weight,
    chosen_columns,
    missing_column,
    place_name,
)
from rmnl_graph.readers.tables.header import EdgeListLayout
from rmnl_graph.readers.tables.parquet import check_unpacked, flat_names
from rmnl_graph.readers.tables.sample import Sample
from rmnl_graph.readers.tables.table import SAMPLE_ROWS, Row
from rmnl_graph.readers.unpack import size_limit

PIECE_ROWS = 500_000


@dataclass(frozen=True)
class ParquetPiece:
    """Some row groups of a file."""

    path: Path
    place: str
    columns: list[str]
    row_groups: list[int]

    def read(self) -> Any:
        """Return a pandas table of the two ends and any weight."""
        with blaming(self.place), _parquet_file(self.path) as file:
            limit = size_limit(self.path.stat().st_size)
            check_unpacked(self.path, self.row_groups, self.columns, limit)
            rows = file.read_row_groups(self.row_groups, self.columns, use_threads=False)
            return rows.to_pandas(ignore_metadata=True)


def parquet_folder(files: list[Path], reading: Reading) -> EdgeFolder:
    """Plan the reading of some files."""
    pieces: list[ParquetPiece] = []
    columns: list[str] = []
    for path in files:
        with blaming(str(path)), _parquet_file(path) as file:
            if not file.metadata.num_rows:
                continue
            columns = columns or chosen_columns(_parquet_top(file, path), reading)[0]
            if len(columns) == 2 < len(file.schema_arrow.names) and reading.weighted:
                check_no_weight(_parquet_top(file, path), reading)
            if absent := [name for name in columns if name not in file.schema_arrow.names]:
                raise missing_column(absent[0])
            starts = _first_rows(file)
        for share in np.unique(starts // PIECE_ROWS):
            groups = np.flatnonzero(starts // PIECE_ROWS == share).tolist()
            place = place_name(len(pieces), path, "row", int(starts[groups[0]]))
            pieces.append(ParquetPiece(path.absolute(), place, columns, groups))
    return EdgeFolder(pieces, columns, len(files), reading.doubts)


def _parquet_file(path: Path) -> Any:
    return require("pyarrow.parquet", extra="dask").ParquetFile(path)


def _first_rows(file: Any) -> IntArray:
    sizes = [file.metadata.row_group(k).num_rows for k in range(file.num_row_groups)]
    return np.cumsum([0, *sizes[:-1]])


def _parquet_top(file: Any, path: Path) -> Sample:
    """Show the first rows as text, without the index that pandas may have stored."""
    names = [name for name in file.schema_arrow.names if not name.startswith("__")]
    groups, flat = np.flatnonzero(_first_rows(file) < SAMPLE_ROWS).tolist(), flat_names(file)
    check_unpacked(path, groups, flat, size_limit(path.stat().st_size))
    top = next(file.iter_batches(SAMPLE_ROWS, groups, flat)).to_pylist()
    rows = [Row(0, ["" if v is None else str(v) for v in map(row.get, names)]) for row in top]
    return Sample(EdgeListLayout(names, len(names), rows, [], marks_in_names=False))
