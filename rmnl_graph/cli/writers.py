"""Writing the outputs, to files or to standard output."""

import io
import os
import shutil
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any, TextIO

import networkx as nx

import rmnl_graph as rg
from rmnl_graph.cli.arguments import CUT, asked_for, given
from rmnl_graph.cli.targets import EXTENSIONS, FIGURE_FORMATS, Target
from rmnl_graph.cli.terminal import Columns, printable, show, tell
from rmnl_graph.common.delimited import DELIMITERS, write_columns
from rmnl_graph.common.files import atomic_bytes, atomic_text, network_path
from rmnl_graph.common.notices import require

CUT_COLUMN = "rmnl_cut"
DOTS_PER_INCH = 200
# Text stays text, which a drawing program can edit, and the same run gives the same file.
_SETTINGS = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "rmnl"}
_NO_DATE = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def write_all(
    write: Callable[[Target], None],
    summary: list[str],
    arguments: Namespace,
    targets: Sequence[Target],
    has_edges: bool = False,
) -> None:
    """Write the outputs, and print the summary where it does not get in their way."""
    for target in targets:
        try:
            write(target)
        except BrokenPipeError:
            raise
        except OSError as error:
            name = "standard output" if target.is_standard_output else error.filename or target.path
            raise ValueError(f"cannot write {name}: {error.strerror or error}") from None
        tell((f"Wrote {path}" for path in files_of(target, has_edges, arguments)), arguments)
    if any(target.is_standard_output for target in targets):
        tell(summary, arguments)
    elif not (arguments.quiet and targets):
        show(summary, sys.stdout)


def files_of(target: Target, has_edges: bool, arguments: Namespace) -> list[str]:
    """Return the files that an output writes. CX2 has a second one, unless that is on NDEx."""
    if target.is_standard_output:
        return []
    is_device = os.path.exists(target.path) and not os.path.isfile(target.path)
    if target.format != "cx2" or not has_edges or arguments.ndex_uuid or is_device:
        return [target.path]
    return [target.path, str(network_path(target.path))]


def write_tree(
    h: rg.Hierarchy, G: nx.Graph | None, figure: Any, target: Target, arguments: Namespace
) -> None:
    """Write one output of a tree. If that fails, the file that was there stays."""
    extensions = EXTENSIONS[target.format]
    if target.format in FIGURE_FORMATS:
        save_figure(figure, target)
    elif target.format == "rmnl":
        h.save(target.path)
    elif G is not None and len(files_of(target, True, arguments)) > 1:
        h.write_cx2(target.path, network=_bare(G, arguments))
    elif target.path.lower().endswith(extensions):
        _write_text(h, G, target, arguments)
    else:
        # The library writes only to a file whose name fits its format.
        with tempfile.TemporaryDirectory() as folder:
            path = os.path.join(folder, f"hierarchy{extensions[0]}")
            _write_text(h, G, target._replace(path=path), arguments)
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


def write_table(parts: Iterable[Columns], target: Target) -> None:
    """Write the parts of a table under one header."""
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


def save_figure(figure: Any, target: Target) -> None:
    """Write a figure, and have pyplot let go of it."""
    pyplot = require("matplotlib.pyplot", extra="plot")
    options = {"dpi": DOTS_PER_INCH, "bbox_inches": "tight", "metadata": _NO_DATE[target.format]}
    with pyplot.rc_context(_SETTINGS), atomic_bytes(target.path) as stream:
        figure.savefig(stream, format=target.format, **options)
    pyplot.close(figure)


def _opened(target: Target) -> AbstractContextManager[TextIO]:
    """Open an output for text."""
    return _standard_output() if target.is_standard_output else atomic_text(target.path)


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
