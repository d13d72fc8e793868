"""Telling the user: warnings, progress, and the extras that are missing."""

import importlib
import inspect
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType


def warn(message: str, kind: type[Warning] = UserWarning) -> None:
    """Warn at the nearest caller outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("rmnl_graph."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, kind, stacklevel=level)


@contextmanager
def progress_bar(enabled: bool, title: str) -> Iterator[Callable[[float], None]]:
    """Show a bar, in a terminal or a notebook; the function given takes the share that is done."""
    if not enabled:
        yield lambda _: None
        return
    from tqdm.auto import tqdm

    with tqdm(total=100, desc=title, bar_format="{l_bar}{bar}| {elapsed}", miniters=0) as bar:
        yield lambda share: bar.update(max(0, int(100 * share) - bar.n))


@contextmanager
def stage_counter(enabled: bool) -> Iterator[Callable[[str], None]]:
    """Show the time and the stage at work; the function given takes a stage's name."""
    if not enabled:
        yield lambda _: None
        return
    from tqdm.auto import tqdm

    with tqdm(bar_format="{elapsed} {desc}") as line:
        yield line.set_description_str


def require(module: str, *, extra: str) -> ModuleType:
    """Import an optional module, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this feature needs {module.partition('.')[0]}, which comes with the '{extra}' extra "
            f'of rmnl-graph: in its folder, run pip install ".[{extra}]"'
        ) from error
