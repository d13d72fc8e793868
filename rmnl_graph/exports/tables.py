"""The tables of the nodes and of the communities, as columns, a DataFrame or GMT."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TextIO

import numpy as np

from rmnl_graph.common.arrays import Node, Scalar
from rmnl_graph.common.delimited import one_line
from rmnl_graph.common.notices import joined, require
from rmnl_graph.tree.columns import Column, free_heading, known, statuses
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import (
    community_names,
    names_of_leaves,
    titles_of,
    tree_node_names,
    typical_text,
)

if TYPE_CHECKING:
    import pandas as pd


_TYPE_NAMES = {bool: "boolean", int: "int", float: "double", str: "string", type(None): None}
_NULLABLE_TYPES = {bool: "boolean", int: "Int64"}


class FlatGraph(NamedTuple):
    """A graph for GraphML or CX2. Its data are columns, each of one type, with None for a gap."""

    about: Mapping[str, Scalar]
    nodes: Sequence[int]
    node_columns: Mapping[str, Sequence[Any]]
    edges: Sequence[tuple[int, int]]
    edge_columns: Mapping[str, Sequence[Any]]
    directed: bool = True


def type_name(column: Sequence[Any]) -> str | None:
    """Name the type of a column as GraphML does, or of lists as CX2 does, unless it is empty."""
    if isinstance(first := _first_value(column), list):
        return "list_of_long" if isinstance(first[0], int) else "list_of_string"
    is_long = type(first) is int and max(map(abs, filter(None, column)), default=0) >= 2**31
    return "long" if is_long else _TYPE_NAMES[type(first)]


def node_columns(tree: CommunityTree) -> dict[str, Column]:
    """Tabulate the nodes, in the input's order."""
    return {
        "node": distinct_names(tree.nodes),
        **number_columns(tree),
        **tree.attributes,
        **{free_heading(tree, name): values for name, values in name_columns(tree).items()},
    }


def number_columns(tree: CommunityTree) -> dict[str, Column]:
    """Give each node's place in every level, and its outlier score."""
    levels = {name: sets[: len(tree.nodes)].tolist() for name, sets in tree.level_columns().items()}
    return {**levels, "outlier_score": known(tree.outlier)}


def name_columns(tree: CommunityTree) -> dict[str, Column]:
    """Name each node's communities, with None where it is alone."""
    best = tree.full.labels(tree.levels[tree.best_level]).tolist()
    titles = dict(enumerate(titles_of(tree, tree.communities_at(tree.best_level))))
    levels = [names_of_leaves(tree, level) for level in range(len(tree.levels))]
    return {
        "community_name": levels[tree.best_level],
        "community_title": [titles.get(place) for place in best],
        **{f"level_{number}_name": names for number, names in enumerate(levels)},
        "smallest_community": community_names(tree, tree.homes[: len(tree.nodes)]),
    }


def key_member_lists(tree: CommunityTree, names: Sequence[Any]) -> list[list[Any]]:
    """List each community's key members, by one of `names` for each leaf."""
    return [[names[leaf] for leaf in tree.key_leaves(node)] for node in tree.communities.tolist()]


def community_columns(tree: CommunityTree) -> dict[str, Column]:
    """Tabulate the communities, largest first. The first is the root, which has no parent."""
    nodes, full = tree.communities, tree.full
    parents = tree.homes[full.parents[nodes[1:]]]
    birth, death = tree.lifetimes
    scores: dict[str, Any] = {
        "n_members": full.sizes,
        "threshold": full.thresholds,
        "birth": birth,
        "persistence": death - birth,
        "conductance": tree.conductance,
    }
    # The later columns come last, so that the others keep their places.
    optional = {name: known(values[nodes]) for name, values in tree.optional_scores().items()}
    last = {"evidence": optional.pop("evidence")} if "evidence" in optional else {}
    if tree.changes is not None:
        last["status"] = statuses(tree.changes[nodes])
    typical = [typical_text(tree, node) for node in nodes.tolist()]
    return {
        "name": tree_node_names(tree, nodes),
        "parent": [None, *tree_node_names(tree, parents)][: len(nodes)],
        **{name: values[nodes].tolist() for name, values in scores.items()},
        **optional,
        **{name: sets[nodes].tolist() for name, sets in tree.level_columns().items()},
        "title": titles_of(tree, nodes),
        "key_members": [
            joined(keys) for keys in key_member_lists(tree, distinct_names(tree.nodes))
        ],
        **({} if tree.typical is None else {"typical": typical}),
        **last,
    }


