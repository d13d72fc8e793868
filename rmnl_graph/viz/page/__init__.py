"""The hierarchy as one web page that works offline, and the data that its scripts read."""

import base64
import hashlib
import html
import json
from collections.abc import Hashable, Sequence
from importlib.resources import files
from string import Template
from typing import Any, TextIO

import numpy as np
import scipy.sparse as sp

from rmnl_graph.analysis.links import adjacency_in_tree_order
from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.notices import printable
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.tree.dendrogram import NO_PARENT
from rmnl_graph.tree.titles import titles_of, typical_text
from rmnl_graph.viz.colors import ALONE, COLORS, MANY_HUES, level_colors
from rmnl_graph.viz.shading import Shading, choose_shading, class_text, natural_order, shade

# They become one script, in which each uses only those before it.
SCRIPTS = (
    "text.js",
    "shading.js",
    "tree.js",
    "view.js",
    "network.js",
    "grid.js",
    "treemap.js",
    "paint.js",
    "links.js",
    "image.js",
    "map.js",
    "search.js",
    "lists.js",
    "table.js",
    "csv.js",
    "panel.js",
    "main.js",
)
LONGEST_TITLE = 200

DECIMALS = 4
LEAST_COLORED = 0.05

MOST_EDGES = 300_000


def write_page(
    tree: CommunityTree,
    stream: TextIO,
    graph: Any = None,
    *,
    weight: Hashable | None = "weight",
    title: str | None = None,
    color: Any = None,
) -> None:
    """Write the page to a stream that encodes as UTF-8."""
    if not isinstance(title, str | None):
        raise TypeError(f"title must be text, not {title!r:.80}")
    adjacency = None if graph is None else adjacency_in_tree_order(tree, graph, weight)
    content = page_data(tree, adjacency, choose_shading(tree, color, graph))
    style = _read("page.css")
    script = "\n".join(_read(f"scripts/{name}") for name in SCRIPTS)
    # The browser runs this style and this script, and neither fetches nor runs anything else.
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; "
        "base-uri 'none'; form-action 'none'"
    )
    # Without "<", no name can close the element that holds the data, or open a comment in it.
    data = json.dumps(content, separators=(",", ":"), allow_nan=False)
    data = data.replace("<", "\\u003c")
    page = Template(_read("page.html"))
    heading = html.escape(printable(title or "Community hierarchy", LONGEST_TITLE))
    stream.write(
        page.substitute(title=heading, policy=policy, style=style, data=data, script=script)
    )


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def page_data(
    tree: CommunityTree, adjacency: sp.coo_array | None, shading: Shading | None
) -> dict[str, Any]:
    """Number the nodes from left to right, and the communities largest first.

    The page opens colored by `shading` if there is one.
    """
    full = tree.full
    # The root of a single node is no community, but the page needs a box to put it in.
    communities = tree.communities if full.leaf_count > 1 else np.array([full.root])
    number = np.full(full.root + 2, NO_PARENT)  # One extra entry, for NO_PARENT.
    number[communities] = np.arange(len(communities))
    # For each tree node, the smallest community that holds it, which may be itself.
    holder = np.append(number[full.nearest_marked(number[:-1] >= 0)], NO_PARENT)
    first = [] if shading is None else [shading]
    carried = (shade(name, values) for name, values in tree.attributes.items())
    # An attribute that names the nodes, or that has one value, makes no picture.
    others = [
        other
        for other in carried
        if len(other.legend) > 1
        and np.mean(other.numbers >= 0) >= LEAST_COLORED
        and (shading is None or other.heading != shading.heading)
    ]
    return {
        "colors": COLORS,
        "hues": MANY_HUES,
        "edges": None if adjacency is None else edge_data(adjacency),
        "shadings": [_shading(tree, each) for each in first + others],
        "startsShaded": shading is not None,
        "nodes": _nodes(tree, holder),
        "communities": _communities(tree, communities, holder),
        "levels": [
            {
                "communities": number[level[level >= full.leaf_count]].tolist(),
                "colors": colors[level >= full.leaf_count].tolist(),
            }
            for level, colors in zip(tree.levels, level_colors(tree), strict=True)
        ],
        "bestLevel": int(tree.best_level),
    }


