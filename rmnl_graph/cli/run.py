"""One run of the command, from the input to the outputs."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from dataclasses import replace

import networkx as nx

from rmnl_graph.api import hierarchy
from rmnl_graph.cli.arguments import METHOD_OPTIONS, given, refuse
from rmnl_graph.cli.figures import coloring_of, prepare_drawing
from rmnl_graph.cli.knowledge import described, level_of, read_knowledge
from rmnl_graph.cli.network import degrees_of, edges_of, grouped_nodes
from rmnl_graph.cli.outcome import Outcome
from rmnl_graph.cli.source import Source, read_source
from rmnl_graph.cli.summary import summarize
from rmnl_graph.cli.targets import FIGURE_FORMATS, Target, check_paths
from rmnl_graph.cli.terminal import UsageError, complain, show
from rmnl_graph.cli.writers import files_of, write
from rmnl_graph.exports.hcx import check_uuid
from rmnl_graph.inputs.graphs import Network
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
    if arguments.ndex_uuid is not None:
        check_uuid(arguments.ndex_uuid)
    outcome = outcome_of(read_source(arguments), arguments, targets)
    outcome = with_cut(_within(outcome, arguments.subtree), arguments)
    if arguments.highlight:
        coloring_of(outcome, arguments)  # A wrong name must not leave half of the outputs.
    for target in targets:
        write(outcome, target, arguments)
        tell((f"Wrote {path}" for path in files_of(target, outcome.network, arguments)), arguments)
    conclude(summarize(outcome), arguments, targets)


def outcome_of(source: Source, arguments: Namespace, targets: Sequence[Target]) -> Outcome:
    """Report what was read, check the request against it, and build and describe the tree."""
    content, report, doubts = source
    tell(report, arguments)
    for doubt in doubts if arguments.quiet else ():
        complain("warning", doubt)
    edges = None if isinstance(content, CommunityTree) else edges_of(content, arguments.side)
    nodes = content.nodes if edges is None else grouped_nodes(edges)
    if isinstance(content, SettledNetwork) and any(map(_needs_graph, targets)):
        content = build_graph(content)
    network = content if isinstance(content, nx.Graph) else None
    _check_request(arguments, targets, network, is_saved=edges is None)
    _check_count(arguments.cut, len(nodes))
    knowledge = read_knowledge(content, nodes, arguments)
    tell(knowledge.report, arguments)
    for doubt in knowledge.doubts:
        complain("warning", doubt)
    tree = content if isinstance(content, CommunityTree) else _build(edges, arguments)
    outcome = described(tree, network, knowledge, arguments)
    return outcome._replace(degrees=None if edges is None else degrees_of(edges))


def tell(lines: Iterable[str], arguments: Namespace) -> None:
    """Say what is going on, unless the command is to be quiet."""
    if not arguments.quiet:
        show(lines, sys.stderr)


def conclude(summary: Iterable[str], arguments: Namespace, targets: Sequence[Target]) -> None:
    """Print a summary where it does not get in the way of an output."""
    if any(target.is_standard_output for target in targets):
        tell(summary, arguments)
    elif not (arguments.quiet and targets):
        show(summary, sys.stdout)


def _check_request(
    arguments: Namespace, targets: Sequence[Target], network: nx.Graph | None, is_saved: bool
) -> None:
    """Find the mistakes that only the input reveals, still before the long work."""
    if is_saved:
        options = given(arguments, [*METHOD_OPTIONS, "carry", "carry_all", "side"])
        options.pop("n_jobs", None)
        options |= {flag: True for flag in ("annotated", "bridges") if getattr(arguments, flag)}
        options |= {} if arguments.plot in (None, "tree") else {f"plot {arguments.plot}": True}
        refuse(options, "a saved tree: start from the network")
    elif arguments.max_q is not None and not arguments.resamples:
        raise UsageError("--max-q needs q-values: add --resamples 20")
    if any(target.format in FIGURE_FORMATS for target in targets):
        prepare_drawing()
    paths = [path for target in targets for path in files_of(target, network, arguments)]
    check_paths(paths, arguments)


def _needs_graph(target: Target) -> bool:
    """Say whether an output shows the network. Its graph takes longer to build than to read."""
    shows_edges = target.format in ("html", "cx2", *FIGURE_FORMATS)
    return shows_edges or target.flag in ("annotated", "bridges")


def _build(network: Network | None, arguments: Namespace) -> CommunityTree:
    progress = not arguments.quiet and sys.stderr.isatty()
    return tree_of(hierarchy(network, progress=progress, **given(arguments, METHOD_OPTIONS)))


def _within(outcome: Outcome, name: str | None) -> Outcome:
    """Keep one community of the tree, and its part of the network."""
    if name is None:
        return outcome
    tree, network = subtree(outcome.tree, find_community(outcome.tree, name)), outcome.network
    if network is not None:
        dropped = {node for node in outcome.tree.nodes if node not in tree.leaf_of}
        network.remove_nodes_from(dropped)
        # Of the other side of two-mode data, only what is still linked stays.
        network.remove_nodes_from([n for n in nx.isolates(network) if n not in tree.leaf_of])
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
        level = tree.level_number(level_of(tree, arguments))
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
