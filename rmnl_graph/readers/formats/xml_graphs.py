"""GraphML with the labels and groups of yEd, GEXF 1.1 to 1.3, and XGMML. Entities are refused."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from xml.sax import ContentHandler, SAXParseException

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from rmnl_graph.common.arrays import Scalar
from rmnl_graph.common.notices import counted
from rmnl_graph.readers.base import MAX_NESTING, FileError, Listing, Reading
from rmnl_graph.readers.formats.records import Records, typed

_PIECE = 2**20
_NO_ENTITIES = "the XML uses entities, which are never expanded"


@dataclass(slots=True, eq=False)
class Element:
    """An element, named without its namespace prefix: real files get namespaces wrong."""

    tag: str
    attributes: dict[str, str]
    line: int
    parent: "Element | None"
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        """The text directly inside."""
        return "".join(self.pieces)

    def find(self, tag: str) -> Iterator["Element"]:
        """Yield the elements with a tag at any depth inside, in the file's order."""
        waiting = self.children[::-1]
        while waiting:
            element = waiting.pop()
            if element.tag == tag:
                yield element
            waiting += element.children[::-1]

    def enclosing(self, tag: str) -> "Element | None":
        """Return the nearest element around this one that has a tag."""
        element = self.parent
        while element is not None and element.tag != tag:
            element = element.parent
        return element


class _Keys(NamedTuple):
    """The declared attributes of nodes, or of edges."""

    types: dict[str, tuple[str, str]]  # name and type, by id
    defaults: dict[str, Scalar | None]


def read_graphml_network(text: str, reading: Reading) -> Listing:
    """Read the nodes and edges of every graph in the file, nested ones too."""
    keys = _read_keys(text)
    records = Records(reading)
    groups = graphs = 0
    directed = None
    for element in elements(text, "graphml", {"node", "edge", "hyperedge", "graph"}):
        get = element.attributes.get
        if element.tag == "node":
            records.add_node(get("id"), _node_values(element, keys["node"]), element.line)
        elif element.tag == "edge":
            ends, values = (get("source"), get("target")), _values(element, keys["edge"])
            records.add_edge(ends, values, _is_directed(element), element.line)
        elif element.tag == "hyperedge":
            raise FileError("a hyperedge cannot be read as an edge", element.line)
        elif element.enclosing("graph"):
            groups += 1
        else:
            graphs, directed = graphs + 1, get("edgedefault") == "directed"
    if groups:
        reading.notes.append(
            f"{counted(groups, 'nested graph')} flattened: see the attribute 'parent'"
        )
    if graphs > 1:
        reading.notes.append(f"the file holds {graphs} graphs, which were read as one")
    return records.listing(directed=directed)


def _read_keys(text: str) -> dict[str, _Keys]:
    """Read the declarations first, since old versions of Cytoscape put them last."""
    keys = {"node": _Keys({}, {}), "edge": _Keys({}, {})}
    last = max(text.rfind("<key"), text.rfind(":key"))
    last_line = text.count("\n", 0, max(last, 0)) + 1
    for key in elements(text, "graphml", {"key", "node", "edge"}):
        if key.line > last_line:
            break
        if key.tag != "key":
            continue
        get = key.attributes.get
        id_, type_name = get("id", ""), get("attr.type", "string")
        name = get("attr.name", id_)
        for domain, (types, defaults) in keys.items():
            if get("for", "all") in (domain, "all"):
                types[id_] = name, type_name
                defaults.update((name, typed(d.text, type_name)) for d in key.find("default"))
            else:  # Cytoscape has also declared the edges' keys for nodes
                types.setdefault(id_, (name, type_name))
    return keys


def _values(element: Element, keys: _Keys) -> dict[str, Scalar | None]:
    values = dict(keys.defaults)
    for data in element.children:
        if data.tag == "data" and not data.children:
            id_ = data.attributes.get("key", "")
            name, type_name = keys.types.get(id_, (id_, "string"))
            values[name] = typed(data.text, type_name) if data.pieces else None
    if "weight" in element.attributes:
        values.setdefault("weight", element.attributes["weight"])
    return values


def _node_values(node: Element, keys: _Keys) -> dict[str, Scalar | None]:
    values = _values(node, keys)
    for tag in ("NodeLabel", "Label.Text"):  # yEd, and yEd Live
        for label in node.find(tag):
            if label.text.strip() and not values.get("label"):
                values["label"] = label.text.strip()
    if group := node.enclosing("node"):
        values.setdefault("parent", group.attributes.get("id"))
    return values


def _is_directed(edge: Element) -> bool | None:
    if "directed" in edge.attributes:
        return edge.attributes["directed"].lower() in ("true", "1")
    graph = edge.enclosing("graph")
    default = graph.attributes.get("edgedefault") if graph else None
    return None if default is None else default == "directed"


class _AttributeKinds:
    """The declared attributes of nodes, or of edges."""

    def __init__(self) -> None:
        self._types: dict[str, tuple[str, str]] = {}
        self._defaults: dict[str, Scalar | None] = {}
        self.vary_in_time = False

    def add(self, attribute: Element) -> None:
        get = attribute.attributes.get
        id_, type_name = get("id", ""), get("type", "string")
        name = get("title") or id_
        name = "weight" if id_ == "weight" else name  # a weight that varies in time
        self._types[id_] = name, type_name
        self._defaults.update((name, typed(d.text, type_name)) for d in attribute.find("default"))

    def values(self, element: Element) -> dict[str, Scalar | None]:
        values = {}
        for value in element.find("attvalue"):
            id_ = value.attributes.get("for", value.attributes.get("id", ""))
            name, type_name = self._types.get(id_, (id_, "string"))
            self.vary_in_time |= name in values
            values[name] = typed(value.attributes.get("value", ""), type_name)
        return self._defaults | values


