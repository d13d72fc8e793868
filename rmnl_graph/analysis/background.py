"""Finding known groups in the network, and the background in which chance is reckoned."""

import os
import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rmnl_graph.common.arrays import BoolArray, IntArray
from rmnl_graph.common.notices import warn
from rmnl_graph.inputs.groups import (
    Finder,
    KnownSets,
    NamedSet,
    as_text,
    is_missing,
    is_set,
    named_sets,
    sets_by_label,
)
from rmnl_graph.inputs.kinds import is_frame, is_graph
from rmnl_graph.inputs.options import check_integer
from rmnl_graph.inputs.set_tables import sets_of_frame
from rmnl_graph.readers.side_files import read_sets
from rmnl_graph.tree.columns import attribute_of
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import tree_node_names

# The background that has all nodes, whether a group lists them or not.
NETWORK = "network"
# Few members were found, if they are less than this share both of those listed and of the nodes.
FEW_FOUND = 0.25
# The groups cover few nodes, if those are less than this share, or less than half and so many.
FEW_COVERED, FEW_NODES = 0.1, 50
# A dict of at most so many sets is taken for lists of hits, and not for an annotation.
FEW_LISTS = 5
# Spellings in which two lists of the same things often differ.
_RESPELLINGS: dict[str, Callable[[str], str]] = {
    "in another letter case, which may mean another organism": str.casefold,
    "without a version or an isoform, such as .12 or -2": lambda t: re.sub(r"[.-]\d+$", "", t),
    "without a prefix, such as HGNC: or 9606.": lambda t: re.sub(r"^(\w+:|\d+\.)", "", t),
}


class Group(NamedTuple):
    """A group's members as distinct places among the identifiers, and how many others it has."""

    name: Hashable
    members: IntArray
    missing: int
    description: str | None


class KnownGroups(NamedTuple):
    """Groups, with the identifiers in which they and the communities are counted."""

    groups: list[Group]
    identifiers: Sequence[Any]
    # The place of each leaf's identifier, or -1 if it has none there.
    of_leaves: IntArray
    # For each identifier, whether chance could have drawn it.
    in_background: BoolArray
    # A sentence on how many of the members were found.
    report: str

    def on_leaves(self, kept: Sequence[int]) -> "KnownGroups":
        """Return the groups for a tree of only some of the leaves, with the same background."""
        return self._replace(of_leaves=self.of_leaves[np.array(kept)])

    def within(self, least: int | None, most: int | None) -> "KnownGroups":
        """Keep the groups of some sizes, with the same background."""
        least = 0 if least is None else check_integer(least, "min_size", 1)
        most = len(self.identifiers) if most is None else check_integer(most, "max_size", 1)
        kept = [group for group in self.groups if least <= len(group.members) <= most]
        if not kept:
            found = [len(group.members) for group in self.groups]
            raise ValueError(
                f"no group is within the limits of size: they have from {min(found):,} to "
                f"{max(found):,} members in the network"
            )
        dropped = len(self.groups) - len(kept)
        note = f" The limits of size leave {len(kept):,} of the groups." * bool(dropped)
        return self._replace(groups=kept, report=self.report + note)


def known_groups(
    tree: CommunityTree, groups: Any, graph: Any, by: Hashable | None, background: Any
) -> KnownGroups:
    """Read all that `match` and `enrich` take, and find it among the tree's nodes."""
    keys = tree.nodes if by is None else attribute_of(tree, by, graph)
    # An attribute that is carried wins over a file of its name.
    if isinstance(groups, str) and (groups in tree.attributes or not _is_file_name(groups)):
        labelled = zip(keys, attribute_of(tree, groups, graph), strict=True)
        sets = sets_by_label(labelled, f"the values of {groups!r}")
    else:
        groups = _with_hits_named(groups, keys)
        sets = _known_sets(groups, keys)
        # Any node could have been a hit.
        is_few = isinstance(groups, Mapping) and len(groups) <= FEW_LISTS
        if background is None and is_few and all(map(is_set, groups.values())):
            background = NETWORK
    return _located(sets, keys, background, tree.attributes)


def _with_hits_named(groups: Any, keys: Sequence[Any]) -> Any:
    """Make one group of a plain collection of nodes, and leave all else as it is."""
    if not is_set(groups) or hasattr(groups, "keys") or is_graph(groups):
        return groups
    items, nodes = list(groups), set(keys)
    # A tuple can be a node.
    if any(map(is_set, items)) and not any(isinstance(x, tuple) and x in nodes for x in items):
        return groups
    if len(items) == len(keys) > 2 * len(set(items)):
        raise TypeError(
            "a list must name nodes, but this one looks like a label or a mask for each node: "
            "pass dict(zip(h.nodes, labels))"
        )
    return {"hits": items} if items else groups


