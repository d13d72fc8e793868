"""The job for one network or saved tree, which fits in this process."""

import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import networkx as nx

from rmnl_graph.api import hierarchy, hierarchy_from_similarity
from rmnl_graph.cli.arguments import METHOD_OPTIONS, given, refuse
from rmnl_graph.cli.figures import coloring_of, prepare_drawing
from rmnl_graph.cli.knowledge import described, read_knowledge
from rmnl_graph.cli.network import degrees_of, distances_of, edges_of, grouped_nodes
from rmnl_graph.cli.outcome import Job, Outcome
from rmnl_graph.cli.reshaping import CUT_COLUMN, check_count, reshaped
from rmnl_graph.cli.source import Source, read_source, saved_tree
from rmnl_graph.cli.summary import summarize
from rmnl_graph.cli.targets import FIGURE_FORMATS, Target, check_paths, is_input
from rmnl_graph.cli.terminal import UsageError, complain, tell
from rmnl_graph.cli.writers import files_of, write
from rmnl_graph.inputs.graphs import Network
from rmnl_graph.readers.build import SettledNetwork, build_graph
from rmnl_graph.result import Hierarchy, tree_of
from rmnl_graph.tree.community_tree import CommunityTree

# The outputs that need the network itself.
_WITH_EDGES = ("annotated", "bridges", "brokers")


@contextmanager
def job(arguments: Namespace, targets: Sequence[Target]) -> Iterator[Job]:
    """Read the input, and build the tree unless it was saved."""
    previous = earlier_tree(arguments)
    outcome = outcome_of(read_source(arguments), arguments, targets, previous)[1]
    if arguments.highlight:
        coloring_of(outcome, arguments)  # A wrong name must not leave half of the outputs.
    yield Job(lambda target: write(outcome, target, arguments), lambda: summarize(outcome))


def earlier_tree(arguments: Namespace) -> CommunityTree | None:
    """Read the tree that is to be updated, if there is one."""
    if arguments.previous is None:
        return None
    with open(arguments.previous, "rb") as stream:
        return saved_tree(stream.read(), arguments.previous)


def outcome_of(
    source: Source, arguments: Namespace, targets: Sequence[Target], previous: CommunityTree | None
) -> tuple[CommunityTree, Outcome]:
    """Report what was read and check the request. Return the tree as built, and as asked for."""
    content, report, doubts = source
    tell(report, arguments)
    for doubt in doubts if arguments.quiet else ():
        complain("warning", doubt)
    edges = None if isinstance(content, CommunityTree) else edges_of(content, arguments.side)
    nodes = content.nodes if edges is None else grouped_nodes(edges)
    distances = None
    if arguments.distances and isinstance(content, SettledNetwork) and edges is not None:
        distances = distances_of(edges, content.facts["format"] != "edgelist")
    elif isinstance(content, SettledNetwork) and any(map(_needs_graph, targets)):
        content = build_graph(content)
    network = content if isinstance(content, nx.Graph) else None
    _check_request(arguments, targets, network, is_saved=edges is None)
    check_count(arguments.cut, len(nodes))
    knowledge = read_knowledge(content, nodes, arguments)
    tell(knowledge.report, arguments)
    if previous is not None:
        _check_kept(
            previous.attributes.keys() - {*knowledge.carried, CUT_COLUMN}, arguments, targets
        )
    for doubt in knowledge.doubts:
        complain("warning", doubt)
    if distances is not None:
        options = given(arguments, METHOD_OPTIONS)
        tree = tree_of(hierarchy_from_similarity(-distances, nodes=nodes, **options))
    else:
        tree = content if isinstance(content, CommunityTree) else _build(edges, previous, arguments)
    degrees = None if edges is None or distances is not None else degrees_of(edges)
    whole = Outcome(replace(tree, attributes=knowledge.carried), network, degrees=degrees)
    return tree, described(reshaped(whole, arguments), whole.tree, knowledge, arguments)


def _check_request(
    arguments: Namespace, targets: Sequence[Target], network: nx.Graph | None, is_saved: bool
) -> None:
    """Find the mistakes that only the input reveals, still before the long work."""
    with_edges = {flag: True for flag in _WITH_EDGES if getattr(arguments, flag)}
    with_edges |= {} if arguments.plot in (None, "tree") else {f"plot {arguments.plot}": True}
    if is_saved:
        names = [*METHOD_OPTIONS, "side", "previous", "distances"]
        names += ["carry", "carry_all"] if arguments.nodes is None else []
        options = given(arguments, [name for name in names if name != "n_jobs"])
        refuse(options | with_edges, "a saved tree: start from the network")
    elif arguments.distances:
        refuse(with_edges | given(arguments, ("max_q",)), "distances, which are no network")
    elif arguments.max_q is not None and not arguments.resamples:
        raise UsageError("--max-q needs q-values: add --resamples 20")
    if any(target.format in FIGURE_FORMATS for target in targets):
        prepare_drawing()
    files = [t._replace(path=path) for t in targets for path in files_of(t, network, arguments)]
    check_paths(files, arguments)


def _check_kept(lost: set[str], arguments: Namespace, targets: Sequence[Target]) -> None:
    """Refuse to replace a saved tree by one that lacks some of its attributes."""
    for target in targets:
        if lost and target.format == "rmnl" and is_input(target.path, arguments.previous):
            raise UsageError(
                f"the output {target.path} would replace the tree of --previous, and lose its "
                f"attributes {sorted(lost)!r:.200}: carry them again, or give it another name"
            )


def _needs_graph(target: Target) -> bool:
    """Say whether an output shows the network. Its graph takes longer to build than to read."""
    shows_edges = target.format in ("html", "cx2", *FIGURE_FORMATS)
    return shows_edges or target.flag in _WITH_EDGES


def _build(
    network: Network | None, previous: CommunityTree | None, arguments: Namespace
) -> CommunityTree:
    options = given(arguments, METHOD_OPTIONS)
    options["previous"] = previous and Hierarchy(previous)
    progress = not arguments.quiet and sys.stderr.isatty()
    return tree_of(hierarchy(network, progress=progress, **options))
