"""The one color scheme of the plots and the page."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rmnl_graph.common.arrays import IntArray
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
# For many classes. Each further color is the farthest in Oklab from those before it, and from
# white, the grays and the ink, as in Glasbey's palettes.
MANY_HUES = (
    *HUES,
    *("#2266ff", "#00ff00", "#ff66ff", "#9900ff", "#9988ff", "#556688", "#00ffcc", "#554411"),
    *("#ff8800", "#00cc55", "#0000ee", "#ff0099", "#995522", "#7700aa", "#ffaaff", "#ff0000"),
    *("#00aaff", "#dd00dd", "#ff8899", "#8888aa", "#ccee00", "#cc0055", "#7755cc", "#339900"),
    *("#444466", "#0055bb", "#cc66cc", "#77cc99", "#0088bb", "#cc6600", "#aa0000", "#5522dd"),
    *("#005500", "#338877", "#cc9977", "#777733", "#ffbbaa", "#aabb00", "#774488", "#bbaaff"),
    "#66ee77",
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
INK = "#22262e"
SOFT_INK = "#667080"


class Scheme(NamedTuple):
    """Hues for communities or classes, and steps for amounts from low to high."""

    hues: Sequence[str] = HUES
    ramp: Sequence[str] = RAMP
    # What each hue is for, if the user said so.
    owners: Sequence[Any] | None = None

    @property
    def colors(self) -> tuple[str, ...]:
        """The color of each color number."""
        return (*self.hues, *self.ramp, *COLORS[-2:])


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
