"""A few lines about the levels and the largest communities."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rmnl_graph.analysis.significance import SIGNIFICANT
from rmnl_graph.cli.outcome import Outcome
from rmnl_graph.cli.terminal import printable, with_flags
from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.notices import counted
from rmnl_graph.tree.community_tree import STATUSES, CommunityTree
from rmnl_graph.tree.titles import shown_names, tree_node_names
from rmnl_graph.viz.summary import lack_of_structure

MOST_SETS = 10
MEMBERS_WIDTH = 56
TITLE_WIDTH = 32


def summarize(outcome: Outcome) -> list[str]:
    """Describe the levels, and then the sets of the best one or of the cut."""
    tree, matches, enriched = outcome.tree, outcome.matches, outcome.enriched
    sets, title = tree.levels[tree.best_level], f"Communities of level {tree.best_level}"
    if not outcome.is_level:
        title = f"Cut into {counted(len(sets), 'set')}"
    if outcome.degrees is not None or tree.keys is not None:
        title += ", best-connected members first"
    lines = ["Levels, finest first", *_levels(tree, "chosen" if outcome.is_cut else "best"), ""]
    if tree.note:
        lines += [with_flags(tree.note), ""]
    if verdict := lack_of_structure(tree, "--resolution 1"):
        lines += [*verdict, ""]
    lines += [title, *_sets(outcome, sets[:MOST_SETS], "set" if outcome.is_cut else "community")]
    if len(sets) > MOST_SETS:
        sizes = tree.full.sizes[sets[MOST_SETS:]]
        lone = int(np.sum(sizes == 1))
        more = f"{len(sizes) - lone:,} more, with {counted(int(sizes.sum()) - lone, 'node')}"
        rest = [more] * (lone < len(sizes)) + [counted(lone, "lone node")] * (lone > 0)
        lines.append(f"  and {', and '.join(rest)}")
    if tree.changes is not None:
        counts = np.bincount(tree.changes[tree.communities[1:]], minlength=len(STATUSES))
        words = [f"{count:,} {status}" for count, status in zip(counts, STATUSES, strict=True)]
        lines += [
            "",
            f"Communities since the earlier tree: {', '.join(words)}, {len(tree.ended):,} ended",
        ]
    if matches is not None:
        lines += ["", *_matches(matches)]
    if enriched is not None:
        count = len(set(enriched["community"]))
        title = f"Communities with an enriched term, at q <= {SIGNIFICANT}: {count:,}"
        lines += ["", title, *_surest(enriched)]
    if outcome.compared is not None:
        lines += ["", *_comparisons(outcome.compared)]
    return lines


def _comparisons(compared: Mapping[str, Sequence[Any]]) -> list[str]:
    """Count the communities that are high or low, and list the surest."""
    q_values = compared["q_value"]
    found = [row for row in np.argsort(q_values, kind="stable") if q_values[row] <= SIGNIFICANT]
    rows = [["name", "nodes", "mean", "others", "effect", "q", "title"]]
    forms = {"community": "", "n_members": ",", "mean": ".3g", "mean_of_others": ".3g"}
    forms |= {"effect_size": "+.2f", "q_value": ".0e"}
    for row in found[:MOST_SETS]:
        title = _cut_short(printable(compared["title"][row]), TITLE_WIDTH)
        rows.append([*(format(compared[key][row], form) for key, form in forms.items()), title])
    heading = f"Communities that are high or low, at q <= {SIGNIFICANT}: {len(found):,}"
    return [heading, *(aligned(rows) if found else [])]


def _matches(matches: Mapping[str, Sequence[Any]]) -> list[str]:
    """Count the significant matches, and list the surest."""
    q_values = matches["q_value"]
    count = sum(q_value <= SIGNIFICANT for q_value in q_values)
    title = f"Matched {count:,} of {counted(len(q_values), 'group')} at q <= {SIGNIFICANT}"
    if missing := sum(matches["missing"]):
        title += f", leaving out {counted(missing, 'member')} that the network lacks"
    return [title, *_surest(matches)]


def _surest(matches: Mapping[str, Sequence[Any]]) -> list[str]:
    q_values = matches["q_value"]
    found = [row for row in np.argsort(q_values, kind="stable") if q_values[row] <= SIGNIFICANT]
    rows = [["name", "nodes", "overlap", "f1", "q", "group"]]
    for row in found[:MOST_SETS]:
        name, size, overlap, f1, q_value, group = (
            matches[key][row]
            for key in ("community", "n_members", "overlap", "f1", "q_value", "group")
        )
        if description := matches["description"][row]:
            group = f"{group} {description}"
        numbers = [f"{size:,}", f"{overlap:,}", f"{f1:.2f}", f"{q_value:.0e}"]
        rows.append([name, *numbers, _cut_short(printable(str(group)), MEMBERS_WIDTH)])
    return aligned(rows) if found else []


def _levels(tree: CommunityTree, mark: str) -> list[str]:
    steadiness = [f"{score:.2f}" for score in tree.steadiness or ()]
    rows = [
        ["level", "communities", "largest", "lone nodes", *["steadiness"] * bool(steadiness), ""]
    ]
    for number, level in enumerate(tree.levels):
        sizes = tree.full.sizes[level]
        counts = [number, np.sum(sizes > 1), sizes.max(), np.sum(sizes == 1)]
        cells = [*(f"{count:,}" for count in counts), *steadiness[number : number + 1]]
        rows.append([*cells, mark * (number == tree.best_level)])
    return aligned(rows)


def _sets(outcome: Outcome, sets: IntArray, heading: str) -> list[str]:
    tree = outcome.tree
    scores = {"conductance": tree.conductance, **tree.optional_scores()}
    # Otherwise a title is just the first three members.
    has_titles = any(node in (tree.titles or ()) for node in sets.tolist())
    rows = [[heading, "name", "nodes", *scores, *["title"] * has_titles, "members"]]
    for number, (node, name) in enumerate(zip(sets, tree_node_names(tree, sets), strict=True)):
        size = tree.full.sizes[node]
        values = [_score(heading, score[node]) for heading, score in scores.items()]
        if has_titles:
            values.append(_cut_short(printable((tree.titles or {}).get(node, "")), TITLE_WIDTH))
        members = _members(outcome, node)
        rows.append([str(number), name if size > 1 else "", f"{size:,}", *values, members])
    return aligned(rows)


def _score(heading: str, value: float) -> str:
    return "" if np.isnan(value) else f"{value:z,.0f}" if heading == "evidence" else f"{value:.2f}"


def _members(outcome: Outcome, node: int) -> str:
    """List as many members as fit."""
    names = list(map(printable, shown_names(outcome.tree, outcome.best_known(node, MEMBERS_WIDTH))))
    text = ", ".join(names)
    while len(text) > MEMBERS_WIDTH and len(names) > 1:
        names.pop()
        text = ", ".join([*names, "..."])
    return _cut_short(text, MEMBERS_WIDTH)


def _cut_short(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Align all columns to the right, but the last."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)][:-1]
    return ["  ".join(["", *map(str.rjust, row, widths), row[-1]]).rstrip() for row in rows]
