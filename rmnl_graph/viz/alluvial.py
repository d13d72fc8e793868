"""Communities from step to step, as blocks joined by ribbons of the members that they share."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from rmnl_graph.analysis.lineage import Stage
from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.notices import counted, printable, shortened
from rmnl_graph.tree.titles import titles_of
from rmnl_graph.viz import canvas
from rmnl_graph.viz.colors import HUES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BLOCKS = 24
SWEEPS = 8
# As shares of the distance between two steps, and of the nodes of the largest step.
BLOCK_WIDTH, ALL_GAPS = 0.07, 0.25
TITLE_LENGTH = 30


def plot_alluvial(stages: Sequence[Stage], labels: Sequence[Hashable], ax: "Axes | None") -> "Axes":
    """Draw the largest communities of each step."""
    sizes = [stage.tree.full.sizes[stage.sets[:MOST_BLOCKS]] for stage in stages]
    if not any(map(len, sizes)):
        raise ValueError("no step has a community, only nodes that are alone")
    flows = [stage.shared[:MOST_BLOCKS, :MOST_BLOCKS].toarray() for stage in stages[1:]]
    orders = untangled(sizes, flows)
    gap = ALL_GAPS * max(map(sum, sizes)) / max(map(len, sizes))
    tops = [_stacked(own, order, gap) for own, order in zip(sizes, orders, strict=True)]
    reach = max(-top.min(initial=0) for top in tops)
    hues = _hues(stages, orders)

    height = np.clip(0.3 * max(map(len, sizes)) + 2, 3.5, 8)
    ax = canvas.axes_or_new(ax, min(3.5 + 1.5 * len(flows), 16), height)
    ax.set(xlim=(-BLOCK_WIDTH, len(flows) + BLOCK_WIDTH), ylim=(1.02 * reach, -1.02 * reach))
    for step, flow in enumerate(flows):
        is_link = stages[step + 1].links[:MOST_BLOCKS, :MOST_BLOCKS].toarray() > 0
        _draw_ribbons(ax, step, flow, is_link, tops[step : step + 2], hues[step])
    for step, (top, size) in enumerate(zip(tops, sizes, strict=True)):
        blocks = canvas.rectangles(step - BLOCK_WIDTH / 2, top, step + BLOCK_WIDTH / 2, top + size)
        canvas.add_polygons(ax, blocks, facecolors=canvas.rgba(hues[step]), linewidths=0, zorder=3)
    canvas.quiet_frame(ax)
    ax.set(xticks=[], yticks=[])
    for step, label in enumerate(labels):
        style = {"xycoords": ("data", "axes fraction"), "ha": "center", "fontweight": "bold"}
        canvas.write(ax, printable(label, 20), (step, 1), (0, 8), **style)
    _write_titles(ax, stages, tops, sizes)
    _write_caption(ax, stages)
    return ax


def untangled(sizes: Sequence[IntArray], flows: Sequence[FloatArray]) -> list[IntArray]:
    """Order each step's blocks from top to bottom, so that few members cross each other.

    Each block goes to the mean place of its neighbors, in sweeps to the right and to the left.
    The best sweep is then polished by moving single blocks.
    """
    places = [np.arange(len(own), dtype=float) for own in sizes]
    best, fewest = list(places), np.inf
    for sweep in range(SWEEPS):
        forth = [(step + 1, step, flow.T) for step, flow in enumerate(flows)]
        back = [(step, step + 1, flow) for step, flow in enumerate(flows)][::-1]
        for moved, fixed, flow in back if sweep % 2 else forth:
            means = (flow**2 @ places[fixed] + 1e-9 * places[moved]) / ((flow**2).sum(1) + 1e-9)
            places[moved] = np.argsort(np.argsort(means, kind="stable")).astype(float)
        if (total := crossings(places, flows)) < fewest:
            best, fewest = list(places), total
    for step in [*range(len(best))] * SWEEPS:
        best[step] = _reinserted(best[step], _costs_above(best, flows, step))
    return [np.argsort(own) for own in best]


def crossings(places: Sequence[FloatArray], flows: Sequence[FloatArray]) -> float:
    """Count the pairs of members whose ribbons cross."""
    costs = (_costs_above(places, flows, step) for step in range(len(places)))
    return sum(c[own[:, None] < own].sum() for c, own in zip(costs, places, strict=True)) / 2


def _costs_above(
    places: Sequence[FloatArray], flows: Sequence[FloatArray], step: int
) -> FloatArray:
    """Count in entry (i, j) the crossings that arise if block i of a step is above block j."""
    sides = [(flows[step - 1].T, places[step - 1])] if step else []
    sides += [(flows[step], places[step + 1])] if step < len(flows) else []
    none = np.zeros((len(places[step]),) * 2)
    return sum((flow @ (other[:, None] > other) @ flow.T for flow, other in sides), none)


def _reinserted(places: FloatArray, costs: FloatArray) -> FloatArray:
    """Move each block in turn to where it costs least among the others."""
    order = np.argsort(places).tolist()
    for block in range(len(order)):
        now = order.index(block)
        del order[now]
        totals = np.append(0, np.cumsum(costs[order, block] - costs[block, order]))
        order.insert(now if totals[now] <= totals.min() else totals.argmin(), block)
    return np.argsort(order).astype(float)


def _stacked(sizes: IntArray, order: IntArray, gap: float) -> FloatArray:
    """Return the top of each block, in a stack whose middle is at 0."""
    tops = np.empty(len(sizes))
    tops[order] = np.cumsum(sizes[order] + gap) - sizes[order] - gap
    return tops - (sizes.sum() + gap * (len(sizes) - 1)) / 2


def _hues(stages: Sequence[Stage], orders: Sequence[IntArray]) -> list[IntArray]:
    """Keep one hue for each lineage. A new one gets the least used hue that none nearby has."""
    hue_of: dict[int, int] = {}
    for stage, order in zip(stages, orders, strict=True):
        column = [stage.numbers[place] for place in order]
        for at, number in enumerate(column):
            used = [hue_of.get(other) for other in column]
            near = used[max(at - 2, 0) : at + 3]
            rarest = min(range(len(HUES)), key=lambda hue: (hue in near, used.count(hue)))
            hue_of.setdefault(number, rarest)
    return [np.array([hue_of[n] for n in s.numbers[:MOST_BLOCKS]], dtype=int) for s in stages]


def _draw_ribbons(
    ax: "Axes",
    step: int,
    flow: FloatArray,
    is_link: FloatArray,
    tops: Sequence[FloatArray],
    hues: IntArray,
) -> None:
    """Draw the ribbons between two steps. Those of a few stray members are faint."""
    sources, targets = np.nonzero(flow)
    widths = flow[sources, targets]
    # In a block, ribbons lie in the order of their other ends.
    left = tops[0][sources] + (flow @ (tops[1][:, None] < tops[1]))[sources, targets]
    right = tops[1][targets] + ((tops[0][:, None] > tops[0]) @ flow)[sources, targets]
    along = np.linspace(0, 1, 32)
    upper = left[:, None] + (right - left)[:, None] * (3 * along**2 - 2 * along**3)
    x = step + BLOCK_WIDTH / 2 + (1 - BLOCK_WIDTH) * np.append(along, along[::-1])
    y = np.hstack((upper, (upper + widths[:, None])[:, ::-1]))
    colors = canvas.rgba(hues[sources])
    colors[:, 3] = np.where(is_link[sources, targets], 0.5, 0.22)
    outlines = np.stack(np.broadcast_arrays(x, y), axis=-1)
    canvas.add_polygons(ax, outlines, facecolors=colors, linewidths=0)


def _write_titles(
    ax: "Axes", stages: Sequence[Stage], tops: Sequence[FloatArray], sizes: Sequence[IntArray]
) -> None:
    """Title the two outer steps, and between them each name where it first appears."""
    low, high = ax.get_ylim()
    line = 1.25 * canvas.FONT_SIZE * (low - high) / canvas.size_in_points(ax)[1]
    seen: set[int] = set()
    for step, stage in enumerate(stages):
        is_outer, side = step in (0, len(stages) - 1), 1 if step else -1
        taken: list[float] = []
        titles = titles_of(stage.tree, stage.sets[:MOST_BLOCKS])
        for number, title, y in zip(
            stage.numbers, titles, tops[step] + sizes[step] / 2, strict=False
        ):
            if (is_outer or number not in seen) and all(abs(y - other) >= line for other in taken):
                text = f"L{number}: {shortened(title, TITLE_LENGTH if is_outer else 18)}"
                style = {} if is_outer else {"bbox": canvas.PLATE, "fontsize": 7, "zorder": 4}
                at, align = (step + side * BLOCK_WIDTH / 2, y), "left" if step else "right"
                canvas.write(ax, text, at, (4 * side, 0), ha=align, **style)
                taken.append(y)
                seen.add(number)


def _write_caption(ax: "Axes", stages: Sequence[Stage]) -> None:
    most = max(len(stage.tree.nodes) for stage in stages)
    text = f"Height by members; the largest step has {counted(most, 'node')}"
    if any(len(stage.sets) > MOST_BLOCKS for stage in stages):
        text += f". Only the {MOST_BLOCKS} largest communities of a step are shown"
    canvas.write_below(ax, text)
