"""Communities from step to step, as blocks joined by ribbons of the members that they share."""

from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from rmnl_graph.analysis.lineage import Stage, absent_counts, is_unmeasured
from rmnl_graph.common.arrays import FloatArray, IntArray
from rmnl_graph.common.notices import counted, printable, shortened
from rmnl_graph.tree.titles import titles_of
from rmnl_graph.viz.colors import HUES, MANY_HUES, SOFT_INK
from rmnl_graph.viz.plots import canvas

MOST_BLOCKS = 24
SWEEPS = 8
# As shares of the distance between two steps, and of the nodes of the largest step.
BLOCK_WIDTH, ALL_GAPS = 0.07, 0.25
TITLE_LENGTH = 30
# In points: the height of a line of text, and the space between a block and its title.
LINE, PAD = canvas.LINE_HEIGHT * canvas.FONT_SIZE, 4


class Stack(NamedTuple):
    """The blocks of one step, from top to bottom."""

    step: int
    stage: Stage
    # Among the stage's sets.
    places: IntArray
    tops: FloatArray
    bottoms: FloatArray


def plot_alluvial(stages: Sequence[Stage], labels: Sequence[Hashable], ax: Axes | None) -> Axes:
    """Draw the largest flows. All text is within the axes, so that no layout can clip it."""
    stacks = _stacks(stages)
    height = np.clip(0.3 * max(len(stack.places) for stack in stacks) + 2, 3.5, 8)
    ax = canvas.bare_axes(ax, min(4.5 + 1.5 * len(stacks), 16), height)
    canvas.settle(ax)
    colors = _colors(stacks)
    ribbons = sum(_draw_ribbons(ax, a, b, colors[a.step]) for a, b in pairwise(stacks))
    for step, _, _, tops, bottoms in stacks:
        blocks = canvas.rectangles(step - BLOCK_WIDTH / 2, tops, step + BLOCK_WIDTH / 2, bottoms)
        canvas.add_polygons(ax, blocks, colors[step], zorder=3)
    has_stubs = _draw_stubs(ax, stacks)
    below = canvas.write_caption(ax, _caption(stacks, ribbons, has_stubs), is_inside=True)
    # The headings go above the blocks, and the caption below.
    reach = max(stack.bottoms.max(initial=0) for stack in stacks)
    point = 2 * reach / max(canvas.size_in_points(ax)[1] - below - 2.5 * LINE, LINE)
    ax.set_ylim(reach + (below + LINE / 2) * point, -reach - 2 * LINE * point)
    _write_texts(ax, stacks, [printable(label, 20) for label in labels], LINE * point)
    return ax


def _stacks(stages: Sequence[Stage]) -> list[Stack]:
    """Choose and order each step's blocks, and stack them with their middle at 0."""
    shown = _chosen(stages)
    if not any(map(len, shown)):
        raise ValueError("no step has a community, only nodes that are alone")
    flows = [s.shared[shown[i]][:, shown[i + 1]].toarray() for i, s in enumerate(stages[1:])]
    orders = untangled(list(map(len, shown)), flows)
    sizes = [stage.tree.full.sizes[stage.sets[s]] for stage, s in zip(stages, shown, strict=True)]
    gap, stacks = ALL_GAPS * max(map(sum, sizes)) / max(map(len, sizes)), []
    for step, order in enumerate(orders):
        heights = sizes[step][order]
        bottoms = np.cumsum(heights + gap) - (np.sum(heights + gap) + gap) / 2
        stacks.append(Stack(step, stages[step], shown[step][order], bottoms - heights, bottoms))
    return stacks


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


