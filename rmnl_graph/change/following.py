"""Following communities through several hierarchies of one network."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any

from rmnl_graph.analysis.lineage import (
    Stage,
    absent_counts,
    is_beyond_noise,
    is_unmeasured,
    stages_of,
)
from rmnl_graph.common.arrays import Node
from rmnl_graph.common.notices import counted, warn
from rmnl_graph.exports.tables import plain_frame
from rmnl_graph.result import Hierarchy, tree_of
from rmnl_graph.tree.titles import titles_of, tree_node_names

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


COLUMNS = (
    *("step", "label", "name", "event", "came_from", "n_members", "community", "title"),
    *("beyond_noise", "gained", "lost", "members", "n_absent"),
)


class Timeline:
    """The communities of a series of hierarchies, lined up. It is made by `follow`, not directly.

    Examples
    --------
    >>> rg.follow([rg.hierarchy(nx.barbell_graph(4, 0)), rg.hierarchy(nx.complete_graph(8))])
    <Timeline of 2 steps, with 2, 1 communities>
    """

    def __init__(self, stages: Sequence[Stage], labels: Sequence[Hashable]) -> None:
        self._stages, self._labels = stages, labels

    def to_dataframe(self) -> pd.DataFrame:
        """Return one row for each community at each step. It needs the `pandas` extra.

        Returns
        -------
        pandas.DataFrame
            `step` counts from 0, and `label` is its key if the hierarchies came in a dict. `name`
            lasts from step to step, and `community` is the name in that step's hierarchy. `event`
            is "new", "continues", "split" or "merged", or "ended" in a further row for one that has
            no successor. It is "arrived" in place of "new", and "departed" in place of "ended", if
            the other step lacks most of the members; `n_absent` counts those that it lacks.
            `came_from` lists the names of its predecessors, and `gained` and `lost` compare its
            `members` with theirs. `beyond_noise` says whether that change is more than resampling
            causes; it has no value for "arrived" and "departed", or if no hierarchy has support.

        Examples
        --------
        >>> days = [rg.hierarchy(nx.barbell_graph(4, 0)), rg.hierarchy(nx.complete_graph(8))]
        >>> rg.follow(days).to_dataframe()[["step", "name", "event", "came_from"]].values.tolist()
        [[0, 'L1', 'new', []], [0, 'L2', 'new', []], [1, 'L1', 'merged', ['L1', 'L2']]]
        """
        return plain_frame(self.to_dict()).astype({"beyond_noise": "boolean"})

    def to_dict(self) -> dict[str, list[Any]]:
        """Return the columns of `to_dataframe` as lists, which needs no pandas.

        Returns
        -------
        dict

        Examples
        --------
        >>> rg.follow([rg.hierarchy(nx.barbell_graph(4, 0))]).to_dict()["name"]
        ['L1', 'L2']
        """
        rows = [
            {"step": step, "label": self._labels[step], **row}
            for step, stage in enumerate(self._stages)
            for row in _rows(self._stages[step - 1] if step else None, stage)
        ]
        return {name: [row.get(name) for row in rows] for name in COLUMNS}

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw an alluvial diagram of the largest flows. It needs the `plot` extra.

        A hatched stub on a block has the members that the step on that side lacks. The caption
        says how many communities and flows are left out.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, on a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> days = [rg.hierarchy(nx.barbell_graph(4, 0)), rg.hierarchy(nx.complete_graph(8))]
        >>> rg.follow(days).plot().figure.savefig("change.png")
        """
        from rmnl_graph.viz.plots.alluvial import plot_alluvial

        return plot_alluvial(self._stages, self._labels, ax)

    def __repr__(self) -> str:
        counts = ", ".join(f"{len(stage.sets):,}" for stage in self._stages)
        return f"<Timeline of {counted(len(self._stages), 'step')}, with {counts} communities>"