def _shading(tree: CommunityTree, shading: Shading) -> dict[str, Any]:
    """Number the classes, for which the page picks colors, or the ranges, which have theirs."""
    leaves, colors = tree.full.leaf_order.tolist(), None
    own: Sequence[Any]
    values: list[Any]
    if shading.classes is None:
        own, values = shading.numbers.tolist(), [step for step in shading.legend if step != ALONE]
        texts, colors = [shading.legend[v] for v in values], [COLORS[v] for v in values]
    else:
        own, values = shading.classes, sorted(set(shading.classes) - {None}, key=natural_order)
        texts = list(map(class_text, values))
    code_of = {value: code for code, value in enumerate(values)}
    codes = [code_of.get(own[leaf], -1) for leaf in leaves]
    given = shading.numbers[tree.communities].tolist() if shading.is_of_communities else []
    return {
        "heading": shading.heading or "value",
        "codes": codes,
        **({"ofCommunities": [code_of.get(color, -1) for color in given]} if given else {}),
        "values": texts,
        "colors": colors,
    }


def _nodes(tree: CommunityTree, holder: IntArray) -> dict[str, Any]:
    order = tree.full.leaf_order
    leaves = order.tolist()
    return {
        "name": [str(tree.nodes[leaf]) for leaf in leaves],
        "alias": tree.aliases and [tree.aliases[leaf] for leaf in leaves],
        "home": holder[order].tolist(),
        "outlier": _rounded(tree.outlier[order]),
        "attributes": [
            {"name": name, "values": [_exact(values[leaf]) for leaf in leaves]}
            for name, values in tree.attributes.items()
        ],
    }


def _communities(tree: CommunityTree, communities: IntArray, holder: IntArray) -> dict[str, Any]:
    full = tree.full
    birth, death = tree.lifetimes
    return {
        "number": tree.community_numbers.tolist() or [0],
        "title": titles_of(tree, communities),
        "typical": tree.typical and [typical_text(tree, node) for node in communities.tolist()],
        "withGivenTitle": sorted(max(int(tree.rows[node]), 0) for node in tree.own_titles),
        "parent": holder[full.parents[communities]].tolist(),
        "start": full.starts[communities].tolist(),
        "size": full.sizes[communities].tolist(),
        "threshold": _rounded(full.thresholds[communities]),
        "persistence": _rounded((death - birth)[communities]),
        "conductance": _rounded(tree.conductance[communities]),
        "evidence": None if tree.evidence is None else _rounded(tree.evidence[communities]),
        "support": None if tree.support is None else _rounded(tree.support[communities]),
        "q": None if tree.q_values is None else _rounded(tree.q_values[communities]),
    }


def _exact(value: Any) -> Any:
    """Write as text a whole number that JavaScript would round."""
    return str(value) if isinstance(value, int) and abs(value) > 2**53 else value


def _rounded(values: FloatArray) -> list[float | None]:
    return np.where(np.isfinite(values), values.round(DECIMALS), np.array(None)).tolist()


def edge_data(adjacency: sp.coo_array) -> dict[str, Any]:
    """List the kept edges, each once, and each node's degree and strength in the whole network."""
    size, kept = adjacency.shape[0], _kept_entries(adjacency)
    strength = np.bincount(adjacency.row, weights=adjacency.data, minlength=size)
    return {
        "total": adjacency.nnz // 2,
        "degree": np.bincount(adjacency.row, minlength=size).tolist(),
        "strength": _short(strength),
        # For each node, the number of its edges to later nodes, and how much later those are.
        "counts": np.bincount(adjacency.row[kept], minlength=size).tolist(),
        "steps": (adjacency.col[kept] - adjacency.row[kept]).tolist(),
        "weights": _short(adjacency.data[kept]),
    }


def _kept_entries(adjacency: sp.coo_array) -> IntArray:
    """Take every node's heaviest edge, then its second heaviest, until there are enough."""
    rows, columns = adjacency.row, adjacency.col
    upper = np.flatnonzero(rows < columns)
    if len(upper) <= MOST_EDGES:
        return upper
    # Ties are drawn by lot, since the tree's order would favor some communities.
    lots = np.random.default_rng(0).random(len(rows))
    ranks = np.empty(len(rows), dtype=np.int64)
    ranks[np.lexsort((lots, -adjacency.data, rows))] = np.arange(len(rows)) - np.searchsorted(
        rows, rows
    )
    # The matrix is symmetric and sorted by row, so sorting by column finds each mirror image.
    ranks = np.minimum(ranks, ranks[np.lexsort((rows, columns))])[upper]
    return np.sort(upper[np.lexsort((lots[upper], -adjacency.data[upper], ranks))[:MOST_EDGES]])


def _short(weights: Any) -> list[float]:
    """Keep six digits, and write whole numbers without a point."""
    distinct, place = np.unique(np.minimum(weights, 1e300), return_inverse=True)
    rounded = [float(f"{weight:.6g}") for weight in distinct.tolist()]
    shortest = [int(weight) if weight < 1e15 and weight % 1 == 0 else weight for weight in rounded]
    return np.array(shortest, dtype=object)[place].tolist()
