"""The axes, and text and shapes on them. Lengths are in points."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from rmnl_graph.common.arrays import FloatArray
from rmnl_graph.viz.colors import INK, SOFT_INK

POINTS_PER_INCH = 72
FONT_SIZE = 8.0
# The height of a line, and the width of a typical character, as shares of the font size.
LINE_HEIGHT, CHARACTER_WIDTH = 1.25, 0.6
# What goes behind a text that lies on a picture.
PLATE = {"boxstyle": "round,pad=0.2", "facecolor": "white", "alpha": 0.85, "linewidth": 0}


def bare_axes(ax: Axes | None, width: float, height: float) -> Axes:
    """Return the user's axes, or those of a new figure of so many inches, without their frame."""
    if ax is None:
        _, ax = pyplot.subplots(figsize=(width, height), layout="constrained")
        settle(ax)
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes or None, not {type(ax).__name__}")
    ax.set_axis_off()
    return ax


def settle(ax: Axes) -> None:
    """Lay out the figure now, if it does that itself, so that the axes can be measured."""
    figure: Any = ax.figure.figure  # The first may be a subfigure.
    if (engine := figure.get_layout_engine()) is not None:
        engine.execute(figure)


def size_in_points(ax: Axes) -> tuple[float, float]:
    """Return the width and the height of the axes, which decide how much detail fits."""
    scale = POINTS_PER_INCH / ax.figure.dpi
    return ax.bbox.width * scale, ax.bbox.height * scale


def text_width(text: str, font_size: float = FONT_SIZE, weight: str = "normal") -> float:
    """Measure a line of text, with a little to spare for the rounding of glyphs to pixels."""
    return _measured(text, FontProperties(size=font_size, weight=weight))


@lru_cache(maxsize=4096)
def _measured(text: str, font: FontProperties) -> float:
    return 1.04 * text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]


def wrapped(text: str, width: float, font_size: float = FONT_SIZE) -> list[str]:
    """Break a text between its words, into lines of at most some width."""
    first, *words = text.split(" ")
    lines = [first]
    for word in words:
        if text_width(f"{lines[-1]} {word}", font_size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def spaced(places: Iterable[float], gap: float) -> list[int]:
    """Pick, in their order, those places on a line that keep a gap to all that were picked."""
    picked: dict[int, float] = {}
    for at, place in enumerate(places):
        if all(abs(place - other) >= gap for other in picked.values()):
            picked[at] = place
    return list(picked)


def write(ax: Axes, text: str, at: Any, offset: Any = (0, 0), **style: Any) -> Text:
    """Write text some points away from a place, without reading it as math or as TeX."""
    style = {"fontsize": FONT_SIZE, "color": INK, "va": "center_baseline", **style}
    return ax.annotate(
        text, at, offset, textcoords="offset points", parse_math=False, usetex=False, **style
    )


def write_caption(ax: Axes, text: str, *, is_inside: bool = False) -> float:
    """Write a caption at the foot of the axes or under them, and return its height."""
    lines = wrapped(text, 0.92 * size_in_points(ax)[0])
    height = LINE_HEIGHT * FONT_SIZE * (len(lines) + 0.5)
    style = {"xycoords": "axes fraction", "ha": "center", "va": "bottom", "color": SOFT_INK}
    write(ax, "\n".join(lines), (0.5, 0), (0, 0 if is_inside else -height), **style)
    return height


def add_polygons(ax: Axes, corners: Any, fills: Any, linewidths: Any = 0, **style: Any) -> None:
    """Draw many polygons at once, by default without outlines."""
    polygons = PolyCollection(corners, facecolors=fills, linewidths=linewidths, **style)
    ax.add_collection(polygons, autolim=False)


def rectangles(left: Any, top: Any, right: Any, bottom: Any) -> FloatArray:
    """Return the corners of rectangles, whose sides are arrays or numbers."""
    corners = np.broadcast_arrays(left, top, right, top, right, bottom, left, bottom)
    return np.stack(corners, axis=-1).reshape(-1, 4, 2)
