"""Networks in JSON: CX and CX2 from NDEx, Cytoscape's own, and node-link data."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from rmnl_graph.readers.base import FileError, Listing, Reading, shown
from rmnl_graph.readers.formats.records import Records, typed

_Object = dict[str, Any]
_SOURCES, _TARGETS = ("source", "from", "source_id"), ("target", "to", "target_id")


def read_json(text: str, reading: Reading) -> Listing:
    """Read whichever of the formats the document is in."""
    document, records = _parse(text), Records(reading)
    blocks = [b for b in document if isinstance(b, dict)] if isinstance(document, list) else []
    keys = {key for block in blocks for key in block}
    if keys.isdisjoint(("CXVersion", "numberVerification", "metaData", "nodes")):
        return _node_link(document, records, reading)
    for status in _aspect(blocks, "status"):
        if status.get("success") is False:
            raise FileError(f"the CX says that its export failed: {shown(status.get('error'))}")
    reading.facts["format"] = "cx2" if "CXVersion" in keys else "cx"
    elements = _cx2_elements if "CXVersion" in keys else _cx_elements
    for node, values in elements(blocks, "nodes"):
        records.add_node(node.get("id", node.get("@id")), values)
    for edge, values in elements(blocks, "edges"):
        # Every CX edge has a source and a target, whether or not direction is meant.
        records.add_edge((edge.get("s"), edge.get("t")), values, directed=None)
    return records.listing()


def _cx2_elements(blocks: list[_Object], aspect: str) -> Iterator[tuple[_Object, _Object]]:
    """Yield the nodes or the edges with their values, minding aliases and defaults."""
    declared = {
        name: _object(declaration)
        for block in _aspect(blocks, "attributeDeclarations")
        for name, declaration in _object(block.get(aspect)).items()
    }
    names = {str(d["a"]): name for name, d in declared.items() if "a" in d}
    defaults = {name: d["v"] for name, d in declared.items() if "v" in d}
    for element in _aspect(blocks, aspect):
        given = _object(element.get("v")).items()
        yield element, defaults | {names.get(k, k): v for k, v in given if v is not None}


def _cx_elements(blocks: list[_Object], aspect: str) -> Iterator[tuple[_Object, _Object]]:
    """Yield the nodes or the edges with their values, which version 1 lists apart."""
    values: defaultdict[str, _Object] = defaultdict(dict)
    for entry in _aspect(blocks, aspect[:-1] + "Attributes"):
        owners, value = entry.get("po"), entry.get("v")
        value = typed(value, str(entry.get("d"))) if isinstance(value, str) else value
        for owner in owners if isinstance(owners, list) else [owners]:
            values[str(owner)][str(entry.get("n"))] = value
    for element in _aspect(blocks, aspect):
        own = {"name": element.get("n"), "represents": element.get("r")}
        yield element, own | values[str(element.get("@id"))]


def _node_link(document: Any, records: Records, reading: Reading) -> Listing:
    """Read the lists of NetworkX, D3 and Cytoscape, and the like of vis.js and JGF."""
    graph: Any = document if isinstance(document, dict) else {"elements": document}
    if isinstance(inner := graph.get("network"), dict) and "items" in inner:  # VOSviewer
        graph = inner | {"nodes": inner["items"]}
    directed, elements = graph.get("directed"), graph.get("elements")
    listed = elements if isinstance(elements, list) else ()
    has_data = any(isinstance(element, dict) and "data" in element for element in listed)
    reading.facts["format"] = "cyjs" if has_data or isinstance(elements, dict) else "json"
    graph = graph if "nodes" in graph else graph.get("elements", graph.get("graph", graph))
    if isinstance(graph, list):  # one list holds both kinds
        both = _flattened(graph)
        graph = {"nodes": [e for e in both if None in _ends(e)]}
        graph["edges"] = [e for e in both if None not in _ends(e)] or None
    edges = graph.get("links", graph.get("edges")) if isinstance(graph, dict) else None
    if edges is None:
        raise FileError("the JSON has no 'links' or 'edges': save it as node-link data or GraphML")
    nodes, links = _flattened(graph.get("nodes", [])), _flattened(edges)
    ends = [_id(end) if isinstance(end, dict) else end for link in links for end in _ends(link)]
    ids = [_id(node, i) for i, node in enumerate(nodes)]
    ends = _as_ids(ends, ids, nodes) if nodes and None not in ends else ends
    for id_, node in zip(ids, nodes, strict=True):
        records.add_node(id_, {name: value for name, value in node.items() if name != "id"})
    directed = graph.get("directed", directed)
    directed = directed if isinstance(directed, bool) else None
    for link, source, target in zip(links, ends[0::2], ends[1::2], strict=True):
        values = {k: v for k, v in link.items() if k not in (*_SOURCES, *_TARGETS)}
        records.add_edge((source, target), values, directed)
    return records.listing(directed=directed)


def _as_ids(ends: list[Any], ids: list[Any], nodes: list[_Object]) -> list[Any]:
    """Find whether the links give their ends by id, by name or value, or by position from 0."""
    texts, has_ids = list(map(str, ends)), any("id" in node or "key" in node for node in nodes)
    by_name = {str(n["name"]): id_ for n, id_ in zip(nodes, ids, strict=True) if "name" in n}
    for node, id_ in zip(nodes, ids, strict=True):
        # `nx.cytoscape_data` writes a tuple as text in a node's id, and elsewhere as a list.
        if isinstance(node.get("value"), list):
            by_name[str(node["value"])] = id_
    by_place = {f"{i}{point}": id_ for i, id_ in enumerate(ids) for point in ("", ".0")}
    # The ids "1" and "0" do not make the number 0 anything but a position.
    as_written = repr if 0 in ends else str
    if has_ids and {*map(as_written, ids)}.issuperset(map(as_written, ends)):
        return ends
    are_words = any(isinstance(end, str) for end in ends)
    for lookup in (by_name, by_place) if are_words else (by_place, by_name):
        if lookup.keys() >= set(texts):
            return [lookup[text] for text in texts]
    if not has_ids:
        raise FileError("the nodes have no ids, and some links give neither names nor positions")
    return ends


def _flattened(elements: Any) -> list[_Object]:
    """Return nodes or edges as flat objects, also where they are bare ids or kept by id."""
    if isinstance(elements, dict):
        elements = [{"id": id_} | _object(element) for id_, element in elements.items()]
    elements = elements if isinstance(elements, list) else [elements]
    objects = [{"id": e} if isinstance(e, str | int) else _object(e) for e in elements]
    inner = [e.get("data", e.get("attributes", e.get("metadata"))) for e in objects]
    return [i | e if isinstance(i, dict) else e for e, i in zip(objects, inner, strict=True)]


def _id(node: _Object, otherwise: object = None) -> Any:
    return node.get("id", node.get("key", node.get("index") if otherwise is None else otherwise))


def _ends(link: _Object) -> tuple[Any, Any]:
    source, target = (
        next((link[k] for k in keys if k in link), None) for keys in (_SOURCES, _TARGETS)
    )
    return source, target


def _parse(text: str) -> Any:
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and text.lstrip().startswith("{"):  # JSON Lines
            return _parse("[" + re.sub(r"\}[ \t]*(?=\n\s*\{)", "},", text) + "\n]")
        raise FileError(f"the JSON is malformed or cut short ({error.msg})", error.lineno) from None
    except RecursionError:
        raise FileError("the JSON is nested deeper than Python's recursion limit") from None
    except ValueError:
        raise FileError("the JSON holds a number that is too long") from None


def _aspect(blocks: list[_Object], name: str) -> list[_Object]:
    """Join the fragments of one of CX's lists."""
    parts = [block[name] for block in blocks if name in block]
    return [_object(e) for part in parts for e in (part if isinstance(part, list) else [part])]


def _object(value: Any) -> _Object:
    if not isinstance(value, dict | None):
        raise FileError(f"the JSON is malformed: {shown(value)} stands where an object should")
    return value or {}
