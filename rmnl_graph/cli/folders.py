"""What the two jobs for a folder of edges share: checking the request, and opening it on Dask."""

import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from rmnl_graph.cli.arguments import READING_OPTIONS, given, refuse
from rmnl_graph.cli.cluster import connected
from rmnl_graph.cli.figures import prepare_drawing
from rmnl_graph.cli.targets import FIGURE_FORMATS, Target
from rmnl_graph.cli.terminal import complain, show, with_flags
from rmnl_graph.common.notices import counted, require
from rmnl_graph.inputs.edge_tables import EdgeColumns, NamedPartitions
from rmnl_graph.readers.folders import EdgeFolder, open_folder

# These need the whole network, or all its nodes, in this process.
_REFUSED = (
    *(
        "format",
        "sheet",
        "annotated",
        "bridges",
        "brokers",
        "compare",
        "samples",
        "lists",
        "distances",
        "nodes",
        "titles",
        "match",
        "carry",
        "carry_all",
    ),
    *("resamples", "color", "highlight", "min_size", "max_size", "ndex_uuid"),
    *("resolution", "negative", "side", "enrich", "max_q", "previous"),
)


def check_folder_request(
    arguments: Namespace, targets: Sequence[Target], also_refused: Sequence[str], subject: str
) -> None:
    """Refuse the options that no folder takes, and some more."""
    options = {name: True for name in _REFUSED if getattr(arguments, name) not in (None, [])}
    options |= {} if arguments.plot in (None, "tree") else {f"plot {arguments.plot}": True}
    refuse(options, "a folder, whose network is never whole in one process")
    refuse(given(arguments, also_refused), subject)
    if any(target.format in FIGURE_FORMATS for target in targets):
        prepare_drawing()


def clocked(arguments: Namespace) -> Callable[[str], None]:
    """Return a function that reports a line with the time since now."""
    started = time.monotonic()

    def tell(line: str) -> None:
        minutes, seconds = divmod(int(time.monotonic() - started), 60)
        show([] if arguments.quiet else [f"[{minutes}:{seconds:02}] {line}"], sys.stderr)

    return tell


@contextmanager
def opened_on_cluster(
    arguments: Namespace, tell: Callable[[str], None]
) -> Iterator[NamedPartitions]:
    """Look into the folder, connect to the cluster, and give the lazy edges."""
    folder = open_folder(arguments.input, **given(arguments, READING_OPTIONS))
    if not folder.pieces:
        raise ValueError(f"{arguments.input} holds no edges")
    roles = zip(("source", "target", "weight"), folder.columns, strict=False)
    named = "; ".join(f"{role}: {name}" for role, name in roles)
    tell(f"Reading {counted(folder.file_count, 'file')} from {arguments.input} ({named})")
    for doubt in folder.doubts:
        complain("warning", with_flags(doubt))
    with connected(arguments.scheduler, arguments.n_jobs) as client:
        tell(f"Running on {counted(len(client.nthreads()), 'Dask worker')}")
        yield _partitions(folder)


def _partitions(folder: EdgeFolder) -> NamedPartitions:
    dask, pieces = require("dask", extra="dask"), folder.pieces
    # Integers are ordered as numbers, so text files give the sample of the same edges in Parquet.
    if folder.may_be_integers and all(
        dask.compute(*(dask.delayed(piece.has_integer_names)() for piece in pieces))
    ):
        pieces = [replace(piece, as_integers=True) for piece in pieces]
    source, target, *weight = folder.columns
    return NamedPartitions(
        [dask.delayed(piece.read)() for piece in pieces],
        [piece.place for piece in pieces],
        EdgeColumns(source, target, weight[0] if weight else None),
    )
