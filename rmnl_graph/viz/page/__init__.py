"""The hierarchy as one web page that works offline."""

import base64
import hashlib
import html
import json
from collections.abc import Hashable
from importlib.resources import files
from string import Template
from typing import Any, TextIO

from rmnl_graph.analysis.links import adjacency_in_tree_order
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.viz.page.data import page_data
from rmnl_graph.viz.shading import choose_shading
from rmnl_graph.viz.wording import printable

# They become one script, in which each uses only those before it.
SCRIPTS = (
    "text.js",
    "shading.js",
    "tree.js",
    "address.js",
    "network.js",
    "grid.js",
    "treemap.js",
    "paint.js",
    "links.js",
    "image.js",
    "map.js",
    "search.js",
    "table.js",
    "csv.js",
    "panel.js",
    "main.js",
)
LONGEST_TITLE = 200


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
    shading = None if color is None else choose_shading(tree, color, graph)
    content = page_data(tree, adjacency, shading)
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
