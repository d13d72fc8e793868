"""The dots, lines and names of a drawn graph, sized and placed so that they can be told apart."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba

from rmnl_graph.common.arrays import FloatArray
from rmnl_graph.common.notices import printable
from rmnl_graph.viz.colors import ALONE, COLORS, INK
from rmnl_graph.viz.plots import canvas

# More edges than this only darken the picture, so a random sample stands for them.
MOST_EDGES = 100_000
# Above this many marks, PDF and SVG files get an image of them.
MOST_VECTOR_MARKS = 5_000

# Nodes are named if each has a square of this side, in points.
ROOM_FOR_A_NAME = 24
NAME_SIZE = 7.0
# The area, in square points, that a picture must have for each name in it.
AREA_FOR_A_NAME = 5500
# Below, above, right and left, and then the corners.
SIDES = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)])
# How far, in points, a name may move from its dot. A line then leads to it.
REACHES = (0, 6, 13, 22)
# A box behind the text. A halo would turn the text into outlines in SVG and PDF files.
_PLATE = canvas.PLATE | {"boxstyle": "round,pad=0.04,rounding_size=0.3", "alpha": 0.72}


def frame(ax: Axes, places: FloatArray, margin: float = 0.06) -> float:
    """Fit the axes around some places, and return the number of points in a unit of the data."""
    low, high = places.min(axis=0), places.max(axis=0)
    room = margin * (high - low).max() or 1.0
    low, high = low - room, high + room
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    return float((canvas.size_in_points(ax) / (high - low)).min())


def dot_diameter(count: int, width: float) -> float:
    """Return a diameter for `count` dots in a picture that is `width` points wide."""
    return float(np.clip(0.45 * width / np.sqrt(count), 0.7, 11))


def draw_edges(ax: Axes, places: FloatArray, adjacency: sp.coo_array, colors: FloatArray) -> None:
    """Draw an edge in the color that its two ends share, and in gray if they share none."""
    edges = np.flatnonzero(adjacency.row < adjacency.col)
    if len(edges) > MOST_EDGES:
        edges = np.random.default_rng(0).choice(edges, MOST_EDGES, replace=False)
    tails, heads = adjacency.row[edges], adjacency.col[edges]
    is_shared = (colors[tails] == colors[heads]).all(axis=1, keepdims=True)
    thinning = max(len(edges) / 100, 1.0) ** -0.25
    lines = LineCollection(
        list(places[np.column_stack((tails, heads))]),
        colors=np.where(is_shared, colors[tails], to_rgba(COLORS[ALONE])),
        alpha=0.6 * thinning**0.7,
        linewidths=1.1 * thinning,
        rasterized=len(edges) > MOST_VECTOR_MARKS,
        zorder=1,
    )
    ax.add_collection(lines, autolim=False)


def draw_dots(ax: Axes, places: FloatArray, diameters: FloatArray, colors: FloatArray) -> None:
    """Draw the vertices, with white rims where they are large enough."""
    ax.scatter(
        places[:, 0],
        places[:, 1],
        s=diameters**2,
        c=colors,
        edgecolors="white",
        linewidths=np.clip((diameters - 3) / 8, 0, 0.8).tolist(),
        rasterized=len(places) > MOST_VECTOR_MARKS,
        zorder=2,
    )


def names_fit(count: int, width: float) -> bool:
    """Say whether enough of so many nodes can be named in a picture that is `width` points wide."""
    return width >= ROOM_FOR_A_NAME * count**0.5


class Labeller:
    """Writes texts beside dots. `scale` is the number of points in a unit of the data."""

    def __init__(self, ax: Axes, scale: float, places: FloatArray, diameters: FloatArray) -> None:
        self._ax, self._scale = ax, scale
        self._bounds = scale * np.array([ax.get_xlim(), ax.get_ylim()]).T
        # What is taken, as rectangles in points: x and y of the center, width and height.
        self._dots = np.column_stack((places * scale, 0.85 * diameters, 0.85 * diameters))
        self._texts = np.empty((0, 4))

    def reserve(self, place: FloatArray, side: float) -> None:
        """Keep all text off a square."""
        self._texts = np.vstack((self._texts, (*place * self._scale, side, side)))

    def write(self, text: str, place: FloatArray, diameter: float, **style: Any) -> bool:
        """Write on the nearest side that hides no text and the least of the dots, if any does.

        With a diameter of 0, the text may also lie on its place.
        """
        font_size = style.setdefault("fontsize", NAME_SIZE)
        style = {"ha": "center", "va": "center", "bbox": _PLATE} | style
        lines, weight = text.split("\n"), style.get("weight", "normal")
        width = max(canvas.text_width(line, font_size, weight) for line in lines)
        size = np.array([width + 0.3 * font_size, canvas.LINE_HEIGHT * font_size * len(lines)])
        outward = SIDES / np.hypot(*SIDES.T)[:, None]
        rings = [SIDES * size / 2 + outward * (diameter / 2 + reach) for reach in REACHES]
        offsets = np.vstack([np.zeros((int(diameter == 0), 2)), *rings])
        reaches = np.repeat((0, *REACHES), [int(diameter == 0)] + [len(SIDES)] * len(REACHES))
        at = place * self._scale + offsets
        beyond = np.maximum(self._bounds[0] - at, at - self._bounds[1]) + size / 2
        # A community's label may cover dots. A node's name stays close, so that its dot is clear.
        costs = _covered(self._dots, at, size) * (1 if diameter else 0.01) + 25 * reaches
        costs += np.arange(len(at)) / 2 + 3 * beyond.clip(min=0).sum(axis=1)
        if not style.get("in_layout", True):  # The figure will make no room for it.
            costs[(beyond > 2).any(axis=1)] = np.inf
        costs[_covered(self._texts, at, size) > 0] = np.inf
        best = int(np.argmin(costs))
        if np.isinf(costs[best]):
            return False
        self._texts = np.vstack((self._texts, (*at[best], *size)))
        if reaches[best]:
            line = {"arrowstyle": "-", "color": INK, "linewidth": 0.5}
            style["arrowprops"] = line | {"shrinkA": 0, "shrinkB": diameter / 2}
        canvas.write(self._ax, text, place, tuple(offsets[best]), zorder=4, **style)
        return True

    def write_names(
        self, names: Sequence[Any], places: FloatArray, diameters: FloatArray, scores: FloatArray
    ) -> None:
        """Name the nodes of the highest scores. If one finds no room, stop at half its score."""
        most = int(np.prod(canvas.size_in_points(self._ax)) / AREA_FOR_A_NAME) + 1
        order = np.argsort(-scores, kind="stable")
        if len(names) > 2 * most:  # If nearly all can be named, all are.
            order = order[:most]
        for node in order:
            self.reserve(places[node], 0.6 * diameters[node])
        floor, top = -np.inf, scores.max(initial=0) or 1.0
        for node in order:
            if scores[node] < floor:
                break
            font = NAME_SIZE - 0.5 + 2 * (scores[node] / top) ** 0.5
            if not self.write(printable(names[node]), places[node], diameters[node], fontsize=font):
                floor = max(floor, scores[node] / 2)


def _covered(taken: FloatArray, centers: FloatArray, size: FloatArray) -> FloatArray:
    """Return the area of some rectangles that another would cover, at each of some places."""
    depth = (taken[:, 2:] + size) / 2 - abs(taken[:, :2] - centers[:, None])
    return np.clip(depth, 0, np.minimum(taken[:, 2:], size)).prod(axis=2).sum(axis=1)
