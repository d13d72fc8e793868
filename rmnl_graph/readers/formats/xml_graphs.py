"""GraphML with the labels and groups of yEd, GEXF 1.1 to 1.3, and XGMML."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from xml.etree.ElementTree import Element

from rmnl_graph.common.arrays import Scalar
from rmnl_graph.common.notices import counted
from rmnl_graph.common.xml_elements import Around, elements
from rmnl_graph.readers.base import FileError, Listing, Reading
from rmnl_graph.readers.formats.records import Records, typed

_Values = dict[str, Scalar | None]
_PIECE = 2**20
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_VARIES = "of an attribute that varies in time, the last value listed was kept"


class _Declared:
    """The declared attributes of nodes, or of edges."""

    def __init__(self) -> None:
        self.types: dict[str, tuple[str, str]] = {}  # name and type, by id
        self.defaults: _Values = {}

    def add(self, declaration: Element, name: str, type_name: str) -> None:
        self.types[declaration.get("id", "")] = name, type_name
        for default in declaration.iter("default"):
            self.defaults[name] = typed(_text(default), type_name)

    def named(self, id_: str, text: str | None) -> tuple[str, Scalar | None]:
        """Return the name of an attribute, and the value that a text stands for."""
        name, type_name = self.types.get(id_, (id_, "string"))
        return name, None if text is None else typed(text, type_name)


def read_graphml_network(text: str, reading: Reading) -> Listing:
    """Read the nodes and edges of every graph in the file, nested ones too."""
    records, declared = Records(reading), _graphml_keys(text)
    groups, graphs, directed = 0, 0, None
    for element, line, around in _elements(text, "graphml", {"node", "edge", "hyperedge", "graph"}):
        if element.tag == "node":
            values = _graphml_values(element, declared["node"])
            for label in chain(element.iter("NodeLabel"), element.iter("Label.Text")):  # yEd, Live
                if (drawn := _text(label).strip()) and not values.get("label"):
                    values["label"] = drawn
            values.setdefault("parent", _inherited(around, "node", "id"))
            records.add_node(element.get("id"), values, line)
        elif element.tag == "edge":
            values = _graphml_values(element, declared["edge"])
            records.add_edge(_ends(element), values, _is_graphml_arc(element, around), line)
        elif element.tag == "hyperedge":
            raise FileError("a hyperedge cannot be read as an edge", line)
        elif "graph" in around:
            groups += 1
        else:
            graphs, directed = graphs + 1, element.get("edgedefault") == "directed"
    if groups:
        nested = counted(groups, "nested graph")
        reading.notes.append(f"{nested} flattened: see the attribute 'parent'")
    if graphs > 1:
        reading.notes.append(f"the file holds {graphs} graphs, which were read as one")
    return records.listing(directed=directed)


def _graphml_keys(text: str) -> dict[str, _Declared]:
    """Read the declarations first, since old versions of Cytoscape put them last."""
    declared = {"node": _Declared(), "edge": _Declared()}
    last_line = text.count("\n", 0, max(text.rfind("<key"), text.rfind(":key"), 0)) + 1
    for key, line, _ in _elements(text, "graphml", {"key", "node", "edge"}):
        if line > last_line:
            break
        if key.tag != "key":
            continue
        id_ = key.get("id", "")
        name, type_name = key.get("attr.name", id_), key.get("attr.type", "string")
        for domain, own in declared.items():
            if key.get("for", "all") in (domain, "all"):
                own.add(key, name, type_name)
            else:  # Cytoscape has also declared the edges' keys for nodes
                own.types.setdefault(id_, (name, type_name))
    return declared


def _graphml_values(element: Element, declared: _Declared) -> _Values:
    plain = (data for data in element.findall("data") if len(data) == 0)
    values = declared.defaults | dict(declared.named(d.get("key", ""), d.text) for d in plain)
    values.setdefault("weight", element.get("weight"))
    return values


def _is_graphml_arc(edge: Element, around: Around) -> bool | None:
    if (stated := edge.get("directed")) is not None:
        return stated.lower() in ("true", "1")
    default = _inherited(around, "graph", "edgedefault")
    return None if default is None else default == "directed"


def read_gexf(text: str, reading: Reading) -> Listing:
    """Read the nodes and edges, nested ones too, whatever their time spans."""
    records, declared = Records(reading), defaultdict[str, _Declared](_Declared)
    directed = None
    for element, line, around in _elements(text, "gexf", {"attribute", "node", "edge", "graph"}):
        get = element.get
        if element.tag == "attribute":
            # A weight that varies in time is an attribute with this id.
            name = "weight" if get("id") == "weight" else get("title") or get("id", "")
            domain = _inherited(around, "attributes", "class") or "node"
            declared[domain].add(element, name, get("type", "string"))
        elif element.tag == "node":
            values = _gexf_values(element, declared["node"], reading)
            if label := get("label"):
                values["label"] = label
            values.setdefault("parent", _inherited(around, "node", "id") or get("pid") or None)
            records.add_node(get("id"), values, line)
        elif element.tag == "edge":
            values = _gexf_values(element, declared["edge"], reading)
            values["weight"] = get("weight", values.get("weight"))
            kind = get("type", _inherited(around, "graph", "defaultedgetype")) or ""
            records.add_edge(_ends(element), values, kind.lower() == "directed", line)
        else:
            directed = get("defaultedgetype") == "directed"
    return records.listing(directed=directed)


def _gexf_values(element: Element, declared: _Declared, reading: Reading) -> _Values:
    values: _Values = {}
    for given in element.iter("attvalue"):
        name, value = declared.named(given.get("for", given.get("id", "")), given.get("value", ""))
        if name in values and _VARIES not in reading.notes:
            reading.notes.append(_VARIES)
        values[name] = value
    return declared.defaults | values


def read_xgmml(text: str, reading: Reading) -> Listing:
    """Read the nodes and edges, those of groups and subnetworks too."""
    records = Records(reading)
    for element, line, around in _elements(text, "graph", {"node", "edge"}):
        get = element.get
        if get("xlink:href"):  # points to one that is listed elsewhere
            continue
        values: _Values = {"label": get("label"), "weight": get("weight")}
        for att in element.iterfind("att[@name][@value]"):
            values[att.attrib["name"]] = typed(att.attrib["value"], att.get("type", ""))
        if element.tag == "node":
            records.add_node(get("id", get("label")), values, line)
        else:
            stated = get("cy:directed", _inherited(around, "graph", "directed"))
            directed = None if stated is None else stated in ("1", "true")
            records.add_edge(_ends(element), values, directed, line)
    return records.listing()


def _elements(text: str, root: str, wanted: set[str]) -> Iterator[tuple[Element, int, Around]]:
    # Blank lines may not come before the declaration, but people put them there.
    start = found.end() if (found := _DECLARATION.match(text)) else 0
    rest = (text[offset : offset + _PIECE] for offset in range(start, len(text), _PIECE))
    pieces = chain(["\n" * text.count("\n", 0, start)], rest)
    return elements(pieces, root, wanted, lambda fault, line: FileError(f"the XML {fault}", line))


def _inherited(around: Around, tag: str, attribute: str) -> str | None:
    return around[tag].get(attribute) if tag in around else None


def _ends(edge: Element) -> tuple[str | None, str | None]:
    return edge.get("source"), edge.get("target")


def _text(element: Element) -> str:
    """Return the text directly inside."""
    return (element.text or "") + "".join(child.tail or "" for child in element)
