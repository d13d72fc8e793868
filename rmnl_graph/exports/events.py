"""The table of what becomes of communities, with one row for each at each step."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from rmnl_graph.common.arrays import BoolArray, Node
from rmnl_graph.tree.lineage import Stage, is_beyond_noise
from rmnl_graph.tree.titles import titles_of, tree_node_names

COLUMNS = (
    *("step", "label", "name", "event", "came_from", "n_members", "community", "title"),
    *("beyond_noise", "gained", "lost", "members"),
)


def lasting_names(stage: Stage) -> list[str]:
    """Return the names that the communities of a step keep from step to step."""
    return [f"L{number}" for number in stage.numbers]


def event_columns(stages: Sequence[Stage], labels: Sequence[Hashable]) -> dict[str, list[Any]]:
    """Tabulate the steps in order. The cells that list names or nodes are lists."""
    rows = [
        {"step": step, "label": labels[step], **row}
        for step, stage in enumerate(stages)
        for row in _rows(stages[step - 1] if step else None, stage)
    ]
    return {name: [row.get(name) for row in rows] for name in COLUMNS}


def _rows(last: Stage | None, stage: Stage) -> Iterator[dict[str, Any]]:
    old_members, old_names = (_members(last), lasting_names(last)) if last else ([], [])
    forward, backward = (
        (is_beyond_noise(last, stage), is_beyond_noise(stage, last)) if last else (None, None)
    )
    successors, names = stage.successor_counts(), lasting_names(stage)
    communities, titles = tree_node_names(stage.tree, stage.sets), titles_of(stage.tree, stage.sets)
    for place, (members, sources) in enumerate(
        zip(_members(stage), stage.predecessors(), strict=True)
    ):
        if len(sources) == 1:
            event = "split" if successors[sources[0]] > 1 else "continues"
        else:
            event = "merged" if sources else "new"
        before = [node for source in sources for node in old_members[source]]
        verdicts = [*_picked(forward, sources), *_picked(backward, [place])]
        yield {
            "name": names[place],
            "event": event,
            "came_from": [old_names[source] for source in sources],
            "n_members": len(members),
            "community": communities[place],
            "title": titles[place],
            "beyond_noise": any(verdicts) if verdicts else None,
            "gained": _without(members, before),
            "lost": _without(before, members),
            "members": members,
        }
    for source in (successors == 0).nonzero()[0].tolist():
        assert last is not None
        yield {
            "name": old_names[source],
            "event": "ended",
            "came_from": [old_names[source]],
            "n_members": 0,
            "title": titles_of(last.tree, last.sets[[source]])[0],
            "beyond_noise": next(iter(_picked(forward, [source])), None),
            "gained": [],
            "lost": old_members[source],
            "members": [],
        }


def _members(stage: Stage) -> list[list[Node]]:
    return [stage.tree.members(node) for node in stage.sets.tolist()]


def _picked(verdicts: BoolArray | None, places: list[int]) -> list[bool]:
    return [] if verdicts is None else verdicts[places].tolist()


def _without(nodes: list[Node], others: list[Node]) -> list[Node]:
    excluded = set(others)
    return [node for node in nodes if node not in excluded]
