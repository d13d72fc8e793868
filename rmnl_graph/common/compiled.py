"""Kernels: hot loops that Numba compiles, and that run as plain Python while the input is tiny.

Compiling takes many seconds, and even loading compiled code takes longer than a tiny network does.
So a process starts uncompiled, and changes over for good once its work is no longer tiny. Both ways
give the same bits, so a result does not depend on what the process did before.
"""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property, update_wrapper
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from rmnl_graph.common.kernel_cache import cached, jit, with_signature

Function = TypeVar("Function", bound=Callable[..., Any])

# The first call of each kernel with each kind of arguments.
Calls = dict[tuple["Kernel", Any], tuple[Any, ...]]

# Work is tiny up to so many nodes, so many entries of one array, and so many seconds in all.
TINY_NODE_COUNT, TINY_ARRAY_SIZE, TINY_SECONDS = 256, 2**17, 10.0
# The user is told once compiling has taken this long.
NOTICE_SECONDS = 0.5
NOTICE = "rmnl_graph is compiling its inner loops. That takes seconds, and later runs reuse them."


class _Process:
    """What this process has spent on each way of running kernels."""

    is_compiled = False
    uncompiled_seconds = 0.0
    compiling_seconds = 0.0
    lock = threading.RLock()
    # Called when a kernel was not in the cache.
    on_cache_miss: Callable[[], None] | None = None
    calls: Calls | None = None


class Kernel:
    """A function over numbers and arrays. It may call other kernels by their global names."""

    def __init__(self, function: FunctionType) -> None:
        update_wrapper(self, function)
        self.function = function
        # Its form for the interpreter, and what compiled callers get in place of its own code.
        self.uncompiled: Callable[..., Any] | None = None
        self.native: Callable[[], Any] | None = None
        self._ready: set[Any] = set()

    def __call__(self, *arguments: Any) -> Any:
        """Run the kernel in the way that suits the work so far."""
        if _Process.calls is not None:
            _Process.calls.setdefault((self, _kind_of(arguments)), arguments)
        if not _Process.is_compiled and not _stays_uncompiled(arguments):
            _Process.is_compiled = True
        if not _Process.is_compiled:
            started = time.perf_counter()
            with np.errstate(all="ignore"):  # Compiled code wraps around and divides silently.
                result = self.interpreted(*arguments)
            _Process.uncompiled_seconds += time.perf_counter() - started
            return result
        if _kind_of(arguments) not in self._ready:
            self.compile_for(arguments)
        if self.function.__annotations__.get("return", tuple) in (None, int, float, bool):
            return self._entry(*arguments)  # With no array to hand over, Ctrl-C does no harm.
        with interrupt_deferred():
            return self._entry(*arguments)

    def __reduce__(self) -> str:
        return self.function.__name__

    def compile_for(self, arguments: tuple[Any, ...]) -> None:
        """Compile the kernel for arguments like these, or load it from the cache."""
        with _Process.lock, interrupt_deferred():
            import numba

            started, misses = time.perf_counter(), self._entry.stats.cache_misses.total()
            self._entry = with_signature(self._entry, tuple(map(numba.typeof, arguments)))
            self._ready.add(_kind_of(arguments))
            if self._entry.stats.cache_misses.total() != misses:
                _note_cache_miss(time.perf_counter() - started)

    @cached_property
    def interpreted(self) -> Callable[..., Any]:
        """The kernel as a plain function."""
        return self.uncompiled or self._calling(lambda callee: callee.interpreted)

    @cached_property
    def inner(self) -> Any:
        """The kernel as compiled code calls it. It needs no way in from Python, and no cache."""
        if self.native:
            return self.native()
        return jit(self._calling(lambda callee: callee.inner), no_cpython_wrapper=True)

    @cached_property
    def _entry(self) -> Any:
        return cached(self._calling(lambda callee: callee.inner))

    def _calling(self, form_of: Callable[["Kernel"], Any]) -> FunctionType:
        """Return a copy of the function that calls other kernels in one of their forms."""
        code, names = self.function.__code__, dict(self.function.__globals__)
        closures = [inner for inner in code.co_consts if isinstance(inner, CodeType)]
        for name in {name for part in (code, *closures) for name in part.co_names}:
            if isinstance(names.get(name), Kernel):
                names[name] = form_of(names[name])
        return FunctionType(code, names)


def kernel(function: Function) -> Function:
    """Make a function a kernel. Compiled, it is free of the GIL and cached on disk."""
    return cast(Function, Kernel(cast(FunctionType, function)))


def uncompiled_form_of(compiled: Callable[..., Any]) -> Callable[[Function], Function]:
    """Give a kernel whose loops are too slow for the interpreter the same sums in NumPy."""

    def register(function: Function) -> Function:
        cast(Kernel, compiled).uncompiled = function
        return function

    return register


def expect_nodes(count: int) -> None:
    """Say how large the coming work is, so that none of it is run slowly first."""
    if count > TINY_NODE_COUNT and not _is_jit_disabled():
        _Process.is_compiled = True


@contextmanager
def recorded_calls() -> Iterator[Calls]:
    """Note which kernels are called, in order."""
    _Process.calls = {}
    try:
        yield _Process.calls
    finally:
        _Process.calls = None


def _is_jit_disabled() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


def _stays_uncompiled(arguments: tuple[Any, ...]) -> bool:
    is_tiny = _Process.uncompiled_seconds < TINY_SECONDS and _size(arguments) <= TINY_ARRAY_SIZE
    return is_tiny or _is_jit_disabled()


def _size(value: Any) -> int:
    return max(map(_size, value)) if isinstance(value, tuple) else getattr(value, "size", 1)


def _kind_of(value: Any) -> Any:
    """Tell apart what Numba would compile anew for, and much faster than it does."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    return tuple(map(_kind_of, value)) if isinstance(value, tuple) else type(value)


def _note_cache_miss(seconds: float) -> None:
    if 0 < NOTICE_SECONDS - _Process.compiling_seconds <= seconds:
        logging.getLogger("rmnl_graph").warning(NOTICE)
    _Process.compiling_seconds += seconds
    if _Process.on_cache_miss:
        _Process.on_cache_miss()


@contextmanager
def interrupt_deferred() -> Iterator[None]:
    """Hold Ctrl-C back for a while.

    LLVM calls back into Python, and so does a kernel to hand over the arrays that it returns.
    Neither expects an exception there, which gets lost, becomes a SystemError or crashes Python.
    """
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    caught = []
    signal.signal(signal.SIGINT, lambda *details: caught.append(details))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if caught:
            handler(*caught[0])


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

    _Process.on_cache_miss = start
    try:
        yield
    finally:
        _Process.on_cache_miss = None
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
