"""Draw the pictures of the README and the manual.

Usage: python -m examples.draw_pictures [FOLDER], by default docs/images. RMNL_DATA must be set,
and chromium must be on PATH.
"""

import io
import os
import re
import shutil
import sys
from contextlib import chdir, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import networkx as nx
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import sync_playwright

from examples.pages import place_downloads

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
HUES = ("#4477aa", "#ee6677", "#228833")


def three_graphs() -> Figure:
    """Draw the network of docs/algorithm.md, and the three graphs of its first step."""
    names = run_page("algorithm")
    G, step = names["G"], names["step"]
    graphs = {
        "The network": G,
        "The kNN digraph": step.knn.to_networkx(),
        "$F_t$: shared neighbors": step.common_neighbors.to_networkx(),
        "$H_t$: blobs to merge": nx.relabel_nodes(step.blob_graph.to_networkx(), min),
    }
    centers, places, colors = nx.circular_layout(HUES), {}, {}
    for group, color in zip(G.graph["partition"], HUES, strict=True):
        places |= nx.circular_layout(sorted(group), scale=0.55, center=centers[color])
        colors |= dict.fromkeys(group, color)
    figure = Figure(figsize=(13, 3.6), layout="constrained")
    for ax, (title, graph) in zip(figure.subplots(1, 4), graphs.items(), strict=True):
        edges = [(u, v) for u, v in graph.edges if u != v]
        shades = ["#bbbbbb" if colors[u] == colors[v] else "#222222" for u, v in edges]
        style = {"node_size": 70, "node_color": [colors[node] for node in graph], "width": 0.8}
        nx.draw(graph, places, ax, edgelist=edges, edge_color=shades, **style)
        ax.set(title=title, aspect="equal")
    return figure


def run_page(page: str) -> dict[str, Any]:
    """Run the code of a page of the manual, and return its variables."""
    text, names = (IMAGES.parent / f"{page}.md").read_text(encoding="utf-8"), {}
    data = Path(os.environ["RMNL_DATA"]).resolve()
    with TemporaryDirectory() as folder, chdir(folder), redirect_stdout(io.StringIO()):
        code = "".join(re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE))
        place_downloads(code, data)
        exec(code, names)
    return names


def photograph_page(names: dict[str, Any]) -> bytes:
    """Open the protein tutorial's web page in Chromium, and return a screenshot."""
    with TemporaryDirectory() as folder, sync_playwright() as driver:
        path = Path(folder) / "page.html"
        names["h"].write_html(path, G=names["G"], title="BioPlex")
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 760}, offline=True)
        page.goto(path.as_uri())
        page.wait_for_timeout(2000)
        return page.screenshot()


def save_small(picture: Figure | bytes, path: Path) -> None:
    """Save a figure or a screenshot as a PNG of 256 colors, to keep the repository small."""
    buffer = io.BytesIO()
    if isinstance(picture, bytes):
        buffer.write(picture)
    else:
        picture.savefig(buffer, format="png", dpi=130, bbox_inches="tight")
    image = Image.open(buffer).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


def main(folder: Path) -> None:
    """Write all pictures into a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    save_small(three_graphs(), folder / "three-graphs.png")
    names = run_page("pictures")
    for name in ("overview", "make_up", "tree_and_matrix", "community_graph"):
        save_small(names[name], folder / f"{name.replace('_', '-')}.png")
    for page in ("protein-complexes", "single-cells", "social-network", "change-over-time"):
        names = run_page(page)
        save_small(names["ax"].figure, folder / f"{page}.png")
        if page == "protein-complexes":
            save_small(photograph_page(names), folder / "page.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else IMAGES)
