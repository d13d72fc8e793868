"""Pajek's networks (.net, and the first one of a .paj), and UCINET's DL.

igraph refuses the header that UCINET itself writes, and most of its layouts.
"""

import html
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from rmnl_graph.common.arrays import Scalar
from rmnl_graph.readers.base import (
    MIXED_DIRECTIONS,
    FileError,
    Listing,
    NoSuchChoiceError,
    Reading,
    check_node_count,
    listed,
    name_nodes,
    shown,
)
from rmnl_graph.readers.formats.records import Records
from rmnl_graph.readers.numbers import OR_NO_WEIGHTS, is_number, parse_weights, whole_number
from rmnl_graph.readers.tables.matrix import MatrixLayout, read_matrix
from rmnl_graph.readers.tables.table import Row, Table

_HEADING = re.compile(r"\*\s?([a-z]*)(.*)", re.IGNORECASE)
_VERTEX = re.compile(r'(\S+)\s*(?:"(.*?)"(?!\S)|(\S*))(.*)')
_EDGE_SECTIONS = ("edges", "arcs", "edgeslist", "arcslist", "matrix", "links", "bipartite")
_RELATION = re.compile(r": ?(\d+) ?(.*)")
_ROW_RELATION = re.compile(r"^(\d+):")
_ENTITY = re.compile(r"&#\d{1,7};")  # igraph writes a quote as &#34;
_DRAWING = {"c", "p", "w", "s", "a", "ap", "l", "lp", "lr", "lphi", "lc", "la", "fos", "font"}
_DRAWING |= {"h1", "h2", "k1", "k2", "a1", "a2"}
_LAYERED = ("intra", "inter", "multilayer", "multiplex")

_LABELS = re.compile(r"(?i)\b(?:(row|col|level|matrix)(?:umn)? +)?labels *:")
_EMBEDDED = re.compile(r"(?i)\b(?:(row|col)(?:umn)? +)?labels?[ =]+embedded:?")
_SETTING = re.compile(
    r"(?i)\b(n[rcm]?(?= *=)|(?<=dl\s)n[rcm]?|(?<=\d )n[rcm]|format|diagonal)[ =]+(\w+)"
)
# Among labels, a keyword is one only before a value that fits it.
_LATE_SETTING = re.compile(
    r"(?i)\b(n[rcm]?(?= *= *\d)|diagonal(?=[ =]+(?:present|absent|yes|no)\b)"
    r"|format(?=[ =]+(?:\w+(?:matrix|half|list[12]?)|[flu][mh]|[en]l[12])\b))[ =]+(\w+)"
)
_TOKEN = re.compile(r'"([^"]*)"|([^\s,=]+)')
_SHAPE = re.compile("fullmatrix|fm|(upper|lower)half|[ul]h|(edgelist|nodelist|[en]l)[12]?")
_Labels = list[list[str] | None]  # of the rows and of the columns; None if they are in the data


class _Section(NamedTuple):
    name: str
    arguments: list[str]
    line: int
    rows: list[tuple[int, str]]


