"""The cache of compiled kernels on disk: never outdated, and of use even where it is read-only.

Numba checks only the file of the outer kernel, and not those of the kernels and constants that it
uses. So each cached kernel is named after a digest of the whole package's source.
"""

import atexit
import hashlib
import os
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

from rmnl_graph.version import __version__

_PACKAGE = Path(__file__).parents[1]


@cache
def source_digest() -> str:
    """Return a digest of all the package's modules."""
    digest = hashlib.sha256(__version__.encode())
    for path in sorted(_PACKAGE.rglob("*.py")):
        with suppress(OSError):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def jit(function: FunctionType, **options: Any) -> Any:
    """Return Numba's dispatcher for a function."""
    import numba

    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return numba.njit(function, **options)


def cached(function: FunctionType) -> Any:
    """Return a dispatcher whose cache is up to date, and holds what was compiled at build time."""
    import numba

    config: Any = numba.config
    function.__qualname__ = f"{function.__name__}_{source_digest()}"
    source, given = Path(function.__code__.co_filename), config.CACHE_DIR
    try:
        dispatcher = jit(function, cache=True)
    except RuntimeError:  # Numba takes only a folder that it can write, and has found none.
        try:
            config.CACHE_DIR = _folder_of_this_process()
            dispatcher = jit(function, cache=True)
        except (RuntimeError, OSError):
            return jit(function)
        finally:
            config.CACHE_DIR = given
    if dispatcher.stats.cache_path is not None:
        folder = Path(dispatcher.stats.cache_path)
        _remove_outdated(folder)
        if not any(folder.glob(pattern := _files_of(function))):
            top, inner = (Path(given), "*") if given else (source.parent, "__pycache__")
            _copy(list(top.glob(f"{inner}/{pattern}")), folder)
    return dispatcher


def with_signature(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    """Load or compile, and get past a damaged or full cache: by emptying it, or else without it."""
    for _ in range(2):
        with suppress(Exception):  # Unpickling can raise anything. A true error comes again.
            dispatcher.compile(signature)
        if signature in dispatcher.signatures:
            return dispatcher
        with suppress(OSError, TypeError):
            for path in Path(dispatcher.stats.cache_path).glob(_files_of(dispatcher.py_func)):
                path.unlink()
    uncached = jit(dispatcher.py_func)
    uncached.compile(signature)
    return uncached


def round_source_times() -> None:
    """Date the sources to whole seconds, as a container image will, or Numba would see a change."""
    for path in _PACKAGE.rglob("*.py"):
        with suppress(OSError):
            status = path.stat()
            if status.st_mtime % 1:
                os.utime(path, (status.st_atime, int(status.st_mtime)))


def _files_of(function: FunctionType) -> str:
    return f"{Path(function.__code__.co_filename).stem}.{function.__qualname__}-*.nb[ic]"


@cache
def _remove_outdated(folder: Path) -> None:
    for path in folder.glob("*.nb[ic]"):
        if source_digest() not in path.name:
            with suppress(OSError):
                path.unlink()


def _copy(files: list[Path], folder: Path) -> None:
    """Copy the index last and each file whole, since other processes may be reading."""
    with suppress(OSError):
        for path in sorted(files, key=lambda path: path.suffix):
            draft = folder / f"{path.name}.{os.getpid()}"
            shutil.copyfile(path, draft)
            draft.replace(folder / path.name)


@cache
def _folder_of_this_process() -> str:
    folder = tempfile.mkdtemp(prefix="rmnl-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