def _known_sets(groups: Any, keys: Sequence[Any]) -> KnownSets:
    """Read another tree's communities, a file, or groups in memory, for nodes with these keys."""
    if isinstance(groups, CommunityTree):
        members = map(groups.members, groups.communities.tolist())
        return KnownSets(list(map(NamedSet, tree_node_names(groups, groups.communities), members)))
    if is_frame(groups):
        return sets_of_frame(groups, Finder(keys))
    if not isinstance(groups, str | os.PathLike):
        return named_sets(groups)
    return read_sets(groups, Finder(keys))


def _is_file_name(text: str) -> bool:
    """Tell a file of groups from a node attribute."""
    return os.path.isfile(text) or bool(re.search(r"\.(gmt|gaf|[ct]sv|txt|zip)\b", text.lower()))


def _located(
    known: KnownSets, keys: Sequence[Any], background: Any, attributes: Mapping[str, Sequence[Any]]
) -> KnownGroups:
    """Find the members of each set, where leaf i has the identifier `keys[i]`, or None.

    If few are found, the nodes' `attributes` are searched for better keys to advise.
    """
    if not known.sets:
        raise ValueError("there are no groups to match")
    identifiers = own = list(dict.fromkeys(key for key in keys if key is not None))
    if background is not None and not (isinstance(background, str) and background == NETWORK):
        identifiers = _background(background, own)
    place_of = {key: place for place, key in enumerate(identifiers)}
    of_leaves, finder = np.array([place_of.get(key, -1) for key in keys]), Finder(identifiers)
    groups, listed = [], set()
    for name, members, description in known.sets:
        try:
            distinct = {member for member in set(members) if not is_missing(member)}
        except TypeError as error:
            raise TypeError(f"group {name!r} holds something that is no node: {error}") from None
        found = [finder.find(member) for member in distinct]
        places = np.array(sorted({place for some in found for place in some}), dtype=np.int64)
        groups.append(Group(name, places, found.count([]), description))
        listed |= distinct
    is_annotated = np.zeros(len(identifiers), dtype=bool)
    is_annotated[np.concatenate([group.members for group in groups])] = True

    report = _checked_finds(set(map(as_text, listed)), own, attributes)
    report += f" The groups are read {known.note}." * bool(known.note)
    if not is_annotated[of_leaves[of_leaves >= 0]].any():
        raise ValueError("no member of any group is in both the background and the network")
    # A single group has no others to be compared with.
    if background is not None or sum(len(group.members) > 0 for group in groups) == 1:
        is_annotated[:] = True
    elif (covered := is_annotated.sum()) < max(
        FEW_COVERED * len(own), min(FEW_NODES, len(own) / 2)
    ):
        warn(
            f"the groups cover only {covered:,} of the {len(own):,} nodes, and chance is reckoned "
            f"among those alone; if any node could have been in a group, set `background` to "
            f'"{NETWORK}"'
        )
    report += f" The background has {is_annotated.sum():,}."
    return KnownGroups(groups, identifiers, of_leaves, is_annotated, report)


def _checked_finds(
    listed: set[str], own: Sequence[Any], attributes: Mapping[str, Sequence[Any]]
) -> str:
    """Count the members that the network has, and say why if they are few."""
    nodes = set(map(as_text, own))
    count = len(listed & nodes)
    found = f"{count:,} of the groups' {len(listed):,} members"
    if count < min(len(listed), len(nodes)) / 2:
        counts = {
            f"would be found {how}": len(set(map(spell, listed)) & set(map(spell, nodes)))
            for how, spell in _RESPELLINGS.items()
        } | {
            f"would be found by the attribute {name!r}": len(listed & set(map(as_text, values)))
            for name, values in attributes.items()
        }
        best = max(counts, key=counts.__getitem__)
        has_cause = counts[best] > 2 * count
        cause = (
            f"{counts[best] - count:,} more {best}"
            if has_cause
            else f"the others are like {min(listed - nodes, default='')!r:.80}, and the nodes are "
            f"like {own[0] if own else None!r:.80}; if the groups use other names, match by that "
            "attribute"
        )
        if not count:
            raise ValueError(f"no member of any group is in the network: {cause}")
        if has_cause or count < FEW_FOUND * min(len(listed), len(nodes)):
            warn(f"the network has only {found}: {cause}")
    return f"Found {found} among the {len(own):,} nodes."


def _background(given: Any, own: Sequence[Any]) -> list[Any]:
    """List a background once each, in the network's own spelling where it has the identifier."""
    if isinstance(given, str | bytes) or not isinstance(given, Iterable) or is_frame(given):
        raise TypeError(
            f'background must be a collection of identifiers or "{NETWORK}", not {given!r:.80}'
        )
    finder, listed = Finder(own), (key for key in given if not is_missing(key))
    spelled = {own[found[0]] if (found := finder.find(key)) else key for key in listed}
    if len(own) / 2 < (outside := len(set(own) - spelled)) < len(own):
        warn(
            f"{outside:,} of the {len(own):,} nodes are outside the background, and do not count: "
            "it should list all that could have been found, and not only the hits"
        )
    return sorted(spelled, key=as_text)
