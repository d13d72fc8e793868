"""A folder of Parquet or CSV files of edges, as pieces that can be read apart.

Only the top of each file is read here. Its columns are found as those of a single file are.
"""

import bz2
import gzip
import lzma
import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.notices import require
from rmnl_graph.inputs.columns import SAMPLE_ROWS, single_weight
from rmnl_graph.inputs.edge_tables import EdgeColumns, NamedPartitions
from rmnl_graph.inputs.groups import told_apart
from rmnl_graph.readers.base import FileError, Reading, shown
from rmnl_graph.readers.dispatch import start_reading
from rmnl_graph.readers.numbers import NO_VALUE, OR_OTHER_WEIGHTS, parse_weights
from rmnl_graph.readers.tables.binary import check_unpacked, flat_names
from rmnl_graph.readers.tables.columns import Body, Sample, choose_columns
from rmnl_graph.readers.tables.edge_list import has_two_modes
from rmnl_graph.readers.tables.layout import find_layout
from rmnl_graph.readers.tables.table import TOP, Row, open_text
from rmnl_graph.readers.unpack import decode, size_limit, unpack

PARQUET = (".parquet", ".parq", ".pq")
PIECE_ROWS = 500_000
# Far more than the top, so that titles and the header are all in the first piece.
PIECE_BYTES = 8 * 2**20
_TOP_BYTES = 2**16
_TEXT = re.compile(r".*\.(csv|tsv|tab|txt|part)(\.gz|\.bz2|\.xz)?", re.IGNORECASE)
_OPENERS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
# What Arrow and the unpackers raise on a damaged file.
_DAMAGE = (ValueError, OSError, IndexError, RuntimeError, EOFError, zlib.error, lzma.LZMAError)
# A name that an int64 gives back, but for the .0 that pandas writes in a column that had a gap.
_PLAIN_INTEGER = re.compile(r"(0|-?[1-9][0-9]{0,17})(\.0)?")


@dataclass(frozen=True)
class Piece:
    """A part of a file, which a worker reads."""

    place: str
    columns: list[str]
    fetch: Callable[[], list[Any]]  # the cells of each column

    def read(self, as_integers: bool = False) -> Any:
        """Return a pandas table of the two ends and any weight."""
        with _blaming(self.place):
            cells = self.fetch()
        if as_integers:
            cells[:2] = (
                np.array([n.removesuffix(".0") for n in own], np.int64) for own in cells[:2]
            )
        return require("pandas", extra="dask").DataFrame(
            dict(zip(self.columns, cells, strict=True))
        )

    def has_integer_names(self) -> bool:
        """Say whether every name in a text is a plain integer."""
        with _blaming(self.place):
            return _are_integers(chain(*self.fetch()[:2]))


@dataclass
class EdgeFolder:
    """The pieces of a folder, the columns that each gives, and what there is to say about them."""

    file_count: int
    notes: list[str]
    # Whether the files are text, and the names at their tops are all plain integers.
    may_be_integers: bool
    columns: list[str] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)

    def add(self, path: Path, unit: str, start: int, fetch: Callable[[], list[Any]]) -> None:
        """Add the piece that starts at some row or byte of a file."""
        place = f"partition {len(self.pieces)} ({path}{f' from {unit} {start}' if start else ''})"
        self.pieces.append(Piece(place, self.columns, fetch))

    def may_miss_weights(self, names: list[str], reading: Reading) -> bool:
        """Tell whether the first file has no weights, and a later one has room for them."""
        return len(self.columns) == 2 < len(names) and reading.weighted

    def positions(self, sample: Sample, reading: Reading) -> list[int]:
        """Choose the columns in the first file, and find those of the same names in the others."""
        titles = told_apart([sample.title(k) for k in range(len(sample.names))])
        if not self.columns:
            self.columns = [titles[k] for k in _chosen_columns(sample, reading)]
        elif absent := [name for name in self.columns if name not in titles]:
            raise FileError(f"the column {shown(absent[0])} of the other files is missing")
        elif self.may_miss_weights(titles, reading):
            for k in _chosen_columns(replace(sample, notes=[]), reading)[2:]:
                raise FileError(
                    f"this file has the weights {shown(titles[k])}, which the first one lacks: add "
                    "them there, or set `weight` to no weights"
                )
        return list(map(titles.index, self.columns))


