"""The command's input: a network or a saved tree, from a file, a pipe or the examples."""

import io
import os
import re
import sys
from argparse import Namespace
from collections.abc import Callable
from typing import Any, BinaryIO, NamedTuple, TypeVar

import networkx as nx

from rmnl_graph.api import load_hierarchy
from rmnl_graph.cli.arguments import READING_OPTIONS, asked_for, given, refuse
from rmnl_graph.cli.cells import read_cells
from rmnl_graph.cli.flags import EXAMPLES
from rmnl_graph.cli.terminal import STANDARD_STREAM, with_flags
from rmnl_graph.common.notices import counted
from rmnl_graph.readers import describe_reading, read_arrays
from rmnl_graph.readers.base import NoSuchChoiceError, Reading
from rmnl_graph.readers.build import SettledNetwork
from rmnl_graph.readers.dispatch import HDF5, read_series
from rmnl_graph.readers.side_files import read_node_table
from rmnl_graph.readers.tables.matrix import LIKE_DISTANCES
from rmnl_graph.readers.unpack import unpack
from rmnl_graph.result import tree_of
from rmnl_graph.stored.graphml_reader import read_tree
from rmnl_graph.tree.community_tree import CommunityTree

_HEAD = 2**16
_TREE_MARK = re.compile(rb"<key\s[^<>]*attr\.name=[\"']rmnl_format_version[\"']")
_ZIP = b"PK\x03\x04"
# The name of the first member in a file of `Hierarchy.save`, and where a ZIP has it.
_SAVED_MARK, _FIRST_NAME = b"saved.json", 30
_TAKE_POSITIONS = ("source", "target", "weight", "sheet", "over")

Content = TypeVar("Content")
Opener = Callable[[], BinaryIO]


class Source(NamedTuple):
    """What was read, a few lines about it, and the doubts that are among those lines."""

    content: SettledNetwork | nx.Graph | CommunityTree
    report: list[str]
    doubts: list[str]


def read_source(arguments: Namespace) -> Source:
    """Read the input. A saved tree is told by its content, unless a format is given."""
    options = _options(arguments)
    if arguments.example:
        return _example(arguments.example, options)
    name = "standard input" if arguments.input == STANDARD_STREAM else arguments.input
    open_input = _opener(arguments.input, name)
    may_be_tree = arguments.format is None
    with open_input() as stream:
        head = stream.read(_HEAD)
    if may_be_tree and head.startswith(HDF5) and os.path.isfile(arguments.input):
        key = options.pop("weight", None) if options.get("weight") is not False else None
        refuse(options | given(arguments, ("side", "distances")), "an AnnData")
        cells = read_cells(arguments.input, key)
        size = f"{counted(len(cells), 'cell')} and {counted(cells.number_of_edges(), 'edge')}"
        return Source(cells, [f"Read {size} from the AnnData {os.path.basename(name)}"], [])
    if may_be_tree and (_is_archive(head, name) or _TREE_MARK.search(head)):
        return _saved_tree(open_input, name, options)
    network = _read(read_arrays, open_input, options)
    # A packed or re-encoded tree shows only now what it is.
    if may_be_tree and network.facts["format"] == "graphml" and _has_tree_leaves(network):
        return _saved_tree(open_input, name, options)
    if arguments.distances:
        doubts = network.facts.get("doubts", "").splitlines()
        network.facts["doubts"] = "\n".join(d for d in doubts if not d.startswith(LIKE_DISTANCES))
    if "=" in (arguments.side or "") and arguments.nodes is not None:
        joined = read_node_table(arguments.nodes, network.names, Reading())
        own = network.attributes or [{} for _ in joined]
        rows = [a | asked_for(b, arguments) for a, b in zip(own, joined, strict=True)]
        network = network._replace(attributes=rows)
    return _reported(network, name)


