"""The tree in Newick, the format of phylogenetics."""

import re

from rmnl_graph.exports.plain_text import distinct_names, one_line
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import titles_of, tree_node_names
from rmnl_graph.tree.view import shown_nodes

# Not the underscore, which stands for a space unless it is quoted.
_NEEDS_NO_QUOTES = re.compile(r"[A-Za-z0-9.]+")


def to_newick(tree: CommunityTree, *, full: bool = False, titles: bool = False) -> str:
    """Return the community tree or the full one, with differences of thresholds as lengths."""
    nodes, parent_rows = shown_nodes(tree, full=full)
    leaf_names, names = distinct_names(tree.nodes), tree_node_names(tree, nodes)
    if titles:
        names = [
            f"{n}: {t}" if t else n for n, t in zip(names, titles_of(tree, nodes), strict=True)
        ]
    heights = tree.full.thresholds[nodes]
    lengths = (heights[parent_rows] - heights).tolist()
    pieces: list[str] = []
    # The rows whose brackets are open, each with the text that closes it.
    unclosed: list[tuple[int, str]] = []
    for row, (node, parent) in enumerate(zip(nodes.tolist(), parent_rows.tolist(), strict=True)):
        while unclosed and unclosed[-1][0] != parent:
            pieces.append(unclosed.pop()[1])
        if parent != row - 1:
            pieces.append(",")
        length = f":{lengths[row]!r}" if row else ""
        if node < len(leaf_names):
            pieces.append(_label(leaf_names[node]) + length)
        else:
            pieces.append("(")
            unclosed.append((row, f"){_label(names[row])}{length}"))
    pieces += [closing for _, closing in reversed(unclosed)]
    return "".join(pieces) + ";\n"


def _label(name: str) -> str:
    if _NEEDS_NO_QUOTES.fullmatch(name):
        return name
    return "'" + one_line(name).replace("'", "''") + "'"
