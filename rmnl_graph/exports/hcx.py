"""The communities as CX2, and the network that their members are in.

The nodes are communities, and the input's nodes are not nodes but lists of members. HCX adds their
ids in a second network, the *interaction network*. Cytoscape Web's validator takes no HCX without
that network's UUID on NDEx, so a file that has none is plain CX2.
"""

import json
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from rmnl_graph.common.files import PathLike, atomic_text, network_path
from rmnl_graph.exports.tables import FlatGraph, community_columns, distinct_names, type_name
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.viz.colors import tinted
from rmnl_graph.viz.layout import LABEL_WIDTH, RadialTree, font_sizes, radial_tree

_Columns = Mapping[str, Sequence[Any]]
# A fill has this much of its community's color, so that black text can be read on it.
FILL_TINT = 0.4
# Without a style, Cytoscape would label the communities by their names.
_NODES_DRAWN_FROM = {
    "NODE_LABEL": ("title", "string"),
    "NODE_LABEL_FONT_SIZE": ("label_size", "integer"),
    "NODE_LABEL_MAX_WIDTH": ("label_width", "double"),
    "NODE_BACKGROUND_COLOR": ("fill", "string"),
    "NODE_BORDER_COLOR": ("color", "string"),
    "NODE_BORDER_WIDTH": ("border_width", "double"),
    "NODE_WIDTH": ("size", "double"),
    "NODE_HEIGHT": ("size", "double"),
}
_EDGES_DRAWN_FROM = {"EDGE_WIDTH": ("weight", "double"), "EDGE_LINE_COLOR": ("color", "string")}
_STYLE = {
    "default": {
        "network": {"NETWORK_BACKGROUND_COLOR": "#FFFFFF"},
        "node": {
            "NODE_SHAPE": "ellipse",
            "NODE_LABEL_COLOR": "#000000",
            "NODE_LABEL_FONT_SIZE": 10,
        },
        "edge": {"EDGE_LINE_COLOR": "#B4B8BF", "EDGE_WIDTH": 1},
    },
    **{
        key: {
            visual: {"type": "PASSTHROUGH", "definition": {"attribute": column, "type": kind}}
            for visual, (column, kind) in mapped.items()
        }
        for key, mapped in (("nodeMapping", _NODES_DRAWN_FROM), ("edgeMapping", _EDGES_DRAWN_FROM))
    },
}


def _checked_uuid(text: str) -> str:
    """Return the id of a network on NDEx in its standard form."""
    try:
        return str(uuid.UUID(str(text)))
    except ValueError:
        raise ValueError(f"{text!r} is not a UUID, which is what NDEx calls a network by") from None


def write_files(
    tree: CommunityTree, path: PathLike, network: FlatGraph | None, ndex_uuid: str | None
) -> None:
    """Write the hierarchy and any network beside it. No file is replaced until both are written."""
    beside = network_path(path)
    with ExitStack() as files:
        stream = files.enter_context(atomic_text(path))
        _write_hierarchy(tree, stream, Path(path).stem, ndex_uuid)
        stream.flush()
        if network is not None:
            stream = files.enter_context(atomic_text(beside))
            _write_cx2(network._replace(about={"name": beside.stem}), stream)


