"""All that `match` takes, as named sets."""

import os
from typing import Any

from rmnl_graph.common.warning import warn
from rmnl_graph.inputs.groups import NamedSets, named_sets
from rmnl_graph.readers.base import Reading
from rmnl_graph.readers.gene_sets import read_gmt
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import tree_node_names


def known_sets(groups: Any) -> NamedSets:
    """Read another tree's communities, a GMT file, or groups that are held in memory."""
    if isinstance(groups, CommunityTree):
        members = map(groups.members, groups.communities.tolist())
        return zip(tree_node_names(groups, groups.communities), members, strict=True)
    if not isinstance(groups, str | os.PathLike):
        return named_sets(groups)
    sets = read_gmt(groups, reading := Reading())
    for doubt in reading.doubts:
        warn(doubt)
    return sets.items()
