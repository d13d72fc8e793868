"""The Dask cluster of the command: the user's own, or one that it starts and stops."""

import logging
import signal
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from typing import Any

from rmnl_graph.common.compiled import interrupt_deferred
from rmnl_graph.common.notices import require
from rmnl_graph.common.threads import available_cores
from rmnl_graph.inputs.options import check_threads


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
    return distributed.LocalCluster(
        n_workers=min(check_threads(n_jobs), available_cores()),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    )