def follow(
    hierarchies: Iterable[Hierarchy] | Mapping[Hashable, Hierarchy], level: int | None = None
) -> Timeline:
    """Line up the communities of one network at several times, or under several conditions.

    It is best to build each hierarchy from the one before, with `previous`. Otherwise one may split
    a group that the next keeps whole, although nothing has happened to it. To lessen that, each
    tree is first cut where it agrees best with its own level and with those of the two steps on
    either side. Communities of consecutive steps are then linked if they share half of the smaller
    one. Nodes may come and go, and a step that has none of the last one's gets a warning.

    Parameters
    ----------
    hierarchies : list or dict of Hierarchy
        In the order of the steps. The keys of a dict label them.
    level : int, optional
        The place in each hierarchy's `partitions` of the level to follow, such as 0 for the finest
        or -1 for the coarsest; by default, that of `communities`.

    Returns
    -------
    Timeline

    Examples
    --------
    >>> before, after = nx.complete_graph(8), nx.barbell_graph(4, 0)
    >>> timeline = rg.follow({"Monday": rg.hierarchy(before), "Friday": rg.hierarchy(after)})
    >>> timeline.to_dataframe()["event"].tolist()
    ['new', 'split', 'split']
    """
    if not isinstance(hierarchies, Iterable):
        raise TypeError(f"follow needs a list or a dict of hierarchies, not {hierarchies!r:.80}")
    labelled = dict(hierarchies if isinstance(hierarchies, Mapping) else enumerate(hierarchies))
    for label, h in labelled.items():
        if not isinstance(h, Hierarchy):
            raise TypeError(f"step {label!r} must be a Hierarchy, not {type(h).__name__}")
    trees = {label: tree_of(h) for label, h in labelled.items()}
    if not trees:
        raise ValueError("there are no hierarchies to follow")
    series, levels = list(trees.values()), []
    for step, (label, tree) in enumerate(trees.items()):
        if step and tree.leaf_of.keys().isdisjoint(series[step - 1].nodes):
            warn(
                f"step {label!r} has no node of the step before it: its nodes are like "
                f"{tree.nodes[0]!r:.80}, and those were like {series[step - 1].nodes[0]!r:.80}"
            )
        try:
            levels.append(tree.levels[tree.level_number(level)])
        except ValueError as error:
            raise ValueError(f"at step {label!r}, {error}") from None
    return Timeline(stages_of(series, levels), list(trees))


def _rows(last: Stage | None, stage: Stage) -> Iterator[dict[str, Any]]:
    """Yield a row for each community of a step, and for each of the last step that ends there."""
    earlier, successors = _described(last, stage) if last else [], stage.successor_counts()
    for row, sources in zip(_described(stage, last), stage.sources, strict=True):
        if len(sources) == 1:
            event = "split" if successors[sources[0]] > 1 else "continues"
        elif sources:
            event = "merged"
        else:
            event = "arrived" if row["is_unmeasured"] else "new"
        origins = [earlier[source] for source in sources]
        before = [node for origin in origins for node in origin["members"]]
        verdicts = {own["beyond_noise"] for own in (row, *origins)} - {None}
        yield row | {
            "event": event,
            "came_from": [origin["name"] for origin in origins],
            "beyond_noise": any(verdicts) if verdicts and event != "arrived" else None,
            "gained": _without(row["members"], before),
            "lost": _without(before, row["members"]),
        }
    for row in compress(earlier, successors == 0):
        yield row | {
            "event": "departed" if row["is_unmeasured"] else "ended",
            "came_from": [row["name"]],
            "n_members": 0,
            "community": None,
            "beyond_noise": None if row["is_unmeasured"] else row["beyond_noise"],
            "gained": [],
            "lost": row["members"],
            "members": [],
        }


def _described(stage: Stage, other: Stage | None) -> list[dict[str, Any]]:
    """Say what each community of a step is, and how much of it a neighboring step has."""
    tree, sets = stage.tree, stage.sets
    columns: dict[str, list[Any]] = {
        "name": [f"L{number}" for number in stage.numbers],
        "n_members": tree.full.sizes[sets].tolist(),
        "community": tree_node_names(tree, sets),
        "title": titles_of(tree, sets),
        "members": [tree.members(node) for node in sets.tolist()],
        "n_absent": absent_counts(stage, other).tolist() if other else [0] * len(sets),
        "is_unmeasured": is_unmeasured(stage, other).tolist() if other else [False] * len(sets),
        "beyond_noise": is_beyond_noise(stage, other) if other else [None] * len(sets),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _without(nodes: list[Node], others: list[Node]) -> list[Node]:
    excluded = set(others)
    return [node for node in nodes if node not in excluded]