def read_steps(arguments: Namespace) -> dict[str, Source]:
    """Read a network for each time or condition. Only the first says how the file was read."""
    name = "standard input" if arguments.input == STANDARD_STREAM else arguments.input
    series = _read(read_series, _opener(arguments.input, name), _options(arguments))
    sources: dict[str, Source] = {}
    for label, network in series.items():
        _, report, doubts = _reported(network, name)
        report[0] = f"Step {label}: {report[0]}"
        sources[label] = Source(network, *((report[:1], []) if sources else (report, doubts)))
    return sources


def _options(arguments: Namespace) -> dict[str, Any]:
    """Collect the options for the reader. A side that is given by an attribute is found later."""
    is_for_reader = arguments.example or "=" not in (arguments.side or "")
    return given(
        arguments, [*READING_OPTIONS, "over", "period", "dates", *["side"] * bool(is_for_reader)]
    )


def _reported(network: SettledNetwork, name: str) -> Source:
    doubts = [f"{name}: {doubt}" for doubt in network.facts.get("doubts", "").splitlines()]
    report = [*map(with_flags, describe_reading(network))]
    return Source(network, report, [*map(with_flags, doubts)])


def _example(name: str, options: dict[str, Any]) -> Source:
    graph = getattr(nx, EXAMPLES[name])()
    if options.get("weight") is False:
        del options["weight"]
        for _, _, data in graph.edges(data=True):
            data.clear()
    refuse(options, "an example")
    size = f"{len(graph)} nodes and {graph.number_of_edges()} edges"
    return Source(graph, [f"Read {size} from the example {name}, which NetworkX ships"], [])


def _opener(path: str, name: str) -> Opener:
    """Return a way to read the input more than once, which for a pipe means keeping it."""
    if path == STANDARD_STREAM:
        data = sys.stdin.buffer.read()
    elif os.path.isfile(path):
        return lambda: open(path, "rb")
    else:
        with open(path, "rb") as pipe:
            data = pipe.read()
    return lambda: _named_stream(data, name)


def _named_stream(data: bytes, name: str) -> BinaryIO:
    stream = io.BytesIO(data)
    stream.name = name
    return stream


def _read(reader: Callable[..., Content], open_input: Opener, options: dict[str, Any]) -> Content:
    """Take digits for a position or, where there is no such position, for a name such as 2024."""
    positions: dict[str, Any] = {
        key: int(text)
        for key, text in options.items()
        if key in _TAKE_POSITIONS and re.fullmatch(r"[0-9]{1,9}", str(text))
    }
    no_such_position: dict[str, NoSuchChoiceError] = {}
    while True:
        try:
            with open_input() as stream:
                return reader(stream, **(options | positions))
        except NoSuchChoiceError as error:
            if error.option not in positions:
                raise no_such_position.get(error.option, error) from None
            del positions[error.option]
            no_such_position[error.option] = error


def _has_tree_leaves(network: SettledNetwork) -> bool:
    rows = network.attributes or ()
    return any("rmnl_node" in data or {"members", "is_leaf"} <= data.keys() for data in rows)


def _is_archive(head: bytes, name: str) -> bool:
    """Tell a saved tree from a zipped network. The name lets a model be refused as what it is."""
    is_ours = head.startswith(_SAVED_MARK, _FIRST_NAME) or name.lower().endswith(".rmnl")
    return head.startswith(_ZIP) and is_ours


def saved_tree(content: bytes, name: str) -> CommunityTree:
    """Read a saved tree, or a tree in GraphML, which may be packed."""
    if _is_archive(content, name):
        return tree_of(load_hierarchy(_named_stream(content, name)))
    return read_tree(_named_stream(unpack(content, name, Reading())[0], name))


def _saved_tree(open_input: Opener, name: str, options: dict[str, Any]) -> Source:
    refuse(options, f"{name}, which is a saved tree")
    with open_input() as stream:
        tree = saved_tree(stream.read(), name)
    size = counted(len(tree.nodes), "node")
    return Source(tree, [f"Read a saved tree of {size} from {os.path.basename(name)}"], [])
