"""Which character separates the columns of a text."""

import re
from itertools import islice

from rmnl_graph.readers.base import Reading, check_line_widths
from rmnl_graph.readers.numbers import is_number
from rmnl_graph.readers.tables.table import COMMENT_MARKS, TextTable, split_line, usual
from rmnl_graph.readers.vocabulary import end_columns

# In order of trust: commas and spaces also occur inside names and numbers.
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[ ,;\t]*\n', re.IGNORECASE)
_LINE = re.compile(r"\S.*")
_PADDING_ALONE = re.compile(r"(?:[,;]\s*+|[^\t])*+")
_QUOTED = re.compile(r'"[^"]*"')
# What networkx.write_edgelist writes by default: a b {'weight': 2}
_WITH_DICTIONARY = re.compile(r"^(\S+) (\S+) \{((?:'.*)?)\}[ ]*$", re.MULTILINE)
_WEIGHT_ENTRY = re.compile(r"'weight': (?:np\.\w+\()?([^,)]+)")


def open_text(text: str, reading: Reading) -> TextTable:
    """Take a text as a table, with the delimiter that is given or that fits it best."""
    hint = _EXCEL_HINT.match(text)
    check_line_widths(text, reading.delimiter or (hint[1] if hint else None))
    if _WITH_DICTIONARY.match(text) and reading.delimiter in (None, " "):
        text, reading.delimiter = _without_dictionaries(text, reading), " "
    delimiter = reading.delimiter or (hint[1] if hint else find_delimiter(text, reading.doubts))
    reading.facts["delimiter"] = delimiter_name(delimiter)
    reading.skip(bool(hint))
    return TextTable(text, delimiter, offset=hint.end() if hint else 0)


def delimiter_name(delimiter: str) -> str:
    """Return the word for a delimiter."""
    return next((name for name, mark in DELIMITERS.items() if mark == delimiter), repr(delimiter))


def find_delimiter(text: str, doubts: list[str]) -> str:
    """Choose the delimiter that gives a known header, or else that splits most lines alike."""
    lines = [match[0] for match in islice(_LINE.finditer(text[: 2**20]), 2000)]
    lines = ([line for line in lines if not line.startswith(COMMENT_MARKS)] or lines)[:200]
    bare = [_QUOTED.sub("q", line.rstrip()) for line in lines]
    marks = [mark for mark in "\t;,|" if _separates(mark, bare)]
    for mark in marks:
        if any(end_columns(split_line(line, mark)) for line in lines[:10]):
            return mark
    if not marks:
        return _under_titles(lines)
    shares = {mark: _share_alike(mark, bare) for mark in marks}
    best = max(marks, key=lambda mark: shares[mark] + (0.25 if mark == "\t" else 0))
    if best == ";" and shares.get(",") == 1 and not any(map(is_number, bare[-1].split(";"))):
        doubts.append("semicolons were taken to separate the columns, not commas: set `delimiter`")
    return best


def _under_titles(lines: list[str]) -> str:
    """Find the delimiter of a table that is shorter than the text above it."""
    for mark in "\t;,":
        if mark in "".join(lines[-1:]) and any(
            end_columns(split_line(line, mark)) for line in lines[:30]
        ):
            return mark
    return " "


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
