"""Newick and GMT, and names as text for such formats, which cannot quote every character."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import TextIO

from rmnl_graph.common.arrays import Node
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import titles_of, tree_node_names
from rmnl_graph.tree.view import shown_nodes

# Not the underscore, which stands for a space unless it is quoted.
_NEEDS_NO_QUOTES = re.compile(r"[A-Za-z0-9.]+")

# Control characters, line breaks, lone surrogates, and an underscore that would start an escape.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]|_(?=x[0-9A-F]{4})")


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


def write_gmt(
    tree: CommunityTree, stream: TextIO, *, only_best: bool = False, numbered: bool = False
) -> None:
    """Write a line of name, description and members for each community, or those of the best level.

    If `numbered`, the sets of that level are called cut_0, cut_1, ..., and lone nodes are sets too.
    """
    # The root holds every node, so no list is enriched in it.
    sets = tree.communities[1:] if len(tree.communities) > 1 else tree.communities
    if only_best:
        sets = tree.levels[tree.best_level] if numbered else tree.communities_at(tree.best_level)
    keys = [f"cut_{at}" for at in range(len(sets))] if numbered else tree_node_names(tree, sets)
    names = [one_line(name) for name in distinct_names(tree.nodes)]
    for key, title, node in zip(keys, titles_of(tree, sets), sets.tolist(), strict=True):
        members = [names[leaf] for leaf in tree.full.leaves(node).tolist()]
        scores = f"n_members={len(members)} conductance={tree.conductance[node]:.3f}"
        # A reader that minds quotes would take a leading one for the start of a long cell.
        description = f"{scores} title={one_line(title)}" if title else scores
        stream.write("\t".join([key, description, *members]) + "\n")


def one_line(text: str) -> str:
    """Write a tab as `_x0009_`, and so on, as the GraphML does; `xml_text.unescape` undoes it."""
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def distinct_names(nodes: Sequence[Node]) -> list[str]:
    """Return each node's text, with its number added where two would read alike, as 1 and "1"."""
    names = [str(node) for node in nodes]
    uses = Counter(names)
    taken = set(names)
    for leaf, node in enumerate(nodes):
        if uses[names[leaf]] > 1 and not isinstance(node, str):
            while names[leaf] in taken:
                names[leaf] += f" #{leaf}"
            taken.add(names[leaf])
    return names
