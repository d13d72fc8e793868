"""Draw the pictures of the README and the manual.

Usage: python examples/draw_pictures.py [FOLDER], by default docs/images.
"""

import io
import re
import sys
from contextlib import chdir, redirect_stdout
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import rmnl_graph as rg

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"


def level_nearest(h: rg.Hierarchy, count: int) -> int:
    """Return the level whose number of sets is nearest to `count`."""
    return int(np.argmin([abs(len(level) - count) for level in h.partitions()]))


def overview() -> Figure:
    """Draw the characters of Les Misérables beside their tree."""
    G = nx.les_miserables_graph()
    h = rg.hierarchy(G)
    level = level_nearest(h, 8)
    figure = Figure(figsize=(14, 8.4), layout="constrained")
    margins = {"left": 0, "right": 0.82, "bottom": 0.08, "top": 1, "wspace": 0}
    left, right = figure.subplots(1, 2, width_ratios=(3, 1), gridspec_kw=margins)
    h.plot_network(G, level=level, ax=left)
    h.plot(level=level, ax=right)
    return figure


def nested_groups() -> nx.Graph:
    """Make a random network of about 1,500 nodes, in groups of groups."""
    sizes = np.random.default_rng(0).integers(20, 80, size=30)
    family = np.repeat(np.arange(5), (9, 7, 6, 5, 3))
    chances = np.where(family[:, None] == family, 0.008, 0.0004)
    np.fill_diagonal(chances, 9 / sizes)
    return nx.stochastic_block_model(sizes.tolist(), chances.tolist(), seed=0)


def tree_and_matrix() -> Figure:
    """Draw the tree and the adjacency matrix of a larger network."""
    G = nested_groups()
    h = rg.hierarchy(G)
    level = level_nearest(h, 5)
    figure = Figure(figsize=(13, 4.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    h.plot(level=level, ax=left)
    h.plot_adjacency(G, level=level, ax=right)
    return figure


def community_graph() -> Figure:
    """Draw the communities of Les Misérables and the weight between them."""
    G = nx.les_miserables_graph()
    h = rg.hierarchy(G)
    figure = Figure(figsize=(7.5, 5), layout="constrained")
    h.plot_community_graph(G, level=level_nearest(h, 8), ax=figure.subplots())
    return figure


def one_step() -> Figure:
    """Draw the step on the karate club at which the most blobs of several nodes merge."""
    steps = rg.steps(nx.karate_club_graph())
    _, step = max(pairwise(steps), key=lambda pair: large_blobs(pair[0]) - large_blobs(pair[1]))
    figure = Figure(figsize=(9, 4.4), layout="constrained")
    step.plot(ax=figure.subplots())
    return figure


def page_figure(page: str) -> Figure:
    """Run the code of a page of the manual, and return the figure of its axes `ax`."""
    text, names = (IMAGES.parent / f"{page}.md").read_text(encoding="utf-8"), {}
    with TemporaryDirectory() as folder, chdir(folder), redirect_stdout(io.StringIO()):
        exec("".join(re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE)), names)
    return names["ax"].figure


def large_blobs(step: rg.Step) -> int:
    """Count the blobs after a step that are not singletons."""
    return sum(len(blob) > 1 for blob in step.blobs)


def save_small(figure: Figure, path: Path) -> None:
    """Save a figure as a PNG of 256 colors, to keep the repository small."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=130, bbox_inches="tight")
    image = Image.open(buffer).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


def main(folder: Path) -> None:
    """Write all pictures into a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for draw in (overview, tree_and_matrix, community_graph, one_step):
        save_small(draw(), folder / f"{draw.__name__.replace('_', '-')}.png")
    for page in ("protein-complexes", "social-network", "change-over-time"):
        save_small(page_figure(page), folder / f"{page}.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else IMAGES)
