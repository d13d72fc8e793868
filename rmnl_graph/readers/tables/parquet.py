"""One Parquet file, as a table of text."""

import io
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

from rmnl_graph.common.notices import require
from rmnl_graph.readers.base import FileError, Reading, shown
from rmnl_graph.readers.tables.table import Row, Table
from rmnl_graph.readers.unpack import ITEM_BYTES, check_size

MARK = b"PAR1"


def open_parquet(data: bytes, reading: Reading) -> Table:
    """Return the columns of single values under their names, with an empty cell for a gap."""
    parquet, arrow = (require(name, extra="parquet") for name in ("pyarrow.parquet", "pyarrow"))
    if reading.delimiter is not None or reading.header is False or reading.sheet is not None:
        raise FileError("`delimiter`, `header` and `sheet` do not apply to Parquet")
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        # pandas stores an index that has no name under one like this.
        names = [name for name in flat_names(file) if not name.startswith("__index_level_")]
        check_unpacked(io.BytesIO(data), range(file.num_row_groups), names, reading.size_limit)
        table = file.read(names)
        columns = [list(map(_as_text, column.to_pylist())) for column in table.columns]
    except (FileError, MemoryError):
        raise
    except (arrow.ArrowException, OSError, ValueError) as error:
        raise FileError(f"the Parquet file is damaged or cut short ({shown(error)})") from None
    if not table.num_rows or not columns:
        raise FileError("the file holds no edges")
    reading.header = True
    cells = [table.column_names, *map(list, zip(*columns, strict=True))]
    return Table([Row(place + 1, row, offset=place) for place, row in enumerate(cells)])


def flat_names(file: Any) -> list[str]:
    """Return the names of the columns that hold single values."""
    types = require("pyarrow.types", extra="parquet")
    return [own.name for own in file.schema_arrow if not types.is_nested(own.type)]


def check_unpacked(source: Any, groups: Iterable[int], names: list[str], limit: int) -> None:
    """Refuse some columns of some row groups that would outgrow the limit, without holding them."""
    size = 0
    for part in _sizes(source, groups, set(names), limit):
        check_size(size := size + part, limit)


def _sizes(source: Any, groups: Iterable[int], names: set[str], limit: int) -> Iterator[int]:
    """Yield what the metadata states, and then the text that a dictionary or a prefix repeats."""
    parquet, compute = (require(f"pyarrow.{m}", extra="parquet") for m in ("parquet", "compute"))
    with parquet.ParquetFile(source) as plain:
        places = [k for k, column in enumerate(plain.schema) if column.path in names]
        texts = []
        for group, k in product(groups, places):
            chunk = plain.metadata.row_group(group).column(k)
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
