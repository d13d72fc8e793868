"""Writing one output, to a file or to standard output."""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import TextIO

import networkx as nx

from rmnl_graph.analysis.links import adjacency_in_tree_order, bridge_columns, broker_columns
from rmnl_graph.cli.arguments import asked_for
from rmnl_graph.cli.figures import write_figure
from rmnl_graph.cli.outcome import Outcome
from rmnl_graph.cli.reshaping import CUT_COLUMN
from rmnl_graph.cli.targets import FIGURE_FORMATS, Target
from rmnl_graph.cli.terminal import printable
from rmnl_graph.common.files import atomic_bytes, atomic_text
from rmnl_graph.exports import hcx
from rmnl_graph.exports.annotated import annotated_network, write_annotated
from rmnl_graph.exports.graph_objects import to_newick
from rmnl_graph.exports.tables import (
    DELIMITERS,
    table_columns,
    with_lists_as_text,
    write_columns,
    write_gmt,
)
from rmnl_graph.result import Hierarchy
from rmnl_graph.stored.graphml_writer import write_tree
from rmnl_graph.tree.columns import Column
from rmnl_graph.viz.page import write_page


def files_of(target: Target, network: nx.Graph | None, arguments: Namespace) -> list[str]:
    """Return the files that an output writes. CX2 has a second one, unless that is on NDEx."""
    if target.is_standard_output:
        return []
    is_device = os.path.exists(target.path) and not os.path.isfile(target.path)
    if target.format != "cx2" or network is None or arguments.ndex_uuid or is_device:
        return [target.path]
    return [target.path, str(hcx.network_path(target.path))]


def write(outcome: Outcome, target: Target, arguments: Namespace) -> list[str]:
    """Write one output, and return its files. If that fails, the file that was there stays."""
    tree, network = outcome.tree, outcome.network
    with reporting(target):
        if target.format in FIGURE_FORMATS:
            with atomic_bytes(target.path) as stream:
                write_figure(outcome, arguments, stream, target.format)
        elif target.format == "rmnl":
            Hierarchy(tree).save(target.path)
        elif len(files_of(target, network, arguments)) > 1:
            hcx.write_files(
                tree, target.path, annotated_network(tree, _bare(network, arguments)), None
            )
        else:
            with opened(target) as out:
                _write_stream(outcome, target, arguments, out)
    return files_of(target, network, arguments)


def _bare(network: nx.Graph, arguments: Namespace) -> nx.Graph:
    """Copy a network that only comes along with the tree, without the attributes not asked for."""
    bare = type(network)()
    bare.add_nodes_from((node, asked_for(data, arguments)) for node, data in network.nodes.items())
    nx.set_node_attributes(bare, nx.get_node_attributes(network, CUT_COLUMN), CUT_COLUMN)
    bare.add_edges_from(network.edges(data=True))
    return bare


def opened(target: Target) -> AbstractContextManager[TextIO]:
    """Open an output for text."""
    return _standard_output() if target.is_standard_output else atomic_text(target.path)


@contextmanager
def reporting(target: Target) -> Iterator[None]:
    """Name the output in an error of the system."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        name = "standard output" if target.is_standard_output else error.filename or target.path
        raise ValueError(f"cannot write {name}: {error.strerror or error}") from None


def _write_stream(outcome: Outcome, target: Target, arguments: Namespace, stream: TextIO) -> None:
    tree, network = outcome.tree, outcome.network
    match target.format:
        case "graphml" if target.flag == "annotated":
            write_annotated(annotated_network(tree, network), stream)
        case "graphml":
            write_tree(tree, stream, full=arguments.full, leaves=not arguments.no_leaves)
        case "html":
            title, color = arguments.page_title, arguments.color
            write_page(tree, stream, network, title=title, color=color)
        case "newick":
            stream.write(to_newick(tree, full=arguments.full, titles=arguments.newick_titles))
        case "gmt":
            write_gmt(tree, stream, only_best=outcome.is_cut, numbered=not outcome.is_level)
        case "cx2":
            title = os.path.splitext(os.path.basename(target.path))[0]
            title = "hierarchy" if target.is_standard_output else title
            hcx.write_hierarchy(tree, stream, title, arguments.ndex_uuid)
        case _:
            write_columns(_table(outcome, target.flag), stream, DELIMITERS[f".{target.format}"])


def _table(outcome: Outcome, flag: str) -> Mapping[str, Column]:
    tree = outcome.tree
    if flag == "matches":
        return outcome.matches or {}
    if flag == "enriched":
        return with_lists_as_text(outcome.enriched or {})
    if flag == "compared":
        return {
            name: [None if value != value else value for value in column]
            for name, column in (outcome.compared or {}).items()
        }
    if flag in ("bridges", "brokers"):
        adjacency = adjacency_in_tree_order(tree, outcome.network, "weight")
        return (bridge_columns if flag == "bridges" else broker_columns)(
            tree, adjacency, tree.best_level
        )
    return table_columns(tree, "nodes" if flag == "output" else flag)


@contextmanager
def _standard_output() -> Iterator[TextIO]:
    """Give a pipe the very bytes that a file would get, and a terminal only what is printable."""
    if sys.stdout.isatty():
        yield (text := io.StringIO())
        for line in text.getvalue().removesuffix("\n").split("\n"):
            print(*map(printable, line.split("\t")), sep="\t")
    else:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        yield sys.stdout
    sys.stdout.flush()
