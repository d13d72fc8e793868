"""The one color scheme of the plots and the page."""

from functools import cache

import numpy as np

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.tree.community_tree import CommunityTree

# Paul Tol's "muted" scheme, which he designed to stay distinct for color-blind readers.
HUES = (
    "#332288",
    "#cc6677",
    "#44aa99",
    "#ddcc77",
    "#88ccee",
    "#882255",
    "#117733",
    "#aa4499",
    "#999933",
)
# Steps of viridis, for amounts from low to high. Their color numbers follow those of the hues.
RAMP = ("#d3c91c", "#7ad151", "#2ab07f", "#24878e", "#38598c", "#482173")
# The color numbers of what lies in no community, and of what is not highlighted. They pick the
# grays at the end of `COLORS`.
ALONE = -1
FADED = -2
COLORS = (*HUES, *RAMP, "#dfe2e7", "#b4b8bf")
# The statuses of `conserved` have the same color numbers in every picture.
STATUS_COLORS = {"conserved": 2, "merged": 3, "lost": 5, "unclear": 4, "unmeasured": FADED}
# The page tells so many values of an attribute apart.
MOST_HUES = 50
INK = "#22262e"
SOFT_INK = "#667080"


@cache
def many_hues() -> list[str]:
    """Add to the hues, each time the color that is farthest from the others, as Glasbey does."""
    levels = np.arange(0, 256, 17)
    grid = np.stack(np.meshgrid(levels, levels, levels), axis=-1).reshape(-1, 3)
    # White, the grays and the ink are taken too.
    taken = np.array([list(bytes.fromhex(c[1:])) for c in (*HUES, "#ffffff", *COLORS[-2:], INK)])
    places, hues = _in_oklab(grid), list(HUES)
    gaps = np.linalg.norm(places[:, None] - _in_oklab(taken), axis=2).min(axis=1)
    gaps[(places[:, 0] < 0.38) | (places[:, 0] > 0.9) | (np.hypot(*places[:, 1:].T) < 0.05)] = 0
    while len(hues) < MOST_HUES:
        best = gaps.argmax()
        hues.append(f"#{bytes(grid[best].tolist()).hex()}")
        gaps = np.minimum(gaps, np.linalg.norm(places - places[best], axis=1))
    return hues


def _in_oklab(channels: IntArray) -> FloatArray:
    """Convert to Björn Ottosson's color space, in which distances are about as they are seen."""
    cones = [[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]]
    axes = [[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]]
    return np.cbrt((channels / 255) ** 2.2 @ np.transpose(cones)) @ np.transpose(axes)


def tinted(color: str, strength: float) -> str:
    """Mix a color with white: all of it at a strength of 1, and none at 0."""
    channels = (round(255 + (value - 255) * strength) for value in bytes.fromhex(color[1:]))
    return f"#{bytes(channels).hex()}"


def level_colors(tree: CommunityTree, count: int = len(HUES)) -> list[IntArray]:
    """Return, for each level, the color number of each of its sets.

    The `count` largest communities of a level all differ, and so do neighbors in the tree's order.
    Among those, the largest part of a community of the next coarser level keeps its color.
    """
    full = tree.full
    colors: list[IntArray] = []
    leaf_colors = np.full(full.leaf_count, ALONE)
    for level in reversed(tree.levels):
        # A level lists its largest sets first, so its communities precede its lone nodes.
        communities = level[level >= full.leaf_count]
        starts = full.starts[communities]
        chosen = np.full(len(level), ALONE)
        chosen[: len(communities)] = _choose(
            starts, leaf_colors[full.leaf_order[starts]].tolist(), count
        )
        colors.append(chosen)
        leaf_colors = chosen[full.labels(level)]
    return colors[::-1]


def _choose(starts: IntArray, inherited: list[int], count: int) -> list[int]:
    """Color communities that are listed largest first and begin at `starts` in the tree's order."""
    hues = range(count)
    largest = inherited[:count]
    unclaimed = (hue for hue in hues if hue not in largest)
    chosen = [
        hue if hue != ALONE and largest.index(hue) == rank else next(unclaimed)
        for rank, hue in enumerate(largest)
    ]
    places = np.argsort(np.argsort(starts)).tolist()
    hue_at = dict(zip(places, chosen, strict=False))
    # Hues that were taken in turn would make stripes of thousands of small communities.
    draws = np.random.default_rng(0).random(len(places)).tolist()
    for place, draw in zip(places[len(chosen) :], draws, strict=False):
        near = {hue_at.get(place + step) for step in (-2, -1, 1, 2)}
        free = [hue for hue in hues if hue not in near] or hues
        hue_at[place] = free[int(draw * len(free))]
    return [hue_at[place] for place in places]
