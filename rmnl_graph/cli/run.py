"""A run in this process: from the input, through the library's methods, to the outputs."""

import os
import sys
import warnings
from argparse import Namespace
from collections import Counter
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

import networkx as nx

import rmnl_graph as rg
from rmnl_graph.cli.arguments import CUT, METHOD, PRUNING, asked_for, given, needing_edges, refuse
from rmnl_graph.cli.source import Source, distances_of, read_saved, read_source, read_steps
from rmnl_graph.cli.targets import FIGURE_FORMATS, Target
from rmnl_graph.cli.terminal import Columns, UsageError, aligned, summarize, tell
from rmnl_graph.cli.writers import CUT_COLUMN, draw, write_all
from rmnl_graph.common.arrays import Node
from rmnl_graph.readers.base import Reading
from rmnl_graph.readers.build import SettledNetwork, build_graph
from rmnl_graph.readers.side_files import read_identifiers, read_node_table

_EVENTS = ("continues", "split", "merged", "new", "ended", "arrived", "departed")


def run(arguments: Namespace, targets: Sequence[Target]) -> None:
    """Build or read one tree, and write its outputs; or follow several."""
    previous = None if arguments.previous is None else read_saved(arguments.previous)
    if arguments.is_series:
        _follow(previous, arguments, targets)
        return
    source = read_source(arguments.input, arguments)
    has_edges = not (isinstance(source, rg.Hierarchy) or arguments.distances)
    if not has_edges:
        refuse(needing_edges(arguments), "a saved tree or distances: start from the network")

    second = None if arguments.conserved is None else read_source(arguments.conserved, arguments)
    if isinstance(second, rg.Hierarchy):
        raise UsageError(f"--conserved needs a network, but {arguments.conserved} is a saved tree")

    data = NodeData(source, arguments)
    whole = _built(source, data, previous, arguments)
    whole = whole.with_attributes(data.rows, names=data.carried, keep=True)
    h, tables = _described(whole, data, arguments)

    # A graph takes longer to build than the file to read, so it is built only if it is shown.
    G = None
    if has_edges and (needing_edges(arguments) or {"html", "cx2"} & {t.format for t in targets}):
        G = build_graph(source) if isinstance(source, SettledNetwork) else source
        nx.set_node_attributes(G, data.rows)
    h = with_cut_column(h, G, arguments)
    for flag in given(arguments, ("bridges", "brokers")):
        tables[flag] = getattr(h, flag)(G, as_frame=False)
    if second is not None:
        table = tables["conservation"] = h.conserved(second, as_frame=False)
        table["q_value"] = [q if q == q else None for q in table["q_value"]]
        if arguments.color == "status":
            arguments.color = dict(zip(table["community"], table["status"], strict=True)) or None
    # It is drawn first, since a wrong name in its flags must not leave half of the outputs.
    colored = h.with_attributes(data.rows, names=data.colors, keep=True) if data.colors else h
    figure = draw(colored, G, arguments, targets)
    write_all(arguments, targets, summarize(h, tables), tables, figure, h, G)


