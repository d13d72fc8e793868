"""One run of the command, from the input to the outputs."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from dataclasses import replace

import networkx as nx
import numpy as np

from rmnl_graph.api import hierarchy
from rmnl_graph.cli.arguments import METHOD_OPTIONS, given, refuse
from rmnl_graph.cli.figures import coloring_of, prepare_drawing
from rmnl_graph.cli.knowledge import described, read_knowledge
from rmnl_graph.cli.outcome import Outcome
from rmnl_graph.cli.source import read_source
from rmnl_graph.cli.summary import summarize
from rmnl_graph.cli.targets import FIGURE_FORMATS, Target, check_paths
from rmnl_graph.cli.terminal import UsageError, complain, show
from rmnl_graph.cli.writers import files_of, write
from rmnl_graph.common.arrays import IntArray
from rmnl_graph.exports.hcx import check_uuid
from rmnl_graph.inputs.graphs import Network, in_canonical_order, read_graph
from rmnl_graph.readers.build import SettledNetwork, build_graph
from rmnl_graph.result import tree_of
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.components import cut_doubt
from rmnl_graph.tree.size_limits import within_limits
from rmnl_graph.tree.subtree import subtree
from rmnl_graph.tree.titles import find_community

# No attribute that is carried from the input can have this name.
CUT_COLUMN = "rmnl_cut"


def run(arguments: Namespace, targets: Sequence[Target]) -> None:
    """Read, build the tree unless it was saved, write the outputs and print the summary."""

    def tell(lines: Iterable[str]) -> None:
        if not arguments.quiet:
            show(lines, sys.stderr)

    if arguments.ndex_uuid is not None:
        check_uuid(arguments.ndex_uuid)
    content, report, doubts = read_source(arguments)
    tell(report)
    for doubt in doubts if arguments.quiet else ():
        complain("warning", doubt)
    is_saved, edges = isinstance(content, CommunityTree), _edges_of(content)
    if isinstance(content, SettledNetwork) and any(map(_needs_graph, targets)):
        content = build_graph(content)
    network = content if isinstance(content, nx.Graph) else None
    _check_request(arguments, targets, network, is_saved)
    _check_count(arguments.cut, len(content.nodes))
    knowledge = read_knowledge(content, arguments)
    tell(knowledge.report)
    for doubt in knowledge.doubts:
        complain("warning", doubt)
    tree = content if isinstance(content, CommunityTree) else _build(edges, arguments)
    outcome = described(tree, network, knowledge, arguments)._replace(degrees=_degrees(edges))
    outcome = with_cut(_within(outcome, arguments.subtree), arguments)
    if arguments.highlight:
        coloring_of(outcome, arguments)  # A wrong name must not leave half of the outputs.
    for target in targets:
        write(outcome, target, arguments)
        tell(f"Wrote {path}" for path in files_of(target, network, arguments))
    if any(target.is_standard_output for target in targets):
        tell(summarize(outcome))
    elif not (arguments.quiet and targets):
        show(summarize(outcome), sys.stdout)


def _check_request(
    arguments: Namespace, targets: Sequence[Target], network: nx.Graph | None, is_saved: bool
) -> None:
    """Find the mistakes that only the input reveals, still before the long work."""
    if is_saved:
        options = given(arguments, [*METHOD_OPTIONS, "carry", "carry_all"])
        options.pop("n_jobs", None)
        options |= {flag: True for flag in ("annotated", "bridges") if getattr(arguments, flag)}
        options |= {} if arguments.plot in (None, "tree") else {f"plot {arguments.plot}": True}
        refuse(options, "a saved tree: start from the network")
    if any(target.format in FIGURE_FORMATS for target in targets):
        prepare_drawing()
    paths = [path for target in targets for path in files_of(target, network, arguments)]
    check_paths(paths, arguments)


def _needs_graph(target: Target) -> bool:
    """Say whether an output shows the network. Its graph takes longer to build than to read."""
    shows_edges = target.format in ("html", "cx2", *FIGURE_FORMATS)
    return shows_edges or target.flag in ("annotated", "bridges")


def _edges_of(content: SettledNetwork | nx.Graph | CommunityTree) -> Network | None:
    if not isinstance(content, SettledNetwork):
        return None if isinstance(content, CommunityTree) else read_graph(content, "weight")
    ends = np.column_stack((content.sources, content.targets))
    weights = np.ones(len(ends)) if content.weights is None else content.weights
    return in_canonical_order(content.names, ends, np.nan_to_num(weights, nan=1.0))


def _degrees(edges: Network | None) -> IntArray | None:
    """Count the edges of each node, in the input's order."""
    if edges is None:
        return None
    return np.bincount(edges.order[np.append(edges.tails, edges.heads)], minlength=len(edges.order))


def _build(network: Network | None, arguments: Namespace) -> CommunityTree:
    progress = not arguments.quiet and sys.stderr.isatty()
    return tree_of(hierarchy(network, progress=progress, **given(arguments, METHOD_OPTIONS)))


def _within(outcome: Outcome, name: str | None) -> Outcome:
    """Keep one community of the tree, and its part of the network."""
    if name is None:
        return outcome
    tree, network = subtree(outcome.tree, find_community(outcome.tree, name)), outcome.network
    if network is not None:
        network.remove_nodes_from([node for node in network if node not in tree.leaf_of])
    kept = [outcome.tree.leaf_of[node] for node in tree.nodes]
    degrees = None if outcome.degrees is None else outcome.degrees[kept]
    return outcome._replace(tree=tree, degrees=degrees)


def with_cut(outcome: Outcome, arguments: Namespace) -> Outcome:
    """Cut the tree, and note each node's set on the leaves and on the network."""
    tree, network, level = outcome.tree, outcome.network, None
    if arguments.threshold is not None:
        cut = tree.full.cut(tree.full.count_after(arguments.threshold))
    elif arguments.cut is not None:
        _check_count(arguments.cut, len(tree.nodes))
        cut = tree.full.cut(arguments.cut)
        if doubt := cut_doubt(tree, arguments.cut):
            complain("warning", f"{doubt}; see the levels instead, with --level")
    elif arguments.resolution is not None:
        sets = tree.sets_at(None, arguments.resolution)
        cut = within_limits(tree, sets, arguments.min_size, arguments.max_size)
    elif given(arguments, ("level", "min_size", "max_size")):
        count = len(tree.levels)
        if not -count <= (arguments.level or 0) < count:
            raise UsageError(f"--level is {arguments.level}, but the last level is {count - 1}")
        level = tree.level_number(arguments.level)
        cut = within_limits(tree, tree.levels[level], arguments.min_size, arguments.max_size)
    else:
        return outcome
    labels = tree.full.labels(cut).tolist()
    if network is not None:
        nx.set_node_attributes(network, dict(zip(tree.nodes, labels, strict=True)), CUT_COLUMN)
    tree = replace(tree, attributes={**tree.attributes, CUT_COLUMN: labels})
    return outcome._replace(tree=tree, cut=cut, level=level)


def _check_count(k: int | None, node_count: int) -> None:
    if k is not None and k > node_count:
        raise UsageError(f"-k is {k}, but the number of nodes is {node_count:,}")
