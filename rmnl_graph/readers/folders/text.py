"""Delimited files of edges, cut between their lines."""

import bz2
import gzip
import lzma
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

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
from rmnl_graph.readers.numbers import OR_OTHER_WEIGHTS, parse_weights
from rmnl_graph.readers.tables.body import Body
from rmnl_graph.readers.tables.header import EdgeListLayout, find_layout
from rmnl_graph.readers.tables.sample import Sample
from rmnl_graph.readers.tables.table import Row, open_text
from rmnl_graph.readers.unpack import decode, unpack

# Far more than the top, so that titles and the header are all in the first piece.
PIECE_BYTES = 8 * 2**20
_TOP_BYTES = 2**16
_OPENERS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
# A name that an int64 gives back letter for letter.
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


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
        with blaming(self.place):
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
        with blaming(self.place):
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


def text_folder(files: list[Path], encoding: str | None, reading: Reading) -> EdgeFolder:
    """Plan the reading of some files."""
    pieces: list[TextPiece] = []
    columns: list[str] = []
    may_be_integers = True
    # A single line may be a header or an edge, which only the other files can tell.
    for path in sorted(files, key=lambda path: b"\n" not in _top(path).strip()):
        if _has_no_rows(top := _top(path), columns):
            continue
        with blaming(str(path)):
            is_wide = b"\0" in top[:4]  # UTF-16 cannot be cut at a byte.
            top = top if len(top) < _TOP_BYTES or is_wide else top[: top.rfind(b"\n") + 1]
            table = open_text(decode(top, encoding, reading), reading)
            layout = find_layout(table, reading)
            sample = Sample(layout)
            if not columns:
                columns, positions = chosen_columns(sample, reading)
                # The other files are taken to be like the first.
                reading.delimiter, reading.header = table.delimiter, sample.has_header
            elif sample.has_header:
                positions = _positions_of(columns, sample)
            elif max(positions) >= layout.width:
                raise missing_column(f"{max(positions)}")
            if len(columns) == 2 < layout.width and reading.weighted:
                check_no_weight(sample, reading)
        may_be_integers &= _are_integers(sample.cells[positions[0]] + sample.cells[positions[1]])
        layout = replace(layout, body=layout.body[:20])  # It goes to a worker with each piece.
        whole = TextPiece(
            path.absolute(), "", columns, positions, layout, table.delimiter, encoding
        )
        size, is_whole = path.stat().st_size, is_wide or path.suffix.lower() in _OPENERS
        for start in range(0, 1 if is_whole else size, PIECE_BYTES):
            span = None if is_whole else (start, min(start + PIECE_BYTES, size))
            pieces.append(
                replace(whole, place=place_name(len(pieces), path, "byte", start), span=span)
            )
    doubts = list(dict.fromkeys(reading.doubts))
    return EdgeFolder(pieces, columns, len(files), doubts, may_be_integers)


def _top(path: Path) -> bytes:
    with blaming(str(path)), _OPENERS.get(path.suffix.lower(), open)(path, "rb") as file:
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
        raise missing_column(absent[0])
    return [titles.index(name) for name in columns]


def _are_integers(names: list[str]) -> bool:
    return all(map(_PLAIN_INTEGER.fullmatch, names))
