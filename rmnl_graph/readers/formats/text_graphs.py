"""Graphs with attributes in plain text: GML, and the GDF of GUESS and Gephi."""

import html
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any

from rmnl_graph.readers.base import FileError, Listing, Reading
from rmnl_graph.readers.formats.records import Records, typed

# A text or a comment, or else a key that names a node, with its value.
_GML_ID = re.compile(r'"[^"]*"|#.*|\b(id|source|target)\s+("[^"]*"|[^\s\[\]"]+)')
# igraph wants a digit on both sides of a point, and NetworkX writes 1.E-06.
_GML_POINT = re.compile(r'"[^"]*"|(?<![\w.])(\d+\.\d*|\.\d+)')
_YED_LABEL = re.compile(r'\bLabelGraphics\s*\[\s*text\s+("[^"]*")')
_ENTITY = re.compile(r"&#?\w{1,10};")

_HEADING = re.compile(r"(node|edge)def\s*>(.*)", re.IGNORECASE)
# Gephi puts labels in double quotes and colors in single ones, so the csv module will not do.
_CELL = re.compile(r"""\s*+(?:"((?:[^"\\]|\\.|"")*+)"\s*+|'([^']*+)'\s*+|([^,]*+)),""")
_COLUMN = re.compile(r"(.*?)(?: ([a-z]+)(?:\(\d+\))?(?: default (.*))?)?", re.IGNORECASE)


def read_gml(text: str, reading: Reading) -> Listing:
    """Read the file's graph. Edges may repeat and labels may be shared or missing."""
    records = Records(reading, own_weight="value")  # as Gephi and Newman write it
    graph, ids = _parse_gml(text)
    names = []
    for vertex in graph.vs:
        values = _gml_values(vertex.attributes(), ids)
        if drawn := values.pop("drawnlabel", None):
            values.setdefault("label", drawn)
        # No edge can name a node that has no id.
        names.append(values.pop("id", f"node {vertex.index + 1}"))
        records.add_node(names[-1], values)
    for edge in graph.es:
        ends = names[edge.source], names[edge.target]
        records.add_edge(ends, _gml_values(edge.attributes(), ids), graph.is_directed())
    return records.listing(directed=graph.is_directed())


def _parse_gml(text: str) -> tuple[Any, list[str]]:
    """Return igraph's reading, and the ids. It takes only numbers for those, so they get some."""
    import igraph as ig  # On first need, since it loads matplotlib where that is installed.

    ids: dict[str, int] = {}

    def numbered(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0] if found[0][0] == '"' else ""
        return f"{found[1]} {ids.setdefault(found[2].strip(chr(34)), len(ids))}"

    text = _GML_ID.sub(numbered, _YED_LABEL.sub(r"drawnlabel \1 LabelGraphics [ drawn 1", text))
    text = _GML_POINT.sub(lambda found: f"0{found[1]}0" if found[1] else found[0], text)
    if sum(map(bool, re.findall(r'"[^"]*"|\b(graph)\s*\[', text))) > 1:
        raise FileError("the file holds a second graph: give each its own file")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of lists, which are no attributes
        # igraph knows few entities, so it is made to hand all of them back.
        (path := Path(folder, "network.gml")).write_bytes(text.replace("&", "&amp;").encode())
        try:
            with path.open("rb") as file:
                return ig.Graph.Read_GML(file), list(ids)
        except ig.InternalError as error:
            problem = re.sub(r"^Error at \S+ ", "", str(error))
            raise FileError(f"the GML is malformed or cut short ({problem})") from None


def _gml_values(attributes: dict[str, Any], ids: list[str]) -> dict[str, Any]:
    """Restore ids, whole numbers and entities. igraph fills gaps with NaN or an empty text."""
    values = {}
    for name, value in attributes.items():
        if isinstance(value, float) and value.is_integer():
            value = ids[int(value)] if name in ("id", "source", "target") else int(value)
        if isinstance(value, str):
            value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), value)
        if value == value and value != "":
            values[name] = value
    return values


def read_gdf(text: str, reading: Reading) -> Listing:
    """Read both tables. A node's first cell is its id, and an edge's first two are its ends."""
    records, kind, columns = Records(reading), "", []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if heading := _HEADING.match(line):
            kind, names = heading[1].lower(), [" ".join(c.split()) for c in _cells(heading[2])]
            columns = [m.groups("") for m in map(_COLUMN.fullmatch, names) if m]
        elif line.startswith("#") and not (kind and line[1:2].isalnum()):
            reading.skip(1)
        elif any(cells := _cells(line)):
            ids = 1 + (kind == "edge")
            if len(cells) < ids or not all(cells[:ids]) or any(cells[len(columns) :]):
                raise FileError("the row does not fit the nodedef> or edgedef> above it", number)
            values = {name: typed(default, type_) for name, type_, default in columns if default}
            given = list(zip(columns, cells, strict=False))[ids:]
            values |= {name: typed(cell, type_) for (name, type_, _), cell in given if cell}
            if kind == "node":
                records.add_node(cells[0], values, number)
            else:
                stated = str(values.pop("directed", "")).lower()
                directed = stated in ("true", "1") if stated else None
                records.add_edge((cells[0], cells[1]), values, directed, number)
    return records.listing()


def _cells(line: str) -> list[str]:
    return [
        (double.replace('\\"', '"').replace('""', '"') or single or bare).strip()
        for double, single, bare in _CELL.findall(line + ",")
    ]