class _PajekGraph:
    """The vertices, and the edges read so far."""

    def __init__(self, vertices: _Section, text: str) -> None:
        sizes = [whole_number(cell, vertices.line) for cell in vertices.arguments[:2]]
        self.size = sizes[0] if sizes else len(vertices.rows)
        check_node_count(self.size, text, vertices.line)
        self.first_mode = sizes[1] if sizes[1:] and sizes[1] < self.size else 0
        # Pajek counts from 1, but scripts that write its format do not always.
        self.base = 0 if any(row.split()[0] == "0" for _, row in vertices.rows) else 1
        self.attributes: list[dict[str, Scalar]] = [{} for _ in range(self.size)]
        self.ends: list[int] = []
        self.weights: dict[int, str] = {}
        self.weight_lines: list[int] = []
        for line, row in vertices.rows:
            self._describe_vertex(row, line)
        for i in range(self.size if self.first_mode else 0):
            self.attributes[i]["bipartite"] = int(i >= self.first_mode)

    def _describe_vertex(self, row: str, line: int) -> None:
        number, quoted, bare, rest = _VERTEX.findall(row)[0]
        if bare.startswith('"'):
            raise FileError("a quote opens here and is not closed", line)
        attributes = self.attributes[self.vertex(number, line)]
        if label := (quoted or bare).strip():
            attributes["label"] = _ENTITY.sub(lambda entity: html.unescape(entity[0]), label)
        with suppress(ValueError):  # A shape and colors may follow the place.
            attributes.update(zip("xyz", map(float, rest.split()), strict=False))

    def vertex(self, cell: str, line: int) -> int:
        index = whole_number(cell, line) - self.base
        if not 0 <= index < self.size:
            raise FileError(f"vertex {cell} is not among the {self.size:,} declared", line)
        return index

    def add_edge(self, source: int, target: int, weight: str | None, line: int) -> None:
        if weight is not None:
            self.weights[len(self.ends) // 2] = weight
            self.weight_lines.append(line)
        self.ends += source, target

    def add_pairs(self, section: _Section) -> None:
        for line, row in section.rows:
            cells = row.split()
            cells = cells[1:] if cells[0].endswith(":") else cells  # the number of a relation
            if len(cells) < 2:
                raise FileError("the edge has one end: the row is cut short", line)
            weighted = len(cells) > 2 and cells[2].lower() not in _DRAWING and cells[2][0] != "["
            ends = self.vertex(cells[0], line), self.vertex(cells[1], line)
            self.add_edge(*ends, cells[2] if weighted else None, line)

    def add_lists(self, section: _Section) -> None:
        for line, row in section.rows:
            source, *targets = (self.vertex(cell.lstrip("-"), line) for cell in row.split())
            for target in targets:
                self.add_edge(source, target, None, line)

    def add_matrix(self, section: _Section) -> None:
        height, width = self.first_mode or self.size, self.size - self.first_mode
        found = sum(len(row.split()) for _, row in section.rows)
        if found != height * width:
            problem = f"the matrix has {found:,} values, not {height:,} × {width:,}"
            raise FileError(f"{problem}: it is ragged or cut short", section.line)
        cells = ((line, cell) for line, row in section.rows for cell in row.split())
        for k, (line, cell) in enumerate(cells):
            if cell != "0" and (cell.strip("0.,") or not is_number(cell)):
                self.add_edge(k // width, self.first_mode + k % width, cell, line)


def read_pajek(text: str, reading: Reading) -> Listing:
    """Read the vertices and all the sections of edges, arcs, lists and matrices after them."""
    vertices, *sections = _network_sections(text, reading)
    for section in sections:
        if section.name == "bipartite" and section.arguments:  # Infomap: the second mode's start
            start = whole_number(section.arguments[0], section.line)
            vertices.arguments[1:] = [str(max(start - 1, 0))]
    graph = _PajekGraph(vertices, text)
    if not sections:
        raise FileError("no *Edges or *Arcs follow the vertices: the file is cut short")
    sections = _one_relation(sections, reading)
    for section in sections:
        if section.name == "matrix":
            graph.add_matrix(section)
        elif section.name.endswith("list"):
            graph.add_lists(section)
        else:
            graph.add_pairs(section)
    ids = [str(i + graph.base) for i in range(graph.size)]
    labels = [str(attributes.get("label", "")) for attributes in graph.attributes]
    ends = np.array(graph.ends, int)
    listing = Listing(name_nodes(ids, labels, reading), ends[0::2], ends[1::2])
    listing.attributes = graph.attributes
    used = {section.name.removesuffix("list") for section in sections if section.rows}
    if used != {"links"}:  # Infomap leaves the direction to its user.
        listing.directed = "arcs" in used or ("matrix" in used and not graph.first_mode)
    if listing.directed and "edges" in used:
        reading.notes.append(MIXED_DIRECTIONS)
    if graph.weights and reading.weighted:
        listing.weights = np.full(len(listing.sources), np.nan)
        weights = parse_weights(list(graph.weights.values()), graph.weight_lines, OR_NO_WEIGHTS)
        listing.weights[list(graph.weights)] = weights
        reading.facts["weight"] = "the lines' values"
    return listing


def _one_relation(sections: list[_Section], reading: Reading) -> list[_Section]:
    """Keep the relation that `weight` names. Headings ('*Arcs :1 "likes"') or rows ('1:') say."""
    headings = [_RELATION.match(" ".join(section.arguments)) for section in sections]
    names = {heading[1]: heading[2].strip('"') for heading in headings if heading and heading[2]}
    choices = defaultdict(list)
    for section, heading in zip(sections, headings, strict=True):
        usual = heading[1] if heading else ""
        for own, rows in groupby(section.rows, lambda row: _ROW_RELATION.findall(row[1])):
            if number := own[0] if own else usual:
                choices[names.get(number, number)].append(section._replace(rows=list(rows)))
    if reading.weight is not None:
        if str(reading.weight) not in choices:
            have = listed(list(choices)) or "none"
            raise NoSuchChoiceError(f"`weight` must name a relation: the file has {have}", "weight")
        return choices[str(reading.weight)]
    if len(choices) > 1 and reading.weighted:
        raise FileError(
            f"the file has the relations {listed(list(choices))}: set `weight` to one of them, or "
            "to count to add them up"
        )
    return sections


def _network_sections(text: str, reading: Reading) -> list[_Section]:
    """Return the first network's vertices, then its sections of edges."""
    kept: list[_Section] = []
    in_network = True
    for section in _sections(text, reading):
        if section.name == "network" and kept:
            reading.notes.append(f"only the first network was read, up to line {section.line}")
            break
        if section.name in ("partition", "vector", "permutation", "cluster", "hierarchy"):
            reading.notes.append(f"the {section.name} on line {section.line} was not read")
            in_network = False
        elif section.name == "network":
            in_network = True
        elif in_network and section.name in (_EDGE_SECTIONS if kept else ("vertices",)):
            kept.append(section)
            continue
        elif section.name in _LAYERED:
            raise FileError(
                "this is a multilayer network for Infomap, which is not read: keep the rows under "
                "*Intra, less their first number, under *Edges",
                section.line,
            )
        elif in_network and section.name != "description":
            problem = f"{shown('*' + section.name)} is unknown, out of place or cut short"
            raise FileError(problem, section.line)
        reading.skip(len(section.rows))
    if not kept:
        raise FileError("the file has no *Vertices: it is cut short, or is not from Pajek")
    return kept


def _sections(text: str, reading: Reading) -> Iterator[_Section]:
    section = _Section("network", [], 0, [])
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if heading := _HEADING.match(line):
            yield section
            section = _Section(heading[1].lower(), heading[2].split("%")[0].split(), number, [])
        elif line.startswith(("%", "#")):
            reading.skip(1)
        elif line:
            section.rows.append((number, line))
    yield section


def read_ucinet(text: str, reading: Reading) -> Listing:
    """Read a matrix, half of one, an edge list or a node list, with one mode or two."""
    head, *data = re.split(r"(?i)\bdata *:|(?m:^ *!)", text)  # '!' ends a list that others follow
    first, *parts = _LABELS.split(_EMBEDDED.sub("", head))
    found = _SETTING.findall(first) + _LATE_SETTING.findall("\n".join(parts[1::2]))
    settings = {key.lower(): value.lower() for key, value in found[::-1]}
    if not _SHAPE.fullmatch(shape := settings.setdefault("format", "fm")):
        raise FileError(f"the DL's format {shown(shape)} is not read: export it as a full matrix")
    sizes = [whole_number(settings.get(k, settings.get("n", "0")), 1) for k in ("nr", "nc")]
    check_node_count(max(sizes), text, 1)
    if not data or not all(sizes):
        raise FileError("the DL has no 'data:', or no size: it is cut short")
    if settings.setdefault("nm", "1") != "1":
        reading.notes.append("the DL holds several matrices, and only the first was read")
    embedded = {side.lower() for side in _EMBEDDED.findall(head)}
    lists = (_tokens(_LATE_SETTING.sub("", part)) for part in parts[1::2])
    given = {(kind or "").lower(): names for kind, names in zip(parts[::2], lists, strict=True)}
    labels: _Labels = [given.get(side, given.get("", [])) for side in ("row", "col")]
    for k, side in enumerate(("row", "col")):
        if embedded & {side, ""} and not (labels[k] and shape[0] in "en"):
            labels[k] = None
    lines = enumerate(data[0].split("\n"), head.count("\n") + 1)
    rows = [Row(number, cells) for number, line in lines if (cells := _tokens(line))]
    if shape[0] in "en":
        return _dl_lists(rows, sizes, labels, shape, bool(embedded), reading)
    return _dl_matrix(rows, sizes, labels, settings, reading)


def _tokens(text: str) -> list[str]:
    return [quoted.strip() or bare for quoted, bare in _TOKEN.findall(text)]


def _dl_lists(
    rows: list[Row], sizes: list[int], labels: _Labels, shape: str, embedded: bool, reading: Reading
) -> Listing:
    records, modes = Records(reading), ("row ", "column ") if shape[-1] == "2" else ("", "")
    for mode, size, names in zip(dict.fromkeys(modes), sizes, labels, strict=False):
        for i in range(0 if names is None else size):
            label = names[i] if names and i < len(names) else None
            records.add_node(f"{mode}{i + 1}", {"label": label})
    # Labels ignore case.
    numbers = [{name.upper(): str(i) for i, name in enumerate(names or (), 1)} for names in labels]

    def node(end: str, side: int, line: int) -> str:
        if labels[side] is None:
            records.mention(id_ := modes[side] + end.upper(), {"label": end})
            return id_
        if embedded or not end.isdecimal():
            end = numbers[side].get(end.upper(), end)
        if not 0 < whole_number(end, line) <= sizes[side]:
            raise FileError(f"node {end} is not among the {sizes[side]:,} declared", line)
        return modes[side] + end

    for line, cells, *_ in rows:
        ends, weight = (cells[:2], cells[2:3]) if shape[0] == "e" else (cells, [])
        source, *targets = (node(end, k > 0, line) for k, end in enumerate(ends))
        for target in targets:
            records.add_edge((source, target), {"weight": "".join(weight)}, None, line)
    listing, declared = records.listing(), sum(sizes) if modes[0] else sizes[0]
    if len(listing.names) > declared:
        raise FileError(
            f"the DL declares {declared:,} nodes, but names {len(listing.names):,}: mend a "
            "misspelled name, or raise the size in its header"
        )
    return listing


def _dl_matrix(
    rows: list[Row], sizes: list[int], labels: _Labels, settings: dict[str, str], reading: Reading
) -> Listing:
    """Lay out the values, which may be wrapped over any number of lines, as a table."""
    (height, width), shape, (names, columns) = sizes, settings["format"][0], labels
    if shape != "f" and height > width:
        raise FileError("half a matrix cannot have more rows than columns")
    absent = settings.get("diagonal", "").startswith(("a", "n"))  # absent, or no
    tokens = ((cell, row.line) for row in rows for cell in row.cells)
    columns = [cell for cell, _ in islice(tokens, width)] if columns is None else columns
    table, is_short = [], 2 * sum(len(row.cells) for row in rows) < max(1, height * (width - 1))
    for i in range(height):
        start, stop = i * (shape == "u"), i + 1 if shape == "l" else width
        taken = list(islice(tokens, wanted := stop - start - absent + (names is None)))
        if len(taken) != wanted or is_short:
            raise FileError("the matrix has too few values: it is ragged or cut short")
        cells = [cell for cell, _ in taken]
        label = [cells.pop(0)] if names is None else names[i : i + 1] or [str(i + 1)] * bool(names)
        cells[i - start : i - start] = ["0"] * absent
        cells = [*label, *["0"] * start, *cells, *["0"] * (width - stop)]
        table.append(Row(taken[0][1] if taken else rows[0].line, cells, offset=i))
    if settings["nm"] == "1" and (extra := next(tokens, None)):
        raise FileError("the matrix has more values than its size allows", extra[1])
    numbers = [str(k + 1) for k in range(width)] if height == width and names == [] else None
    layout = MatrixLayout(table[0], columns or numbers, names != [])
    return read_matrix(Table(table), layout, reading)
