"""What a notebook shows of a hierarchy: a table of its levels."""

from html import escape

import numpy as np

from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.notices import counted, shortened
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.titles import titles_of, tree_node_names
from rmnl_graph.viz.colors import ALONE, COLORS, SOFT_INK, level_colors

# A bar shows the largest communities, down to this share of the nodes. The rest are one block.
SMALLEST_SHARE = 0.008
LISTED = 5
TITLE_LENGTH = 80
STRIPES = f"repeating-linear-gradient(90deg, {SOFT_INK} 0 1px, transparent 1px 3px)"


def summary_line(tree: CommunityTree) -> str:
    """Count the nodes, and the best level's communities, of which a node alone is none."""
    count = len(tree.communities_at(tree.best_level))
    others = len(tree.levels[tree.best_level]) - count
    line = f"{counted(len(tree.nodes), 'node')}: {counted(count, 'community', 'communities')}"
    if tree.remainder_size():
        return f"{line} and {others:,} nodes in none"
    return f"{line} and {counted(others, 'lone node')}" if others else line


def summary_html(tree: CommunityTree) -> str:
    """Return a fragment of HTML without scripts, which takes the notebook's fonts and theme."""
    rows = [_cells(tree, number, colors) for number, colors in enumerate(level_colors(tree))]
    headings = "".join(f"<th>{heading}</th>" for heading in rows[0])
    body = "".join(f"<tr><td>{'</td><td>'.join(row.values())}</td></tr>" for row in rows)
    verdict = "<br/>".join(lack_of_structure(tree, "at(resolution=1)"))
    note = f"<p>{escape(tree.note)}</p>" if tree.note else ""
    largest = "<br/>".join(
        map(escape, _captions(tree, tree.communities_at(tree.best_level)[:LISTED]))
    )
    return (
        f"<div><p><b>Hierarchy</b> of {summary_line(tree)}</p>"
        f'<table style="white-space:nowrap"><thead><tr>{headings}</tr></thead>'
        f"<tbody>{body}</tbody></table><p>{verdict or largest}</p>{note}</div>"
    )


def _cells(tree: CommunityTree, number: int, colors: IntArray) -> dict[str, str]:
    level = tree.levels[number]
    sizes = tree.full.sizes[level]
    return {
        "Level": f"<b>{number} (best)</b>" if number == tree.best_level else str(number),
        "Communities": f"{np.count_nonzero(sizes > 1):,}",
        "Nodes in none": f"{np.count_nonzero(sizes == 1):,}",
        "Largest": f"{sizes[0]:,}",
        **({"Steadiness": f"{tree.steadiness[number]:.2f}"} if tree.steadiness else {}),
        "Sizes": _bar(tree, level, colors),
    }


def _bar(tree: CommunityTree, level: IntArray, colors: IntArray) -> str:
    sizes = tree.full.sizes[level]
    shown = level[sizes >= max(2, SMALLEST_SHARE * len(tree.nodes))]
    blocks = [
        _block(size, COLORS[color], caption)
        for caption, size, color in zip(_captions(tree, shown), sizes, colors, strict=False)
    ]
    rest = sizes[len(shown) :]
    if small := rest[rest > 1].sum():
        blocks.append(_block(small, STRIPES, f"{small:,} nodes in small communities"))
    if lone := int((rest == 1).sum()):
        blocks.append(_block(lone, COLORS[ALONE], f"{counted(lone, 'node')} in no community"))
    return f'<div style="display:flex;gap:1px;width:320px;height:12px">{"".join(blocks)}</div>'


def _block(size: int, fill: str, title: str) -> str:
    return f'<div title="{escape(title)}" style="flex:{size};background:{fill}"></div>'


def _captions(tree: CommunityTree, communities: IntArray) -> list[str]:
    names, titles = tree_node_names(tree, communities), titles_of(tree, communities)
    return [
        f"{name}, {size:,} nodes: {shortened(title, TITLE_LENGTH)}"
        for name, size, title in zip(names, tree.full.sizes[communities], titles, strict=True)
    ]


def lack_of_structure(tree: CommunityTree, option: str) -> list[str]:
    """Say so if the finest level is just the components, or most nodes are in no community."""
    finest, count = tree.levels[0], tree.component_count
    if tree.is_pruned:
        return []
    if len(finest) == count and (count == 1 or not tree.conductance[finest].any()):
        beyond = f" beyond the {count:,} connected components" * (count > 1)
        verdict = f"No community structure was found{beyond}."
    elif 2 * tree.remainder_size() > len(tree.nodes):
        verdict = "Most nodes are in no community."
    else:
        return []
    advice = f"To divide the network all the same, use {option}."
    return [verdict, *[advice] * (tree.resolutions is not None)]
