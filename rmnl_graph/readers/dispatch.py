"""The entry point: one function for every format."""

import os
import re
from collections.abc import Callable
from typing import IO, Any, Literal, TypeVar
from urllib.parse import urlsplit

import networkx as nx
import numpy as np

from rmnl_graph.readers.base import (
    FileError,
    Listing,
    NoSuchChoiceError,
    Reading,
    check_line_widths,
)
from rmnl_graph.readers.build import SettledNetwork, build_graph, mark_side, settle
from rmnl_graph.readers.detect import detect_format
from rmnl_graph.readers.formats.json_graphs import read_json
from rmnl_graph.readers.formats.neighbor_lists import read_adjacency, read_lgl, read_metis, read_sif
from rmnl_graph.readers.formats.pajek_ucinet import read_pajek, read_ucinet
from rmnl_graph.readers.formats.sparse_matrices import read_binary_matrix, read_matrix_market
from rmnl_graph.readers.formats.text_graphs import read_gdf, read_gml
from rmnl_graph.readers.formats.xml_graphs import read_gexf, read_graphml_network, read_xgmml
from rmnl_graph.readers.series import split_steps
from rmnl_graph.readers.tables.binary import PARQUET_MARK, open_parquet, open_sheet
from rmnl_graph.readers.tables.edge_list import read_edge_list
from rmnl_graph.readers.tables.matrix import find_matrix, read_matrix
from rmnl_graph.readers.tables.table import DELIMITERS, Table, open_text
from rmnl_graph.readers.unpack import decode, unpack

HDF5 = b"\x89HDF\r\n"
_Input = str | os.PathLike[str] | IO[bytes]
_Result = TypeVar("_Result")
# The words for the first side, and for the second. A column's name is looked up later.
_MODES = {"rows": 0, "columns": 1, "source": 0, "target": 1}
# Each reader, with the options that mean something to it.
_READERS = {
    "sif": (read_sif, {"delimiter"}),
    "graphml": (read_graphml_network, {"weight"}),
    "gexf": (read_gexf, {"weight"}),
    "gml": (read_gml, {"weight"}),
    "pajek": (read_pajek, {"weight"}),
    "mtx": (read_matrix_market, set()),
    **dict.fromkeys(["cx2", "cx", "cyjs", "json"], (read_json, {"weight"})),
    "xgmml": (read_xgmml, {"weight"}),
    "gdf": (read_gdf, {"weight"}),
    "dl": (read_ucinet, set()),
    "metis": (read_metis, set()),
    "lgl": (read_lgl, set()),
}
# These formats may well be written on one line.
_FREE_FORM = (read_graphml_network, read_gexf, read_gml, read_json, read_xgmml)
FORMATS = ("edgelist", "matrix", "excel", "adjlist", *_READERS, "npz", "mat")


def read_network(
    path: str | os.PathLike[str] | IO[bytes],
    *,
    format: str | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | Literal[False] | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    sheet: str | int | None = None,
    side: str | None = None,
    lists: str | Literal[False] | None = None,
) -> nx.Graph:
    r"""Read a network from a file in any common format.

    Edge lists, adjacency lists and matrices (text, Excel or Parquet) and the graph formats below
    are told apart by their content, and may be packed with gzip, bzip2, xz or zip.
    Every option is worked out from the file unless it is given.

    Parameters
    ----------
    path : str, path-like or binary stream
        The file. A stream is read to its end and left open.
    format : str, optional
        One of "edgelist", "matrix", "adjlist", "excel", "sif", "graphml", "gexf", "gml", "pajek",
        "mtx", "cx2", "cx", "cyjs", "json", "xgmml", "gdf", "dl", "metis", "lgl", "npz" and "mat".
    source, target : str or int, optional
        The columns of an edge list that hold the two ends, by name or by position from 0.
    weight : str, int or False, optional
        The column or edge attribute that holds the weights. False reads no weights. If the file
        has no "count", that name weights each edge by the number of times it is listed.
    delimiter : str, optional
        The character between columns. " " stands for any run of spaces and tabs.
    encoding : str, optional
        The text's encoding, such as "cp1251".
    header : bool, optional
        Whether a table has a row of column names.
    sheet : str or int, optional
        The sheet of an Excel workbook, by name or by position from 0.
    side : str, optional
        Read two-mode data, in which user 1 is not item 1: a column of an edge list, or "rows" or
        "columns" of a matrix. That side keeps its names. The node attribute ``bipartite`` tells
        the sides apart, and ``G.graph["side"]`` is the value that this one has.
    lists : str or False, optional
        What joins several nodes in one cell of an edge list, such as the ";" between the
        recipients of a mail. False takes every cell for one node.

    Returns
    -------
    networkx.Graph or networkx.DiGraph
        Nodes are strings, as written, with their scalar attributes. Weights are floats, in the
        edge attribute ``weight``. A repeated edge becomes one, with the sum of the weights and
        the attribute ``count``. A list that gives every edge in both directions is undirected,
        and its weights are not doubled. ``G.graph`` records what was understood.

    Raises
    ------
    ValueError
        If the file cannot be read as a network. The message gives the file and the line.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import io
    >>> file = io.BytesIO(b"Year;From;To;Weight\n2021;Ann;007;1,5\n2024;007;NA;2\n")
    >>> G = rg.read_network(file)
    >>> list(G.edges(data="weight"))
    [('Ann', '007', 1.5), ('007', 'NA', 2.0)]
    >>> G.graph["delimiter"], G.graph["weight"]
    ('semicolon', 'Weight')
    """
    columns = {"source": source, "target": target, "weight": weight, "header": header, "side": side}
    storage = {"format": format, "encoding": encoding, "delimiter": delimiter, "sheet": sheet}
    return build_graph(read_arrays(path, **storage, **columns, lists=lists))


