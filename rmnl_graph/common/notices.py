"""Telling the user: names and counts in words, warnings, progress, and missing extras."""

import importlib
import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from types import ModuleType

LONGEST_NAME = 40
# What stands between names, from the weakest to the strongest. The page's text.js has them too.
SEPARATORS = (", ", "; ", " | ")


def warn(message: str) -> None:
    """Warn at the nearest caller outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("rmnl_graph."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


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


def printable(name: object, length: int = LONGEST_NAME) -> str:
    """Return a name on one short line, with the characters that have no glyph spelled out."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(name))
    return text if len(text) <= length else text[: length - 1] + "…"


def joined(names: Iterable[object]) -> str:
    """List names with a stronger separator than any of them holds, as in "Doe, Jane; Roe, Ann"."""
    texts, separator = list(map(str, names)), SEPARATORS[0]
    for weaker, stronger in pairwise(SEPARATORS):
        if any(weaker in text for text in texts):
            separator = stronger
    return separator.join(texts)


def shortened(title: str, length: int) -> str:
    """Do as `printable`, but drop whole names from the end of a list before cutting into one."""
    separator = next((mark for mark in SEPARATORS[::-1] if mark in title), SEPARATORS[0])
    while len(title) > length and separator in title:
        title = title.rpartition(separator)[0]
    return printable(title, length)


def short_number(weight: float) -> str:
    """Return a positive number to about three digits."""
    return f"{weight:,.0f}" if 100 <= weight < 1e9 else f"{weight:.3g}"


def counted(count: int, one: str, many: str | None = None) -> str:
    """Return a number with its noun, such as "1 node" or "2,000 nodes"."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"
