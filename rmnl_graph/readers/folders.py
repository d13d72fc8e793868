"""A folder of Parquet or CSV files of edges, as pieces that can be read apart.

Only the top of each file is read here. Its columns are found as those of a single file are.
"""

import bz2
import gzip
import lzma
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.notices import require
from rmnl_graph.inputs.columns import SAMPLE_ROWS, confirmed_weight, signed_weight
from rmnl_graph.inputs.edge_tables import EdgeColumns, NamedPartitions
from rmnl_graph.readers.base import FileError, Reading, shown
from rmnl_graph.readers.dispatch import start_reading
from rmnl_graph.readers.numbers import OR_OTHER_WEIGHTS, parse_weights
from rmnl_graph.readers.tables.binary import check_unpacked, flat_names
from rmnl_graph.readers.tables.columns import Sample, choose_columns
from rmnl_graph.readers.tables.layout import Body, EdgeListLayout, find_layout
from rmnl_graph.readers.tables.table import Row, open_text
from rmnl_graph.readers.unpack import decode, size_limit, unpack

PIECE_ROWS = 500_000

# Far more than the top, so that titles and the header are all in the first piece.
PIECE_BYTES = 8 * 2**20
_TOP_BYTES = 2**16
_OPENERS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
# A name that an int64 gives back letter for letter.
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


PARQUET = (".parquet", ".parq", ".pq")
_TEXT = re.compile(r".*\.(csv|tsv|tab|txt|part)(\.gz|\.bz2|\.xz)?", re.IGNORECASE)


class EdgeFolder(NamedTuple):
    """The pieces of a folder, the columns that each gives, and what there is to say about them."""

    pieces: list[Any]
    columns: list[str]
    file_count: int
    notes: list[str]
    # Whether the files are text, and the names at their tops are all plain integers.
    may_be_integers: bool = False


def _chosen_columns(sample: Sample, reading: Reading) -> tuple[list[str], list[int]]:
    """Return the names and the positions of the source, the target and any weight."""
    for option in ("source", "target", "weight"):
        choice = getattr(reading, option)
        if isinstance(choice, str) and choice.isdecimal() and int(choice) < len(sample.names):
            setattr(reading, option, int(choice))
    found = choose_columns(sample, reading)
    if found.source == found.target:
        raise FileError("in a folder, the two ends of an edge must each have a column")
    weight = confirmed_weight(sample, found.weight) if found.weight_is_guess else found.weight
    weight = signed_weight(sample, weight, found.sign)
    reading.notes += sample.notes
    positions = [k for k in (found.source, found.target, weight) if k is not None]
    return [sample.title(position) for position in positions], positions


def _check_no_weight(sample: Sample, reading: Reading) -> None:
    """Refuse a later file that has weights, if the first has none."""
    names, _ = _chosen_columns(sample, replace(reading, notes=[]))
    if names[2:]:
        raise FileError(
            f"this file has the weights {shown(names[2])}, which the first one lacks: add them "
            "there, or set `weight` to no weights"
        )


def _missing_column(name: str) -> FileError:
    """Return the error for a file that is unlike the first."""
    return FileError(f"the column {shown(name)} of the other files is missing")


def _place_name(number: int, path: Path, unit: str, start: int) -> str:
    """Say where a piece is."""
    return f"partition {number} ({path}{f' from {unit} {start}' if start else ''})"


