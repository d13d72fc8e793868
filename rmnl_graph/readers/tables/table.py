"""Rows of cells, from delimited text or from a sheet."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from rmnl_graph.inputs.columns import SAMPLE_ROWS
from rmnl_graph.inputs.vocabulary import end_columns
from rmnl_graph.readers.base import MAX_LINE_CELLS, FileError, Reading, check_line_widths, too_wide
from rmnl_graph.readers.numbers import is_number

COMMENT_MARKS = ("#", "%", "//")
_SAMPLE_CELLS = 200_000
_BLOCK_CHARACTERS = 2**16
_COMMENT_LINE = re.compile(r"^[ \t]*(?:#|%|//)", re.MULTILINE)
_TRAILING_COMMENT = re.compile(r"\s#\s.*")
_SPACED_CELL = re.compile(r'"((?:[^"\\]|\\.|"")*+)"(?!\S)|(\S+)')

# In order of trust: commas and spaces also occur inside names and numbers.
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[ ,;\t]*\n', re.IGNORECASE)
_LINE = re.compile(r"\S.*")
_PADDING_ALONE = re.compile(r"(?:[,;]\s*+|[^\t])*+")
_QUOTED = re.compile(r'"[^"]*"')
# What networkx.write_edgelist writes by default: a b {'weight': 2}
_WITH_DICTIONARY = re.compile(r"^(\S+) (\S+) \{((?:'.*)?)\}[ ]*$", re.MULTILINE)
_WEIGHT_ENTRY = re.compile(r"'weight': (?:np\.\w+\()?([^,)]+)")


class Row(NamedTuple):
    """A line that is not blank, with the spaces around its cells removed."""

    line: int
    cells: list[str]
    marked: bool = False  # starts like a comment
    offset: int = 0  # where the table finds it again

    @property
    def filled(self) -> int:
        """The number of cells that are not empty."""
        return len(self.cells) - self.cells.count("")


TOP = Row(1, [])


class Block(NamedTuple):
    """A stretch of a table. If its lines all look alike, `columns` holds them, split at once."""

    rows: Iterable[Row]
    lines: range = range(0)
    columns: Sequence[list[str]] = ()


class Table:
    """Rows that are held in memory."""

    delimiter: str | None = None
    ends_cleanly = True

    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows

    def rows(self, first: Row = TOP) -> Iterator[Row]:
        """Yield the rows from `first` on."""
        return iter(self._rows[first.offset :])

    def blocks(self, first: Row) -> Iterator[Block]:
        """Yield the rows from `first` on, a stretch at a time."""
        yield Block(self.rows(first))

    def quotes(self, cell: str) -> bool:
        """Tell whether a cell stands in quotes somewhere."""
        return False

    @cached_property
    def sample(self) -> list[Row]:
        """The first rows, from which the layout is worked out."""
        sample: list[Row] = []
        unmarked = cells = 0
        for row in self.rows():
            sample.append(row)
            unmarked += not row.marked
            cells += 0 if row.marked else len(row.cells)
            if unmarked >= SAMPLE_ROWS or (cells > _SAMPLE_CELLS and unmarked > 20):
                break
        return sample


class TextTable(Table):
    """Delimited text, split as it is read. The delimiter " " is any run of white space."""

    delimiter: str

    def __init__(self, text: str, delimiter: str) -> None:
        self.ends_cleanly = text.endswith("\n")
        self.delimiter = delimiter
        self._text = text if self.ends_cleanly else text + "\n"

    def rows(self, first: Row = TOP, stop: int | None = None) -> Iterator[Row]:
        """Yield the rows from `first` on that start before the offset `stop`."""
        text, offset, line = self._text, first.offset, first.line
        while offset < (stop or len(text)):
            end = text.index("\n", offset) + 1
            content = text[offset:end]
            marked = content.lstrip().startswith(COMMENT_MARKS)
            spanned = 1
            if '"' in content and self.delimiter != " " and not marked:
                cells, spanned, end = self._quoted_row(offset, line)
            else:
                cells = split_line(content, self.delimiter)
            if any(cells):
                yield Row(line, cells, marked, offset)
            offset, line = end, line + spanned

    def blocks(self, first: Row) -> Iterator[Block]:
        """Yield the rows from `first` on, a stretch at a time."""
        start: Row | None = first
        while start:
            end = self._text.find("\n", start.offset + _BLOCK_CHARACTERS) + 1 or len(self._text)
            piece, rows = self._text[start.offset : end], self.rows(start, end)
            lines = range(start.line, start.line + piece.count("\n"))
            if columns := self._split_at_once(piece, len(lines)):
                yield Block(rows, lines, columns)
                last = Row(lines.stop, [], offset=end)
            else:
                # A quoted cell may run past the end, so the last row says where to go on.
                yield Block(held := list(rows))
                last = held[-1] if held else start
            start = next((row for row in self.rows(last) if row.offset >= end), None)

    def quotes(self, cell: str) -> bool:
        """Tell whether a cell stands in quotes somewhere."""
        return f'"{cell}"' in self._text

    def _split_at_once(self, piece: str, lines: int) -> list[list[str]] | None:
        """Split lines of equal width into columns, with no Python code run for each line."""
        delimiter = self.delimiter
        if any(mark in piece for mark in COMMENT_MARKS) and (
            delimiter == " " or _COMMENT_LINE.search(piece)
        ):
            return None
        if '"' in piece:
            return None if delimiter == " " else _quoted_columns(piece, delimiter, lines)
        # Text holds no NUL, so one can stand for each line end and show that the widths agree.
        joined = piece.replace("\n", f"{delimiter}\0{delimiter}")[:-1]
        cells = joined.split(None if delimiter == " " else delimiter)
        width = cells.index("\0")
        if len(cells) != lines * (width + 1) or cells[width :: width + 1].count("\0") != lines:
            return None
        return [cells[k :: width + 1] for k in range(width)]

    def _quoted_row(self, offset: int, line: int) -> tuple[list[str], int, int]:
        """Return the cells of a row that may span lines, the number of lines, and its end."""
        text, end = self._text, offset

        def lines() -> Iterator[str]:
            nonlocal end
            separators = 0
            while end < len(text):
                start, end = end, text.index("\n", end) + 1
                separators += text.count(self.delimiter, start, end)
                if separators >= MAX_LINE_CELLS:
                    raise too_wide(line)
                yield text[start:end]
            raise csv.Error

        reader = csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=True)
        try:
            cells = next(reader)
            if reader.line_num > 1:
                # Two stray quotes would swallow the rows between them; strict mode notices.
                again = [text[offset:end]]
                next(csv.reader(again, dialect=reader.dialect, strict=True))
        except csv.Error:
            raise FileError("a quote opens here and is not closed", line) from None
        return [cell.strip() for cell in cells], reader.line_num, end


def _quoted_columns(piece: str, delimiter: str, lines: int) -> list[list[str]] | None:
    texts = piece.split("\n")[:-1]
    try:
        rows = list(csv.reader(texts, delimiter=delimiter, skipinitialspace=True, strict=True))
        columns = list(map(list, zip(*rows, strict=True)))
    except (csv.Error, ValueError):
        return None
    return columns if len(rows) == lines else None


def split_line(line: str, delimiter: str) -> list[str]:
    """Split one line into cells, minding quotes."""
    if delimiter == " ":
        if '"' not in line:
            return (_TRAILING_COMMENT.sub("", line) if "#" in line else line).split()
        return [
            bare or quoted.replace('\\"', '"').replace('""', '"').strip()
            for quoted, bare in _SPACED_CELL.findall(line)
        ]
    cells = line.split(delimiter)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def usual(values: Iterable[int]) -> int:
    """Return the commonest value, or the earliest of the commonest."""
    return Counter(values).most_common(1)[0][0]


def usual_width(rows: Sequence[Row]) -> int:
    """Return the width of most rows, less the columns at the end that are always empty."""
    length = usual(len(row.cells) for row in rows)
    return max(len(trimmed(row.cells)) for row in rows if len(row.cells) == length)


def trimmed(cells: list[str]) -> list[str]:
    """Drop the empty cells at the end of a row."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def column(rows: Iterable[Row], index: int) -> list[str]:
    """Return one column of the rows that reach it."""
    return [row.cells[index] for row in rows if index < len(row.cells)]


