"""Titles from what else is known of the nodes: an attribute, or the groups that they match."""

import re
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rmnl_graph.analysis.significance import SIGNIFICANT
from rmnl_graph.inputs.attributes import values_by_node
from rmnl_graph.inputs.kinds import is_frame, is_series
from rmnl_graph.tree.columns import attribute_of, attribute_values
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import (
    TYPICAL,
    find_community,
    is_name,
    titled,
    titled_by_attribute,
    titled_by_typical,
)

# A group says something about a community if it is this many times as common there as by chance.
# A community that holds most of the network cannot reach that, and needs this agreement instead.
LEAST_FOLD, LEAST_AGREEMENT = 2, 0.5
# Below this agreement it is only a small part of the community, as three genes among hundreds are.
FAINTEST = 0.1
# A group must fit its community this many times better than it fits any sibling.
LEAD = 1.5
_IDENTIFIER = re.compile(r"[\w:.-]*\d")
_NO_WORDS = re.compile(r"\W*(https?://.*|na|n/a|nan|none|null|[\d.]*)\W*", re.IGNORECASE)


def retitled(tree: CommunityTree, source: Any, graph: Any, whole: CommunityTree) -> CommunityTree:
    """Take the titles from any source that `Hierarchy.with_titles` accepts."""
    if tree.typical is not None and isinstance(source, str) and source == TYPICAL:
        return titled_by_typical(tree)
    if source is None:
        return replace(tree, titles=None, aliases=None)
    if is_frame(source) or (isinstance(source, dict) and isinstance(source.get("q_value"), list)):
        return titled_by_matches(tree, source)
    if isinstance(source, Mapping) and all(map(is_name, source)):
        return titled(tree, source)
    if isinstance(source, Mapping) or is_series(source):
        name = getattr(source, "name", None) or "group"
        rows = [{name: value} for value in values_by_node(source, tree.nodes, "source")]
        return titled_by_attribute(tree, name, attribute_values({}, name, rows))
    among = attribute_of(whole, source, graph)
    values = [among[leaf] for leaf in whole.leaves_of(tree)]
    return titled_by_attribute(tree, source, values, among)


class _Fit(NamedTuple):
    # F1 corrected for chance, which is Cohen's kappa.
    agreement: float
    fold: float
    community: str
    tree_node: int


def titled_by_matches(tree: CommunityTree, matches: Mapping[str, Sequence[Any]]) -> CommunityTree:
    """Offer each group to the community that it fits best, which takes the best offer."""
    for column in ("group", "community", "f1", "q_value"):
        if column not in matches:
            raise ValueError(f"a table of matches needs the column {column!r}, as enrich gives it")
    folds = matches.get("fold_enrichment", np.full(len(matches["group"]), np.inf))
    words, fits, tree_nodes = _words_for_groups(matches), defaultdict(list), {}
    columns = (matches[key] for key in ("group", "community", "f1", "q_value"))
    for group, community, f1, q_value, fold in zip(*columns, folds, strict=True):
        if q_value <= SIGNIFICANT and fold > 1:
            if community not in tree_nodes:
                tree_nodes[community] = find_community(tree, community)
            agreement = (f1 - f1 / fold) / (1 - f1 / fold)
            fits[words[group]].append(_Fit(agreement, fold, community, tree_nodes[community]))

    parents, offers = tree.homes[tree.full.parents], []
    for title, own in fits.items():
        best, *others = sorted(own, key=lambda fit: (-fit.agreement, fit.tree_node))
        siblings = (fit for fit in others if parents[fit.tree_node] == parents[best.tree_node])
        rival = next((fit.agreement for fit in siblings if fit.tree_node != best.tree_node), 0)
        is_telling = best.fold >= LEAST_FOLD or best.agreement >= LEAST_AGREEMENT
        if is_telling and best.agreement >= max(LEAD * rival, FAINTEST):
            offers.append((best.agreement, best.community, title))
    titles: dict[str, str] = {}
    for _, community, title in sorted(offers, key=lambda offer: -offer[0]):
        titles.setdefault(community, title)
    return titled(tree, titles)


def _words_for_groups(matches: Mapping[str, Sequence[Any]]) -> dict[Hashable, str]:
    """Call a group by its name or, if that is a code such as GO:0005840, by its own description."""
    words = {group: str(group) for group in matches["group"]}
    owners = defaultdict(set)
    for group, description in zip(matches["group"], matches.get("description", ()), strict=False):
        if isinstance(description, str) and not _NO_WORDS.fullmatch(description):
            owners[description].add(group)
    for description, (group, *others) in owners.items():
        if not others and _IDENTIFIER.fullmatch(str(group)):
            words[group] = description
    return words
