"""Communities as GMT, the list of gene sets that enrichment tools read."""

from typing import TextIO

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.exports.plain_text import distinct_names, one_line
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import titles_of, tree_node_names


def write_gmt(
    tree: CommunityTree, stream: TextIO, *, cut: IntArray | None = None, named: bool = False
) -> None:
    """Write a line of name, description and members for each community, or each set of a cut.

    The sets of a `named` cut go by their names in the tree, and its lone nodes are left out.
    """
    if cut is not None and named:
        sets = cut[cut >= len(tree.nodes)]
        keys = tree_node_names(tree, sets)
    elif cut is None:
        # The root holds every node, so no list is enriched in it.
        sets = tree.communities[1:] if len(tree.communities) > 1 else tree.communities
        keys = tree_node_names(tree, sets)
    else:
        sets, keys = cut, [f"cut_{number}" for number in range(len(cut))]
    names = [one_line(name) for name in distinct_names(tree.nodes)]
    for key, title, node in zip(keys, titles_of(tree, sets), sets.tolist(), strict=True):
        members = [names[leaf] for leaf in tree.full.leaves(node).tolist()]
        scores = f"n_members={len(members)} conductance={tree.conductance[node]:.3f}"
        # A reader that minds quotes would take a leading one for the start of a long cell.
        description = f"{scores} title={one_line(title)}" if title else scores
        stream.write("\t".join([key, description, *members]) + "\n")
