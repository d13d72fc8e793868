"""Writing CSV and TSV, with a row on each line and no cell that would run as a formula."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TextIO, cast

from rmnl_graph.common.arrays import Scalar
from rmnl_graph.common.files import PathLike

DELIMITERS = {".csv": ",", ".tsv": "\t", ".tab": "\t", ".txt": "\t"}
# With the full-width signs, which some locales take for the plain ones. Apostrophes in front
# count too, so that the one that is added can always be taken off again.
_FORMULA = re.compile(r"['\s]*[-=+@－＝＋＠]")
_NUMBER = re.compile(r"[-+][0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")
# Spreadsheets split at semicolons where the comma is the decimal sign.
_NEEDS_QUOTES = re.compile(r'[",;]|^\s|\s$')
_HARMLESS = re.compile(r"[0-9A-Za-z.:]*")
ROWS_AT_ONCE = 1 << 16
# Control characters, line breaks, lone surrogates, and an underscore that would start an escape.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]|_(?=x[0-9A-F]{4})")


def delimiter_for(path: PathLike) -> str:
    """Return the delimiter that a file's extension calls for."""
    extension = os.path.splitext(path)[1].lower()
    if extension not in DELIMITERS:
        raise ValueError(f"a table's name must end in one of {', '.join(DELIMITERS)}: {path}")
    return DELIMITERS[extension]


def write_columns(
    columns: Mapping[str, Sequence[Any]], stream: TextIO, delimiter: str, header: bool = True
) -> None:
    """Write a header and the rows, one on each line, with no cell that would run as a formula."""
    if header:
        stream.write(delimiter.join(map(_cell, columns)) + "\n")
    for start in range(0, max(map(len, columns.values()), default=0), ROWS_AT_ONCE):
        cells = [_cells(column[start : start + ROWS_AT_ONCE]) for column in columns.values()]
        stream.write("\n".join(map(delimiter.join, zip(*cells, strict=True))) + "\n")


def _cells(values: Sequence[Any]) -> Iterable[str]:
    """Format a stretch of a column, with as few calls of Python functions as it allows."""
    kinds = set(map(type, values))
    if kinds == {list}:
        return _cells([", ".join(map(str, items)) for items in values])
    if kinds == {float}:
        return map(repr, values)
    if kinds == {str} and _HARMLESS.fullmatch("".join(words := cast(list[str], values))):
        return words
    if len(kinds - {str, type(None)}) > 1 or float in kinds:  # 1, 1.0 and True are one key.
        return map(_cell, values)
    return map({value: _cell(value) for value in set(values)}.__getitem__, values)


def _cell(value: Scalar | None) -> str:
    if not isinstance(value, str):
        return "" if value is None else repr(value)
    text = one_line(value)
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def one_line(text: str) -> str:
    """Write a tab as `_x0009_`, and so on, as the GraphML does; its reader undoes that."""
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
