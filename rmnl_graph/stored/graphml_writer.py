"""Writing GraphML: any flat graph, and a tree with what restores it, but not its network."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import TextIO

import numpy as np

from rmnl_graph.common.arrays import Scalar
from rmnl_graph.exports.tables import distinct_names
from rmnl_graph.stored.container import encode_nodes
from rmnl_graph.stored.graphml_document import FORMAT_VERSION, NO_LEAVES, escape, members_heading
from rmnl_graph.tree.columns import Column, View, is_long, make_view
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import titles_of
from rmnl_graph.viz.layout import radial_tree

# libxml2, and so lxml, refuses a text of more than ten million bytes.
_LONGEST_TEXT = 9_000_000
# Gephi scales a drawing so that no node is larger than this, but leaves the edges' widths alone.
_GEPHI_LARGEST_NODE = 100
# Gephi draws with these too. Tables keep them as they are, so only the file renames them.
_DRAWN_WITH = ("xpos", "ypos", "zpos", "nodelabel")
GRAPHML_TYPES = {bool: "boolean", int: "int", float: "double", str: "string"}
_HEADER = """\
<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://graphml.graphdrawing.org/xmlns \
http://graphml.graphdrawing.org/xmlns/1.0/graphml.xsd">
"""


def write_tree(
    tree: CommunityTree, stream: TextIO, *, full: bool = False, leaves: bool = True
) -> None:
    """Write the community tree or the full one; docs/formats.md describes the format."""
    if full and not leaves:
        raise ValueError("the full tree cannot be written without its leaves")
    if not leaves and len(tree.nodes) > 1:
        _write_communities(tree, stream)
        return
    if not leaves:  # A single node is its own root.
        tree = replace(tree, attributes={})
    view = make_view(tree, full=full)
    tree_nodes = view.tree_nodes.tolist()

    def on_leaves(values: Column) -> Column:
        return [values[node] if node < len(values) else None for node in tree_nodes]

    # Leaf i carries merge i. One text for all would be longer than some parsers accept.
    merges = zip(
        tree.full.children.tolist(),
        tree.full.heights.tolist(),
        tree.conductance[tree.full.leaf_count :].tolist(),
        strict=True,
    )
    stored: dict[str, Column] = {
        "rmnl_node": on_leaves(encode_nodes(tree.nodes)),
        "rmnl_merge": on_leaves([f"{a} {b} {height!r} {cut!r}" for (a, b), height, cut in merges]),
        "rmnl_resolution": on_leaves(() if tree.resolutions is None else tree.resolutions.tolist()),
        "rmnl_alias": on_leaves(tree.aliases or ()),
        "rmnl_row": on_leaves(() if tree.rows_in_input is None else tree.rows_in_input.tolist()),
    }
    _write_view(tree, view, _about(tree, "full" if full else "communities"), stored, stream)


def _about(tree: CommunityTree, view: str) -> dict[str, Scalar]:
    about: dict[str, Scalar] = {
        "rmnl_format_version": FORMAT_VERSION,
        "rmnl_view": view,
        "rmnl_level_count": len(tree.levels),
        "rmnl_best_level": tree.best_level,
        "rmnl_attributes": json.dumps(list(tree.attributes), ensure_ascii=False),
        "rmnl_component_count": tree.component_count,
    }
    if tree.typical is not None:
        about["rmnl_side"] = encode_nodes([tree.side])[0]
    if tree.steadiness is not None:
        about["rmnl_steadiness"] = " ".join(map(repr, tree.steadiness))
    optional = {"negative": tree.negative, "kind": tree.kind, "input_size": tree.input_size}
    optional |= {"used_numbers": tree.used_numbers, "pruned": tree.is_pruned, "note": tree.note}
    about |= {f"rmnl_{name}": value for name, value in optional.items() if value}
    if tree.remainders is not None:
        leaves = np.flatnonzero(tree.remainders >= 0)
        pairs = np.column_stack((leaves, tree.remainders[leaves]))
        about |= _in_pieces("rmnl_remainders", json.dumps(pairs.tolist()))
    if tree.changes is not None:
        # Titles and members are left out, since they name nodes.
        ended = [[gone.number, "", False, gone.size, []] for gone in tree.ended]
        about |= _in_pieces("rmnl_ended", json.dumps(ended))
    return about


def _in_pieces(name: str, text: str) -> dict[str, str]:
    """Cut a long text into attributes called name_0, name_1, ..."""
    step = _LONGEST_TEXT // 7
    starts = range(0, len(text), step)
    return {f"{name}_{at}": text[start : start + step] for at, start in enumerate(starts)}


def _write_communities(tree: CommunityTree, stream: TextIO) -> None:
    """Write the communities with their members, and nothing about single nodes or merges."""
    communities, (birth, death) = tree.communities.tolist(), tree.lifetimes
    titles = dict(zip(communities, titles_of(tree, tree.communities), strict=True))
    tree = replace(
        tree,
        keys=tree.key_table,
        made_titles=titles if tree.aliases else tree.made_titles,
        births=dict(zip(communities, birth[communities].tolist(), strict=True)),
        deaths=dict(zip(communities, death[communities].tolist(), strict=True)),
        attributes={},
        component_count=0,
        input_size=tree.input_size if tree.rows_in_input is None else 0,
        is_pruned=True,
        ended=(),
    )
    # The root's members once more, with their types.
    nodes = _in_pieces("rmnl_nodes", f"[{', '.join(encode_nodes(tree.nodes))}]")
    view, names = make_view(tree, full=False, leaves=False), distinct_names(tree.nodes)
    members = (sorted(tree.full.leaves(node).tolist()) for node in view.tree_nodes.tolist())
    lists = zip_longest(*(_member_texts([names[leaf] for leaf in leaves]) for leaves in members))
    stored = {members_heading(place): texts for place, texts in enumerate(lists)}
    _write_view(tree, view, _about(tree, NO_LEAVES) | nodes, stored, stream)


def _member_texts(names: Sequence[str]) -> list[str]:
    """Join names by spaces, as HiDeF does, into as few texts as a parser takes.

    A name with a space or a quote is quoted as in CSV.
    """
    texts: list[list[str]] = [[]]
    size = 0
    for name in names:
        is_plain = name.split() == [name] and '"' not in name
        word = name if is_plain else '"' + name.replace('"', '""') + '"'
        # An escaped character takes seven bytes.
        length = 1 + (len(word.encode()) if word.isprintable() else 7 * len(word))
        if (size := size + length) > _LONGEST_TEXT and texts[-1]:
            texts.append([])
            size = length
        texts[-1].append(word)
    return list(map(" ".join, texts))


def _write_view(
    tree: CommunityTree,
    view: View,
    about: Mapping[str, Scalar],
    stored: Mapping[str, Column],
    stream: TextIO,
) -> None:
    headings = file_headings(list(tree.attributes))
    shown = {headings.get(name, name): column for name, column in view.columns.items()}
    # Cytoscape joins tables on this column, and would leave the ids in it.
    shown["shared name"] = view.columns["name"]
    drawing = radial_tree(tree, view.tree_nodes, view.parent_rows)
    scale = min(1, _GEPHI_LARGEST_NODE / drawing.nodes["size"][0])
    widths = [max(round(scale * width, 2), 0.1) for width in drawing.edges["weight"]]
    columns, nodes = {**shown, **drawing.nodes, **stored}, view.tree_nodes.tolist()
    for name, values in _on_communities(tree).items():
        columns[name] = [values.get(node) for node in nodes]
    write_graph(stream, about, nodes, columns, view.edges(), drawing.edges | {"weight": widths})


def file_headings(attributes: Sequence[str]) -> dict[str, str]:
    """Return what each of the user's attributes is called in a file, from version 2 on."""
    taken = {name.lower() for name in attributes}
    headings = {}
    for name in attributes:
        heading = name
        while name.lower() in _DRAWN_WITH and heading.lower() in taken:
            heading = f"node_{heading}"
        taken.add(heading.lower())
        headings[name] = heading
    return headings


