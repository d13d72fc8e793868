"""Kernels: hot loops that Numba compiles, and that run as plain Python while the input is tiny.

Compiling takes many seconds, and even loading compiled code takes longer than a tiny network does.
So a process starts uncompiled, and changes over for good once its work is no longer tiny. Both ways
give the same bits, so a result does not depend on what the process did before.
"""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property, update_wrapper
from types import CodeType, FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from rmnl_graph.common.kernel_cache import cached, forget

Function = TypeVar("Function", bound=Callable[..., Any])

# Work is tiny up to so many nodes, so many entries of one array, and so many seconds in all.
TINY_NODE_COUNT, TINY_ARRAY_SIZE, TINY_SECONDS = 256, 2**17, 10.0
# The user is told once compiling has taken this long.
NOTICE_SECONDS = 0.5
NOTICE = "rmnl_graph is compiling its inner loops. That takes seconds, and later runs reuse them."

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Process:
    """What this process has spent on each way of running kernels."""

    is_compiled = False
    uncompiled_seconds = 0.0
    compiling_seconds = 0.0
    lock = threading.RLock()


class Kernel:
    """A function over numbers and arrays. It may call other kernels by their global names."""

    def __init__(self, function: FunctionType) -> None:
        update_wrapper(self, function)
        self.function = function
        # Optional replacements for the function: one for the interpreter, one for compiled callers.
        self.uncompiled: Callable[..., Any] | None = None
        self.native: Callable[[], Any] | None = None
        self._entry: Any = None
        self._ready: set[Any] = set()

    def __call__(self, *arguments: Any) -> Any:
        """Run the kernel in the way that suits the work so far."""
        if not _Process.is_compiled and not _stays_uncompiled(arguments):
            _Process.is_compiled = True
        if not _Process.is_compiled:
            started = time.perf_counter()
            with np.errstate(all="ignore"):  # Compiled code wraps around and divides silently.
                result = self.interpreted(*arguments)
            _Process.uncompiled_seconds += time.perf_counter() - started
            return result
        if _kind_of(arguments) not in self._ready:
            self._compile_for(arguments)
        if self.function.__annotations__.get("return", tuple) in (None, int, float, bool):
            return self._entry(*arguments)  # With no array to hand over, Ctrl-C does no harm.
        with interrupt_deferred():
            return self._entry(*arguments)

    def __reduce__(self) -> str:
        return self.function.__name__

    def _compile_for(self, arguments: tuple[Any, ...]) -> None:
        """Compile the kernel for arguments like these, or load it from the cache."""
        with _Process.lock, interrupt_deferred():
            import numba

            started, signature = time.perf_counter(), tuple(map(numba.typeof, arguments))
            if self._entry is None:
                self._entry = cached(self._calling(lambda callee: callee.inner), **_OPTIONS)
            misses = self._entry.stats.cache_misses.total()
            self._load_or_compile(signature)
            self._ready.add(_kind_of(arguments))
            if self._entry.stats.cache_misses.total() != misses:
                _note_compiling(time.perf_counter() - started)

    @cached_property
    def interpreted(self) -> Callable[..., Any]:
        """The kernel as a plain function."""
        return self.uncompiled or self._calling(lambda callee: callee.interpreted)

    @cached_property
    def inner(self) -> Any:
        """The kernel as other kernels call it. It needs no Python wrapper, and no cache."""
        return self.native() if self.native else self._dispatcher(no_cpython_wrapper=True)

    def _load_or_compile(self, signature: tuple[Any, ...]) -> None:
        """Get past a cache that is damaged or full: first by emptying it, and then without it."""
        for _ in range(2):
            with suppress(Exception):  # Unpickling can raise anything. A true error comes again.
                self._entry.compile(signature)
            if signature in self._entry.signatures:
                return
            forget(self._entry)
        self._entry = self._dispatcher()
        self._entry.compile(signature)

    def _dispatcher(self, **options: Any) -> Any:
        import numba

        return numba.njit(self._calling(lambda callee: callee.inner), **_OPTIONS, **options)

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
    """Register a NumPy form of a kernel whose loops are too slow for the interpreter."""

    def register(function: Function) -> Function:
        cast(Kernel, compiled).uncompiled = function
        return function

    return register


def expect_nodes(count: int) -> None:
    """Say how large the coming work is, so that none of it is run slowly first."""
    if count > TINY_NODE_COUNT and not _is_jit_disabled():
        _Process.is_compiled = True


def _is_jit_disabled() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


def _stays_uncompiled(arguments: tuple[Any, ...]) -> bool:
    is_tiny = _Process.uncompiled_seconds < TINY_SECONDS and _size(arguments) <= TINY_ARRAY_SIZE
    return is_tiny or _is_jit_disabled()


def _size(value: Any) -> int:
    return max(map(_size, value)) if isinstance(value, tuple) else getattr(value, "size", 1)


def _kind_of(value: Any) -> Any:
    """Return a key for the types of some arguments. `numba.typeof` is too slow for each call."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    return tuple(map(_kind_of, value)) if isinstance(value, tuple) else type(value)


def _note_compiling(seconds: float) -> None:
    before = _Process.compiling_seconds
    _Process.compiling_seconds += seconds
    if before < NOTICE_SECONDS <= _Process.compiling_seconds:
        logging.getLogger("rmnl_graph").warning(NOTICE)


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
