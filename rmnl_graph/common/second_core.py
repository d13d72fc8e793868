"""Compiling on two cores. Numba compiles one kernel at a time, so that takes a second process."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rmnl_graph.common.compiled import on_cache_miss


@contextmanager
def compiling_ahead(threads: int) -> Iterator[None]:
    """If a run has to compile, let a helper put the run's last kernels into the cache meanwhile."""
    helpers: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        # Where Python is frozen or embedded, the executable is the application itself.
        is_python = Path(sys.executable or "").name.lower().startswith("python")
        if threads > 1 and is_python and not helpers:
            with suppress(OSError):
                helpers.append(_start_helper())

    try:
        with on_cache_miss(start):
            yield
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()


def _start_helper() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "rmnl_graph.precompile"],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
