"""The layout of an edge list: where it starts, and what its header is."""

from rmnl_graph.inputs.vocabulary import (
    end_columns,
    is_heading,
    is_node_stem,
    plain,
    weight_names,
    words,
)
from rmnl_graph.readers.base import FileError, Reading, listed, shown
from rmnl_graph.readers.numbers import NO_VALUE, is_number, mostly_numbers, number_in
from rmnl_graph.readers.tables.columns import Sample
from rmnl_graph.readers.tables.table import Row, Table, column, trimmed, usual, usual_width

_MAX_TITLE_ROWS = 30
_BLAST = "qseqid sseqid pident length mismatch gapopen qstart qend sstart send evalue bitscore"


def find_layout(table: Table, reading: Reading) -> Sample:
    """Tell the header, if there is one, from titles and comments above it and edges below."""
    marks_in_names = _has_marks_in_names(table.sample)
    rows = [row for row in table.sample if not row.marked or (marks_in_names and _is_tag(row))]
    if not rows:
        raise FileError("the file holds no edges, only comments or empty rows")
    # A header that starts like a comment may stand below a title, or a row that groups columns.
    late = [row for row in table.sample[:_MAX_TITLE_ROWS] if row.marked and row.line > rows[0].line]
    for row in (row for row in late if _is_tag(row) and row not in rows and end_columns(row.cells)):
        widened = sorted([*rows, row])
        rows = widened if _find_start(widened, reading) == (widened.index(row), True) else rows
    start, has_header = _find_start(rows, reading)
    first, body = rows[start], rows[start + has_header :]
    if has_header and table.delimiter != " ":
        body = [
            row
            for row in table.sample
            if row.line > first.line
            and (not row.marked or (_is_tag(row) and len(row.cells) == len(first.cells)))
        ]
    if not body:
        raise FileError("the file holds a header but no edges", first.line)
    above = [row for row in table.sample if row.line < body[0].line]
    comments, width = [row for row in above if row.marked], usual_width(body)
    names = _names_over(first, body, width, reading) if has_header else []
    if not has_header and reading.header is not False:
        names = _commented_header(comments, body, width, reading)
    if names:
        names[0] = names[0].lstrip("#% ")
    reading.skip(len(above) - bool(names))
    reading.facts["header"] = bool(names)
    if start:
        title = " ".join(trimmed(rows[0].cells))
        reading.notes.append(
            f"the text above line {first.line}, from {shown(title)}, was skipped as a title"
        )
    if has_header and reading.header is None and not end_columns(first.cells):
        reading.notes.append(f"line {first.line}, {listed(first.cells, 3)}, was read as the header")
    remarks = [" ".join(row.cells) for row in comments]
    names = names or _blast_names(remarks, body, width)
    return Sample(names or [""] * width, bool(names), body, reading.notes, remarks, marks_in_names)


def _is_tag(row: Row) -> bool:
    return len(row.cells) > 1 and row.cells[0][1:2].isalnum()


def _has_marks_in_names(sample: list[Row]) -> bool:
    tags = [row for row in sample if row.marked and _is_tag(row)]
    seconds = column([row for row in sample if not row.marked or _is_tag(row)], 1)
    if any(cell.startswith(("#", "%")) and cell[1:2].isalnum() for cell in seconds):
        return True
    # Comments stand at the top; a first column of tags goes on to the end.
    return len(tags) > 1 and 2 * len(tags) > len(sample) and tags[-1] is sample[-1]


