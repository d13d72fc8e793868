"""An order of the nodes that does not depend on how the graph was built."""

from collections.abc import Hashable, Iterable, KeysView, Mapping, Sequence, Set
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import IntArray, Node


def canonical_order(nodes: Sequence[Node]) -> IntArray:
    """Sort numbers, then text, then tuples; other objects come last, as they were given."""
    if isinstance(nodes, range) and nodes.step > 0:
        return np.arange(len(nodes))
    kinds = set(map(type, nodes))
    keys: Sequence[Any] = nodes if kinds in ({int}, {str}) else [_sort_key(node) for node in nodes]
    return np.array(sorted(range(len(nodes)), key=keys.__getitem__), dtype=np.int64)


def require_distinct(nodes: Sequence[Node], what: str) -> None:
    """Refuse names that do not tell the nodes apart."""
    seen = set()
    for node in nodes:
        if not isinstance(node, Hashable):
            raise TypeError(f"{what} must be hashable, but one is {node!r}")
        if node in seen:
            raise ValueError(f"{what} must be distinct, but {node!r} occurs more than once")
        seen.add(node)


def named_rows(nodes: Any, otherwise: Sequence[Node]) -> Sequence[Node]:
    """Return the names that the user gave to the rows of a matrix, if any, or else their own."""
    if nodes is None:
        return otherwise
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise TypeError(f"nodes must be a list with a name for each row, not {nodes!r:.80}")
    if isinstance(nodes, Set) and not isinstance(nodes, Mapping | KeysView):
        raise TypeError("nodes must be in the order of the rows, and a set has no order")
    names = nodes.tolist() if hasattr(nodes, "tolist") else list(nodes)
    if len(names) != len(otherwise):
        raise ValueError(f"nodes has {len(names):,} names, but {len(otherwise):,} are needed")
    require_distinct(names, "the names in nodes")
    return names


def refuse_names(nodes: Any) -> None:
    """Refuse names for data whose nodes have their own."""
    if nodes is not None:
        raise TypeError("nodes names the rows of a matrix, but this graph's nodes have names")


def _sort_key(node: Any) -> tuple[Any, ...]:
    if isinstance(node, np.generic):
        node = node.item()
    if isinstance(node, Real | Decimal) and node == node:  # NaN has no place among the numbers.
        return (0, node)
    if isinstance(node, str):
        return (1, node)
    if isinstance(node, tuple):
        return (2, tuple(_sort_key(part) for part in node))
    return (3,)


def plain_nodes(nodes: Sequence[Node]) -> list[Any]:
    """Keep text, numbers and tuples of them as they are, and make other objects distinct text."""
    plain = [_plain(node) for node in nodes]
    # Nodes that are stored as they are have the first claim to their own value.
    is_exact = [
        value is node or bool(value == node) for value, node in zip(plain, nodes, strict=True)
    ]
    taken = {value for value, exact in zip(plain, is_exact, strict=True) if exact}
    for leaf, exact in enumerate(is_exact):
        if not exact:
            while plain[leaf] in taken:
                plain[leaf] = f"{plain[leaf]} #{leaf}"
            taken.add(plain[leaf])
    return plain


def _plain(node: Any) -> Any:
    if isinstance(node, np.number | np.bool_ | np.str_):
        node = node.item()
    if isinstance(node, tuple):
        return tuple(_plain(part) for part in node)
    return node if node is None or isinstance(node, str | int | float) else str(node)
