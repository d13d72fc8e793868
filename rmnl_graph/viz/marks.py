"""The dots, lines and names of a drawn graph, sized and placed so that they can be told apart."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.notices import printable, shortened
from rmnl_graph.viz import canvas
from rmnl_graph.viz.colors import ALONE, COLORS, FADED, INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
# A title in a box has so many characters, and with its tag at most so many lines.
SHORTEST_TITLE, LONGEST_TITLE, MOST_LINES = 7, 90, 5
# A box behind the text. A halo would turn the text into outlines in SVG and PDF files.
_PLATE = canvas.PLATE | {"boxstyle": "round,pad=0.04,rounding_size=0.3", "alpha": 0.72}


def frame(ax: "Axes", places: FloatArray, margin: float = 0.06) -> float:
    """Fit bare axes around some places, and return the number of points in a unit of the data."""
    low, high = places.min(axis=0), places.max(axis=0)
    room = margin * (high - low).max() or 1.0
    low, high = low - room, high + room
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    return float((canvas.size_in_points(ax) / (high - low)).min())


def dot_diameter(count: int, width: float) -> float:
    """Return a diameter for `count` dots in a picture that is `width` points wide."""
    return float(np.clip(0.45 * width / np.sqrt(count), 0.7, 11))


def draw_edges(
    ax: "Axes",
    places: FloatArray,
    adjacency: sp.coo_array,
    colors: IntArray,
    table: Sequence[str] = COLORS,
) -> None:
    """Draw an edge in the color that its two ends share, and in gray if they share none."""
    edges = np.flatnonzero(adjacency.row < adjacency.col)
    if len(edges) > MOST_EDGES:
        edges = np.random.default_rng(0).choice(edges, MOST_EDGES, replace=False)
    tails, heads = adjacency.row[edges], adjacency.col[edges]
    shared = np.where(colors[tails] == colors[heads], colors[tails], ALONE)
    shared[(colors[tails] == FADED) & (colors[heads] == FADED)] = FADED
    thinning = max(len(edges) / 100, 1.0) ** -0.25
    canvas.add_lines(
        ax,
        np.stack((places[tails], places[heads]), axis=1),
        colors=canvas.rgba(shared, 0.6 * thinning**0.7, table),
        linewidths=1.1 * thinning,
        rasterized=len(edges) > MOST_VECTOR_MARKS,
        zorder=1,
    )


def draw_dots(
    ax: "Axes",
    places: FloatArray,
    diameters: FloatArray,
    colors: IntArray,
    table: Sequence[str] = COLORS,
) -> None:
    """Draw the vertices, with white rims where they are large enough."""
    ax.scatter(
        places[:, 0],
        places[:, 1],
        s=diameters**2,
        c=canvas.rgba(colors, 1, table),
        edgecolors="white",
        linewidths=np.clip((diameters - 3) / 8, 0, 0.8).tolist(),
        rasterized=len(places) > MOST_VECTOR_MARKS,
        zorder=2,
    )


class Room:
    """The rectangles of a picture that are taken, by their centers and sizes in points."""

    def __init__(self, centers: Any = (), sizes: Any = 0.0) -> None:
        self._centers = np.reshape(centers, (-1, 2))
        self._sizes = np.zeros_like(self._centers) + np.reshape(sizes, (-1, 1))

    def covered(self, centers: FloatArray, size: FloatArray) -> FloatArray:
        """Return the taken area that a rectangle would cover, at each of some places."""
        depth = (self._sizes + size) / 2 - abs(self._centers - centers[:, None])
        return np.clip(depth, 0, np.minimum(self._sizes, size)).prod(axis=2).sum(axis=1)

    def take(self, center: FloatArray, size: FloatArray) -> None:
        """Take a rectangle."""
        self._centers = np.vstack((self._centers, center))
        self._sizes = np.vstack((self._sizes, size))


class Labeller:
    """Writes texts beside dots. `scale` is the number of points in a unit of the data."""

    def __init__(self, ax: "Axes", scale: float, places: FloatArray, diameters: Any) -> None:
        self._ax, self._scale = ax, scale
        self._dots, self._texts = Room(places * scale, 0.85 * diameters), Room()
        self._bounds = scale * np.array([ax.get_xlim(), ax.get_ylim()]).T

    def write(self, text: str, place: FloatArray, diameter: float, **style: Any) -> bool:
        """Write on the nearest side that hides no text and the least of the dots, if any does.

        With a diameter of 0, the text may also lie on its place.
        """
        font_size = style.setdefault("fontsize", NAME_SIZE)
        style = {"ha": "center", "va": "center", "bbox": _PLATE} | style
        size = text_size(text, font_size, is_bold="weight" in style)
        outward = SIDES / np.hypot(*SIDES.T)[:, None]
        rings = [SIDES * size / 2 + outward * (diameter / 2 + reach) for reach in REACHES]
        offsets = np.vstack([np.zeros((int(diameter == 0), 2)), *rings])
        reaches = np.repeat((0, *REACHES), [int(diameter == 0)] + [len(SIDES)] * len(REACHES))
        at = place * self._scale + offsets
        beyond = np.maximum(self._bounds[0] - at, at - self._bounds[1]) + size / 2
        # A community's label may cover dots. A node's name stays close, so that its dot is clear.
        costs = self._dots.covered(at, size) * (1 if diameter else 0.01) + 25 * reaches
        costs += np.arange(len(at)) / 2 + 3 * beyond.clip(min=0).sum(axis=1)
        if not style.get("in_layout", True):  # The figure will make no room for it.
            costs[(beyond > 2).any(axis=1)] = np.inf
        costs[self._texts.covered(at, size) > 0] = np.inf
        best = int(np.argmin(costs))
        if np.isinf(costs[best]):
            return False
        self._texts.take(at[best], size)
        if reaches[best]:
            line = {"arrowstyle": "-", "color": INK, "linewidth": 0.5}
            style["arrowprops"] = line | {"shrinkA": 0, "shrinkB": diameter / 2}
        canvas.write(self._ax, text, place, tuple(offsets[best]), zorder=4, **style)
        return True

    def reserve(self, place: FloatArray, side: float) -> None:
        """Keep all text off a square."""
        self._texts.take(place * self._scale, np.full(2, side))


def names_fit(count: int, width: float) -> bool:
    """Say whether enough of so many nodes can be named in a picture that is `width` points wide."""
    return width >= ROOM_FOR_A_NAME * count**0.5


def most_names(count: int, area: float) -> int:
    """Say how many of some nodes to name in so many square points: all, if that is nearly so."""
    most = int(area / AREA_FOR_A_NAME) + 1
    return count if count <= 2 * most else most


def write_names(
    labeller: Labeller,
    names: Sequence[Any],
    places: FloatArray,
    diameters: FloatArray,
    importance: FloatArray,
    most: int,
) -> None:
    """Name the most important nodes. If one finds no room, stop at half of its importance."""
    floor, top = -np.inf, importance.max(initial=0) or 1.0
    order = np.argsort(-importance, kind="stable")[:most]
    for node in order:
        labeller.reserve(places[node], 0.6 * diameters[node])
    for node in order:
        if importance[node] < floor:
            break
        font_size = NAME_SIZE - 0.5 + 2 * (importance[node] / top) ** 0.5
        text = printable(names[node])
        if not labeller.write(text, places[node], diameters[node], fontsize=font_size):
            floor = max(floor, importance[node] / 2)


def text_size(text: str, font_size: float, *, is_bold: bool = False) -> FloatArray:
    """Measure a text of one or more lines, in points, with a little room around it."""
    lines = text.split("\n")
    weight = "bold" if is_bold else "normal"
    font = canvas.matplotlib("font_manager").FontProperties(size=font_size, weight=weight)
    measure = canvas.matplotlib("textpath").text_to_path.get_text_width_height_descent
    width = max(measure(line, font, ismath=False)[0] for line in lines)
    return np.array([width + 0.5 * font_size, 1.25 * font_size * len(lines)])


def write_in_box(
    ax: "Axes", title: str, tags: Sequence[str], box: FloatArray, font: float, ink: str
) -> None:
    """Write as much of a title as fits, wrapped or turned, with the first of the tags that fits.

    The box is given by its left, top, right and bottom, in points and with y running down.
    """
    width_of = cache(lambda text: 1.04 * text_size(text, font)[0] - 0.5 * font)
    pad, step = 0.4 * font, 1.2 * font
    lengths = range(min(len(title), LONGEST_TITLE), min(len(title), SHORTEST_TITLE) - 1, -1)
    texts = dict.fromkeys(shortened(title, length) for length in (LONGEST_TITLE, *lengths))
    texts = dict.fromkeys(_closed(text) for text in texts)
    sides = box[2:] - box[:2]
    # Names go from the end of a list first, then the tag, and only then is a word cut.
    for is_cut, choices in product((False, True), (tags, [""])):
        for text, is_turned in product((t for t in texts if ("…" in t) == is_cut), (False, True)):
            along, across = sides[::-1] if is_turned else sides
            along, most = along - 2 * pad, min(int(across / step), 2 if is_turned else MOST_LINES)
            if not most or (is_turned and along < across):
                continue
            lines = _wrapped(text, along, width_of)
            if len(lines) > most or max(map(width_of, lines)) > along:
                continue
            is_below = len(lines) < most
            room = along if is_below else along - width_of(lines[-1]) - font
            tag = next((tag for tag in choices if not tag or width_of(tag) <= room), None)
            if tag is None:
                continue
            first = (across - step * (len(lines) - 1 + (is_below and bool(tag)))) / 2
            start = (along - max(map(width_of, [*lines, tag]))) / 2 if is_turned and is_below else 0
            parts = [(line, start, row, "left", 1.0) for row, line in enumerate(lines)]
            place = (start, len(lines), "left") if is_below else (along, len(lines) - 1, "right")
            for words, x, row, side, alpha in parts + [(tag, *place, 0.7)] * bool(tag):
                x, y = pad + x, first + row * step + 0.3 * font
                at = (box[0] + y, box[3] - x) if is_turned else (box[0] + x, box[1] + y)
                style = {"rotation": 90 * is_turned, "rotation_mode": "anchor", "va": "baseline"}
                style |= {"ha": side, "fontsize": font, "color": ink, "alpha": alpha}
                canvas.write(ax, words, at, in_layout=False, **style)
            return


def _closed(text: str) -> str:
    """Show that a list in brackets was cut short."""
    return text.rstrip("…") + "…)" if text.count("(") > text.count(")") else text


def _wrapped(text: str, width: float, width_of: Callable[[str], float]) -> list[str]:
    first, *words = text.split(" ")
    lines = [first]
    for word in words:
        if width_of(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