def _write_hierarchy(
    tree: CommunityTree, stream: TextIO, title: str, ndex_uuid: str | None
) -> None:
    """Write the communities, as HCX if they can be linked to a network on NDEx."""
    about: dict[str, Any] = {"name": title}
    columns: dict[str, Sequence[Any]] = dict(community_columns(tree))
    row_of = {name: row for row, name in enumerate(columns["name"])}
    parents = columns.pop("parent")
    edges = [(row_of[parent], row) for row, parent in enumerate(parents) if row]
    nodes = tree.communities.tolist()
    members = [tree.full.leaves(node).tolist() for node in nodes]
    # Cytoscape Web looks up the members' names only if the first id is not 0.
    members = [leaves[1:] + leaves[:1] if leaves[0] == 0 else leaves for leaves in members]
    names = distinct_names(tree.nodes)
    columns["key_members"] = [[names[leaf] for leaf in tree.key_leaves(node)] for node in nodes]
    if not members:  # A single node is no community, but HCX needs a root.
        columns, nodes, members = {"name": ["C0"], "n_members": [1], "title": names}, [0], [[0]]
    member_names = [[names[leaf] for leaf in leaves] for leaves in members]
    if ndex_uuid is None:
        columns["members"] = member_names
    else:
        about |= {"ndexSchema": "hierarchy_v0.1", "HCX::modelFileCount": 2}
        about["HCX::interactionNetworkUUID"] = _checked_uuid(ndex_uuid)
        columns["HCX::isRoot"] = [row == 0 for row in range(len(members))]
        columns |= {"HCX::memberNames": member_names, "HCX::members": members}
    drawing = radial_tree(tree, np.array(nodes), np.array([-1, *(parent for parent, _ in edges)]))
    columns |= _look(drawing, columns["title"])
    _write_cx2(FlatGraph(about, range(len(nodes)), columns, edges, drawing.edges), stream, drawing)


def _look(drawing: RadialTree, titles: Sequence[str]) -> dict[str, Sequence[Any]]:
    """Return the columns that the style draws from. Gephi's size is a radius, and this a width."""
    fonts, radii = font_sizes(drawing, titles).astype(int), np.array(drawing.nodes["size"])
    return {
        "size": (2 * radii).tolist(),
        "color": drawing.nodes["color"],
        "fill": [tinted(color, FILL_TINT) for color in drawing.nodes["color"]],
        "border_width": (radii / 6).round(1).tolist(),
        "label_size": fonts.tolist(),
        "label_width": (1.0 * LABEL_WIDTH * fonts).tolist(),
    }


def _write_cx2(graph: FlatGraph, stream: TextIO, drawing: RadialTree | None = None) -> None:
    """Write any graph, one element on each line, in the order that CX2 prescribes."""
    declarations = {
        "networkAttributes": _declare({name: [value] for name, value in graph.about.items()}),
        "nodes": _declare(graph.node_columns),
        "edges": _declare(graph.edge_columns),
    }
    places = (
        {axis: drawing.nodes[axis][i] for axis in "xy"} if drawing else {} for i in graph.nodes
    )
    ends = ({"s": source, "t": target} for source, target in graph.edges)
    aspects: dict[str, tuple[int, Iterable[Any]]] = {
        "attributeDeclarations": (1, [declarations]),
        "networkAttributes": (1, [graph.about]),
        "nodes": (len(graph.nodes), _elements(places, graph.node_columns)),
        "edges": (len(graph.edges), _elements(ends, graph.edge_columns)),
    }
    if drawing:
        aspects["visualProperties"] = (1, [_STYLE])
    counts = [{"name": name, "elementCount": count} for name, (count, _) in aspects.items()]
    stream.write('[{"CXVersion": "2.0", "hasFragments": false},\n')
    stream.write(json.dumps({"metaData": counts}) + ",\n")
    for name, (_, elements) in aspects.items():
        stream.write(f'{{"{name}": [')
        for row, element in enumerate(elements):
            stream.write((",\n" if row else "\n") + json.dumps(element, allow_nan=False))
        stream.write("]},\n")
    stream.write('{"status": [{"error": "", "success": true}]}]\n')


def _declare(columns: _Columns) -> dict[str, dict[str, str]]:
    kinds = {name: kind for name, column in columns.items() if (kind := type_name(column))}
    return {name: {"d": "integer" if kind == "int" else kind} for name, kind in kinds.items()}


def _elements(bases: Iterable[Mapping[str, Any]], columns: _Columns) -> Iterator[dict[str, Any]]:
    for row, base in enumerate(bases):
        values = {name: column[row] for name, column in columns.items() if column[row] is not None}
        yield {"id": row, **base, "v": values}
