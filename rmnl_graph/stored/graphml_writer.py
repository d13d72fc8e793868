"""Writing GraphML: any flat graph, and a tree with what restores it, but not its network."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import TextIO

import numpy as np

from rmnl_graph.common.arrays import Node, Scalar
from rmnl_graph.exports.tables import FlatGraph, distinct_names, type_name
from rmnl_graph.stored.container import encode_nodes
from rmnl_graph.stored.graphml_document import FORMAT_VERSION, NO_LEAVES, escape, members_heading
from rmnl_graph.tree.columns import Column, make_view
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import titles_of
from rmnl_graph.viz.layout import radial_tree

# libxml2, and so lxml, refuses a text of more than ten million bytes.
_LONGEST_TEXT = 9_000_000
# Gephi scales a drawing so that no node is larger than this, but leaves the edges' widths alone.
_GEPHI_LARGEST_NODE = 100
# Gephi draws with these too. Tables keep them as they are, so only the file renames them.
_DRAWN_WITH = ("xpos", "ypos", "zpos", "nodelabel")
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
    if not leaves:
        tree = replace(tree, attributes={})
    if leaves or len(tree.nodes) == 1:  # A single node is its own root.
        view, about = make_view(tree, full=full), _about(tree, "full" if full else "communities")
        stored = _on_leaves(tree, view.tree_nodes.tolist())
    else:
        tree = _without_leaves(tree)
        view, about = make_view(tree, full=False, leaves=False), _about(tree, NO_LEAVES)
        # The root's members once more, with their types.
        about |= _in_pieces("rmnl_nodes", _node_list(tree.nodes))
        stored = _members(tree, view.tree_nodes.tolist())
    nodes, headings = view.tree_nodes.tolist(), file_headings(list(tree.attributes))
    columns = {headings.get(name, name): column for name, column in view.columns.items()}
    # Cytoscape joins tables on this column, and would leave the ids in it.
    columns["shared name"] = view.columns["name"]
    drawing = radial_tree(tree, view.tree_nodes, view.parent_rows)
    columns |= {**drawing.nodes, **stored, **_on_communities(tree, nodes)}
    scale = min(1, _GEPHI_LARGEST_NODE / drawing.nodes["size"][0])
    widths = {"weight": [max(round(scale * width, 2), 0.1) for width in drawing.edges["weight"]]}
    write_graph(FlatGraph(about, nodes, columns, view.edges(), drawing.edges | widths), stream)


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


def _without_leaves(tree: CommunityTree) -> CommunityTree:
    """Drop what is about single nodes, and keep with the communities what the merges told."""
    communities, (birth, death) = tree.communities.tolist(), tree.lifetimes
    titles = dict(zip(communities, titles_of(tree, tree.communities), strict=True))
    return replace(
        tree,
        keys=tree.key_table,
        made_titles=titles if tree.aliases else tree.made_titles,
        births=dict(zip(communities, birth[communities].tolist(), strict=True)),
        deaths=dict(zip(communities, death[communities].tolist(), strict=True)),
        component_count=0,
        input_size=tree.input_size if tree.rows_in_input is None else 0,
        is_pruned=True,
        ended=(),
    )


def _members(tree: CommunityTree, nodes: list[int]) -> dict[str, Column]:
    names = distinct_names(tree.nodes)
    members = (sorted(tree.full.leaves(node).tolist()) for node in nodes)
    lists = zip_longest(*(_member_texts([names[leaf] for leaf in leaves]) for leaves in members))
    return {members_heading(place): texts for place, texts in enumerate(lists)}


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


def _on_leaves(tree: CommunityTree, nodes: list[int]) -> dict[str, Column]:
    """Return the columns that restore the nodes and the merges."""
    # Leaf i carries merge i. One text for all would be longer than some parsers accept.
    children, heights = tree.full.children.tolist(), tree.full.heights.tolist()
    merges = zip(children, heights, tree.conductance[len(tree.nodes) :].tolist(), strict=True)
    by_leaf: dict[str, Column] = {
        "rmnl_node": encode_nodes(tree.nodes),
        "rmnl_merge": [f"{a} {b} {height!r} {cut!r}" for (a, b), height, cut in merges],
        "rmnl_resolution": () if tree.resolutions is None else tree.resolutions.tolist(),
        "rmnl_alias": tree.aliases or (),
        "rmnl_row": () if tree.rows_in_input is None else tree.rows_in_input.tolist(),
    }
    return {
        name: [values[node] if node < len(values) else None for node in nodes]
        for name, values in by_leaf.items()
    }


def _on_communities(tree: CommunityTree, nodes: list[int]) -> dict[str, Column]:
    """Return the columns that restore the communities' descriptions."""
    communities = tree.communities.tolist()
    keyed = () if tree.keys is None else communities
    numbers = () if tree.numbers is None else tree.numbers.tolist()
    by_node: dict[str, Mapping[int, Scalar] | None] = {
        "rmnl_keys": {node: " ".join(map(str, tree.key_leaves(node))) for node in keyed},
        "rmnl_given_title": tree.titles,
        "rmnl_made_title": tree.made_titles,
        "rmnl_number": dict(zip(communities, numbers, strict=False)),
        "rmnl_typical": {node: _node_list(others) for node, others in (tree.typical or {}).items()},
        "rmnl_birth": tree.births,
        "rmnl_death": tree.deaths,
    }
    return {name: list(map(values.get, nodes)) for name, values in by_node.items() if values}


def _node_list(nodes: Sequence[Node]) -> str:
    return f"[{', '.join(encode_nodes(nodes))}]"


def write_graph(graph: FlatGraph, stream: TextIO) -> None:
    """Write any graph."""
    stream.write(_HEADER)
    graph_data = _declare(stream, "graph", {name: [value] for name, value in graph.about.items()})
    node_data = _declare(stream, "node", graph.node_columns)
    edge_data = _declare(stream, "edge", graph.edge_columns)
    stream.write(f'<graph id="G" edgedefault="{"directed" if graph.directed else "undirected"}">\n')
    stream.write(_data(graph_data, 0) + "\n")
    for row, node in enumerate(graph.nodes):
        stream.write(f'<node id="n{node}">{_data(node_data, row)}</node>\n')
    for row, (tail, head) in enumerate(graph.edges):
        opening = f'<edge id="e{row}" source="n{tail}" target="n{head}">'
        stream.write(f"{opening}{_data(edge_data, row)}</edge>\n")
    stream.write("</graph>\n</graphml>\n")


def _declare(stream: TextIO, domain: str, columns: Mapping[str, Column]) -> dict[str, Column]:
    """Write a key for each column that has a value, and return those columns by key id."""
    by_key: dict[str, Column] = {}
    for name, column in columns.items():
        if kind := type_name(column):
            key = f"{domain[0]}k{len(by_key)}"
            by_key[key] = column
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
