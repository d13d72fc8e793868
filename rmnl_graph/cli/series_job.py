"""The job for a network at several times, or under several conditions."""

import os
import warnings
from argparse import Namespace
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rmnl_graph.change.following import event_columns, lined_up
from rmnl_graph.change.update import UnrelatedWarning
from rmnl_graph.cli.arguments import refuse
from rmnl_graph.cli.figures import prepare_drawing, save_figure
from rmnl_graph.cli.file_job import earlier_tree, outcome_of
from rmnl_graph.cli.outcome import Job
from rmnl_graph.cli.source import Source, read_source, read_steps
from rmnl_graph.cli.summary import aligned
from rmnl_graph.cli.targets import FIGURE_FORMATS, Target
from rmnl_graph.cli.terminal import UsageError
from rmnl_graph.cli.writers import files_of, opened, reporting
from rmnl_graph.common.files import atomic_bytes
from rmnl_graph.exports.tables import DELIMITERS, with_lists_as_text, write_columns
from rmnl_graph.tree.community_tree import CommunityTree
from rmnl_graph.viz.alluvial import plot_alluvial

# These are about one tree.
_REFUSED = (
    *(
        "example",
        "communities",
        "annotated",
        "matches",
        "enriched",
        "bridges",
        "brokers",
        "compare",
        "carry",
    ),
    *("carry_all", "cut", "threshold", "resolution", "min_size", "max_size", "subtree", "plot"),
    *("color", "highlight", "ended"),
)
_EVENTS = ("continues", "split", "merged", "new", "ended")


@contextmanager
def job(arguments: Namespace, targets: Sequence[Target]) -> Iterator[Job]:
    """Build a tree for each step, and say what becomes of the communities."""
    _check_request(arguments, targets)
    trees = dict(_trees(arguments))
    stages, labels = lined_up(trees, None), list(trees)
    columns = event_columns(stages, labels)

    def write_target(target: Target) -> list[str]:
        with reporting(target):
            if target.format in FIGURE_FORMATS:
                with atomic_bytes(target.path) as figure:
                    save_figure(plot_alluvial(stages, labels, None), figure, target.format)
            else:
                with opened(target) as table:
                    write_columns(
                        with_lists_as_text(columns), table, DELIMITERS[f".{target.format}"]
                    )
        return files_of(target, None, arguments)

    yield Job(write_target, lambda: _summary(columns, labels))


def _trees(arguments: Namespace) -> Iterator[tuple[Hashable, CommunityTree]]:
    """Build each step from the last one that has any of its nodes, unless told not to."""
    is_chained = not arguments.independent and arguments.similarity != "weight"
    is_chained &= arguments.noise in (None, "auto")
    built = [first] if (first := earlier_tree(arguments)) else []
    for label, source in _sources(arguments):
        related = (
            tree for tree in built[::-1] if not tree.leaf_of.keys().isdisjoint(source.content.nodes)
        )
        with warnings.catch_warnings(action="ignore", category=UnrelatedWarning):
            tree, outcome = outcome_of(source, arguments, (), next(related, None))
        built = [*built, tree] if is_chained else []
        yield label, outcome.tree


def _check_request(arguments: Namespace, targets: Sequence[Target]) -> None:
    options = {name: True for name in _REFUSED if getattr(arguments, name) not in (None, [])}
    refuse(options, "following communities through several steps")
    if arguments.later and arguments.over is not None:
        raise UsageError("give either several files or --over, and not both")
    if arguments.is_folder:
        raise UsageError("communities can be followed through files, but not through folders")
    for target in targets:
        if target.format in FIGURE_FORMATS:
            prepare_drawing()
        elif target.format not in ("csv", "tsv"):
            raise UsageError(
                f"-o {target.path}: several steps give a table (.csv, .tsv) or a figure"
            )


def _sources(arguments: Namespace) -> Iterator[tuple[str, Source]]:
    """Read all steps before any is built. A file's step has its name, or if need be its path."""
    if arguments.over is not None:
        return iter(read_steps(arguments).items())
    paths = [arguments.input, *arguments.later]
    if len(set(paths)) < len(paths):
        raise UsageError(f"{Counter(paths).most_common(1)[0][0]} is given twice")
    stems = [os.path.basename(path).partition(".")[0] for path in paths]
    sources = [read_source(Namespace(**vars(arguments) | {"input": path})) for path in paths]
    return zip(stems if len(set(stems)) == len(stems) else paths, sources, strict=True)


def _summary(columns: Mapping[str, Sequence[Any]], labels: Sequence[Hashable]) -> list[str]:
    counts = Counter(zip(columns["step"], columns["event"], strict=True))
    rows = [
        [str(step), *(f"{counts[step, event]:,}" for event in _EVENTS), str(label)]
        for step, label in enumerate(labels)
    ]
    return ["What becomes of the communities", *aligned([["step", *_EVENTS, ""], *rows])]