def untangled(counts: Sequence[int], flows: Sequence[FloatArray]) -> list[IntArray]:
    """Order each step's blocks from top to bottom, so that few members cross each other.

    Each block goes to the mean place of its neighbors, in sweeps to the right and to the left.
    The result is polished by moving single blocks.
    """
    places = [np.arange(count, dtype=float) for count in counts]
    forth = [(step + 1, step, flow.T) for step, flow in enumerate(flows)]
    back = [(step, step + 1, flow) for step, flow in enumerate(flows)][::-1]
    for moved, fixed, flow in (forth + back) * (SWEEPS // 2):
        means = (flow**2 @ places[fixed] + 1e-9 * places[moved]) / ((flow**2).sum(1) + 1e-9)
        places[moved] = np.argsort(np.argsort(means, kind="stable")).astype(float)
    for step in [*range(len(places))] * SWEEPS:
        places[step] = _reinserted(places[step], _costs_above(places, flows, step))
    return [np.argsort(own) for own in places]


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


def _colors(stacks: Sequence[Stack]) -> list[FloatArray]:
    """Keep one hue for each lineage. A new one gets the hue that has been out of use longest."""
    table = to_rgba_array(MANY_HUES)
    table[len(HUES) :, :3] = 0.6 * table[len(HUES) :, :3] + 0.22  # As muted as the first.
    hue_of: dict[int, int] = {}
    last_used, colors = np.full(len(table), -1), []
    for step, stage, places, _, _ in stacks:
        numbers = [stage.numbers[place] for place in places]
        for number in sorted(numbers, key=lambda number: (number not in hue_of, number)):
            last_used[hue_of.setdefault(number, int(last_used.argmin()))] = step
        colors.append(table[[hue_of[number] for number in numbers]])
    return colors


def _draw_ribbons(ax: Axes, before: Stack, after: Stack, colors: FloatArray) -> int:
    """Draw the ribbons between two steps, and count them. Those of a few strays are faint."""
    flow = after.stage.shared[before.places][:, after.places].toarray()
    is_link = after.stage.links[before.places][:, after.places].toarray() > 0
    ends = np.nonzero(flow)
    # In a block, ribbons lie in the order of their other ends.
    left = (before.tops[:, None] + flow.cumsum(axis=1))[ends]
    right = (after.tops + flow.cumsum(axis=0))[ends]
    along = np.linspace(0, 1, 32)
    lower = left[:, None] + (right - left)[:, None] * (3 * along**2 - 2 * along**3)
    x = before.step + BLOCK_WIDTH / 2 + (1 - BLOCK_WIDTH) * np.append(along, along[::-1])
    y = np.hstack((lower - flow[ends][:, None], lower[:, ::-1]))
    fills = np.column_stack((colors[ends[0], :3], np.where(is_link[ends], 0.5, 0.22)))
    canvas.add_polygons(ax, np.stack(np.broadcast_arrays(x, y), axis=-1), fills)
    return len(fills)


def _draw_stubs(ax: Axes, stacks: Sequence[Stack]) -> bool:
    """Mark, below a block's ribbons, the members that the step on that side lacks, if any."""
    stubs: list[FloatArray] = []
    for own, other in [*pairwise(stacks), *pairwise(stacks[::-1])]:
        absent = absent_counts(own.stage, other.stage)[own.places]
        near, far = own.step + (other.step - own.step) * BLOCK_WIDTH * np.array([0.5, 1.5])
        stubs.extend(canvas.rectangles(near, own.bottoms - absent, far, own.bottoms)[absent > 0])
    if stubs:
        canvas.add_polygons(ax, stubs, "0.92", edgecolors=SOFT_INK, hatch="/////")
    return bool(stubs)


def _write_texts(ax: Axes, stacks: Sequence[Stack], headings: list[str], line: float) -> None:
    """Title the two outer steps, in margins made for that, and each name where it first appears.

    Above the steps go their headings, or every few where they would overlap.
    """
    width, last = canvas.size_in_points(ax)[0], len(stacks) - 1
    room = width * (0.33 if last < 2 else 0.22) - PAD
    outer = {step: _titles(stacks, step, room) for step in (0, last)}
    widest = max(canvas.text_width(heading, weight="bold") for heading in headings) + PAD
    left, right = (
        max([widest / 2, *map(canvas.text_width, outer[step])]) + 3 * PAD for step in (0, last)
    )
    stride = max(width - left - right, 1) / (last + BLOCK_WIDTH)
    ax.set_xlim(-BLOCK_WIDTH / 2 - left / stride, last + BLOCK_WIDTH / 2 + right / stride)
    above = {"xycoords": ("data", "axes fraction"), "ha": "center", "weight": "bold"}
    for step in canvas.spaced(range(len(stacks)), widest / stride):
        canvas.write(ax, headings[step], (step, 1), (0, -LINE / 2), **above)
    seen: set[int] = set()
    for step, stage, places, tops, bottoms in stacks:
        titles = outer[step] if step in outer else _titles(stacks, step, 0.8 * stride)
        style = {} if step in outer else {"bbox": canvas.PLATE, "fontsize": 7, "zorder": 4}
        side, align = (1, "left") if step else (-1, "right")
        middles = (tops + bottoms) / 2
        # The largest blocks come first, in case not all titles have room.
        due = [b for b in places.argsort() if step in outer or stage.numbers[places[b]] not in seen]
        for block in (due[at] for at in canvas.spaced(middles[due], line)):
            at = (step + side * BLOCK_WIDTH / 2, middles[block])
            canvas.write(ax, titles[block], at, (PAD * side, 0), ha=align, **style)
            seen.add(stage.numbers[places[block]])


def _titles(stacks: Sequence[Stack], step: int, room: float) -> list[str]:
    """Name a step's blocks, say which begin or end, and add as much of their titles as fits."""
    stage, places = stacks[step].stage, stacks[step].places
    events = np.full(len(stage.sets), "", dtype=object)
    if step + 1 < len(stacks):
        words = np.where(is_unmeasured(stage, stacks[step + 1].stage), " (departed)", " (ended)")
        events = np.where(stacks[step + 1].stage.successor_counts() == 0, words, events)
    if step:
        words = np.where(is_unmeasured(stage, stacks[step - 1].stage), " (arrived)", " (new)")
        events = np.where(stage.links.sum(0) == 0, words, events)
    texts = []
    for place, title in zip(places, titles_of(stage.tree, stage.sets[places]), strict=True):
        name = f"L{stage.numbers[place]}"
        forms = [f": {shortened(title, length)}" for length in range(TITLE_LENGTH, 5, -1)]
        fuller = dict.fromkeys(name + form + events[place] for form in [*forms, ""])
        texts.append(next((text for text in fuller if canvas.text_width(text) <= room), name))
    return texts


def _caption(stacks: Sequence[Stack], ribbons: int, has_stubs: bool) -> str:
    """Say what is drawn and what is left out."""
    stages = [stack.stage for stack in stacks]
    most = max(len(stage.tree.nodes) for stage in stages)
    text = f"Height by members; the largest step has {counted(most, 'node')}."
    if has_stubs:
        text += " Hatched members are absent from the step on that side."
    sets, flows = sum(len(s.sets) for s in stages), sum(s.shared.nnz for s in stages)
    if hidden := sets - sum(len(stack.places) for stack in stacks):
        text += f" Left out: {hidden:,} of {sets:,} communities"
        text += f" and {flows - ribbons:,} of {flows:,} flows." if flows > ribbons else "."
    return text
