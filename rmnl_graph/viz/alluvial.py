"""Communities from step to step, as blocks joined by ribbons of the members that they share."""

import textwrap
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from rmnl_graph.analysis.lineage import Stage, absent_counts, is_unmeasured
from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.notices import counted, printable, shortened
from rmnl_graph.tree.titles import titles_of
from rmnl_graph.viz import canvas
from rmnl_graph.viz.colors import HUES, SOFT_INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BLOCKS = 24
SWEEPS = 8
# As shares of the distance between two steps, and of the nodes of the largest step.
BLOCK_WIDTH, ALL_GAPS = 0.07, 0.25
TITLE_LENGTH = 30
# In points: the height of a line of text, and the space between a block and its title.
LINE, PAD = 1.25 * canvas.FONT_SIZE, 4


def plot_alluvial(stages: Sequence[Stage], labels: Sequence[Hashable], ax: "Axes | None") -> "Axes":
    """Draw the largest flows. All text is within the axes, so that no layout can clip it."""
    shown = _chosen(stages)
    sizes = [stage.tree.full.sizes[stage.sets[s]] for stage, s in zip(stages, shown, strict=True)]
    if not any(map(len, sizes)):
        raise ValueError("no step has a community, only nodes that are alone")
    flows = [
        stage.shared[shown[i]][:, shown[i + 1]].toarray() for i, stage in enumerate(stages[1:])
    ]
    orders = untangled(sizes, flows)
    gap = ALL_GAPS * max(map(sum, sizes)) / max(map(len, sizes))
    tops = [_stacked(own, order, gap) for own, order in zip(sizes, orders, strict=True)]
    numbers = [
        [stage.numbers[place] for place in s] for stage, s in zip(stages, shown, strict=True)
    ]
    hues = _hues(numbers, orders)

    height = np.clip(0.3 * max(map(len, sizes)) + 2, 3.5, 8)
    ax = canvas.axes_or_new(ax, min(6 + 1.5 * len(flows), 16), height)
    canvas.quiet_frame(ax)
    ax.set(xticks=[], yticks=[])
    canvas.settle(ax)
    for step, flow in enumerate(flows):
        is_link = stages[step + 1].links[shown[step]][:, shown[step + 1]].toarray() > 0
        _draw_ribbons(ax, step, flow, is_link, tops[step : step + 2], hues[step])
    for step, (top, size) in enumerate(zip(tops, sizes, strict=True)):
        blocks = canvas.rectangles(step - BLOCK_WIDTH / 2, top, step + BLOCK_WIDTH / 2, top + size)
        canvas.add_polygons(ax, blocks, facecolors=canvas.rgba(hues[step]), linewidths=0, zorder=3)
    has_stubs = _draw_stubs(ax, stages, shown, [t + s for t, s in zip(tops, sizes, strict=True)])
    lines = _write_caption(ax, stages, shown, flows, has_stubs)
    # The headings go above the blocks, and the caption below.
    reach, height = max(-top.min(initial=0) for top in tops), canvas.size_in_points(ax)[1]
    line = 2 * reach / max(height / LINE - lines - 3, 1)
    ax.set_ylim(reach + (lines + 1) * line, -reach - 2 * line)
    _write_titles(ax, stages, shown, [t + s / 2 for t, s in zip(tops, sizes, strict=True)], line)
    _write_headings(ax, labels)
    return ax


def _chosen(stages: Sequence[Stage]) -> list[IntArray]:
    """Pick each step's blocks: the ends of the largest flows, while there is room for both.

    A community with no link counts as a flow of half its size, as it has only one end.
    """
    offers: list[tuple[float, dict[int, int]]] = []
    for step, stage in enumerate(stages):
        flows = stage.shared.tocoo()
        ends = zip(flows.data, flows.row, flows.col, strict=True)
        offers += [(count, {step - 1: before, step: after}) for count, before, after in ends]
        linked = stage.links.sum(0) + sum(s.links.sum(1) for s in stages[step + 1 : step + 2])
        counts = stage.tree.full.sizes[stage.sets] * (linked == 0) / 2
        offers += [(count, {step: place}) for place, count in enumerate(counts)]
    chosen: list[set[int]] = [set() for _ in stages]
    for _, blocks in sorted(offers, key=lambda offer: -offer[0]):
        if all(len(chosen[step] | {place}) <= MOST_BLOCKS for step, place in blocks.items()):
            for step, place in blocks.items():
                chosen[step].add(place)
    return [np.array(sorted(places), dtype=int) for places in chosen]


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


def _hues(numbers: Sequence[list[int]], orders: Sequence[IntArray]) -> list[IntArray]:
    """Keep one hue for each lineage. A new one gets the least used hue that none nearby has."""
    hue_of: dict[int, int] = {}
    for own, order in zip(numbers, orders, strict=True):
        column = [own[place] for place in order]
        for at, number in enumerate(column):
            used = [hue_of.get(other) for other in column]
            near = used[max(at - 2, 0) : at + 3]
            rarest = min(range(len(HUES)), key=lambda hue: (hue in near, used.count(hue)))
            hue_of.setdefault(number, rarest)
    return [np.array([hue_of[n] for n in own], dtype=int) for own in numbers]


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


