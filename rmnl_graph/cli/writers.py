"""Writing the outputs, to files or to standard output."""

import io
import os
import shutil
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any, TextIO

import networkx as nx

import rmnl_graph as rg
from rmnl_graph.cli.arguments import CUT, asked_for, given
from rmnl_graph.cli.targets import EXTENSIONS, FIGURE_FORMATS, Target
from rmnl_graph.cli.terminal import Columns, show, tell
from rmnl_graph.common.delimited import DELIMITERS, write_columns
from rmnl_graph.common.files import atomic_bytes, atomic_text
from rmnl_graph.common.notices import printable, require

CUT_COLUMN = "rmnl_cut"
DOTS_PER_INCH = 200
# Text stays text, which a drawing program can edit, and the same run gives the same file.
_SETTINGS = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "rmnl"}
_NO_DATE = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}

# A table comes as columns or, if it is on Dask, as a function that yields it in Arrow tables.
Table = Columns | Callable[[], Iterator[Any]]


def write_all(
    arguments: Namespace,
    targets: Sequence[Target],
    summary: list[str],
    tables: Mapping[str, Table],
    figure: Any,
    h: Any = None,
    G: nx.Graph | None = None,
    whole: Any = None,
) -> None:
    """Write the outputs, and print the summary where it does not get in their way.

    The tables are listed by flag. Those that are not there come from the tree, like all the rest.
    Of a `whole` tree on Dask, `h` is the top or a subtree.
    """
    for target in targets:
        # Only with the network does CX2 have its second file.
        files = target.files(arguments)[:1] if G is None else target.files(arguments)
        try:
            if target.format in FIGURE_FORMATS:
                _save_figure(figure, target)
            elif target.format in ("csv", "tsv", "parquet") and target.flag in tables:
                _write_table(tables[target.flag], target)
            elif target.format == "rmnl":
                is_of_whole = whole is not None and (target.flag == "save" or not arguments.subtree)
                (whole if is_of_whole else h).save(target.path)
            elif G is not None and len(files) > 1:
                h.write_cx2(target.path, network=_bare(G, arguments))
            else:
                with _fitting_path(target) as path:
                    _write_text(h, G, target._replace(path=path), arguments)
        except BrokenPipeError:
            raise
        except OSError as error:
            name = "standard output" if target.is_standard_output else error.filename or target.path
            raise ValueError(f"cannot write {name}: {error.strerror or error}") from None
        tell((f"Wrote {path}" for path in files), arguments)
    if any(target.is_standard_output for target in targets):
        tell(summary, arguments)
    elif not (arguments.quiet and targets):
        show(summary, sys.stdout)


@contextmanager
def _fitting_path(target: Target) -> Iterator[str]:
    """Give the library a file whose name fits the format, and pass on what it writes there."""
    extensions = EXTENSIONS[target.format]
    if target.path.lower().endswith(extensions):
        yield target.path
        return
    with tempfile.TemporaryDirectory() as folder:
        yield (path := os.path.join(folder, f"hierarchy{extensions[0]}"))
        with open(path, encoding="utf-8", newline="") as draft, _opened(target) as stream:
            shutil.copyfileobj(draft, stream)


def _write_text(h: rg.Hierarchy, G: nx.Graph | None, target: Target, arguments: Namespace) -> None:
    path = target.path
    match target.format:
        case "graphml" if target.flag == "annotated":
            h.write_annotated(path, G)
        case "graphml":
            h.write_graphml(path, full=arguments.full, leaves=not arguments.no_leaves)
        case "html":
            h.write_html(path, G=G, title=arguments.page_title, color=arguments.color)
        case "newick":
            h.write_newick(path, full=arguments.full, titles=arguments.newick_titles)
        case "gmt":
            h.write_gmt(path, level=h.best_level if given(arguments, CUT) else None)
        case "cx2":
            h.write_cx2(path, ndex_uuid=arguments.ndex_uuid)
        case _:
            h.write_table(path, rows="nodes" if target.flag == "output" else target.flag)


def _bare(network: nx.Graph, arguments: Namespace) -> nx.Graph:
    """Copy a network that only comes along with the tree, without the attributes not asked for."""
    bare = type(network)()
    bare.add_nodes_from((node, asked_for(data, arguments)) for node, data in network.nodes.items())
    nx.set_node_attributes(bare, nx.get_node_attributes(network, CUT_COLUMN), CUT_COLUMN)
    bare.add_edges_from(network.edges(data=True))
    return bare


def _write_table(table: Table, target: Target) -> None:
    """Write a table, with only one of its parts at a time in this process."""
    if callable(table) and target.format == "parquet":
        first, parquet = next(rest := table()), require("pyarrow.parquet", extra="dask")
        with atomic_bytes(target.path) as file, parquet.ParquetWriter(file, first.schema) as writer:
            for part in chain([first], rest):
                writer.write_table(part)
        return
    parts = (part.to_pydict() for part in table()) if callable(table) else [table]
    with _opened(target) as stream:
        for number, columns in enumerate(parts):
            write_columns(columns, stream, DELIMITERS[f".{target.format}"], header=number == 0)


def draw(
    h: rg.Hierarchy, G: nx.Graph | None, arguments: Namespace, targets: Sequence[Target]
) -> Any:
    """Return the figure that `--plot` names, if an output shows one."""
    if not any(target.format in FIGURE_FORMATS for target in targets):
        return None
    node_of = {str(node): node for node in h.nodes} if arguments.highlight else {}
    highlight = [node_of.get(text, text) for text in arguments.highlight or ()]
    options = {"highlight": highlight or None, "color": arguments.color}
    if arguments.plot in (None, "tree"):
        return h.plot(**options).figure
    plots = {"network": h.plot_network, "matrix": h.plot_adjacency}
    return plots.get(arguments.plot, h.plot_community_graph)(G, **options).figure


def _save_figure(figure: Any, target: Target) -> None:
    """Write a figure, and have pyplot let go of it."""
    pyplot = require("matplotlib.pyplot", extra="plot")
    options = {"dpi": DOTS_PER_INCH, "bbox_inches": "tight", "metadata": _NO_DATE[target.format]}
    with pyplot.rc_context(_SETTINGS), atomic_bytes(target.path) as stream:
        figure.savefig(stream, format=target.format, **options)
    pyplot.close(figure)


@contextmanager
def _opened(target: Target) -> Iterator[TextIO]:
    """Open an output. A pipe gets the very bytes of a file, a terminal only what is printable."""
    if not target.is_standard_output:
        with atomic_text(target.path) as stream:
            yield stream
    elif sys.stdout.isatty():
        yield (text := io.StringIO())
        for line in text.getvalue().removesuffix("\n").split("\n"):
            print(*(printable(cell, sys.maxsize) for cell in line.split("\t")), sep="\t")
    else:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        yield sys.stdout
    sys.stdout.flush()
