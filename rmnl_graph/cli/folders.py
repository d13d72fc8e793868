"""A run on Dask, for a folder of edges: the whole tree, or a sample's with every node placed."""

import logging
import signal
from argparse import Namespace
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from functools import partial
from multiprocessing import resource_tracker
from typing import Any

import rmnl_graph as rg
from rmnl_graph.cli.arguments import CUT, PRUNING, READING, given, needing_edges, refuse
from rmnl_graph.cli.run import narrowed, pruned, with_cut_column
from rmnl_graph.cli.targets import Target
from rmnl_graph.cli.terminal import MOST_ROWS, UsageError, aligned, summarize, tell, with_flags
from rmnl_graph.cli.writers import draw, write_all
from rmnl_graph.common.compiled import interrupt_deferred
from rmnl_graph.common.notices import counted, require
from rmnl_graph.common.threads import available_cores
from rmnl_graph.readers.folders import lazy_edges, open_folder

# These need the whole network, or all its nodes, in this process.
_REFUSED = (
    *("format", "sheet", "lists", "distances", "samples", "negative", "side", "previous"),
    *("nodes", "titles", "match", "enrich", "compare", "carry", "carry_all", "color", "highlight"),
    *("resamples", "max_q", "resolution", "min_size", "max_size"),
    *("ndex_uuid", "conserved", "like", "classify"),
)
_OF_THE_SAMPLE = ("sample_size", "noise", "similarity", "merge", "seed")
_SAMPLE_SIZE = 1000


def run(arguments: Namespace, targets: Sequence[Target]) -> None:
    """Check the request, look into the folder, and connect to the cluster."""
    options = given(arguments, _REFUSED) | needing_edges(arguments)
    refuse(options, "a folder, whose network is never whole in one process")
    if arguments.whole:
        refuse(given(arguments, (*_OF_THE_SAMPLE, *CUT, *PRUNING)), "--whole")
    else:
        refuse(given(arguments, ("subtree",)), "a folder, without --whole")
    if arguments.noise not in (None, "auto") and arguments.noise >= 1 / 12:
        raise UsageError("--noise must be below 1/12 for a folder, whose sample runs with twice it")
    if (arguments.k or 0) > (arguments.sample_size or _SAMPLE_SIZE):
        raise UsageError(f"-k is {arguments.k}, which is more than the sample: see --sample-size")

    folder = open_folder(arguments.input, **given(arguments, READING))
    if not folder.pieces:
        raise ValueError(f"{arguments.input} holds no edges")
    roles = zip(("source", "target", "weight"), folder.columns, strict=False)
    named = "; ".join(f"{role}: {name}" for role, name in roles)
    files = counted(folder.file_count, "file")
    tell([f"Reading {files} from {arguments.input} ({named})"], arguments)
    tell([f"  {with_flags(note)}" for note in dict.fromkeys(folder.notes)], arguments)
    with connected(arguments.scheduler, arguments.n_jobs) as client:
        tell([f"Running on {counted(len(client.nthreads()), 'Dask worker')}"], arguments)
        (_whole if arguments.whole else _sample)(lazy_edges(folder), arguments, targets)


def _whole(edges: Any, arguments: Namespace, targets: Sequence[Target]) -> None:
    """Tables are of the whole tree, and the other outputs of its top."""
    whole = rg.hierarchy_on_dask(
        edges, part_edges=arguments.part_edges, progress=not arguments.quiet
    )
    h = whole.subtree(arguments.subtree) if arguments.subtree else whole.top()
    nodes, communities = whole.to_dataframe("nodes"), whole.to_dataframe("communities")
    if arguments.subtree:
        names = h.to_dataframe(rows="communities").index.tolist()
        nodes = nodes[nodes["node"].isin(h.nodes)]
        communities = communities[communities["name"].isin(names)]

    largest = communities[communities["finest_level"] >= 0].nlargest(MOST_ROWS, "n_members")
    rows = [["name", "nodes", "conductance", "levels", "title"]]
    for row in largest.compute().itertuples():
        levels = " to ".join(map(str, sorted({row.finest_level, row.coarsest_level})))
        scores = [f"{row.n_members:,}", f"{row.conductance:.2f}", levels]
        rows.append([row.name, *scores, row.title])
    heading = repr(whole)[1:-1].replace("DaskHierarchy", "The hierarchy")
    summary = [heading, "", "The largest communities of its levels", *aligned(rows)]
    tables = {"output": partial(_in_arrow, nodes), "communities": partial(_in_arrow, communities)}
    write_all(
        arguments, targets, summary, tables, draw(h, None, arguments, targets), h, whole=whole
    )