@contextmanager
def _blaming(place: str) -> Iterator[None]:
    """Name the place in an error, and make that a plain one, which can come back from a worker."""
    try:
        yield
    except FileError as error:
        error.file = place
        raise ValueError(str(error)) from None
    except (ValueError, OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise ValueError(f"{place} cannot be read: {error}") from None


@dataclass(frozen=True)
class ParquetPiece:
    """Some row groups of a file."""

    path: Path
    place: str
    columns: list[str]
    row_groups: list[int]

    def read(self) -> Any:
        """Return a pandas table of the two ends and any weight."""
        with _blaming(self.place), _parquet_file(self.path) as file:
            limit = size_limit(self.path.stat().st_size)
            check_unpacked(self.path, self.row_groups, self.columns, limit)
            rows = file.read_row_groups(self.row_groups, self.columns, use_threads=False)
            return rows.to_pandas(ignore_metadata=True)


def parquet_folder(files: list[Path], reading: Reading) -> EdgeFolder:
    """Plan the reading of some files."""
    pieces: list[ParquetPiece] = []
    columns: list[str] = []
    for path in files:
        with _blaming(str(path)), _parquet_file(path) as file:
            if not file.metadata.num_rows:
                continue
            columns = columns or _chosen_columns(_parquet_top(file, path), reading)[0]
            if len(columns) == 2 < len(file.schema_arrow.names) and reading.weighted:
                _check_no_weight(_parquet_top(file, path), reading)
            if absent := [name for name in columns if name not in file.schema_arrow.names]:
                raise _missing_column(absent[0])
            starts = _first_rows(file)
        for share in np.unique(starts // PIECE_ROWS):
            groups = np.flatnonzero(starts // PIECE_ROWS == share).tolist()
            place = _place_name(len(pieces), path, "row", int(starts[groups[0]]))
            pieces.append(ParquetPiece(path.absolute(), place, columns, groups))
    return EdgeFolder(pieces, columns, len(files), reading.notes)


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


@dataclass(frozen=True)
class TextPiece:
    """The lines that start in a range of a file's bytes, or with no range, all of them."""

    path: Path
    place: str
    columns: list[str]
    positions: list[int]
    layout: EdgeListLayout
    delimiter: str
    encoding: str | None
    span: tuple[int, int] | None = None
    as_integers: bool = False

    def read(self) -> Any:
        """Return a pandas table of the two ends and any weight."""
        with _blaming(self.place):
            lines, cells = self._cells()
            values: list[Any] = [
                np.array(c, dtype=np.int64) if self.as_integers else c for c in cells[:2]
            ]
            is_comma = self.delimiter == ";"
            for weights in cells[2:]:
                values.append(
                    parse_weights(weights, lines, OR_OTHER_WEIGHTS, prefer_comma=is_comma)
                )
        return require("pandas", extra="dask").DataFrame(
            dict(zip(self.columns, values, strict=True))
        )

    def has_integer_names(self) -> bool:
        """Say whether every name is a plain integer."""
        with _blaming(self.place):
            _, (sources, targets, *_) = self._cells()
        return _are_integers(sources + targets)

    def _cells(self) -> tuple[list[int], list[list[str]]]:
        lines: list[int] = []
        cells: list[list[str]] = [[] for _ in self.positions]
        data, reading, layout = self._bytes(), Reading(delimiter=self.delimiter), self.layout
        if self.span and self.span[0]:
            layout = replace(layout, body=[Row(1, []), *layout.body[1:]])
        if data.strip():
            table = open_text(decode(data, self.encoding, reading), reading)
            for numbers, stretch in Body(table, layout, self.positions, reading):
                lines += numbers
                for column, more in zip(cells, stretch, strict=True):
                    column += more
        return lines, cells

    def _bytes(self) -> bytes:
        if self.span is None:
            return unpack(self.path.read_bytes(), self.path.name, Reading())[0]
        start, stop = self.span
        with open(self.path, "rb") as file:
            if start:
                file.seek(start - 1)
                file.readline()
            if file.tell() >= stop:
                return b""
            return file.read(stop - 1 - file.tell()) + file.readline()


def _text_folder(files: list[Path], encoding: str | None, reading: Reading) -> EdgeFolder:
    """Plan the reading of some files."""
    pieces: list[TextPiece] = []
    columns: list[str] = []
    may_be_integers = True
    # A single line may be a header or an edge, which only the other files can tell.
    for path in sorted(files, key=lambda path: b"\n" not in _top(path).strip()):
        if _has_no_rows(top := _top(path), columns):
            continue
        with _blaming(str(path)):
            is_wide = b"\0" in top[:4]  # UTF-16 cannot be cut at a byte.
            top = top if len(top) < _TOP_BYTES or is_wide else top[: top.rfind(b"\n") + 1]
            table = open_text(decode(top, encoding, reading), reading)
            layout = find_layout(table, reading)
            sample = Sample(layout)
            if not columns:
                columns, positions = _chosen_columns(sample, reading)
                # The other files are taken to be like the first.
                reading.delimiter, reading.header = table.delimiter, sample.has_header
            elif sample.has_header:
                positions = _positions_of(columns, sample)
            elif max(positions) >= layout.width:
                raise _missing_column(f"{max(positions)}")
            if len(columns) == 2 < layout.width and reading.weighted:
                _check_no_weight(sample, reading)
        may_be_integers &= _are_integers(sample.cells[positions[0]] + sample.cells[positions[1]])
        layout = replace(layout, body=layout.body[:20])  # It goes to a worker with each piece.
        whole = TextPiece(
            path.absolute(), "", columns, positions, layout, table.delimiter, encoding
        )
        size, is_whole = path.stat().st_size, is_wide or path.suffix.lower() in _OPENERS
        for start in range(0, 1 if is_whole else size, PIECE_BYTES):
            span = None if is_whole else (start, min(start + PIECE_BYTES, size))
            pieces.append(
                replace(whole, place=_place_name(len(pieces), path, "byte", start), span=span)
            )
    return EdgeFolder(pieces, columns, len(files), reading.notes, may_be_integers)


def _top(path: Path) -> bytes:
    with _blaming(str(path)), _OPENERS.get(path.suffix.lower(), open)(path, "rb") as file:
        return bytes(file.read(_TOP_BYTES))


def _has_no_rows(top: bytes, columns: list[str]) -> bool:
    """Tell the file of an empty partition: nothing, or just a header that has some columns."""
    lines = top.strip().splitlines()
    cells = set(re.findall(rb'[^,;|\t "]+', b"".join(lines)))
    names = {word.encode() for name in columns for word in name.split()}
    return not lines or (len(lines) == 1 and bool(names) and names <= cells)


def _positions_of(columns: list[str], sample: Sample) -> list[int]:
    titles = [sample.title(position) for position in range(len(sample.names))]
    if absent := [name for name in columns if name not in titles]:
        raise _missing_column(absent[0])
    return [titles.index(name) for name in columns]


def _are_integers(names: list[str]) -> bool:
    return all(map(_PLAIN_INTEGER.fullmatch, names))


def open_folder(path: str, encoding: str | None = None, **options: Any) -> EdgeFolder:
    """Plan the reading of a folder, or of one Parquet file. The options are `read_network`'s."""
    files, reading = _edge_files(Path(path)), start_reading(options)
    if files[0].suffix.lower() in PARQUET:
        if (encoding, reading.delimiter, reading.header) != (None, None, None):
            raise ValueError("`encoding`, `delimiter` and `header` do not apply to Parquet")
        return parquet_folder(files, reading)
    return _text_folder(files, encoding, reading)


def _edge_files(folder: Path) -> list[Path]:
    """List the files, leaving out the marks and checksums that Spark and Dask put beside them."""
    if not folder.is_dir():
        return [folder]
    files = []
    for parent, folders, names in os.walk(folder, onerror=_raise, followlinks=True):
        folders[:] = [name for name in folders if name[0] not in "._"]
        files += [Path(parent, name) for name in names if name[0] not in "._"]
    parquet = sorted(file for file in files if file.suffix.lower() in PARQUET)
    text = sorted(f for f in files if _TEXT.fullmatch(f.name) and f.stem.lower() != "readme")
    if parquet and text:
        raise ValueError(f"{folder} has both {parquet[0].name} and {text[0].name}: keep one kind")
    if not (parquet or text):
        raise ValueError(f"{folder} is a folder with no Parquet or CSV file")
    return parquet or text


def _raise(error: OSError) -> None:
    raise error


def lazy_edges(folder: EdgeFolder) -> NamedPartitions:
    """Return the edges as tasks for Dask, each named by its place in the folder."""
    dask, pieces = require("dask", extra="dask"), folder.pieces
    # Integers are ordered as numbers, so text files give the sample of the same edges in Parquet.
    if folder.may_be_integers and all(
        dask.compute(*(dask.delayed(piece.has_integer_names)() for piece in pieces))
    ):
        pieces = [replace(piece, as_integers=True) for piece in pieces]
    source, target, *weight = folder.columns
    return NamedPartitions(
        [dask.delayed(piece.read)() for piece in pieces],
        [piece.place for piece in pieces],
        EdgeColumns(source, target, weight[0] if weight else None),
    )