def open_folder(path: str, **options: Any) -> EdgeFolder:
    """Plan the reading of a folder, or of one Parquet file. The options are `read_network`'s."""
    files, reading = _edge_files(Path(path)), start_reading(options)
    is_text = files[0].suffix.lower() not in PARQUET
    if is_text:  # A single line may be a header or an edge, which only the other files can tell.
        files.sort(key=lambda file: b"\n" not in _top(file).strip())
    elif (reading.encoding, reading.delimiter, reading.header) != (None, None, None):
        raise ValueError("`encoding`, `delimiter` and `header` do not apply to Parquet")
    folder = EdgeFolder(len(files), reading.notes, may_be_integers=is_text)
    add_pieces = _add_text if is_text else _add_parquet
    for file in files:
        add_pieces(folder, file, reading)
    return folder


def lazy_edges(folder: EdgeFolder) -> NamedPartitions:
    """Return the edges as tasks for Dask, each named by its place in the folder."""
    dask, pieces = require("dask", extra="dask"), folder.pieces
    # Integers are ordered as numbers, so text files give the sample of the same edges in Parquet.
    as_integers = folder.may_be_integers and all(
        dask.compute(*(dask.delayed(piece.has_integer_names)() for piece in pieces))
    )
    source, target, *weight = folder.columns
    return NamedPartitions(
        [dask.delayed(piece.read)(as_integers) for piece in pieces],
        [piece.place for piece in pieces],
        EdgeColumns(source, target, weight[0] if weight else None),
    )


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


def _chosen_columns(sample: Sample, reading: Reading) -> list[int]:
    """Return the positions of the source, the target and any weight."""
    for option in ("source", "target", "weight"):
        choice = getattr(reading, option)
        if isinstance(choice, str) and choice.isdecimal() and int(choice) < len(sample.names):
            setattr(reading, option, int(choice))
    found = choose_columns(sample, reading)
    if found.source == found.target:
        raise FileError("in a folder, the two ends of an edge must each have a column")
    return [k for k in (*found.ends, single_weight(sample, found)) if k is not None]


@contextmanager
def _blaming(place: str) -> Iterator[None]:
    """Name the place in an error, and make that a plain one, which can come back from a worker."""
    try:
        yield
    except FileError as error:
        error.file = place
        raise ValueError(str(error)) from None
    except _DAMAGE as error:
        raise ValueError(f"{place} cannot be read: {error}") from None