def _in_arrow(table: Any) -> Iterator[Any]:
    convert = require("pyarrow", extra="dask").Table.from_pandas
    return (convert(part.compute(), preserve_index=False) for part in table.to_delayed())


def _sample(edges: Any, arguments: Namespace, targets: Sequence[Target]) -> None:
    """The table of nodes has them all, and the other outputs show the sample."""
    options = given(arguments, (*_OF_THE_SAMPLE, "n_jobs")) | edges.columns._asdict()
    model = rg.inductive_hierarchy(edges, progress=not arguments.quiet, **options)
    h = pruned(narrowed(model.sample_hierarchy, arguments), arguments)
    h = with_cut_column(h, None, arguments)
    summary = [f"The sample of {counted(len(h.nodes), 'node')}", "", *summarize(h, {})]
    tables = {"output": partial(_placed, edges, model, h)}
    write_all(arguments, targets, summary, tables, draw(h, None, arguments, targets), h)


def _placed(edges: Any, model: rg.InductiveModel, h: rg.Hierarchy) -> Iterator[Any]:
    """Give each node the sets of the sampled node at which it is placed."""
    arrow, count = require("pyarrow", extra="dask"), len(h.nodes)
    # In a cut into single nodes, each label stands for one of them. The last row is for label -1.
    sampled = [node for (node,) in model.sample_hierarchy.cut(count)]
    levels = {f"level_{number}": sets for number, sets in enumerate(h.partitions())}
    columns, names = {}, h.labels()
    for heading, sets in {"label": h.communities(), **levels}.items():
        number_of = {node: number for number, members in enumerate(sets) for node in members}
        columns[heading] = [*(number_of[node] for node in sampled), -1]
    columns["community_name"] = arrow.array([*(names[node] for node in sampled), None], "string")
    by_label = arrow.table(columns)
    for partition in model.predict(edges, count).to_delayed():
        nodes = partition.compute()
        rows = by_label.take(nodes["label"].to_numpy() % len(by_label))
        yield rows.add_column(0, "node", arrow.array(nodes["node"]))


@contextmanager
def connected(scheduler: str | None, n_jobs: int | None) -> Iterator[Any]:
    """Make a client the current one, and put the cluster's failures into words."""
    distributed = require("dask.distributed", extra="dask")
    # After Ctrl-C, asyncio would print a traceback for each abandoned task.
    logging.getLogger("asyncio").disabled = True
    with ExitStack() as stack:
        cluster = scheduler
        if not cluster:
            with interrupt_deferred(), _interrupt_kept_from_children():
                cluster = stack.enter_context(_local_cluster(distributed, n_jobs))
        try:
            client = stack.enter_context(distributed.Client(cluster))
        except (OSError, ValueError) as error:
            raise ValueError(f"cannot reach the scheduler {scheduler}: {error}") from None
        if not scheduler:  # Ctrl-C reaches the workers too, but this process is to stop them.
            client.run(_set_up_worker, logging.getLogger("rmnl_graph").level)
        try:
            yield client
        except distributed.KilledWorker:
            advice = "they may need more memory, or the files smaller row groups"
            raise ValueError(f"workers died again and again on one task: {advice}") from None
        except CancelledError as error:
            raise ValueError(f"the cluster gave up the work: {error}") from None


@contextmanager
def _interrupt_kept_from_children() -> Iterator[None]:
    """Block Ctrl-C in the processes that start now, each of which would print a traceback."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # Starting it later would lift the block.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _set_up_worker(log_level: int) -> None:
    logging.getLogger("rmnl_graph").setLevel(log_level)
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _local_cluster(distributed: Any, n_jobs: int | None) -> Any:
    """Start processes that only this machine can reach. Their errors come back, and need no log."""
    cores, count = available_cores(), n_jobs or -1
    return distributed.LocalCluster(
        n_workers=min(count, cores) if count > 0 else max(1, cores + 1 + count),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    )