def ended_columns(tree: CommunityTree) -> dict[str, Column]:
    """Tabulate the communities of the earlier tree that an update has ended, largest first."""
    return {
        "name": [f"C{community.number}" for community in tree.ended],
        "n_members": [community.size for community in tree.ended],
        "title": [community.title for community in tree.ended],
    }


def table_columns(tree: CommunityTree, rows: str) -> dict[str, Column]:
    """Return the table of the "nodes", of the "communities", or of those that have "ended"."""
    tables = {"nodes": node_columns, "communities": community_columns, "ended": ended_columns}
    if not isinstance(rows, str) or rows not in tables:
        raise ValueError(f'rows must be "nodes" or "communities" (or "ended"), not {rows!r}')
    return tables[rows](tree)


def to_dataframe(tree: CommunityTree, rows: str) -> "pd.DataFrame":
    """Return a table whose index is the user's own nodes, or the communities' names."""
    pandas = require("pandas", extra="pandas")
    columns = table_columns(tree, rows)
    if rows == "nodes":
        del columns["node"]
        # Left to itself, pandas would make floats of 1 and 2.5, and a MultiIndex of tuples.
        kind = None if len(set(map(type, tree.nodes))) == 1 else object
        nodes = _series(list(tree.nodes), kind)
        index = pandas.Index(nodes, dtype=nodes.dtype, name="node", tupleize_cols=False)
    else:
        index = pandas.Index(columns.pop("name"), name="name")
    frame = pandas.DataFrame(
        {name: _series(values, _type_of(values)) for name, values in columns.items()}
    )
    if rows == "communities":
        members = (tree.members(node) for node in tree.communities.tolist())
        frame["members"] = np.fromiter(members, dtype=object)
        del frame["key_members"]
        frame["title"] = frame.pop("title")
        frame["key_members"] = np.fromiter(key_member_lists(tree, tree.nodes), dtype=object)
        if tree.typical is not None:
            lists = (list(tree.typical.get(node, ())) for node in tree.communities.tolist())
            frame["typical"] = np.fromiter(lists, dtype=object)
        for name in frame.columns.intersection(["evidence", "status"]):
            frame[name] = frame.pop(name)
    return frame.set_axis(index)


def plain_frame(columns: Mapping[str, Sequence[Any]]) -> "pd.DataFrame":
    """Return a table with numbered rows, in which the user's nodes and groups keep their types."""
    pandas = require("pandas", extra="pandas")
    kinds = {name: object if len(set(map(type, v))) > 1 else None for name, v in columns.items()}
    return pandas.DataFrame({name: _series(own, kinds[name]) for name, own in columns.items()})


def _series(values: Sequence[Any], kind: Any) -> "pd.Series":
    pandas = require("pandas", extra="pandas")
    try:
        return pandas.Series(values, dtype=kind)
    except UnicodeEncodeError:  # pandas 3 keeps text in Arrow, which takes no lone surrogate.
        return pandas.Series(values, dtype=object)


def _type_of(values: Column) -> str | None:
    """Keep whole numbers and booleans what they are in a column with gaps."""
    return _NULLABLE_TYPES.get(type(_first_value(values))) if None in values else None


def _first_value(column: Sequence[Any]) -> Any:
    return next((value for value in column if value is not None), None)


def write_gmt(tree: CommunityTree, stream: TextIO, level: int | None) -> None:
    """Write a line of name, description and members for each community, or those of a level."""
    # The root holds every node, so no list is enriched in it.
    sets = tree.communities[1:] if len(tree.communities) > 1 else tree.communities
    if level is not None:
        sets = tree.communities_at(tree.level_number(level))
    keys = tree_node_names(tree, sets)
    names = [one_line(name) for name in distinct_names(tree.nodes)]
    for key, title, node in zip(keys, titles_of(tree, sets), sets.tolist(), strict=True):
        members = [names[leaf] for leaf in tree.full.leaves(node).tolist()]
        scores = f"n_members={len(members)} conductance={tree.conductance[node]:.3f}"
        # A reader that minds quotes would take a leading one for the start of a long cell.
        description = f"{scores} title={one_line(title)}" if title else scores
        stream.write("\t".join([key, description, *members]) + "\n")


def distinct_names(nodes: Sequence[Node]) -> list[str]:
    """Return each node's text, with its number added where two would read alike, as 1 and "1"."""
    names = [str(node) for node in nodes]
    uses = Counter(names)
    taken = set(names)
    for leaf, node in enumerate(nodes):
        if uses[names[leaf]] > 1 and not isinstance(node, str):
            while names[leaf] in taken:
                names[leaf] += f" #{leaf}"
            taken.add(names[leaf])
    return names
