"""Tables in binary files: the sheet of an Excel workbook, and a Parquet file."""

import datetime
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import accumulate, islice
from typing import Any

from rmnl_graph.common.notices import counted, require
from rmnl_graph.inputs.vocabulary import end_columns, words
from rmnl_graph.readers.base import FileError, NoSuchChoiceError, Reading, listed, shown
from rmnl_graph.readers.tables.table import Row, Table, trimmed
from rmnl_graph.readers.unpack import ITEM_BYTES, check_size

MAX_CELLS = 100_000_000
_EDGE_SHEETS = {"edges", "edge", "edgelist", "links", "ties", "interactions", "matrix", "adjacency"}
_ZERO_PADDED = re.compile("00+")
_UNNAMED_INDEX = "__index_level_"

PARQUET_MARK = b"PAR1"


def open_sheet(data: bytes, reading: Reading) -> Table:
    """Return the chosen sheet, or the likeliest, with each cell as the text that it shows."""
    openpyxl = require("openpyxl", extra="excel")
    if reading.delimiter is not None:
        raise FileError("`delimiter` does not apply to an Excel workbook")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some writers state them wrongly
            sheet = _choose_sheet(book.worksheets, reading)
            reading.facts["sheet"] = sheet.title
            return _as_table(sheet, reading)
    except (FileError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        cause = shown(error.__cause__ or error)
        raise FileError(f"the workbook is damaged, or is not from Excel ({cause})") from None


def _choose_sheet(sheets: list[Any], reading: Reading) -> Any:
    titles = [sheet.title for sheet in sheets]
    if reading.sheet is not None:
        wanted = reading.sheet.casefold() if isinstance(reading.sheet, str) else reading.sheet
        for i, sheet in enumerate(sheets):
            if wanted in (i, sheet.title.casefold()):
                return sheet
        raise NoSuchChoiceError(
            f"`sheet` is {reading.sheet!r}, but the sheets are {listed(titles)}", "sheet"
        )
    ranks = [_likelihood(sheet) for sheet in sheets]
    best = sheets[ranks.index(max(ranks))]
    rivals = [title for title, rank in zip(titles, ranks, strict=True) if rank == max(ranks)]
    if len(rivals) > 1 and max(ranks)[1]:
        raise FileError(f"the sheets {listed(rivals)} all hold edges: set `sheet` to one of them")
    if len(rivals) > 1:
        reading.notes.append(
            f"the first of the sheets {listed(rivals)} was read: to choose another, set `sheet`"
        )
    return best


def _likelihood(sheet: Any) -> tuple[bool, bool, bool]:
    top = islice(sheet.iter_rows(values_only=True), 50)
    rows = [[str(value) for value in row if value is not None] for row in top]
    is_table = any(len(row) > 1 for row in rows)
    has_ends = any(map(end_columns, rows[:10]))
    return is_table, has_ends, not _EDGE_SHEETS.isdisjoint(words(sheet.title))


def _as_table(sheet: Any, reading: Reading) -> Table:
    lines: list[tuple[int, list[str]]] = []
    dates: dict[int, list[str]] = {}
    width = 0
    for line, row in enumerate(sheet.iter_rows(), 1):
        if cells := trimmed([_text(cell) for cell in row]):
            lines.append((line, cells))
        width = max(width, len(row))
        if line * max(width, 10) > MAX_CELLS:
            raise FileError(f"the sheet spans more than {MAX_CELLS:,} cells, the limit", line)
        for k, cell in enumerate(row):
            if isinstance(cell.value, datetime.date):
                dates.setdefault(k, []).append(cell.coordinate)
    if not lines:
        raise FileError(f"the sheet {shown(sheet.title)} is empty")
    for places in dates.values():
        if 2 * len(places) < len(lines) - 1:
            reading.notes.append(
                f"{counted(len(places), 'date')} among other values, first in cell {places[0]}: "
                "Excel may have made a date of a name such as SEPT2"
            )
    return _squared(lines)


def _squared(lines: list[tuple[int, list[str]]]) -> Table:
    """Cut the empty margin on the left, and give all rows one length."""
    margin = min(next(k for k, cell in enumerate(cells) if cell) for _, cells in lines)
    width = max(len(cells) for _, cells in lines)
    rows: list[Row] = []
    for line, cells in lines:
        is_remark = len(cells) == margin + 1 and cells[margin].startswith(("# ", "% "))
        rows.append(Row(line, cells[margin:] + [""] * (width - len(cells)), is_remark, len(rows)))
    return Table(rows)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and _ZERO_PADDED.fullmatch(cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value).strip()


def open_parquet(data: bytes, reading: Reading) -> Table:
    """Return the columns of single values under their names, with an empty cell for a gap."""
    parquet, arrow = (require(name, extra="parquet") for name in ("pyarrow.parquet", "pyarrow"))
    if reading.delimiter is not None or reading.header is False or reading.sheet is not None:
        raise FileError("`delimiter`, `header` and `sheet` do not apply to Parquet")
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        names = _in_pandas_order(file, reading)
        check_unpacked(io.BytesIO(data), range(file.num_row_groups), names, reading.size_limit)
        table = file.read(names)
        columns = [list(map(_as_text, column.to_pylist())) for column in table.columns]
    except (FileError, MemoryError):
        raise
    except (arrow.ArrowException, OSError, ValueError, IndexError) as error:
        raise FileError(f"the Parquet file is damaged or cut short ({shown(error)})") from None
    if not table.num_rows or not columns:
        raise FileError("the file holds no edges")
    reading.header = True
    header = ["" if name.startswith(_UNNAMED_INDEX) else name for name in table.column_names]
    cells = [header, *map(list, zip(*columns, strict=True))]
    return Table([Row(place + 1, row, offset=place) for place, row in enumerate(cells)])


def _in_pandas_order(file: Any, reading: Reading) -> list[str]:
    """Put the index of a DataFrame first, as in its CSV, unless it only numbers a list's rows."""
    schema, flat = file.schema_arrow, flat_names(file)
    index = [
        name for name in (schema.pandas_metadata or {}).get("index_columns", ()) if name in flat
    ]
    names = [name for name in flat if name not in index]
    is_matrix = reading.side in ("rows", "columns") or (
        not end_columns(names)
        and not any("string" in str(schema.field(name).type) for name in names)
        and (
            len(names) == file.metadata.num_rows
            or any("int" not in str(schema.field(name).type) for name in index)
        )
    )
    return [name for name in index if is_matrix or not name.startswith(_UNNAMED_INDEX)] + names


def flat_names(file: Any) -> list[str]:
    """Return the names of the columns that hold single values."""
    types = require("pyarrow.types", extra="parquet")
    return [own.name for own in file.schema_arrow if not types.is_nested(own.type)]


def check_unpacked(source: Any, groups: Iterable[int], names: list[str], limit: int) -> None:
    """Refuse some columns of some row groups that would outgrow the limit, without holding them."""
    for size in accumulate(_sizes(source, groups, set(names), limit)):
        check_size(size, limit)


def _sizes(source: Any, groups: Iterable[int], names: set[str], limit: int) -> Iterator[int]:
    """Yield what the metadata states, and then the text that a dictionary or a prefix repeats."""
    parquet, compute = (require(f"pyarrow.{m}", extra="parquet") for m in ("parquet", "compute"))
    with parquet.ParquetFile(source) as plain:
        places = [k for k, column in enumerate(plain.schema) if column.path in names]
        texts = []
        for group in groups:
            metadata = plain.metadata.row_group(group)
            if metadata.total_byte_size <= limit:
                # Damaged metadata of a column is an error in reading, but aborts `column`.
                next(plain.iter_batches(1, [group], list(names), False), None)
            for k in places:
                chunk = metadata.column(k)
                cell_bytes = max(ITEM_BYTES, plain.schema.column(k).length)
                yield max(chunk.total_uncompressed_size, chunk.num_values * cell_bytes)
                if chunk.physical_type == "BYTE_ARRAY" and chunk.num_values:
                    texts.append((group, chunk))
        with parquet.ParquetFile(source, metadata=plain.metadata, read_dictionary=places) as coded:
            for group, chunk in texts:
                # Arrow cannot keep the delta encodings as a dictionary.
                file = plain if "DELTA" in "".join(chunk.encodings) else coded
                # No text is longer than its chunk, so this many are safe to spell out at once.
                rows = max(1, limit // max(1, chunk.total_uncompressed_size))
                rows = 2**20 if file is coded else min(rows, 2**20)
                for batch in file.iter_batches(rows, [group], [chunk.path_in_schema], False):
                    if hasattr(cells := batch[0], "dictionary"):
                        lengths = compute.binary_length(cells.dictionary).take(cells.indices)
                        yield compute.sum(lengths, min_count=0).as_py()
                    else:
                        yield cells.nbytes


def _as_text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode()
    return "" if value is None or value != value else str(value)