def read_arrays(path: _Input, **options: Any) -> SettledNetwork:
    """Read as `read_network` does, but build no graph."""
    return _read(path, options, settle)


def read_series(path: _Input, **options: Any) -> dict[str, SettledNetwork]:
    """Do as `read_arrays` for each value in the column `over` of an edge list."""
    return _read(path, options, split_steps)


def start_reading(options: dict[str, Any]) -> Reading:
    """Check the options of a reader."""
    if options.get("weight") is False:
        options = options | {"weight": None, "weighted": False}
    reading = Reading(**options)
    if (given := reading.format) is not None:
        reading.format = str(given).lower().lstrip(".")
        if reading.format not in FORMATS:
            raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {given!r}")
    if (given := reading.delimiter) is not None:
        # A tab is hard to type in a shell.
        reading.delimiter = mark = {**DELIMITERS, r"\t": "\t"}.get(given, given)
        if not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n\0':
            names = ", ".join(DELIMITERS)
            raise ValueError(f"delimiter must be one character or one of {names}, not {given!r}")
    _check_types(reading)
    reading.mode = _MODES.get(reading.side or "")
    return reading


def _read(
    path: _Input, options: dict[str, Any], finish: Callable[[Listing, Reading], _Result]
) -> _Result:
    reading, name = start_reading(options), _name_of(path)
    try:
        if reading.weight == "count":
            listing, reading = _read_counts(_read_bytes(path), name, options)
        else:
            listing = _read_any_format(_read_bytes(path), name, reading)
        if reading.side is not None:
            mark_side(listing, reading)
        return finish(listing, reading)
    except FileError as error:
        error.file = name
        raise error.with_traceback(None) from None  # The fault is the file's, not of that code.


def _read_counts(data: bytes, name: str, options: dict[str, Any]) -> tuple[Listing, Reading]:
    """Take the file's own "count" for the weights, or else give each row a weight of 1."""
    try:
        return _read_any_format(data, name, reading := start_reading(options)), reading
    except NoSuchChoiceError:  # a fault in another option comes back
        reading = start_reading(options | {"weight": False})
    listing = _read_any_format(data, name, reading)
    listing.weights, reading.weighted = np.ones(len(listing.sources)), True
    reading.facts["weight"] = "count"
    return listing, reading


