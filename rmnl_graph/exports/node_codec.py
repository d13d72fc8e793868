"""Nodes as JSON text that keeps their types: a tuple is an array."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from rmnl_graph.common.arrays import Node


def encode_nodes(nodes: Sequence[Node]) -> list[str]:
    """Encode each node by itself."""
    # JSON's own escapes would turn two lone surrogates into one character.
    return [json.dumps(value, ensure_ascii=False) for value in plain_nodes(nodes)]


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


def decode_node(text: str) -> Node:
    """Restore one node."""
    try:
        return as_node(json.loads(text))
    except RecursionError:
        raise ValueError("a node is nested too deeply") from None


def _plain(node: Any) -> Any:
    if isinstance(node, np.number | np.bool_ | np.str_):
        node = node.item()
    if isinstance(node, tuple):
        return tuple(_plain(part) for part in node)
    return node if node is None or isinstance(node, str | int | float) else str(node)


def as_node(value: Any) -> Node:
    """Restore a node that JSON has parsed."""
    if isinstance(value, dict):
        raise ValueError("a node cannot be a JSON object")
    return tuple(map(as_node, value)) if isinstance(value, list) else value