def _on_communities(tree: CommunityTree) -> dict[str, Mapping[int, Scalar]]:
    """Return what restores the communities' descriptions, by tree node."""
    communities = tree.communities.tolist()
    keyed = () if tree.keys is None else communities
    numbers = () if tree.numbers is None else tree.numbers.tolist()
    return {
        "rmnl_keys": {node: " ".join(map(str, tree.key_leaves(node))) for node in keyed},
        "rmnl_given_title": tree.titles or {},
        "rmnl_made_title": tree.made_titles or {},
        "rmnl_number": dict(zip(communities, numbers, strict=False)),
        "rmnl_typical": {
            node: f"[{', '.join(encode_nodes(others))}]"
            for node, others in (tree.typical or {}).items()
        },
        "rmnl_birth": tree.births or {},
        "rmnl_death": tree.deaths or {},
    }


def write_graph(
    stream: TextIO,
    about: Mapping[str, Scalar],
    node_ids: Iterable[int],
    node_columns: Mapping[str, Column],
    edges: Iterable[tuple[int, int]],
    edge_columns: Mapping[str, Column],
    *,
    directed: bool = True,
) -> None:
    """Write a graph whose data are columns, each of one type, with None for no value."""
    stream.write(_HEADER)
    graph_data = _declare(stream, "graph", {name: [value] for name, value in about.items()})
    node_data = _declare(stream, "node", node_columns)
    edge_data = _declare(stream, "edge", edge_columns)
    stream.write(f'<graph id="G" edgedefault="{"directed" if directed else "undirected"}">\n')
    stream.write(_data(graph_data, 0) + "\n")
    for row, node in enumerate(node_ids):
        stream.write(f'<node id="n{node}">{_data(node_data, row)}</node>\n')
    for row, (tail, head) in enumerate(edges):
        opening = f'<edge id="e{row}" source="n{tail}" target="n{head}">'
        stream.write(f"{opening}{_data(edge_data, row)}</edge>\n")
    stream.write("</graph>\n</graphml>\n")


def _declare(stream: TextIO, domain: str, columns: Mapping[str, Column]) -> dict[str, Column]:
    """Write a key for each column that has a value, and return those columns by key id."""
    by_key: dict[str, Column] = {}
    for name, column in columns.items():
        sample = next((value for value in column if value is not None), None)
        if sample is not None:
            key = f"{domain[0]}k{len(by_key)}"
            by_key[key], kind = column, "long" if is_long(column) else GRAPHML_TYPES[type(sample)]
            stream.write(
                f'<key id="{key}" for="{domain}" attr.name="{escape(name)}" attr.type="{kind}"/>\n'
            )
    return by_key


def _data(columns: Mapping[str, Column], row: int) -> str:
    return "".join(
        [
            f'<data key="{key}">{escape(value) if isinstance(value, str) else repr(value).lower()}'
            "</data>"
            for key, column in columns.items()
            if (value := column[row]) is not None
        ]
    )