def read_gexf(text: str, reading: Reading) -> Listing:
    """Read the nodes and edges, nested ones too, whatever their time spans."""
    records = Records(reading)
    declared: defaultdict[str, _AttributeKinds] = defaultdict(_AttributeKinds)
    directed = None
    for element in elements(text, "gexf", {"attribute", "node", "edge", "graph"}):
        get = element.attributes.get
        if element.tag == "attribute" and element.parent:
            declared[element.parent.attributes.get("class", "node")].add(element)
        elif element.tag == "node":
            records.add_node(get("id"), _gexf_values(element, declared["node"]), element.line)
        elif element.tag == "edge":
            values = declared["edge"].values(element)
            if get("weight") is not None:
                values["weight"] = get("weight")
            ends = get("source"), get("target")
            records.add_edge(ends, values, _is_gexf_arc(element), element.line)
        else:
            directed = get("defaultedgetype") == "directed"
    if any(declarations.vary_in_time for declarations in declared.values()):
        reading.notes.append("of an attribute that varies in time, the last value listed was kept")
    return records.listing(directed=directed)


def _gexf_values(node: Element, declared: _AttributeKinds) -> dict[str, Scalar | None]:
    values = declared.values(node)
    if label := node.attributes.get("label"):
        values["label"] = label
    group = node.enclosing("node")
    if parent := (group.attributes.get("id") if group else node.attributes.get("pid")):
        values.setdefault("parent", parent)
    return values


def _is_gexf_arc(edge: Element) -> bool:
    graph = edge.enclosing("graph")
    default = graph.attributes.get("defaultedgetype", "") if graph else ""
    return edge.attributes.get("type", default).lower() == "directed"


def read_xgmml(text: str, reading: Reading) -> Listing:
    """Read the nodes and edges, those of groups and subnetworks too."""
    records = Records(reading)
    for element in elements(text, "graph", {"node", "edge"}):
        get = element.attributes.get
        if get("xlink:href"):  # points to one that is listed elsewhere
            continue
        values: dict[str, object] = {"label": get("label"), "weight": get("weight")}
        for att in (child.attributes for child in element.children if child.tag == "att"):
            if "name" in att and "value" in att:
                values[att["name"]] = typed(att["value"], att.get("type", ""))
        if element.tag == "node":
            records.add_node(get("id", get("label")), values, element.line)
            continue
        graph = element.enclosing("graph") or element
        stated = get("cy:directed", graph.attributes.get("directed"))
        directed = None if stated is None else stated in ("1", "true")
        records.add_edge((get("source"), get("target")), values, directed, element.line)
    return records.listing()


class _Collector(ContentHandler):
    def __init__(self, parser: Any, root: str, wanted: set[str], first_line: int) -> None:
        super().__init__()
        self.finished: list[Element] = []
        self._parser, self._root, self._wanted, self._first_line = parser, root, wanted, first_line
        self._open: list[Element] = []

    @property
    def line(self) -> int:
        return self._parser.getLineNumber() + self._first_line - 1

    def startElement(self, name: str, attrs: Any) -> None:
        tag, parent = name.rpartition(":")[2], self._open[-1] if self._open else None
        if parent is None and tag.lower() != self._root:
            raise FileError(f"the XML starts with <{tag[:50]}>, not <{self._root}>", self.line)
        if len(self._open) >= MAX_NESTING:
            raise FileError(f"the XML is nested more than {MAX_NESTING} deep, the limit", self.line)
        self._open.append(Element(tag, dict(attrs.items()), self.line, parent))

    def endElement(self, name: str) -> None:
        element = self._open.pop()
        if element.tag in self._wanted and element.enclosing("data") is None:
            self.finished.append(element)
        elif element.parent is not None:
            element.parent.children.append(element)

    def characters(self, content: str) -> None:
        self._open[-1].pieces.append(content)

    def skippedEntity(self, name: str) -> None:
        raise FileError(_NO_ENTITIES, self.line)


def elements(text: str, root: str, wanted: set[str]) -> Iterator[Element]:
    """Yield the wanted elements as they close. They are left out of their parents' children."""
    # Old files name a DTD. With this option it is passed over, and still never fetched.
    parser = DefusedExpatParser(forbid_external=False)
    start = max(text.find("<"), 0)
    start = 0 if text[:start].strip() else start
    collector = _Collector(parser, root, wanted, first_line=text.count("\n", 0, start) + 1)
    parser.setContentHandler(collector)
    problem = "the XML is malformed"
    try:
        for offset in range(start, len(text), _PIECE):
            parser.feed(text[offset : offset + _PIECE])
            yield from collector.finished
            collector.finished.clear()
        problem = "the XML is cut short"
        parser.close()
    except DefusedXmlException:
        raise FileError(_NO_ENTITIES, collector.line) from None
    except SAXParseException as error:
        line = (error.getLineNumber() or 1) + text.count("\n", 0, start)
        raise FileError(f"{problem} ({error.getMessage()})", line) from None
    yield from collector.finished