def open_text(text: str, reading: Reading) -> TextTable:
    """Take a text as a table, with the delimiter that is given or that fits it best."""
    hint = _EXCEL_HINT.match(text)
    check_line_widths(text, reading.delimiter or (hint[1] if hint else None))
    if _WITH_DICTIONARY.match(text) and reading.delimiter in (None, " "):
        text, reading.delimiter = _without_dictionaries(text, reading), " "
    delimiter = reading.delimiter or (hint[1] if hint else find_delimiter(text))
    reading.facts["delimiter"] = delimiter_name(delimiter)
    reading.skip(bool(hint))
    return TextTable(text[hint.end() - 1 :] if hint else text, delimiter)  # Its line stays, blank.


def delimiter_name(delimiter: str) -> str:
    """Return the word for a delimiter."""
    return next((name for name, mark in DELIMITERS.items() if mark == delimiter), repr(delimiter))


def find_delimiter(text: str) -> str:
    """Choose the delimiter that gives a known header, or else that splits most lines alike."""
    lines = [match[0] for match in islice(_LINE.finditer(text[: 2**20]), 2000)]
    lines = ([line for line in lines if not line.startswith(COMMENT_MARKS)] or lines)[:200]
    bare = [_QUOTED.sub("q", line.rstrip()) for line in lines]
    marks = [mark for mark in "\t;,|" if _separates(mark, bare)]
    # A table may be shorter than the text above it, and then only its last line shows the mark.
    for mark in marks or [mark for mark in "\t;," if mark in "".join(lines[-1:])]:
        if any(end_columns(split_line(line, mark)) for line in lines[: 10 if marks else 30]):
            return mark
    if not marks:
        return " "
    shares = {mark: _share_alike(mark, bare) for mark in marks}
    best = max(marks, key=lambda mark: shares[mark] + (0.25 if mark == "\t" else 0))
    is_tie = best == ";" and shares.get(",") == 1 and ", " not in bare[-1]  # not: Doe, Jo;Roe, Al
    if is_tie and not any(map(is_number, bare[-1].split(";"))):
        raise FileError("semicolons or commas may separate the columns: set `delimiter` to either")
    return best


