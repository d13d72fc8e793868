"""What all plots need of matplotlib, which is loaded only when one is drawn."""

from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.notices import require
from rmnl_graph.viz.colors import COLORS, HUES, INK, RAMP, SOFT_INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.text import Text


POINTS_PER_INCH = 72
FONT_SIZE = 8.0
# The width of a typical character, as a share of the font size.
CHARACTER_WIDTH = 0.6
# What goes behind a text that lies on a picture.
PLATE = {"boxstyle": "round,pad=0.2", "facecolor": "white", "alpha": 0.85, "linewidth": 0}

# A color map with more colors than this is a gradient, and is sampled.
MOST_LISTED = 64


def matplotlib(module: str) -> ModuleType:
    """Import a module of matplotlib."""
    return require(f"matplotlib.{module}", extra="plot")


def axes_or_new(ax: "Axes | None", width: float, height: float) -> "Axes":
    """Return the user's axes, or those of a new figure of so many inches."""
    if ax is None:
        _, new = matplotlib("pyplot").subplots(figsize=(width, height), layout="constrained")
        settle(new)
        return new
    if not isinstance(ax, matplotlib("axes").Axes):
        raise TypeError(f"ax must be one matplotlib Axes or None, not {type(ax).__name__}")
    return ax


def settle(ax: "Axes") -> None:
    """Lay out the figure now, if it does that itself, so that the axes can be measured."""
    figure: Any = ax.figure.figure  # The first may be a subfigure.
    if (engine := figure.get_layout_engine()) is not None:
        engine.execute(figure)


def size_in_points(ax: "Axes") -> tuple[float, float]:
    """Return the width and the height of the axes, which decide how much detail fits."""
    scale = POINTS_PER_INCH / ax.figure.dpi
    return ax.bbox.width * scale, ax.bbox.height * scale


def rgba(color_numbers: IntArray, alpha: float = 1.0, colors: Sequence[str] = COLORS) -> FloatArray:
    """Look up color numbers of the scheme."""
    return matplotlib("colors").to_rgba_array(colors, alpha)[color_numbers]


def write(ax: "Axes", text: str, at: Any, offset: Any = (0, 0), **style: Any) -> "Text":
    """Write text some points away from a place, without reading it as math or as TeX."""
    style = {"fontsize": FONT_SIZE, "color": INK, "va": "center_baseline", **style}
    return ax.annotate(
        text, at, offset, textcoords="offset points", parse_math=False, usetex=False, **style
    )


def write_below(ax: "Axes", text: str) -> None:
    """Write a caption under the axes."""
    style = {"ha": "center", "va": "top", "color": SOFT_INK}
    write(ax, text, (0.5, 0), (0, -4), xycoords="axes fraction", **style)


def add_lines(ax: "Axes", segments: Any, **style: Any) -> None:
    """Draw many lines at once."""
    ax.add_collection(matplotlib("collections").LineCollection(segments, **style), autolim=False)


def add_polygons(ax: "Axes", corners: Any, **style: Any) -> None:
    """Draw many polygons at once."""
    ax.add_collection(matplotlib("collections").PolyCollection(corners, **style), autolim=False)


def paths(*corners: tuple[Any, Any]) -> FloatArray:
    """Stack (x, y) pairs of arrays or numbers into lines or polygons, one for each element."""
    coordinates = np.broadcast_arrays(*(value for corner in corners for value in corner))
    return np.stack(coordinates, axis=-1).reshape(-1, len(corners), 2)


def rectangles(left: Any, top: Any, right: Any, bottom: Any) -> FloatArray:
    """Return the corners of rectangles."""
    return paths((left, top), (right, top), (right, bottom), (left, bottom))


def quiet_frame(ax: "Axes") -> None:
    """Take the frame away, and tone down the ticks."""
    ax.spines[:].set_visible(False)
    ax.grid(False)
    ax.tick_params(colors=SOFT_INK, labelsize=FONT_SIZE)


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


def choose_scheme(palette: Any, cmap: Any) -> Scheme:
    """Check the user's colors, which are anything that matplotlib knows."""
    scheme = Scheme()
    if isinstance(palette, Mapping):
        scheme = scheme._replace(owners=list(palette))
        palette = list(palette.values())
    if isinstance(palette, str) or callable(palette):
        listed = _color_map(palette, "palette")
        count = listed.N if listed.N <= MOST_LISTED else len(HUES)
        palette = listed(np.linspace(0, 1, count))
    if palette is not None:
        scheme = scheme._replace(hues=_as_hex(palette))
    if cmap is not None:
        scheme = scheme._replace(
            ramp=_as_hex(_color_map(cmap, "cmap")(np.linspace(0, 1, len(RAMP))))
        )
    return scheme


def _color_map(given: Any, what: str) -> Any:
    try:
        return matplotlib("pyplot").get_cmap(given)
    except (ValueError, TypeError):
        raise ValueError(f"{what} is {given!r:.80}, which is no color map of matplotlib") from None


def _as_hex(colors: Any) -> list[str]:
    try:
        found = [matplotlib("colors").to_hex(color) for color in colors]
    except (ValueError, TypeError) as error:
        raise ValueError(f"palette must be some colors, or a color map: {error}") from None
    if not found:
        raise ValueError("palette has no colors")
    return found
