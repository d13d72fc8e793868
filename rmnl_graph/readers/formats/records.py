"""Nodes and edges with ids and attributes, as the graph formats list them."""

from array import array
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from rmnl_graph.common.arrays import Scalar
from rmnl_graph.common.notices import counted
from rmnl_graph.inputs.vocabulary import never_weight, plain, weight_names
from rmnl_graph.readers.base import (
    MIXED_DIRECTIONS,
    FileError,
    Listing,
    NoSuchChoiceError,
    Reading,
    listed,
    name_nodes,
    shown,
)
from rmnl_graph.readers.numbers import OR_OTHER_WEIGHTS, mostly_numbers, parse_weights

_LABELS = ("label", "displayname", "name", "sharedname")


class Records:
    """Collects a file's nodes and edges in any order, then names them and finds the weight."""

    def __init__(self, reading: Reading, own_weight: str = "weight") -> None:
        self._reading, self._own_weight = reading, own_weight
        self._nodes: dict[str, dict[str, Scalar]] = {}
        self._ends: list[str] = []
        self._lines = array("q")
        self._directions: set[bool | None] = set()
        self._edge_values: defaultdict[str, dict[int, Scalar]] = defaultdict(dict)

    def add_node(self, id_: object, attributes: Mapping[str, object], line: int = 0) -> None:
        """Add a node with its scalar attributes. Line 0 stands for an unknown line."""
        if id_ is None:
            raise FileError("a node has no id", line or None)
        if str(id_) in self._nodes:
            raise FileError(f"two nodes have the id {shown(id_)}", line or None)
        self._nodes[str(id_)] = {
            name: value
            for name, value in attributes.items()
            if isinstance(value, Scalar) and value == value  # NaN is no value.
        }

    def mention(self, id_: str, attributes: dict[str, Scalar]) -> None:
        """Add a node of a format that does not declare its nodes."""
        self._nodes.setdefault(id_, attributes)

    def add_edge(
        self,
        ends: tuple[object, object],
        attributes: Mapping[str, object],
        directed: bool | None,
        line: int = 0,
    ) -> None:
        """Add an edge between two ids."""
        if None in ends:
            raise FileError("an edge lacks its source or its target", line or None)
        for name, value in attributes.items():
            if value is not None and value != "":
                scalar = value if isinstance(value, Scalar) else str(value)
                self._edge_values[name][len(self._lines)] = scalar
        self._ends += map(str, ends)
        self._lines.append(line)
        self._directions.add(directed)

    def listing(self, *, directed: bool | None = None) -> Listing:
        """Return what was added. `directed` is the direction of a network with no edges."""
        self._add_undeclared_nodes()
        numbers = {id_: i for i, id_ in enumerate(self._nodes)}
        ends = np.fromiter(map(numbers.__getitem__, self._ends), np.int64, len(self._ends))
        if self._directions:  # One arc makes the network directed.
            directed = max((way for way in self._directions if way is not None), default=None)
        if directed and len(self._directions) > 1:
            self._reading.notes.append(MIXED_DIRECTIONS)
        return Listing(
            names=name_nodes(list(self._nodes), self._labels(), self._reading),
            sources=ends[0::2],
            targets=ends[1::2],
            weights=self._weights() if self._reading.weighted else None,
            directed=directed,
            keeps_direction=True,
            attributes=list(self._nodes.values()),
        )

    def _add_undeclared_nodes(self) -> None:
        undeclared = [id_ for id_ in dict.fromkeys(self._ends) if id_ not in self._nodes]
        if undeclared and self._nodes:
            self._reading.notes.append(
                f"{counted(len(undeclared), 'node')} that edges name but the file does not "
                f"declare had to be added: {listed(undeclared)}"
            )
        self._nodes.update((id_, {}) for id_ in undeclared)

    def _labels(self) -> list[str]:
        """Take each node's label from the attribute that tells most nodes apart."""
        names = dict.fromkeys(name for attributes in self._nodes.values() for name in attributes)
        choices = [
            [" ".join(str(node.get(name, "")).split("\n")).strip() for node in self._nodes.values()]
            for label in _LABELS
            for name in names
            if plain(name) == label
        ]
        telling = (labels for labels in choices if 2 * len(set(labels) - {""}) >= len(labels))
        return next(telling, choices[0] if choices else [""] * len(self._nodes))

    def _weights(self) -> NDArray[np.float64] | None:
        name = self._weight_name()
        if name is None:
            return None
        values = self._edge_values[name]
        weights = np.full(len(self._lines), np.nan)
        lines = [self._lines[i] for i in values]
        weights[list(values)] = parse_weights(
            list(map(str, values.values())), lines, OR_OTHER_WEIGHTS
        )
        self._reading.facts["weight"] = name
        return weights

    def _weight_name(self) -> str | None:
        names, wanted = list(self._edge_values), self._reading.weight
        if wanted is not None:
            for name in sorted(names, key=lambda name: name != wanted):
                if name.casefold() == str(wanted).casefold():
                    return name
            have = f"the attributes {listed(names)}" if names else "no attributes"
            raise NoSuchChoiceError(f"`weight` is {wanted!r}, but the edges have {have}", "weight")
        found = [names[i] for i in weight_names(names)]
        for name in sorted(found, key=lambda name: plain(name) not in ("weight", self._own_weight)):
            if plain(name) == "weight" or self._is_numeric(name):
                return name
        if numeric := [name for name in names if not never_weight(name) and self._is_numeric(name)]:
            self._reading.notes.append(
                f"to weight the edges by one of {listed(numeric)}, set `weight`"
            )
        return None

    def _is_numeric(self, name: str) -> bool:
        return mostly_numbers(list(map(str, self._edge_values[name].values())))


def typed(text: str, type_name: str) -> Scalar | None:
    """Convert an XML value to its declared type. One that does not fit stays text."""
    type_name = type_name.lower()
    if type_name.startswith(("list", "vector")):
        return None
    try:
        if type_name in ("int", "integer", "long", "short", "byte", "biginteger"):
            return int(text)
        if type_name in ("float", "double", "bigdecimal", "real"):
            return float(text)
    except ValueError:
        return text.strip() or None
    if type_name == "boolean":
        return {"true": True, "1": True, "false": False, "0": False}.get(text.strip().lower(), text)
    return text
