"""The figure that the command draws."""

from argparse import Namespace
from typing import Any, BinaryIO

from rmnl_graph.analysis.links import adjacency_in_tree_order
from rmnl_graph.cli.outcome import Outcome
from rmnl_graph.common.notices import require
from rmnl_graph.viz import canvas
from rmnl_graph.viz.adjacency import plot_adjacency
from rmnl_graph.viz.coloring import Coloring, choose_coloring
from rmnl_graph.viz.community_graph import plot_community_graph
from rmnl_graph.viz.dendrogram import plot_dendrogram
from rmnl_graph.viz.network import plot_network

DOTS_PER_INCH = 200
# Text stays text, which a drawing program can edit, and the same run gives the same file.
_SETTINGS = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "rmnl"}
_NO_DATE = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def prepare_drawing() -> None:
    """Load matplotlib, for files only, so that no screen is needed."""
    require("matplotlib", extra="plot").use("agg")


def coloring_of(outcome: Outcome, arguments: Namespace) -> Coloring:
    """Check the colors that the flags ask for. A node is named by its text."""
    tree, highlight = outcome.tree, arguments.highlight
    if highlight:
        node_of = {str(node): node for node in tree.nodes}
        highlight = [node_of.get(text, text) for text in highlight]
    return choose_coloring(tree, None, highlight, arguments.color, outcome.network)


def write_figure(outcome: Outcome, arguments: Namespace, stream: BinaryIO, format: str) -> None:
    """Draw the plot that `--plot` names."""
    tree, coloring = outcome.tree, coloring_of(outcome, arguments)
    if arguments.plot in (None, "tree"):
        ax = plot_dendrogram(tree, coloring, None)
    else:
        adjacency = adjacency_in_tree_order(tree, outcome.network, "weight")
        if arguments.plot == "network":
            ax = plot_network(tree, adjacency, coloring, None, 0, None)
        elif arguments.plot == "matrix":
            ax = plot_adjacency(tree, adjacency, coloring, None)
        else:
            ax = plot_community_graph(tree, adjacency, coloring, 0, None)
    save_figure(ax, stream, format)


def save_figure(ax: Any, stream: BinaryIO, format: str) -> None:
    """Write the current figure, and close it."""
    pyplot = canvas.matplotlib("pyplot")
    try:
        with pyplot.rc_context(_SETTINGS):
            options = {"dpi": DOTS_PER_INCH, "bbox_inches": "tight", "metadata": _NO_DATE[format]}
            pyplot.savefig(stream, format=format, **options)
    finally:
        pyplot.close(ax.figure)
