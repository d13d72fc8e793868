"""The flags of the command, with their help."""

import argparse
import math
from collections.abc import Callable
from typing import Any, NoReturn
from uuid import UUID

import rmnl_graph as rg
from rmnl_graph.cli.targets import OUTPUT_FORMATS
from rmnl_graph.cli.terminal import PROGRAM, UsageError
from rmnl_graph.readers import FORMATS
from rmnl_graph.readers.series import DATE_ORDERS, PERIODS

# The name of each example, with the function of NetworkX that makes it.
EXAMPLES = {"les-miserables": "les_miserables_graph", "karate-club": "karate_club_graph"}
PLOTS = ("tree", "network", "matrix", "communities")

_DESCRIPTION = """\
Find the hierarchy of communities in a network, print a summary, and write it
for Cytoscape, Gephi, spreadsheets and other tools."""
_EPILOG = """\
output formats, by extension:
  .graphml       the tree, for Cytoscape and Gephi; it can be read back
  .rmnl          the tree with the network's edges, for updates and later cuts
  .html          the tree as an interactive page
  .csv .tsv      one row for each node, one column for each level
  .parquet       the same, for a folder of edges
  .nwk .newick   the tree in Newick
  .gmt           the communities as gene sets
  .cx2           the communities as CX2, with the network in NAME.network.cx2
  .png .svg .pdf a figure, of the kind that --plot names

examples:
  rmnl-graph --example les-miserables -o tree.graphml
  rmnl-graph network.tsv -o tree.graphml -o members.csv
  rmnl-graph links.txt.gz --weight combined_score --annotated network.graphml
  rmnl-graph attendance.csv --side person --titles typical -o tree.html
  rmnl-graph tree.graphml -k 5 -o five.tsv
  rmnl-graph tree.graphml --max-communities 50 --no-leaves -o figure.graphml
  rmnl-graph net.tsv --nodes genes.tsv --titles symbol --max-size 50 -o figure.png
  rmnl-graph net.tsv --match complexes.gmt --matches matches.tsv -o tree.html
  rmnl-graph net.tsv --enrich terms.gmt --level 0 --enriched terms.tsv
  rmnl-graph today.tsv --previous tree.rmnl -o tree.rmnl --communities all.csv
  rmnl-graph monday.tsv tuesday.tsv friday.tsv -o events.csv -o change.pdf
  rmnl-graph edges/ --whole -o members.parquet -o top.html --save tree.rmnl
  rmnl-graph edges/ --sample-size 1500 -o sample.graphml -o members.parquet
  cat edges.csv | rmnl-graph - --quiet -o - --to newick"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see --help)")


def build_parser() -> argparse.ArgumentParser:
    """Describe the command line."""
    parser = _Parser(
        prog=PROGRAM,
        usage="%(prog)s (INPUT [LATER]... | --example NAME) [-o FILE]... [options]",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("input", nargs="?", metavar="INPUT", help="a network, tree or folder, or - for a pipe")
    add("later", nargs="*", metavar="LATER", help="the same network later, to follow communities")
    add("--example", choices=EXAMPLES, metavar="NAME", help=" or ".join(EXAMPLES))
    add("-q", "--quiet", action="store_true", help="print only results, warnings and errors")
    add("--compile", action="store_true", help="only compile all inner loops, as for an image")
    add("--version", action="version", version=f"%(prog)s {rg.__version__}")
    _add_output(parser.add_argument_group("output"))
    _add_cut(parser.add_argument_group("cutting the tree"))
    _add_pruning(parser.add_argument_group("keeping fewer communities"))
    _add_change(parser.add_argument_group("a network that changes"))
    _add_meaning(parser.add_argument_group("what the communities are"))
    _add_pictures(parser.add_argument_group("figures and the page"))
    _add_reading(parser.add_argument_group("reading (worked out from the file unless given)"))
    _add_method(parser.add_argument_group("method"))
    _add_folder(parser.add_argument_group("a folder of Parquet or CSV edges, which runs on Dask"))
    return parser


def _add_output(group: Any) -> None:
    add = group.add_argument
    files = {"action": "append", "default": [], "metavar": "FILE"}
    add("-o", "--output", **files, help="a file to write; may repeat; - is standard output")
    add("--communities", **files, help="write the communities and their scores, as CSV or TSV")
    add("--annotated", **files, help="write the network with the levels on its nodes, as GraphML")
    add("--matches", **files, help="write each group of --match with its community, as CSV or TSV")
    add("--enriched", **files, help="write each community's terms from --enrich, likewise")
    add("--compared", **files, help="write each community's test from --compare, likewise")
    add("--conservation", **files, help="write each community's status from --conserved, likewise")
    add("--classified", **files, help="write each node's label from --classify, likewise")
    add("--brokers", **files, help="write how each node ties communities together, likewise")
    add("--bridges", **files, help="write each node's weight into other communities, likewise")
    add(
        "--to",
        choices=OUTPUT_FORMATS,
        metavar="FORMAT",
        help=f"the format where no extension tells it: {', '.join(OUTPUT_FORMATS)} "
        "(for -, the default is graphml, or tsv for a cut or --communities)",
    )
    view = group.add_mutually_exclusive_group().add_argument
    view("--full", action="store_true", help="give the binary tree in GraphML and Newick")
    view("--no-leaves", action="store_true", help="show only the communities in GraphML")
    add("--newick-titles", action="store_true", help="put titles after the names in Newick")
    add("--ndex-uuid", type=UUID, metavar="UUID", help="link CX2 to its network on NDEx")
    carry = group.add_mutually_exclusive_group().add_argument
    carry("--carry", action="append", metavar="NAME", help="copy a node attribute; may repeat")
    carry("--carry-all", action="store_true", default=None, help="copy all node attributes")


def _add_cut(group: Any) -> None:
    add = group.add_mutually_exclusive_group().add_argument
    add("-k", "--cut", dest="k", type=_whole(1), metavar="K", help="cut into exactly K sets")
    height = _number(float, "a number", lambda t: not math.isnan(t))
    add("--threshold", type=height, metavar="T", help="cut as the tree stands after threshold T")
    add = group.add_argument
    add("--level", type=int, metavar="N", help="use this level: 0 is the finest, -1 the coarsest")
    scale = _number(float, "a finite number from 0 up", lambda number: 0 <= number < math.inf)
    add("--resolution", type=scale, metavar="R", help="cut by modularity: above 1 is finer")
    add("--like", metavar="NAME", help="cut most like an attribute that some nodes have")
    add("--min-size", type=_whole(1), metavar="N", help="join or dissolve smaller communities")
    add("--max-size", type=_whole(1), metavar="N", help="split larger communities")


def _add_pruning(group: Any) -> None:
    add = group.add_argument
    add("--max-communities", type=_whole(1), metavar="N", help="keep the N that explain most")
    add("--min-members", type=_whole(1), metavar="N", help="drop smaller communities from the tree")
    add("--max-depth", type=_whole(1), metavar="N", help="drop those over N steps from the root")
    nats = _number(float, "a number", lambda number: not math.isnan(number))
    add("--min-evidence", type=nats, metavar="NATS", help="drop those with less evidence")
    share = _number(float, "a number from 0 to 1", lambda number: 0 <= number <= 1)
    add("--max-q", type=share, metavar="Q", help="keep only significant communities, as at 0.05")
    add("--subtree", metavar="NAME", help="keep only one community, such as C3")


def _add_change(group: Any) -> None:
    add = group.add_argument
    add("--previous", metavar="FILE", help="update this saved tree, and keep its names")
    add("--ended", action="append", default=[], metavar="FILE", help="write what that has ended")
    add("--conserved", metavar="NETWORK", help="test the communities on a second network")
    add("--over", metavar="COLUMN", help="follow the communities over these times or conditions")
    add("--period", choices=PERIODS, help="put the times of --over into such periods")
    add("--dates", choices=DATE_ORDERS, help="how to read a date such as 03/02/2024")
    add("--independent", action="store_true", help="do not build each step from the one before")


def _add_meaning(group: Any) -> None:
    add = group.add_argument
    add("--nodes", metavar="FILE", help="join a table of node attributes")
    add("--titles", metavar="NAME", help="title by a node attribute or, with --side, by typical")
    add(
        "--match",
        metavar="GROUPS",
        help="match a file of sets, a saved tree or a node attribute; good matches become titles",
    )
    add("--enrich", metavar="GROUPS", help="test the tree, or --level, for such groups; likewise")
    add("--match-by", metavar="NAME", help="the node attribute by which the groups name members")
    add("--background", metavar="FILE", help="all identifiers that could be found, or: network")
    add("--min-set-size", type=_whole(1), metavar="N", help="leave out smaller groups")
    add("--max-set-size", type=_whole(1), metavar="N", help="leave out larger groups")
    add("--compare", metavar="NAME", help="find the communities that are high or low in a number")
    add("--classify", metavar="NAME", help="guess an attribute for the nodes that lack it")


def _add_pictures(group: Any) -> None:
    add = group.add_argument
    add("--plot", choices=PLOTS, metavar="KIND", help=f"{', '.join(PLOTS)} (default: tree)")
    add("--color", metavar="NAME", help="color by a node attribute, evidence or status")
    add("--highlight", action="append", metavar="NAME", help="a node or community; may repeat")
    add("--page-title", metavar="TEXT", help="the heading of the page")


def _add_reading(group: Any) -> None:
    add = group.add_argument
    add("--format", help=", ".join(FORMATS))
    add("--source", metavar="COLUMN", help="one end of the edges, by name or position from 0")
    add("--target", metavar="COLUMN", help="the other end")
    weight = group.add_mutually_exclusive_group().add_argument
    weight("--weight", metavar="COLUMN", help="the column or attribute of the weights")
    weight("--no-weights", dest="weight", action="store_false", default=None, help="read none")
    add("--delimiter", metavar="CHAR", help="one character, or tab, comma, semicolon or space")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--header", action=argparse.BooleanOptionalAction, help="whether columns have names")
    add(
        "--lists",
        type=lambda text: False if text == "none" else text,
        metavar="CHAR",
        help="what joins several nodes in one cell, or none",
    )
    add("--sheet", help="the sheet of a workbook, by name or position from 0")


def _add_method(group: Any) -> None:
    add = group.add_argument
    share = _number(float, "auto or a number in [0, 1/6)", lambda noise: 0 <= noise < 1 / 6)
    add(
        "--noise",
        type=lambda text: text if text == "auto" else share(text),
        help="auto (the default), or a number in [0, 1/6) for the paper's exact algorithm",
    )
    add(
        "--negative",
        choices=("ignore", "absolute"),
        help="drop negative weights, as for votes, or take their size, as for co-expression",
    )
    add("--distances", action=argparse.BooleanOptionalAction, help="whether weights are distances")
    add("--samples", type=_whole(4), metavar="N", help="the weights are correlations of N samples")
    add(
        "--side",
        help="group one side of two-mode data: a column of the edges, rows or columns of a "
        "matrix, or ATTRIBUTE=VALUE",
    )
    add(
        "--similarity",
        choices=("walk", "weight"),
        help="compare short random walks (the default), or take the weights as they are",
    )
    add(
        "--merge",
        choices=("components", "ordered"),
        help="the paper's Algorithm 1 (the default), or its appendix",
    )
    add(
        "--resamples",
        type=_whole(0),
        metavar="N",
        help="score support and q-values, from N runs (20)",
    )
    add("--seed", type=_whole(0), metavar="N", help="seed the resamples or the sample (default: 0)")
    threads = _number(int, "a whole number other than 0", lambda number: number != 0)
    add(
        "-j", "--n-jobs", type=threads, metavar="N", help="threads or workers (default: one a core)"
    )


def _add_folder(group: Any) -> None:
    add = group.add_argument
    add("--whole", action="store_true", default=None, help="build the whole tree, not a sample's")
    add("--part-edges", type=_whole(100), metavar="N", help="the most edges that one task takes on")
    add("--save", action="append", default=[], metavar="FILE", help="save the whole tree, as .rmnl")
    add("--sample-size", type=_whole(1), metavar="N", help="the nodes in the tree (default: 1000)")
    add("--scheduler", metavar="ADDRESS", help="use this cluster, and start no local one")


def _whole(least: int) -> Callable[[str], float]:
    return _number(int, f"a whole number from {least}", lambda number: number >= least)


def _number(
    kind: Callable[[str], float], wanted: str, is_allowed: Callable[[float], bool]
) -> Callable[[str], float]:
    """Make a converter whose complaint says what is wanted."""

    def convert(text: str) -> float:
        try:
            if is_allowed(number := kind(text)):
                return number
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"must be {wanted}, not {text!r}")

    return convert