def _separates(mark: str, lines: list[str]) -> bool:
    holding = [line for line in lines if mark in line]
    if not holding or 2 * len(holding) < len(lines):
        return False
    if mark == "\t":  # not the padding of: a,<tab>b
        return not all(_PADDING_ALONE.fullmatch(line) for line in holding)
    spaced = [line.split() for line in holding]
    if mark == ",":  # not the decimal commas of: a b 0,5
        return not all(
            "," not in "".join(cells[:2]) and all(is_number(c) for c in cells if "," in c)
            for cells in spaced
        )
    if mark == "|":  # not the bars of: sp|P04637|P53 sp|Q00987|MDM2
        return not all(sum("|" in cell[1:-1] for cell in cells[:2]) == 2 for cells in spaced)
    return True


def _share_alike(mark: str, lines: list[str]) -> float:
    counts = [line.count(mark) for line in lines]
    return counts.count(usual(count for count in counts if count)) / len(counts)


def _without_dictionaries(text: str, reading: Reading) -> str:
    weighted = "'weight': " in text
    reading.notes.append("NetworkX's edge dictionaries were read for their 'weight' alone")

    def plain_row(row: re.Match[str]) -> str:
        entry = _WEIGHT_ENTRY.search(row[3])
        return f"{row[1]} {row[2]}" + (f" {entry[1] if entry else 1}" if weighted else "")

    if weighted and reading.weight in (None, "weight"):
        reading.weight = 2
    return _WITH_DICTIONARY.sub(plain_row, text)
