"""Graphs with attributes in plain text: GML, and the GDF of GUESS and Gephi."""

import html
import re
from collections.abc import Iterator
from itertools import count
from typing import Any

from rmnl_graph.common.arrays import Scalar
from rmnl_graph.readers.base import MAX_NESTING, FileError, Listing, Reading, shown
from rmnl_graph.readers.formats.records import Records, typed

_TOKEN = re.compile(
    r'"(?:[^"\\]|\\"(?![ \t]*[\n\]]|\s+\w+\s+["\d\[-])|\\)*+"|#.*|[\[\]\n"]|[^\s\[\]"]+'
)
_ENTITY = re.compile(r"&#?\w{1,10};")
_INTEGER = re.compile(r"[+-]?(0|[1-9]\d{0,17})")
_REAL = re.compile(r"[+-]?((\d+\.\d*|\.\d+)(e[+-]?\d+)?|\d+e[+-]?\d+|inf|nan)", re.IGNORECASE)
_NAMES = ("id", "source", "target", "label", "name")

_HEADING = re.compile(r"(node|edge)def\s*>(.*)", re.IGNORECASE)
# Gephi puts labels in double quotes and colors in single ones, so the csv module will not do.
_CELL = re.compile(r"""\s*+(?:"((?:[^"\\]|\\.|"")*+)"\s*+|'([^']*+)'\s*+|([^,]*+)),""")
_COLUMN = re.compile(r"(.*?)(?: ([a-z]+)(?:\(\d+\))?(?: default (.*))?)?", re.IGNORECASE)


def read_gml(text: str, reading: Reading) -> Listing:
    """Read the file's graph. Edges may repeat and labels may be shared or missing."""
    records = Records(reading, own_weight="value")  # as Gephi and Newman write it
    edges, unnumbered = [], count(1)
    graph: dict[str, Any] | None = None
    for path, values, line in _lists(text):
        if path == ["graph", "node"]:
            drawn = values.get("LabelGraphics")  # yEd
            if isinstance(drawn, dict):
                values.setdefault("label", drawn.get("text"))
            # No edge can name a node that has no id, unless by its label.
            label = str(values.get("label") or f"node {next(unnumbered)}")
            records.add_node(
                values.pop("id", f"node {label}" if label.isdecimal() else label), values, line
            )
        elif path == ["graph", "edge"]:
            edges.append(((values.pop("source", None), values.pop("target", None)), values, line))
        elif path == ["graph"]:
            if graph is not None:
                raise FileError("the file holds a second graph: give each its own file", line)
            graph = values
    if graph is None:
        raise FileError("the GML has no 'graph [ ... ]': it is cut short, or in another format")
    directed = graph.get("directed") in (1, "1")  # which may follow the edges
    for ends, values, line in edges:
        records.add_edge(ends, values, directed, line)
    return records.listing(directed=directed)


def _lists(text: str) -> Iterator[tuple[list[str], dict[str, Any], int]]:
    """Yield each list as it closes: the keys that lead to it, its values and its first line."""
    path: list[str] = []
    opened: list[tuple[dict[str, Any], int]] = [({}, 1)]
    key, line = None, 1
    for token, line in _tokens(text):
        if key is None and token == "]" and path:
            values, first_line = opened.pop()
            yield [name.lower() for name in path], values, first_line
            opened[-1][0][path.pop()] = values
        elif key is None and token[0] not in '[]"':
            key = token
        elif key is None or token == "]":
            raise FileError(f"the GML is malformed: {shown(token)} is out of place", line)
        elif token == "[":
            if len(path) >= MAX_NESTING:
                raise FileError(f"the GML is nested more than {MAX_NESTING} deep, the limit", line)
            path.append(key)
            opened.append(({}, line))
            key = None
        else:
            values = opened[-1][0]
            # A key that repeats makes a list, which is no scalar.
            values[key] = [] if key in values and key not in _NAMES else _value(key, token)
            key = None
    if path or key is not None:
        raise FileError("the GML is cut short: a list is not closed", line)


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == '"':
            raise FileError("a quote opens here and is not closed: the GML is cut short", line)
        if token[0] not in "#\n":
            yield token, line
        line += token.count("\n")


def _value(key: str, token: str) -> Scalar:
    if token[0] == '"':
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1].replace('\\"', '"'))
    if key not in _NAMES and _INTEGER.fullmatch(token):
        return int(token)
    return float(token) if key not in _NAMES and _REAL.fullmatch(token) else token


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
