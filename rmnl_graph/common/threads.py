"""Spreading the work of a kernel over threads."""

import os
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import TypeVar

Result = TypeVar("Result")

ENTRIES_PER_RANGE = 1 << 19


def available_cores() -> int:
    """Count the cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def per_thread(make: Callable[[], Result]) -> Callable[[], Result]:
    """Return a function that gives each thread its own result of `make`, such as scratch space."""
    result_of = cache(lambda thread: make())
    return lambda: result_of(threading.get_ident())


def map_ranges(
    work: Callable[[int, int], Result], total: int, *, threads: int, cost: int
) -> list[Result]:
    """Call `work(start, stop)` on consecutive ranges that cover `total` items.

    `cost` is the number of array entries that one item involves, and sets the length of a range.
    The ranges do not depend on the number of threads, so neither does the result, nor which
    error is raised. They are short, because Ctrl-C is only noticed between two of them.
    """
    chunk = max(1, ENTRIES_PER_RANGE // max(cost, 1))
    starts = range(0, max(total, 1), chunk)
    if threads == 1 or len(starts) == 1:
        return [work(start, min(start + chunk, total)) for start in starts]
    results: dict[int, Result] = {}
    errors: dict[int, Exception] = {}
    waiting = deque(starts)

    def drain() -> None:
        with suppress(IndexError):  # No range is left.
            while not errors:
                start = waiting.popleft()
                try:
                    results[start] = work(start, min(start + chunk, total))
                except Exception as error:
                    errors[start] = error

    # The caller works too. If it only waited, waking it for each range would cost a tenth.
    helpers = min(threads, len(starts)) - 1
    with ThreadPoolExecutor(helpers) as pool:
        try:
            jobs = [pool.submit(drain) for _ in range(helpers)]
            drain()
        finally:
            waiting.clear()
    for job in jobs:
        job.result()
    if errors:
        raise errors[min(errors)]
    return [results[start] for start in starts]
