"""The command's input: a network or a saved tree, from a file, a pipe or the examples."""

from __future__ import annotations

import io
import os
import re
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

import networkx as nx
import numpy as np

import rmnl_graph as rg
from rmnl_graph.cli.arguments import READING, given, refuse
from rmnl_graph.cli.flags import EXAMPLES
from rmnl_graph.cli.terminal import STANDARD_STREAM, UsageError, tell, with_flags
from rmnl_graph.common.arrays import FloatArray
from rmnl_graph.common.notices import counted
from rmnl_graph.readers import describe_reading, read_arrays
from rmnl_graph.readers.base import NoSuchChoiceError, Reading
from rmnl_graph.readers.build import SettledNetwork
from rmnl_graph.readers.cells import read_cells
from rmnl_graph.readers.dispatch import HDF5, read_series
from rmnl_graph.readers.unpack import unpack

_HEAD = 2**16
_TREE_MARK = re.compile(rb"<key\s[^<>]*attr\.name=[\"']rmnl_format_version[\"']")
_ZIP = b"PK\x03\x04"
# The name of the first member in a file of `Hierarchy.save`, and where a ZIP has it.
_SAVED_MARK, _FIRST_NAME = b"saved.json", 30
_TAKE_POSITIONS = ("source", "target", "weight", "sheet", "over")

Source: TypeAlias = "SettledNetwork | nx.Graph | rg.Hierarchy"


def read_source(path: str, arguments: Namespace) -> Source:
    """Read and report one input. A saved tree is told by its content, unless a format is given."""
    options = _options(arguments)
    if arguments.example:
        return _example(arguments, options)
    with _opened(path) as stream:
        name, head, may_be_tree = stream.name, stream.read(_HEAD), arguments.format is None
        if may_be_tree and head.startswith(HDF5) and os.path.isfile(path):
            key = options.pop("weight", None) if options.get("weight") is not False else None
            refuse(options | given(arguments, ("side", "distances")), "an AnnData")
            cells = read_cells(path, key)
            size = f"{counted(len(cells.names), 'cell')} and {counted(len(cells.sources), 'edge')}"
            tell([f"Read {size} from the AnnData {os.path.basename(path)}"], arguments)
            return cells
        if not (may_be_tree and (_is_archive(head, name) or _TREE_MARK.search(head))):
            network = _read(read_arrays, stream, options | {"distances": bool(arguments.distances)})
            # A packed or re-encoded tree shows only now what it is.
            if not (may_be_tree and _has_tree_leaves(network)):
                tell(map(with_flags, describe_reading(network)), arguments)
                return network
        refuse(options, f"{name}, which is a saved tree")
        stream.seek(0)
        h = _saved_tree(stream.read(), name)
    size = counted(len(h.nodes), "node")
    tell([f"Read a saved tree of {size} from {os.path.basename(name)}"], arguments)
    return h


def read_steps(arguments: Namespace) -> dict[str, Source]:
    """Read a network for each time or condition: from one column, or from several files."""
    if arguments.over is not None:
        with _opened(arguments.input) as stream:
            series = _read(read_series, stream, _options(arguments))
        for step, (label, network) in enumerate(series.items()):
            tell([f"Step {label}: {describe_reading(network)[0]}"], arguments)
            if step == 0:
                tell(map(with_flags, describe_reading(network)[1:]), arguments)
        return dict(series)
    paths = [arguments.input, *arguments.later]
    if repeated := [path for path in paths if paths.count(path) > 1]:
        raise UsageError(f"{repeated[0]} is given twice")
    stems = [os.path.basename(path).partition(".")[0] for path in paths]
    labels = stems if len(set(stems)) == len(stems) else paths
    return {label: read_source(path, arguments) for label, path in zip(labels, paths, strict=True)}


def read_saved(path: str) -> rg.Hierarchy:
    """Read a file of `Hierarchy.save`, or a tree in GraphML, which may be packed."""
    return _saved_tree(Path(path).read_bytes(), path)


def distances_of(network: SettledNetwork) -> FloatArray:
    """Return all distances. In a matrix, a pair with no edge is at 0."""
    size, ends = len(network.names), np.sort([network.sources, network.targets], axis=0)
    weights = np.ones(len(ends.T)) if network.weights is None else network.weights
    if (weights < 0).any():
        raise ValueError("--distances needs numbers from 0 up, but some are negative")
    if network.facts["format"] == "edgelist":
        pairs = np.unique((ends[0].astype(np.int64) * size + ends[1])[ends[0] != ends[1]])
        if 2 * len(pairs) < size * (size - 1):
            raise ValueError("--distances needs a matrix, or a list with a distance for each pair")
    distances = np.zeros((size, size))
    distances[network.sources, network.targets] = np.nan_to_num(weights, nan=1.0)
    np.fill_diagonal(distances, 0)
    return np.maximum(distances, distances.T)


def _options(arguments: Namespace) -> dict[str, Any]:
    """Collect the options for the reader. A side that is given by an attribute is found later."""
    is_for_reader = arguments.example or "=" not in (arguments.side or "")
    return given(arguments, [*READING, "over", "period", "dates", *["side"] * bool(is_for_reader)])


def _example(arguments: Namespace, options: dict[str, Any]) -> nx.Graph:
    graph = getattr(nx, EXAMPLES[arguments.example])()
    if options.get("weight") is False:
        del options["weight"]
        for _, _, data in graph.edges(data=True):
            data.clear()
    refuse(options, "an example")
    size = f"{len(graph)} nodes and {graph.number_of_edges()} edges"
    tell([f"Read {size} from the example {arguments.example}, which NetworkX ships"], arguments)
    return graph


def _opened(path: str) -> BinaryIO:
    """Open the input so that it can be read more than once. A pipe is kept in memory."""
    if path == STANDARD_STREAM:
        return _named_stream(sys.stdin.buffer.read(), "standard input")
    if os.path.isfile(path):
        return open(path, "rb", buffering=0)
    return _named_stream(Path(path).read_bytes(), path)


def _named_stream(data: bytes, name: str) -> BinaryIO:
    stream = io.BytesIO(data)
    stream.name = name
    return stream


def _read(reader: Callable[..., Any], stream: BinaryIO, options: dict[str, Any]) -> Any:
    """Take digits for a position or, where there is no such position, for a name such as 2024."""
    positions: dict[str, Any] = {
        key: int(text)
        for key, text in options.items()
        if key in _TAKE_POSITIONS and re.fullmatch(r"[0-9]{1,9}", str(text))
    }
    no_such_position: dict[str, NoSuchChoiceError] = {}
    while True:
        try:
            stream.seek(0)
            return reader(stream, **(options | positions))
        except NoSuchChoiceError as error:
            if error.option not in positions:
                raise no_such_position.get(error.option, error) from None
            del positions[error.option]
            no_such_position[error.option] = error


def _has_tree_leaves(network: SettledNetwork) -> bool:
    rows = (network.attributes or ()) if network.facts["format"] == "graphml" else ()
    return any("rmnl_node" in data or {"members", "is_leaf"} <= data.keys() for data in rows)


def _is_archive(head: bytes, name: str) -> bool:
    """Tell a saved tree from a zipped network. The name lets a model be refused as what it is."""
    is_ours = head.startswith(_SAVED_MARK, _FIRST_NAME) or name.lower().endswith(".rmnl")
    return head.startswith(_ZIP) and is_ours


def _saved_tree(content: bytes, name: str) -> rg.Hierarchy:
    if _is_archive(content, name):
        return rg.load_hierarchy(_named_stream(content, name))
    return rg.read_graphml(_named_stream(unpack(content, name, Reading())[0], name))
