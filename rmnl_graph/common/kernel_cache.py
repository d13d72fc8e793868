"""The cache of compiled kernels on disk: never outdated, and of use even where it is read-only.

Numba checks only the file of the outer kernel, and not those of the kernels and constants that it
uses. So each cached kernel is named after a digest of the whole package's source.
"""

import atexit
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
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


def cached(function: FunctionType, compile_with: Callable[..., Any]) -> Any:
    """Return a dispatcher whose cache is up to date, and holds what was compiled at build time."""
    import numba

    config: Any = numba.config
    function.__qualname__ = f"{function.__name__}_{source_digest()}"
    source, given = Path(function.__code__.co_filename), config.CACHE_DIR
    pattern = _files_of(function)
    built = (
        Path(given).glob(f"*/{pattern}") if given else source.parent.glob(f"__pycache__/{pattern}")
    )
    try:
        dispatcher = compile_with(cache=True)
    except RuntimeError:  # Numba takes only a folder that it can write, and has found none.
        try:
            config.CACHE_DIR = _folder_of_this_process()
            dispatcher = compile_with(cache=True)
        except (RuntimeError, OSError):
            return compile_with()
        finally:
            config.CACHE_DIR = given
    if dispatcher.stats.cache_path is not None:
        folder = Path(dispatcher.stats.cache_path)
        _remove_outdated(folder)
        if not any(folder.glob(pattern)):
            _copy(list(built), folder)
    return dispatcher


def forget(dispatcher: Any) -> None:
    """Remove a kernel's files, which may be damaged."""
    with suppress(OSError, TypeError):
        for path in Path(dispatcher.stats.cache_path).glob(_files_of(dispatcher.py_func)):
            path.unlink()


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