def _draw_stubs(
    ax: "Axes", stages: Sequence[Stage], shown: Sequence[IntArray], feet: Sequence[FloatArray]
) -> bool:
    """Mark, below a block's ribbons, the members that the step on that side lacks, if any."""
    stubs: list[FloatArray] = []
    for step, stage in enumerate(stages):
        for side in (-1, 1):
            if 0 <= step + side < len(stages):
                absent = absent_counts(stage, stages[step + side])[shown[step]]
                near, far = step + side * BLOCK_WIDTH * np.array([0.5, 1.5])
                stubs.extend(
                    canvas.rectangles(near, feet[step] - absent, far, feet[step])[absent > 0]
                )
    if stubs:
        style = {"facecolors": "0.92", "edgecolors": SOFT_INK, "hatch": "/////", "linewidths": 0}
        canvas.add_polygons(ax, stubs, **style)
    return bool(stubs)


def _write_titles(
    ax: "Axes",
    stages: Sequence[Stage],
    shown: Sequence[IntArray],
    middles: Sequence[FloatArray],
    line: float,
) -> None:
    """Title the two outer steps, in margins made for that, and each name where it first appears."""
    width, last = canvas.size_in_points(ax)[0], len(stages) - 1
    room = width * (0.33 if last < 2 else 0.22)
    outer = {step: _titles(stages, step, shown[step], room - PAD) for step in (0, last)}
    left, right = (max(map(_width, outer[step]), default=0) + PAD for step in (0, last))
    stride = max(width - left - right, 1) / (last + BLOCK_WIDTH)
    ax.set_xlim(-BLOCK_WIDTH / 2 - left / stride, last + BLOCK_WIDTH / 2 + right / stride)
    seen: set[int] = set()
    for step, (stage, places) in enumerate(zip(stages, shown, strict=True)):
        is_outer, side = step in outer, 1 if step else -1
        taken: list[float] = []
        titles = outer[step] if is_outer else _titles(stages, step, places, 0.8 * stride)
        for place, title, y in zip(places, titles, middles[step], strict=True):
            is_due = is_outer or stage.numbers[place] not in seen
            if is_due and all(abs(y - other) >= line for other in taken):
                style = {} if is_outer else {"bbox": canvas.PLATE, "fontsize": 7, "zorder": 4}
                at, align = (step + side * BLOCK_WIDTH / 2, y), "left" if step else "right"
                canvas.write(ax, title, at, (PAD * side, 0), ha=align, **style)
                taken.append(y)
                seen.add(stage.numbers[place])


def _titles(stages: Sequence[Stage], step: int, places: IntArray, room: float) -> list[str]:
    """Name some blocks, say which begin or end, and add as much of their titles as fits."""
    stage, events = stages[step], np.full(len(stages[step].sets), "", dtype=object)
    if step + 1 < len(stages):
        words = np.where(is_unmeasured(stage, stages[step + 1]), " (departed)", " (ended)")
        events = np.where(stages[step + 1].successor_counts() == 0, words, events)
    if step:
        words = np.where(is_unmeasured(stage, stages[step - 1]), " (arrived)", " (new)")
        events = np.where(stage.links.sum(0) == 0, words, events)
    texts = []
    for place, title in zip(places, titles_of(stage.tree, stage.sets[places]), strict=True):
        name = f"L{stage.numbers[place]}"
        forms = [f": {shortened(title, length)}" for length in range(TITLE_LENGTH, 5, -1)]
        fuller = dict.fromkeys(name + form + events[place] for form in [*forms, ""])
        texts.append(next((text for text in fuller if _width(text) <= room), name))
    return texts


def _write_headings(ax: "Axes", labels: Sequence[Hashable]) -> None:
    """Write the label of each step, or of every few where they would overlap."""
    (low, high), width = ax.get_xlim(), canvas.size_in_points(ax)[0]
    free = 0.0
    for step, label in enumerate(labels):
        text = printable(label, 20)
        half = _width(text, "bold") / 2
        x = min(max(width * (step - low) / (high - low), half), width - half)
        if x - half >= free:
            style = {"xycoords": "axes fraction", "ha": "center", "fontweight": "bold"}
            canvas.write(ax, text, (x / width, 1), (0, -LINE / 2), **style)
            free = x + half + PAD


def _write_caption(
    ax: "Axes",
    stages: Sequence[Stage],
    shown: Sequence[IntArray],
    flows: Sequence[FloatArray],
    has_stubs: bool,
) -> int:
    """Say what is drawn and what is left out, and return the number of lines that it takes."""
    most = max(len(stage.tree.nodes) for stage in stages)
    text = f"Height by members; the largest step has {counted(most, 'node')}."
    if has_stubs:
        text += " Hatched members are absent from the step on that side."
    blocks, ribbons = sum(len(s.sets) for s in stages), sum(s.shared.nnz for s in stages)
    if hidden := blocks - sum(map(len, shown)):
        text += f" Left out: {hidden:,} of {blocks:,} communities"
        hidden = ribbons - sum(int(np.count_nonzero(flow)) for flow in flows)
        text += f" and {hidden:,} of {ribbons:,} flows." if hidden else "."
    columns = canvas.size_in_points(ax)[0] / (canvas.CHARACTER_WIDTH * canvas.FONT_SIZE)
    lines = textwrap.wrap(text, max(int(columns), 20))
    style = {"xycoords": "axes fraction", "ha": "center", "va": "bottom", "color": SOFT_INK}
    canvas.write(ax, "\n".join(lines), (0.5, 0), **style)
    return len(lines)


def _width(text: str, weight: str = "normal") -> float:
    """Measure a text in points, with a tenth to spare for the rounding of glyphs to pixels."""
    font = canvas.matplotlib("font_manager").FontProperties(size=canvas.FONT_SIZE, weight=weight)
    measure = canvas.matplotlib("textpath").text_to_path.get_text_width_height_descent
    return 1.1 * float(measure(text, font, ismath=False)[0])