class NodeData:
    """The nodes' attributes and the known groups, checked before the long work."""

    def __init__(self, source: Source, arguments: Namespace) -> None:
        nodes = list(source.nodes)
        own = source.nodes.values() if isinstance(source, nx.Graph) else None
        own = source.attributes if isinstance(source, SettledNetwork) else own
        # The input's own attributes, and those of `--nodes` that a flag names.
        self.rows = dict(zip(nodes, own or [{} for _ in nodes], strict=True))
        # All of `--nodes`.
        self.table = {} if arguments.nodes is None else _joined(nodes, arguments)
        carried = dict.fromkeys(arguments.carry or ())
        for node, row in self.table.items():
            self.rows[node] |= (wanted := asked_for(row, arguments))
            carried |= wanted
        present = {name for row in self.rows.values() for name in row}
        self.carried = None if arguments.carry_all else [n for n in carried if n in present]
        self.colors = [arguments.color] * (arguments.color in present)

        saved = source.attribute_names if isinstance(source, rg.Hierarchy) else []
        known = {*present, *saved, *(name.removeprefix("node_") for name in saved)}
        names = [*carried, *given(arguments, ("match_by", "compare", "like", "classify")).values()]
        # Titles may be those of the other side, and a color a score.
        if not (
            arguments.titles == "typical" and (arguments.side or isinstance(source, rg.Hierarchy))
        ):
            names.append(arguments.titles)
        if not hasattr(rg.Community, arguments.color or ""):
            names.append(arguments.color)
        self.groups: dict[str, Any] = {}
        for flag, text in given(arguments, ("match", "enrich")).items():
            if text.lower().endswith((".graphml", ".rmnl")):
                self.groups[flag] = read_saved(text)
            elif os.path.exists(text) or text in known:
                self.groups[flag] = Path(text) if os.path.exists(text) else text
            else:
                raise ValueError(f"{text}: No such file, and no attribute of the nodes")
        for name in names:
            if name is not None and name not in known:
                others = f", only {sorted(known)!r:.200}" * bool(known)
                raise ValueError(f"the nodes have no attribute {name!r}{others}")
        self.background = arguments.background
        if self.background not in (None, "network") or os.path.isfile(self.background or ""):
            self.background = read_identifiers(self.background)


def _joined(nodes: list[Node], arguments: Namespace) -> dict[Node, Any]:
    """Read and report the table of `--nodes`."""
    table = read_node_table(arguments.nodes, nodes, reading := Reading())
    found = f"{reading.facts['found']:,} of the {len(nodes):,} nodes"
    tell(
        [f"Joined {arguments.nodes} to {found}, by its column {reading.facts['key']!r}"], arguments
    )
    columns = {name: None for row in table for name in row}
    if left := ", ".join(sorted(columns.keys() - asked_for(columns, arguments))):
        tell([f"Not carried, without --carry or --carry-all: {left:.200}"], arguments)
    tell(reading.notes, arguments)
    return dict(zip(nodes, table, strict=True))


def _built(
    source: Source, data: NodeData, previous: rg.Hierarchy | None, arguments: Namespace
) -> rg.Hierarchy:
    """Find the hierarchy, unless it was saved."""
    if isinstance(source, rg.Hierarchy):
        names = [*METHOD, "side", "previous", "distances"]
        names += ["carry", "carry_all"] if arguments.nodes is None else []
        refuse(given(arguments, names), "a saved tree: start from the network")
        return source
    if arguments.max_q is not None and not arguments.resamples:
        raise UsageError("--max-q needs q-values: add --resamples 20")
    if (arguments.k or 0) > len(data.rows):
        raise UsageError(f"-k is {arguments.k}, but the number of nodes is {len(data.rows):,}")
    options = given(arguments, (*METHOD, "n_jobs"))
    if arguments.distances:
        return rg.hierarchy_from_similarity(-distances_of(source), nodes=source.nodes, **options)
    if (side := arguments.side) is not None:
        name, value = side.split("=", 1) if "=" in side else ("bipartite", source.facts["side"])
        rows, text = data.rows.items(), str(value).lower()
        options["side"] = [node for node, row in rows if str(row.get(name)).lower() == text]
        if not options["side"]:
            raise UsageError(f"--side is {side}, but no node has the value {value!r} of {name!r}")
    progress = not arguments.quiet and sys.stderr.isatty()
    options["check_distances"] = arguments.distances is None
    return rg.hierarchy(source, previous=previous, progress=progress, **options)


def narrowed(h: rg.Hierarchy, arguments: Namespace, rows: Any = None) -> rg.Hierarchy:
    """Keep what is significant, take the subtree, and cut it, in that order."""
    if arguments.max_q is not None:
        h = h.significant(arguments.max_q)
    name = arguments.subtree
    # A set that gets its name from the cut can only be taken afterwards.
    if name is not None and name in h:
        h, name = h.subtree(name), None
    if not -h.n_levels <= (arguments.level or 0) < h.n_levels:
        raise UsageError(f"--level is {arguments.level}, but the last level is {h.n_levels - 1}")
    if cut := given(arguments, CUT):
        h = h.at(**cut, G=rows)
    return h if name is None else h.subtree(name)


