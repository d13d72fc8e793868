"""The rows of a table below its header, checked and handed on by column."""

from collections.abc import Iterable, Iterator, Sequence

from rmnl_graph.readers.base import FileError, Reading, counted, listed, shown
from rmnl_graph.readers.tables.header import EdgeListLayout
from rmnl_graph.readers.tables.table import Block, Row, Table, trimmed


class Body:
    """Yields the wanted columns, a stretch at a time. The first two may have no empty cell."""

    def __init__(
        self, table: Table, layout: EdgeListLayout, wanted: list[int], reading: Reading
    ) -> None:
        self._table, self._layout, self._wanted, self._reading = table, layout, wanted, reading
        self._header = [layout.names[k] for k in wanted] if layout.names else None
        # Lines typed into a file of tabs get spaces. If names hold none, that is unambiguous.
        self._spaces_separate = table.delimiter == "\t" and not any(
            " " in cell
            for row in layout.body
            if len(row.cells) == layout.width
            for cell in row.cells
        )
        self._endless = 0
        self._respaced: list[int] = []
        self._marked_edges: list[Row] = []

    def __iter__(self) -> Iterator[tuple[Sequence[int], list[list[str]]]]:
        for block in self._table.blocks(self._layout.body[0]):
            columns = self._regular_columns(block)
            yield (block.lines, columns) if columns else self._row_by_row(block.rows)
        self._report()

    def _regular_columns(self, block: Block) -> list[list[str]] | None:
        """Return the block's own columns, unless one of its rows needs a closer look."""
        width = self._layout.width
        if block.columns is None or len(block.columns) < width:
            return None
        if any(map(any, block.columns[width:])):
            return None
        columns = [block.columns[k] for k in self._wanted]
        if self._table.delimiter != " ":
            columns = [list(map(str.strip, cells)) for cells in columns]
        if not (all(columns[0]) and all(columns[1])):
            return None
        return None if self._header and self._header[0] in columns[0] else columns

    def _row_by_row(self, rows: Iterable[Row]) -> tuple[list[int], list[list[str]]]:
        lines: list[int] = []
        columns: list[list[str]] = [[] for _ in self._wanted]
        for row in rows:
            if (row.marked and self._is_comment(row)) or self._repeats_header(row):
                self._reading.skip(1)
                continue
            cells = row.cells if self._fits(row.cells) else self._mended(row)
            if not (cells[self._wanted[0]] or cells[self._wanted[1]]):
                self._endless += 1
                continue
            for end, k in zip(("source", "target"), self._wanted, strict=False):
                if not cells[k]:
                    text = shown(" ".join(filter(None, cells)))
                    names = self._layout.names or self._layout.body[0].cells
                    choice = f", or set `source` and `target` among {listed(names)}"
                    advice = "mend or delete it" + choice * (len(names) > 2)
                    raise FileError(f"the row {text} has no {end}: {advice}", row.line)
            lines.append(row.line)
            for cells_so_far, k in zip(columns, self._wanted, strict=True):
                cells_so_far.append(cells[k])
        return lines, columns

    def _fits(self, cells: list[str]) -> bool:
        return len(cells) >= self._layout.width and not any(cells[self._layout.width :])

    def _repeats_header(self, row: Row) -> bool:
        names = self._layout.names
        return names is not None and [row.cells[0].lstrip("#% "), *row.cells[1:]] == names

    def _is_comment(self, row: Row) -> bool:
        """Tell "# remark" from the edge "#tag,name"."""
        could_be_edge = row.cells[0][1:2].isalnum() and self._fits(row.cells)
        if not could_be_edge or not row.cells[self._wanted[1]] or self._repeats_header(row):
            return True
        if self._layout.marks_in_names:
            return False
        self._marked_edges.append(row)
        return self._table.delimiter == " "

    def _mended(self, row: Row) -> list[str]:
        cells = " ".join(row.cells).split()
        if self._spaces_separate and len(cells) == self._layout.width:
            self._respaced.append(row.line)
            return cells
        raise FileError(
            f"the row has {counted(len(trimmed(row.cells)), 'column')}, but the table has "
            f"{self._layout.width}: the row is ragged or cut short, or `delimiter` must be set",
            row.line,
        )

    def _report(self) -> None:
        if self._endless:
            self._reading.notes.append(f"{counted(self._endless, 'row')} with neither end skipped")
        if self._respaced:
            self._reading.notes.append(
                f"spaces were taken for tabs on {counted(len(self._respaced), 'line')}, "
                f"first on line {self._respaced[0]}"
            )
        if self._marked_edges:
            first = self._marked_edges[0]
            taken = "an edge: in a comment, put a space after the mark"
            if self._table.delimiter == " ":
                taken = "a comment: put a name that starts so in quotes"
            self._reading.doubts.append(
                f"line {first.line} starts with {shown(first.cells[0])}, and like every such line "
                f"({len(self._marked_edges):,} in all) was taken for {taken}"
            )
