"""Titles from what else is known of the nodes: an attribute, or the groups that they match.

A tree keeps what its titles came from, so that `with_true_titles` can work them out again.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np

from rmnl_graph.analysis.significance import SIGNIFICANT
from rmnl_graph.inputs.attributes import node_attributes, values_by_node
from rmnl_graph.inputs.kinds import is_frame, is_graph, is_series
from rmnl_graph.tree.columns import attribute_of, attribute_values, scalar_columns
from rmnl_graph.tree.community_tree import MEMBERS_IN_A_TITLE, CommunityTree
from rmnl_graph.tree.matching import best_matches, most_common
from rmnl_graph.tree.titles import find_community, is_name, titled, typical_text

# What stands for the other side of two-mode data, where an attribute could be named.
TYPICAL = "typical"
# A group says something about a community if it is this many times as common there as by chance.
# A community that holds most of the network cannot reach that, and needs this agreement instead.
LEAST_FOLD, LEAST_AGREEMENT = 2, 0.5
# Below this agreement it is only a small part of the community, as three genes among hundreds are.
FAINTEST = 0.1
# A group must fit its community this many times better than it fits any sibling.
LEAD = 1.5
# A group that covers less of a community than this says how much.
MOST = 0.5
_IDENTIFIER = re.compile(r"[\w:.-]*\d")
_NO_WORDS = re.compile(r"\W*(https?://.*|na|n/a|nan|none|null|[\d.]*)\W*", re.IGNORECASE)


class _Term(NamedTuple):
    """A known group. Files and pickles hold it, and a fit, as plain tuples."""

    words: str
    # The titles from a later table replace those from an earlier one.
    table: int
    size: float
    # Its share of the nodes, and its highest agreement in the table.
    chance: float
    best: float
    # How many of its leaves are not really in it, if the table did not list the members.
    strangers: int


class _Fit(NamedTuple):
    term: int
    # F1 corrected for chance, which is Cohen's kappa.
    agreement: float
    fold: float
    # How much of the community the group covers.
    share: float


def retitled(tree: CommunityTree, source: Any, graph: Any, whole: CommunityTree) -> CommunityTree:
    """Take the titles from any source that `Hierarchy.with_titles` accepts."""
    if is_frame(source) or (isinstance(source, dict) and isinstance(source.get("q_value"), list)):
        return _titled_by_matches(tree, source)
    if isinstance(source, Mapping) and all(map(is_name, source)):
        return titled(tree, source)
    tree = replace(tree, titles=None, made_titles=None, titled_by=None, classes=None)
    tree = replace(tree, terms=(), leaf_terms=None, fits=None)
    if source is None:
        return replace(tree, aliases=None)
    if tree.typical is not None and isinstance(source, str) and source == TYPICAL:
        return with_true_titles(replace(tree, titled_by=(TYPICAL, False)))
    if isinstance(source, Mapping) or is_series(source):
        name = getattr(source, "name", None) or "group"
        rows = [{name: value} for value in values_by_node(source, tree.nodes, "source")]
        values = among = attribute_values({}, name, rows)
    else:
        name, among = source, attribute_of(whole, source, graph)
        values = [among[leaf] for leaf in whole.leaves_of(tree)]
    # Values that mostly differ are names of the nodes, and others are their classes.
    present = [value for value in among if value is not None]
    if len(set(present)) > len(present) / 2:
        return replace(tree, aliases=[None if value is None else str(value) for value in values])
    return with_true_titles(replace(tree, titled_by=(str(name), name is source), classes=values))


def with_true_titles(tree: CommunityTree, network: Any = None) -> CommunityTree:
    """Work the titles out from their sources. A later network may have newer classes."""
    if tree.titled_by is None and not tree.terms:
        return tree
    name, is_attribute = tree.titled_by or ("", False)
    if is_attribute and is_graph(network):
        earlier = tree.classes or [None] * len(tree.nodes)
        pairs = zip(node_attributes(network, tree.nodes), earlier, strict=True)
        columns = scalar_columns([{"class": row.get(name, old)} for row, old in pairs], None)
        tree = replace(tree, classes=columns.get("class"))
    titles = _class_titles(tree) | _term_titles(tree)
    return replace(tree, made_titles=titles or None)


def _class_titles(tree: CommunityTree) -> dict[int, str]:
    """Title each community by its commonest class, or by the other side's typical nodes."""
    if tree.titled_by == (TYPICAL, False) and tree.classes is None:
        titles = {node: typical_text(tree, node, MEMBERS_IN_A_TITLE) for node in tree.typical or ()}
        return {node: text for node, text in titles.items() if text}
    if tree.titled_by is None or tree.classes is None:
        return {}
    classes = sorted({value for value in tree.classes if value is not None})
    code_of: dict[Any, int] = {value: code for code, value in enumerate(classes)}
    codes, counts = most_common(tree.full, np.array([code_of.get(c, -1) for c in tree.classes]))
    # Whole numbers get a .0 in a column with gaps.
    texts = [str(c).removesuffix(".0") if isinstance(c, float) else str(c) for c in classes]
    shares, name = counts / tree.full.sizes, tree.titled_by[0]
    nodes = (node for node in tree.communities.tolist() if shares[node])
    return {node: f"{_percent(shares[node])} {name} {texts[codes[node]]}" for node in nodes}