def _read_any_format(data: bytes, name: str, reading: Reading) -> Listing:
    reading.facts.update(file=os.path.basename(name), skipped_lines=0)
    data, name = unpack(data, name, reading)
    format_ = reading.format
    if data.startswith(HDF5):
        raise FileError(
            "this is an HDF5 file: if it holds an AnnData, give its path to the command, or call "
            "hierarchy(anndata.read_h5ad(path))"
        )
    if data.startswith(PARQUET_MARK) and b"\0" in data[-4096:] and format_ not in _READERS:
        listing = _read_table(open_parquet(data, reading), name, reading)
        reading.facts["compression"] = "Parquet"
        return listing
    if data.startswith(b"MATLAB ") and b"\0" in data[:132]:
        reading.facts["format"] = "mat"
    binary = reading.facts.get("format")
    if binary or format_ in ("npz", "mat"):
        if format_ not in (None, binary):
            raise FileError(f"the file is not in the format {format_!r}: leave `format` unset")
        _set_format(str(binary), set(), reading)
        return read_binary_matrix(data, reading)
    if data.startswith(b"PK\x03\x04"):
        if format_ in _READERS:
            raise FileError(f"this is an Excel workbook, but `format` is {format_!r}")
        return _read_table(open_sheet(data, reading), name, reading)
    if format_ == "excel" or reading.sheet is not None:
        raise FileError("this is not an Excel workbook (.xlsx), as `format` or `sheet` says")
    text = decode(data, reading.encoding, reading)
    del data
    format_ = format_ or detect_format(text, name, reading)
    if format_ not in _READERS:
        return _read_table(open_text(text, reading), name, reading)
    read, options = _READERS[format_]
    _set_format(format_, options, reading)
    if read not in _FREE_FORM:
        check_line_widths(text, reading.delimiter)
    return read(text, reading)


def _set_format(format_: str, options: set[str], reading: Reading) -> None:
    for option in ("source", "target", "weight", "delimiter", "header", "sheet", "over", "lists"):
        if getattr(reading, option) is not None and option not in options:
            raise NoSuchChoiceError(f"`{option}` does not apply to the format {format_!r}", option)
    reading.facts["format"] = format_


def _read_table(table: Table, name: str, reading: Reading) -> Listing:
    format_ = reading.format
    if reading.side is not None and format_ in (None, "excel") and not name.endswith(".adjlist"):
        is_matrix = reading.side in ("rows", "columns") and not reading.names_columns
        format_ = "matrix" if is_matrix else "edgelist"
    if format_ in ("matrix", "adjlist"):
        _set_format(format_, {"delimiter", "header", "sheet"}, reading)
    if format_ != "edgelist" and not reading.names_columns and reading.lists is None:
        certain, hinted = format_ == "adjlist", name.lower().endswith(".adjlist")
        if format_ != "matrix" and (lists := read_adjacency(table, reading, certain, hinted)):
            reading.facts["format"] = "adjlist"
            return lists
        if layout := find_matrix(table, reading, certain=format_ == "matrix"):
            reading.facts["format"] = "matrix"
            return read_matrix(table, layout, reading)
    reading.facts["format"] = "edgelist"
    return read_edge_list(table, reading)


def _name_of(path: object) -> str:
    if isinstance(path, str | os.PathLike):
        return os.fsdecode(path)
    if not hasattr(path, "read"):
        raise TypeError(f"path must be a path or a binary stream, not {type(path).__name__}")
    name = getattr(path, "name", None)
    return name if name and isinstance(name, str) else "<stream>"


def local_path(text: str) -> str:
    """Turn a file:// address into a path. Nothing is fetched from elsewhere."""
    if not re.match(r"(file|https?|ftp|s3|gs)://", text, re.IGNORECASE) or os.path.exists(text):
        return text
    from urllib.request import url2pathname  # It is slow to load.

    address = urlsplit(text)
    if address.scheme != "file" or address.netloc not in ("", "localhost"):
        raise ValueError(
            f"{text} is an address, which is not fetched: download it, and give its path"
        )
    return url2pathname(address.path)


def _read_bytes(path: _Input) -> bytes:
    if isinstance(path, str | os.PathLike):
        with open(local_path(path) if isinstance(path, str) else path, "rb") as file:
            return file.read()
    if not isinstance(path.read(0), bytes):
        raise TypeError("the stream must be binary: open the file with 'rb'")
    return path.read()


def _check_types(reading: Reading) -> None:
    for option in ("source", "target", "weight", "sheet"):
        value = getattr(reading, option)
        if isinstance(value, bool) or not isinstance(value, str | int | None):
            raise TypeError(f"{option} must be a name or a position from 0, not {value!r}")
    if not isinstance(reading.side, str | None):
        raise TypeError(f"side must be a column's name, 'rows' or 'columns', not {reading.side!r}")
    if reading.lists not in (None, False) and not (
        isinstance(reading.lists, str) and reading.lists
    ):
        raise TypeError(f"lists must be what joins the nodes, or False, not {reading.lists!r}")
    if not isinstance(reading.header, bool | None):
        raise TypeError(f"header must be True or False, not {reading.header!r}")
