"""What the user knows of the nodes: a table of attributes, titles, and groups to match."""

import os
from argparse import Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from rmnl_graph.analysis.background import NETWORK, KnownGroups, is_file_name, known_sets, located
from rmnl_graph.analysis.enrichment import enrichment_columns, match_columns
from rmnl_graph.analysis.measurements import comparison_columns, numbers_by_node
from rmnl_graph.analysis.significance import SIGNIFICANT
from rmnl_graph.analysis.titles import titled_by_matches
from rmnl_graph.cli.arguments import asked_for
from rmnl_graph.cli.outcome import Outcome
from rmnl_graph.cli.source import saved_tree
from rmnl_graph.common.arrays import FloatArray, Node, Scalar
from rmnl_graph.inputs.groups import sets_by_label
from rmnl_graph.readers.base import Reading
from rmnl_graph.readers.build import SettledNetwork
from rmnl_graph.readers.side_files import read_identifiers, read_node_table
from rmnl_graph.tree.columns import attribute_values, scalar_columns
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import (
    TYPICAL,
    titled_by_attribute,
    titled_by_typical,
)
from rmnl_graph.viz.coloring import COMMUNITY_SCORES

Values = Sequence[Scalar | None]


class Knowledge(NamedTuple):
    """All of it, read and checked before the long work. Values are in the input's order."""

    carried: dict[str, Values]
    titles: Values | None
    groups: KnownGroups | None
    terms: KnownGroups | None
    numbers: FloatArray | None
    report: list[str]
    doubts: list[str]


def read_knowledge(
    content: SettledNetwork | nx.Graph | CommunityTree, nodes: Sequence[Node], arguments: Namespace
) -> Knowledge:
    """Read the files that go with the input. Carried columns also go onto the network's nodes."""
    report, reading = [], Reading()
    saved: Mapping[str, Values]
    rows: list[Any]
    if isinstance(content, CommunityTree):
        saved, rows = content.attributes, [{} for _ in nodes]
    elif isinstance(content, SettledNetwork):
        saved, rows = {}, content.attributes or [{} for _ in content.nodes]
    else:
        saved, rows = {}, list(content.nodes.values())
    if len(nodes) < len(rows):  # One side of two-mode data.
        row_of = dict(zip(content.nodes, rows, strict=True))
        rows = [row_of[node] for node in nodes]
    names = [name for name in arguments.carry or () if name not in saved]
    table: list[dict[str, Scalar]] = []
    if arguments.nodes is not None:
        table = read_node_table(arguments.nodes, nodes, reading)
        for row, joined in zip(rows, table, strict=True):
            row.update(wanted := asked_for(joined, arguments))
            names += wanted
        found = f"{reading.facts['found']:,} of the {len(nodes):,} nodes"
        report.append(
            f"Joined {arguments.nodes} to {found}, by its column {reading.facts['key']!r}"
        )
        if left := {name: None for row in table for name in row}.keys() - set(names):
            others = ", ".join(sorted(left))
            report.append(f"Not carried, without --carry or --carry-all: {others:.200}")
    added = scalar_columns(rows, None if arguments.carry_all else names)
    # A new column replaces a saved one of its name, in any letter case.
    replaced = set(map(str.lower, added))
    carried = {**{name: saved[name] for name in saved if name.lower() not in replaced}, **added}

    # Advice on a wrong name draws on the columns that are not carried, too.
    at_hand = {**scalar_columns(table, None), **carried}

    def attribute(name: str) -> Values:
        return attribute_values(at_hand, name, rows)

    if arguments.color not in (None, *COMMUNITY_SCORES):
        attribute(arguments.color)
    has_side = arguments.side is not None or getattr(content, "typical", None) is not None
    is_typical = has_side and arguments.titles == TYPICAL
    titles = None if arguments.titles is None or is_typical else attribute(arguments.titles)
    keys = nodes if arguments.match_by is None else attribute(arguments.match_by)
    background = arguments.background
    if background is not None and (background != NETWORK or os.path.isfile(background)):
        background = read_identifiers(background)

    def known(source: str | None) -> KnownGroups | None:
        if source is None:
            return None
        if source.lower().endswith((".graphml", ".rmnl")):
            sets = known_sets(saved_tree(Path(source).read_bytes(), source), keys)
        elif os.path.exists(source) or (is_file_name(source) and source not in carried):
            sets = known_sets(source, keys)
        else:
            labelled = zip(keys, attribute(source), strict=True)
            sets = sets_by_label(labelled, f"the values of {source!r}")
        found = located(sets, keys, background, at_hand)
        found = found.within(arguments.min_set_size, arguments.max_set_size)
        report.append(f"{source}: {found.report}")
        return found

    groups, terms, numbers = known(arguments.match), known(arguments.enrich), None
    if arguments.compare is not None:
        what = f"the values of {arguments.compare!r}"
        numbers = numbers_by_node(attribute(arguments.compare), nodes, what)
    return Knowledge(carried, titles, groups, terms, numbers, report, reading.doubts)


def described(
    outcome: Outcome, whole: CommunityTree, knowledge: Knowledge, arguments: Namespace
) -> Outcome:
    """Give titles and match the groups. A part of the whole tree keeps its background."""
    tree, matches, enriched = outcome.tree, None, None
    leaves = range(len(tree.nodes))
    kept = leaves if len(leaves) == len(whole.nodes) else [whole.leaf_of[n] for n in tree.nodes]
    if knowledge.titles is not None:
        values = [knowledge.titles[leaf] for leaf in kept]
        tree = titled_by_attribute(tree, arguments.titles, values, among=knowledge.titles)
    elif arguments.titles == TYPICAL:
        tree = titled_by_typical(tree)
    if knowledge.groups is not None:
        matches = match_columns(tree, knowledge.groups.on_leaves(kept))
        tree = titled_by_matches(tree, matches)
    tested = tree.communities_at(tree.best_level) if outcome.is_cut else tree.communities[1:]
    if knowledge.terms is not None:
        enriched = enrichment_columns(tree, knowledge.terms.on_leaves(kept), tested, SIGNIFICANT)
        tree = titled_by_matches(tree, enriched)
    if knowledge.numbers is not None:
        outcome = outcome._replace(
            compared=comparison_columns(tree, knowledge.numbers[list(kept)], tested)
        )
    return outcome._replace(tree=tree, matches=matches, enriched=enriched)