def _add_parquet(folder: EdgeFolder, path: Path, reading: Reading) -> None:
    with _blaming(str(path)), _parquet_file(path) as file:
        if not file.metadata.num_rows:
            return
        # Without the index that pandas may have stored.
        names = [name for name in file.schema_arrow.names if not name.startswith("__")]
        needs_rows = not folder.columns or folder.may_miss_weights(names, reading)
        top = Sample(names, True, _top_rows(file, path, names) if needs_rows else [], reading.notes)
        columns, starts = [names[k] for k in folder.positions(top, reading)], _first_rows(file)
    for share in np.unique(starts // PIECE_ROWS):
        groups = np.flatnonzero(starts // PIECE_ROWS == share).tolist()
        fetch = partial(_read_parquet, path.absolute(), groups, columns)
        folder.add(path, "row", starts[groups[0]], fetch)


def _top_rows(file: Any, path: Path, names: list[str]) -> list[Row]:
    groups, flat = np.flatnonzero(_first_rows(file) < SAMPLE_ROWS).tolist(), flat_names(file)
    check_unpacked(path, groups, flat, size_limit(path.stat().st_size))
    if (batch := next(file.iter_batches(SAMPLE_ROWS, groups, flat), None)) is None:
        raise FileError("the Parquet file is damaged: it lacks the rows that it declares")
    top = batch.to_pylist()
    return [Row(0, ["" if v is None else str(v) for v in map(row.get, names)]) for row in top]


def _read_parquet(path: Path, groups: list[int], names: list[str]) -> list[Any]:
    with _parquet_file(path) as file:
        check_unpacked(path, groups, names, size_limit(path.stat().st_size))
        rows = file.read_row_groups(groups, names, use_threads=False)
    return [cells for _, cells in rows.to_pandas(ignore_metadata=True)[names].items()]


def _parquet_file(path: Path) -> Any:
    return require("pyarrow.parquet", extra="dask").ParquetFile(path)


def _first_rows(file: Any) -> IntArray:
    sizes = [file.metadata.row_group(k).num_rows for k in range(file.num_row_groups)]
    return np.cumsum([0, *sizes[:-1]])


def _add_text(folder: EdgeFolder, path: Path, reading: Reading) -> None:
    if _has_no_rows(top := _top(path), folder.columns):
        return
    is_wide = b"\0" in top[:4]  # UTF-16 cannot be cut at a byte.
    top = top if len(top) < _TOP_BYTES or is_wide else top[: top.rfind(b"\n") + 1]
    with _blaming(str(path)):
        table = open_text(decode(top, reading.encoding, reading), reading)
        sample = find_layout(table, reading)
        if has_two_modes(sample):
            raise FileError(
                "`% bip` says that the two ends are different kinds of node, which a folder cannot "
                "keep apart: give the edges as one file"
            )
        positions = folder.positions(sample, reading)
    if not folder.pieces:  # The other files are taken to be like the first.
        reading.delimiter = table.delimiter
        # Names from a comment must not turn the first edge of the others into a header.
        is_row_above = any(not row.marked and row < sample.rows[0] for row in table.sample)
        if is_row_above or not sample.has_header:
            reading.header = sample.has_header
    folder.may_be_integers &= _are_integers(sample.cells[positions[0]] + sample.cells[positions[1]])
    # These go to a worker with each piece.
    sample, options = replace(sample, rows=sample.rows[:20], notes=[]), replace(reading, notes=[])
    read = partial(_read_text, path.absolute(), sample, positions, options)
    if is_wide or path.suffix.lower() in _OPENERS:
        folder.add(path, "byte", 0, read)
        return
    for start in range(0, size := path.stat().st_size, PIECE_BYTES):
        folder.add(path, "byte", start, partial(read, range(start, min(start + PIECE_BYTES, size))))


def _read_text(
    path: Path, sample: Sample, positions: list[int], reading: Reading, span: range | None = None
) -> list[Any]:
    """Read the lines that start in a span of a file's bytes, or with no span, all of them."""
    lines: list[int] = []
    columns: list[Any] = [[] for _ in positions]
    data = _lines_in(path, span) if span else unpack(path.read_bytes(), path.name, reading)[0]
    if not data.strip():
        return columns
    table = open_text(decode(data, reading.encoding, reading), reading)
    first = TOP if span and span.start else sample.rows[0]
    for numbers, cells in Body(table, sample, positions, reading).stretches(first):
        lines += numbers
        for column, k in zip(columns, positions, strict=True):
            column += cells[k]
    gaps = NO_VALUE.intersection(chain(*columns[:2]))
    if gaps and _are_integers({*columns[0], *columns[1]} - gaps):
        raise FileError(
            f"{shown(min(gaps))} among numbers is no node: delete the rows that have it"
        )
    if positions[2:]:
        columns[2] = parse_weights(columns[2], lines, OR_OTHER_WEIGHTS, table.delimiter)
    return columns


def _lines_in(path: Path, span: range) -> bytes:
    with open(path, "rb") as file:
        if span.start:
            file.seek(span.start - 1)
            file.readline()
        if file.tell() >= span.stop:
            return b""
        return file.read(span.stop - 1 - file.tell()) + file.readline()


def _top(path: Path) -> bytes:
    with _blaming(str(path)), _OPENERS.get(path.suffix.lower(), open)(path, "rb") as file:
        return bytes(file.read(_TOP_BYTES))


def _has_no_rows(top: bytes, columns: list[str]) -> bool:
    """Tell the file of an empty partition: nothing, or just a header that has some columns."""
    lines = top.strip().splitlines()
    cells = set(re.findall(rb'[^,;|\t "]+', b"".join(lines)))
    names = {word.encode() for name in columns for word in name.removesuffix(" (2)").split()}
    return not lines or (len(lines) == 1 and bool(names) and names <= cells)


def _are_integers(names: Iterable[str]) -> bool:
    return all(map(_PLAIN_INTEGER.fullmatch, set(names)))