def _find_start(rows: list[Row], reading: Reading) -> tuple[int, bool]:
    """Return the index of the table's first row, and whether that row is a header."""
    lower_half = rows[len(rows) // 2 :]
    width, filled = usual_width(lower_half), usual(row.filled for row in lower_half)
    starts = []
    for i, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        below = rows[i + 1 :]
        if reading.header is not False and _is_known_header(rows, i, reading):
            return i, True
        fits = len(trimmed(row.cells)) <= width <= len(row.cells) and row.filled >= min(filled, 2)
        is_edge = _is_edge(row, below)
        if is_edge or (fits and not row.cells[0].endswith(":")):  # not "Exported:, 1 May"
            starts.append(i)
        if is_edge and fits:
            break
    start = starts[0] if starts else 0
    # A sparse row may name groups of columns, above the real header.
    full = next((i for i in starts if all(rows[i].cells[1:filled])), start)
    for i in (full, start):
        if reading.header is not False and _is_unlike_edges(rows[i], rows[i + 1 :]):
            return i, True
    return start, bool(reading.header)


def _is_edge(row: Row, below: list[Row]) -> bool:
    """Tell an edge, even a ragged one, from a title: it is all numbers, or its nodes recur."""
    cells = row.cells[0].split() if row.filled == 1 else trimmed(row.cells)
    if len(cells) > 1 and all(map(is_number, cells)):
        return True
    names = [cell for cell in cells[:2] if not is_number(cell)]
    return _recurs(Row(row.line, names), [other for other in below if other.cells != row.cells])


def _recurs(row: Row, below: list[Row]) -> bool:
    """Tell whether a row names a node that other rows name too."""
    ends = {cell for cell in row.cells[:2] if cell}
    return any(not ends.isdisjoint(r.cells[:3]) for r in below if r.cells != row.cells)


def _names_a_chosen_column(cells: list[str], reading: Reading) -> bool:
    chosen = [c for c in (reading.source, reading.target, reading.weight) if isinstance(c, str)]
    if reading.side and not reading.side.isdecimal() and reading.mode is None:
        chosen.append(reading.side)
    names = {cell.lstrip("#% ").casefold() for cell in cells}
    return bool(chosen) and all(name.strip().casefold() in names for name in chosen)


def _is_known_header(rows: list[Row], index: int, reading: Reading) -> bool:
    row, below = rows[index], rows[index + 1 :]
    if below and all(abs(len(row.cells) - len(other.cells)) > 1 for other in below):
        return False  # a sentence may hold "from" and "to"
    if _names_a_chosen_column(row.cells, reading):
        return True
    if {"sharedname", "interaction"} <= set(map(plain, row.cells)):
        return True
    pairs = end_columns(row.cells)
    if not pairs or any(map(is_number, row.cells[:3])):
        return False
    ends = pairs[0]
    if any(mostly_numbers(column(below, k)) for k in weight_names(row.cells) if k > 1):
        return True
    if ends.by_role:
        return is_heading(row.cells[ends.target]) or not _recurs(row, below)
    is_of_nodes = is_node_stem(ends.stem) or plain(row.cells[ends.source]) in ("u", "i")
    if not (below and is_of_nodes) or _recurs(row, below):
        return False
    # gene1 and gene2 head columns, unless other nodes are gene3 and gene4; so with u and v.
    others = rows[:index] + below
    nodes = column(others, ends.source) + column(others, ends.target)
    return _shape(row.cells[ends.source]) not in map(_shape, nodes)


def _shape(name: str) -> list[str]:
    """Reduce a name to its pattern, which is the same for gene1 and gene23."""
    return ["0" if word.isdigit() else "a" if len(word) == 1 else word for word in words(name)]


def _is_unlike_edges(row: Row, below: list[Row]) -> bool:
    """Recognise a header of unknown names: words above numbers, or words that head columns."""
    cells = [cell for cell in row.cells if cell]
    if cells in (["0", "1"], ["0", "1", "2"]) and not row.cells[0]:  # pandas, with its index
        return True
    if len(cells) < 2 or any(map(is_number, cells)) or _recurs(row, below):
        return False
    if 2 * sum(map(is_heading, cells)) > len(cells):
        return True
    over_numbers = [
        k for k, cell in enumerate(row.cells) if cell and mostly_numbers(column(below, k))
    ]
    if over_numbers and over_numbers[-1] >= 2:
        return plain(row.cells[over_numbers[-1]]) not in ("na", "nan", "inf", "null", "")
    ends = column(below, 0) + column(below, 1)
    if len(below) > 1 and over_numbers and all(cell.isdecimal() for cell in ends):
        return True
    named = [(cell, column(below, k)) for k, cell in enumerate(row.cells[:20]) if cell]
    # One odd name may be a node's, but hardly two in the first row and in no other.
    odd = sum(form_of(name) not in map(form_of, cells) for name, cells in named if any(cells))
    if len(below) > 4 and odd > 1 and not any(name in cells for name, cells in named):
        return True
    most_are_headings = 2 * sum(_ends_in_heading(*pair) for pair in named) > len(named)
    return len(below) > 2 and (most_are_headings or any(_stands_over_codes(*p) for p in named))


def form_of(name: str) -> tuple[bool, ...]:
    """Say how a name is written, in any language: its capitals, digits and spaces."""
    capitals = name[:1].isupper(), name[:1].islower(), any(map(str.isupper, name[1:]))
    return *capitals, any(map(str.isdigit, name)), " " in name


def _ends_in_heading(name: str, cells: list[str]) -> bool:
    """Recognise a name such as PathwayName, unless the cells below have that word too."""
    return any(is_heading(w) and all(w not in words(c) for c in cells) for w in words(name)[-1:])


def _stands_over_codes(name: str, cells: list[str]) -> bool:
    has_digits = len(cells) >= 30 and all(any(map(str.isdigit, cell)) for cell in cells)
    is_word = name not in NO_VALUE and not any(map(str.isdigit, name))
    return is_word and len(cells) > 2 and (has_digits or all(map(is_number, cells)))


def _names_over(header: Row, body: list[Row], width: int, reading: Reading) -> list[str]:
    lengths = {len(row.cells) for row in body}
    if lengths == {len(header.cells) + 1} and width > len(header.cells) and _has_row_names(body):
        reading.notes.append("the first column has no heading, and was taken for R's row names")
        return ["", *header.cells]
    return header.cells[: max(len(trimmed(header.cells)), width)]


def _has_row_names(body: list[Row]) -> bool:
    """Recognise R's write.table, whose header leaves out the column of row numbers."""
    numbers = column(body, 0)
    if not all(map(str.isdecimal, numbers)) or len(set(numbers)) < len(numbers):
        return False
    counts_up = numbers == [str(i + 1) for i in range(len(body))]
    return counts_up or not mostly_numbers(column(body, 1))


def _blast_names(comments: list[str], body: list[Row], width: int) -> list[str]:
    """Name the columns of BLAST's table by its '# Fields:', or else by their standard pattern."""
    for comment in comments:
        _, _, fields = comment.partition("# Fields: ")
        if len(names := fields.split(", ")) == width > 1:
            return names
    values = [[number_in(cell) for cell in row.cells[2:12]] for row in body[:100] if width >= 12]
    hits = [[v for v in row if v is not None] for row in values]
    # A percentage, seven counts and positions, an E-value and a score.
    fits = all(len(h) == 10 and h[0] <= 100 and not any(v % 1 for v in h[1:8]) for h in hits)
    is_blast = fits and any(0 < hit[8] < 1 or hit[0] % 1 for hit in hits)
    return _BLAST.split() + [""] * (width - 12) if is_blast else []


def _commented_header(
    marked: list[Row], body: list[Row], width: int, reading: Reading
) -> list[str]:
    """Find the names in a comment such as "# FromNodeId ToNodeId"."""
    for row in reversed(marked):
        cells = trimmed([row.cells[0].lstrip("#%/ "), *row.cells[1:]])
        for names in (cells, " ".join(cells).replace(",", " ").split()):
            known = end_columns(names) or _names_a_chosen_column(names, reading)
            if len(names) == width and (known or (width > 2 and is_heading(names[-1]))):
                return names
        # A remark is seldom split by the table's own delimiter into just as many cells.
        fits = len(cells) == width > 2 and row.cells[0].strip("#%/")
        if fits and (reading.header or _is_unlike_edges(Row(row.line, cells), body)):
            return cells
    return []