def _percent(share: float) -> str:
    """Round a positive share, but so that 100% means all."""
    return f"{min(max(round(100 * share), 1), 99) if share < 1 else 100}%"


def _titled_by_matches(tree: CommunityTree, matches: Mapping[str, Sequence[Any]]) -> CommunityTree:
    """Keep the significant rows of a table, and the members that it tells of."""
    for column in ("group", "community", "f1", "q_value"):
        if column not in matches:
            raise ValueError(f"a table of matches needs the column {column!r}, as enrich gives it")
    words, rows_of = _words_for_groups(matches), defaultdict(list)
    for values in zip(*(matches[column] for column in matches), strict=True):
        row = {"fold_enrichment": len(tree.nodes), **dict(zip(matches, values, strict=True))}
        if row["q_value"] <= SIGNIFICANT and row["fold_enrichment"] > 1:
            rows_of[words[row["group"]]].append(row)

    terms, fits, table = list(tree.terms), dict(tree.fits or {}), len(tree.terms)
    leaf_terms = list(tree.leaf_terms or [None] * len(tree.nodes))
    find = cache(partial(find_community, tree))
    for title, rows in rows_of.items():
        for row in rows:
            node = row["node"] = find(row["community"])
            count = float(row.setdefault("n_members", tree.full.sizes[node]))
            share = float(row.setdefault("overlap", row["f1"] * count)) / count
            row["fit"] = _fit(len(terms), float(row["f1"]), float(row["fold_enrichment"]), share)
            fits[node] = (*fits.get(node, ()), tuple(row["fit"]))
        best = max(rows, key=lambda row: row["fit"].agreement)
        leaves, strangers = _known_leaves(tree, rows, best)
        for leaf in leaves:
            leaf_terms[leaf] = (*(leaf_terms[leaf] or ()), len(terms))
        size = float(best.get("group_size", best["n_members"]))
        chance = best["fit"].share / best["fit"].fold
        terms.append(tuple(_Term(title, table, size, chance, best["fit"].agreement, strangers)))
    tree = replace(tree, terms=tuple(terms), leaf_terms=leaf_terms, fits=fits)
    # Without a source, as after GraphML, the earlier titles cannot be made again.
    new = _term_titles(tree, table)
    given = {node: text for node, text in (tree.titles or {}).items() if node not in new}
    return replace(
        tree, titles=given or None, made_titles={**(tree.made_titles or {}), **new} or None
    )


def _known_leaves(
    tree: CommunityTree, rows: Sequence[dict[str, Any]], best: dict[str, Any]
) -> tuple[set[int], int]:
    """Return a group's listed members or, unless those are nodes, its best community's members."""
    inside = set(tree.full.leaves(best["node"]).tolist())
    if isinstance(best.get("members"), list):
        leaves = {tree.leaf_of.get(node, -1) for row in rows for node in row["members"]}
        if -1 not in leaves and len(leaves & inside) == best["overlap"]:
            return leaves, 0
    return inside, round(len(inside) * (1 - best["fit"].share))


def _fit(term: int, f1: float, fold: float, share: float) -> _Fit:
    return _Fit(term, (f1 - f1 / fold) / (1 - f1 / fold), fold, share)


def _fits_by_term(tree: CommunityTree) -> dict[int, dict[int, _Fit]]:
    """Gather the fits that still hold. A group whose best is gone finds its best match anew."""
    fits: dict[int, dict[int, _Fit]] = {place: {} for place in range(len(tree.terms))}
    for node, own in (tree.fits or {}).items():
        for fit in starmap(_Fit, own):
            fits[fit.term][node] = fit
    terms, leaves_of = list(starmap(_Term, tree.terms)), defaultdict(list)
    is_lost = [all(fit.agreement < terms[at].best for fit in fits[at].values()) for at in fits]
    for leaf, places in enumerate(tree.leaf_terms or ()):
        for place in places or ():
            if is_lost[place]:
                leaves_of[place].append(leaf)
    if leaves_of and tree.full.root:
        found = best_matches(list(map(np.array, leaves_of.values())), tree.full, tree.homes)
        for place, node, shared in zip(leaves_of, *(own.tolist() for own in found), strict=True):
            term, size = terms[place], int(tree.full.sizes[node])
            overlap = shared - term.strangers
            if (share := overlap / size) > term.chance:
                f1 = 2 * overlap / (size + term.size)
                fits[place].setdefault(node, _fit(place, f1, share / term.chance, share))
    return fits


def _term_titles(tree: CommunityTree, first: int = 0) -> dict[int, str]:
    """Offer each group, from a place on, to its best community, which takes the best offer."""
    parents, offers = tree.homes[tree.full.parents], []
    for place, fits in _fits_by_term(tree).items():
        if place < first or not fits:
            continue
        node, *others = sorted(fits, key=lambda node: (-fits[node].agreement, node))
        best, term = fits[node], _Term(*tree.terms[place])
        rival = next((fits[at].agreement for at in others if parents[at] == parents[node]), 0)
        is_telling = best.fold >= LEAST_FOLD or best.agreement >= LEAST_AGREEMENT
        if is_telling and best.agreement >= max(LEAD * rival, FAINTEST):
            title = term.words if best.share >= MOST else f"{_percent(best.share)} {term.words}"
            offers.append(((term.table, best.agreement, -place), node, title))
    return {node: title for _, node, title in sorted(offers)}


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
