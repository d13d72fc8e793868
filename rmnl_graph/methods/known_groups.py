"""All that `match` and `enrich` take, as named sets."""

import os
import re
from collections.abc import Sequence
from typing import Any

from rmnl_graph.common.notices import warn
from rmnl_graph.inputs.groups import Finder, KnownSets, NamedSet, named_sets
from rmnl_graph.inputs.kinds import is_frame
from rmnl_graph.inputs.set_tables import sets_of_frame
from rmnl_graph.readers.base import Reading
from rmnl_graph.readers.side_files import read_sets
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import tree_node_names


def known_sets(groups: Any, keys: Sequence[Any]) -> KnownSets:
    """Read another tree's communities, a file, or groups in memory, for nodes with these keys."""
    if isinstance(groups, CommunityTree):
        members = map(groups.members, groups.communities.tolist())
        return KnownSets(list(map(NamedSet, tree_node_names(groups, groups.communities), members)))
    if is_frame(groups):
        return sets_of_frame(groups, Finder(keys))
    if not isinstance(groups, str | os.PathLike):
        return named_sets(groups)
    sets = read_sets(groups, Finder(keys), reading := Reading())
    for doubt in reading.doubts:
        warn(doubt)
    return sets


def is_file_name(text: str) -> bool:
    """Tell a file of groups from a node attribute."""
    return os.path.isfile(text) or bool(re.search(r"\.(gmt|gaf|[ct]sv|txt|zip)\b", text.lower()))
