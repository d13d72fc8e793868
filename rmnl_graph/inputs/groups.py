"""Known groups and labels of nodes, in the forms in which people hold them."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence, Set
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from rmnl_graph.common.arrays import IntArray, Node
from rmnl_graph.common.notices import warn
from rmnl_graph.inputs.kinds import is_graph, is_series
from rmnl_graph.inputs.vocabulary import as_seen

# Fractions with more distinct values than this are measurements, and so are fewer if most differ.
MOST_DOSES = 20
_WHOLE = re.compile(r"-?\d+\.0")
_FRACTION = re.compile(r"[-+]?\d*\.\d*[1-9]\d*(e[-+]?\d+)?|[-+]?\d(\.\d+)?e-\d+", re.IGNORECASE)

# One label for each node in order, a mapping from node to label, or a list of sets of nodes.
Labels = Collection[Any]


class NamedSet(NamedTuple):
    """A group as the user gave it."""

    name: Hashable
    members: Any
    description: str | None = None


class KnownSets(NamedTuple):
    """All of them, and how a table was understood."""

    sets: list[NamedSet]
    note: str = ""


class Finder:
    """Looks up leaves by their nodes, or by other keys that several may share.

    What is not found as it is, is looked for as text, since a file has "7" for the node 7, and
    pandas has 7.0 in a column with gaps.
    """

    def __init__(self, keys: Sequence[Any]) -> None:
        self._leaves: dict[Any, list[int]] = {}
        for leaf, key in enumerate(keys):
            if key is not None:
                self._leaves.setdefault(key, []).append(leaf)
        self._by_text = {as_text(key): leaves for key, leaves in self._leaves.items()}

    def find(self, key: Any) -> list[int]:
        """Return the leaves that have a key."""
        return self._leaves.get(key) or self._by_text.get(as_text(key), [])

    def resembles(self, key: Any) -> bool:
        """Say whether some leaf has a key, in any letter case."""
        return as_text(key).casefold() in self._folded

    @cached_property
    def _folded(self) -> set[str]:
        return set(map(str.casefold, self._by_text))


def named_sets(groups: Any) -> KnownSets:
    """Read sets by name, a label for each node, or a list of sets."""
    if isinstance(groups, Mapping) or is_series(groups):
        items = [item for item in groups.items() if is_set(item[1]) or not is_missing(item[1])]
        kinds = {is_set(value) for _, value in items}
        if len(kinds) > 1:
            raise TypeError("groups must map either names to sets, or nodes to labels, not both")
        if kinds != {True}:
            return sets_by_label(items, "the labels")
    elif isinstance(groups, Iterable) and not is_graph(groups):
        items = list(enumerate(groups))
    else:
        raise TypeError(
            "groups must be a dict or a list of sets, a node attribute's name, a Series, a table, "
            f"a file or a Hierarchy, not {type(groups).__name__}"
        )
    for name, members in items:
        if not is_set(members):
            raise TypeError(f"group {name} must be a collection of nodes, not {members!r:.80}")
    return KnownSets([NamedSet(*item) for item in items])


def sets_by_label(labelled: Iterable[tuple[Node, Any]], what: str) -> KnownSets:
    """Collect the nodes of each label, in the order in which the labels appear."""
    sets: dict[Hashable, list[Node]] = {}
    for node, label in labelled:
        if label is not None:
            sets.setdefault(label, []).append(node)
    check_labels([label for label, nodes in sets.items() for _ in nodes], what)
    return KnownSets([NamedSet(*item) for item in sets.items()])


def check_labels(labels: Sequence[Any], what: str) -> None:
    """Refuse measurements, of which each value would pass for a group."""
    distinct = {str(label) for label in labels if not is_missing(label)}
    advice = "to find the communities that are high or low in them, use `compare`"
    fractions = sum(bool(_FRACTION.fullmatch(text)) for text in distinct)
    # Classes such as 1.10 and 1.11 are text, with several members each.
    is_many = len(distinct) > MOST_DOSES and not isinstance(labels[0], str)
    if fractions > len(distinct) / 2 and (is_many or len(distinct) > len(labels) / 2):
        raise ValueError(f"{what} are measurements, not groups: {advice}")
    if is_many and len(distinct) > len(labels) / 2 and isinstance(labels[0], Real):
        warn(f"{what} are numbers that mostly differ, and each is taken for a group: {advice}")


def told_apart(names: Sequence[Any], marks: Sequence[Any] | None = None) -> list[Any]:
    """Add its mark, or else a count, to each name that an earlier set has."""
    uses: Counter[Any] = Counter()
    taken, distinct = set(names), []
    for place, name in enumerate(names):
        uses[name] += 1
        if uses[name] > 1:
            name = f"{name} ({uses[name] if marks is None else marks[place]})"
            while name in taken:
                name += "'"
            taken.add(name)
        distinct.append(name)
    return distinct


def as_text(key: Any) -> str:
    """Spell accents, spaces and whole numbers in one way."""
    text = as_seen(str(key))
    return text[:-2] if text.endswith(".0") and _WHOLE.fullmatch(text) else text


def is_set(value: Any) -> bool:
    """Tell a collection of members from one label."""
    return isinstance(value, Collection) and not isinstance(value, str | bytes)


class Positions:
    """Where each node stands in a sequence of nodes."""

    def __init__(self, nodes: Sequence[Any]) -> None:
        self._position = {node: position for position, node in enumerate(nodes)}

    def of(self, members: Iterable[Any], name: str) -> IntArray:
        """Give the distinct positions of `members`, ascending; errors call them `name`."""
        if isinstance(members, str) or not isinstance(members, Iterable):
            raise TypeError(f"{name} must be a collection of nodes, not {type(members).__name__}")
        if getattr(members, "dtype", None) == np.bool_:
            raise TypeError(f"{name} must list nodes, not be a Boolean mask")
        try:
            return np.array(sorted({self._position[node] for node in members}), dtype=np.int64)
        except KeyError as error:
            raise ValueError(f"{name} holds the unknown node {error.args[0]!r}") from None


def normalized(labels: Labels, name: str) -> Mapping[Any, Any] | list[Any]:
    """Reduce the three forms of labels to two: a mapping from node, or a list in node order."""
    if isinstance(labels, Mapping):
        return labels
    if isinstance(labels, str | Set) or not isinstance(labels, Collection):
        raise TypeError(f"{name} must be a sequence or a mapping, not {type(labels).__name__}")
    if getattr(labels, "ndim", 1) != 1:
        raise ValueError(f"{name} must have one dimension, not {getattr(labels, 'ndim', 1)}")
    items = labels.tolist() if isinstance(labels, np.ndarray) else list(labels)
    if items and all(isinstance(item, Set) for item in items):
        return _cluster_of_each_node(items, name)
    return items


def encode(labels: Any, nodes: Sequence[Any], name: str = "labels") -> IntArray:
    """Give each of `nodes` the number of its label, from 0 in order of first appearance."""
    values = normalized(labels, name)
    index = labels.index.tolist() if is_series(labels) else []
    if isinstance(values, Mapping):
        for node in nodes:
            if node not in values:
                raise ValueError(f"{name} has no label for node {node!r}")
        values = [values[node] for node in nodes]
    elif index != list(nodes) and set(index) == set(nodes):
        warn(
            f"{name} is a Series and is read by position, but its index has the nodes in another "
            f"order: pass {name}.to_dict() to read it by index, or {name}.to_numpy() if the "
            "positions are meant"
        )
    if len(values) != len(nodes):
        raise ValueError(f"{name} has length {len(values)}, but there are {len(nodes)} nodes")
    code_of: dict[Any, int] = {}
    try:
        codes = [code_of.setdefault(value, len(code_of)) for value in values]
    except TypeError as error:
        raise TypeError(f"{name} must hold hashable labels, or sets of nodes: {error}") from None
    for value, code in code_of.items():
        if is_missing(value):
            raise ValueError(f"{name} is missing ({value}) for node {nodes[codes.index(code)]!r}")
    return np.array(codes, dtype=np.int64)


def _cluster_of_each_node(clusters: list[Set[Any]], name: str) -> dict[Any, int]:
    cluster_of: dict[Any, int] = {}
    for number, cluster in enumerate(clusters):
        for node in cluster:
            if cluster_of.setdefault(node, number) != number:
                raise ValueError(f"{name} has node {node!r} in more than one cluster")
    return cluster_of


def is_missing(label: Any) -> bool:
    """Say whether a label is None, NaN or pandas.NA."""
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas.NA is neither equal nor unequal to itself.
        return True