def pruned(h: rg.Hierarchy, arguments: Namespace) -> rg.Hierarchy:
    """Keep fewer communities, if a flag asks for that."""
    if limits := given(arguments, PRUNING):
        h = h.prune(min_size=limits.pop("min_members", None), **limits)
    return h


def with_cut_column(h: rg.Hierarchy, G: nx.Graph | None, arguments: Namespace) -> rg.Hierarchy:
    """After a cut, number its sets on the tree's leaves and on the graph's nodes."""
    if not given(arguments, CUT):
        return h
    cut = {node: {CUT_COLUMN: at} for at, members in enumerate(h.communities()) for node in members}
    if G is not None:
        nx.set_node_attributes(G, cut)
    return h.with_attributes(cut, keep=True)


def _described(
    whole: rg.Hierarchy, data: NodeData, arguments: Namespace
) -> tuple[rg.Hierarchy, dict[str, Columns]]:
    """Reshape and title a tree, and tabulate the known groups and numbers, each under its flag.

    Pruning comes last, since the size of a figure must not decide what is tested.
    """
    h = narrowed(whole, arguments, data.rows)
    tables: dict[str, Columns] = {}
    level = h.best_level if given(arguments, CUT) else None
    if arguments.titles is not None:
        h = h.with_titles(arguments.titles, G=data.rows, whole=whole)
    if data.groups and data.table:  # If few members are found, any column may be the better key.
        whole = whole.with_attributes(data.table, keep=True)
    options = {"G": data.rows, "whole": whole, "by": arguments.match_by, "as_frame": False}
    options |= {"background": data.background}
    options |= {"min_size": arguments.min_set_size, "max_size": arguments.max_set_size}
    for flag, groups in data.groups.items():
        if flag == "match":
            table = tables["matches"] = h.match(groups, **options)
        else:
            table = tables["enriched"] = h.enrich(groups, level, **options)
        h = h.with_titles(table)
    if arguments.compare is not None:
        table = h.compare(arguments.compare, level, G=data.rows, as_frame=False)
        tables["compared"] = {name: [v if v == v else None for v in table[name]] for name in table}
    if arguments.classify is not None:
        tables["classified"] = h.classify(arguments.classify, G=data.rows, as_frame=False)
    return pruned(h, arguments), tables


def _follow(previous: rg.Hierarchy | None, arguments: Namespace, targets: Sequence[Target]) -> None:
    """Build each step from the last one that has any of its nodes, and line them up."""
    is_chained = not arguments.independent and arguments.similarity != "weight"
    is_chained &= arguments.noise in (None, "auto")
    built = [] if previous is None else [previous]
    steps: dict[Hashable, rg.Hierarchy] = {}
    # `follow` warns of an unrelated step itself, and by its label.
    warnings.filterwarnings("ignore", "the network has next to nothing in common")
    for label, source in read_steps(arguments).items():
        data = NodeData(source, arguments)
        related = (h for h in reversed(built) if not data.rows.keys().isdisjoint(h.nodes))
        whole = _built(source, data, next(related, None), arguments)
        built = [*built, whole] if is_chained else []
        steps[label] = _described(whole, data, arguments)[0]
    timeline = rg.follow(steps)
    events = timeline.to_dict()
    counts = Counter(zip(events["step"], events["event"], strict=True))
    rows = [
        [str(step), *(f"{counts[step, event]:,}" for event in _EVENTS), str(label)]
        for step, label in enumerate(steps)
    ]
    summary = ["What becomes of the communities", *aligned([["step", *_EVENTS, ""], *rows])]
    if {"arrived", "departed"} & set(events["event"]):
        summary.append("Most members of those that arrived or departed are not in the other step.")
    has_figure = any(target.format in FIGURE_FORMATS for target in targets)
    figure = timeline.plot().figure if has_figure else None
    write_all(arguments, targets, summary, {"output": events}, figure)
