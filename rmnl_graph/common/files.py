"""Writing a file under a name that fits it, so that a failure leaves the old one whole."""

import errno
import gzip
import io
import os
import shutil
import signal
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

PathLike = str | os.PathLike[str]
_drafts: set[Path] = set()
# Endings that promise something else than text, plain or in gzip.
_NOT_TEXT = (".rmnl", ".zip", ".bz2", ".xz", ".lzma", ".zst", ".lz4", ".7z", ".tar", ".tgz")

# Any other ending, such as .xml, .json, .txt or .tmp, fits several formats or none.
_PROMISES = (
    *(".graphml", ".gexf", ".gml", ".xgmml", ".net", ".dot", ".gv", ".gdf", ".sif", ".edgelist"),
    *(".cx", ".cx2", ".cyjs", ".cys", ".gephi", ".nwk", ".newick", ".gmt"),
    *(".csv", ".tsv", ".xlsx", ".parquet", ".html", ".png", ".svg", ".pdf"),
)


@contextmanager
def atomic_bytes(path: PathLike) -> Iterator[BinaryIO]:
    """Open a binary file that takes the place of `path` only if the block succeeds."""
    path = os.fspath(path)
    if not os.path.basename(path) or (os.path.exists(path) and not os.path.isfile(path)):
        # A pipe or a device cannot be replaced, and open() refuses a folder in the usual words.
        with open(path, "wb") as stream:
            yield stream
        return
    if os.path.exists(path) and not os.access(path, os.W_OK):
        # Renaming would get around the file's write protection.
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with _removed_on_sigterm(draft):
            with open(draft, "xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
    except OSError as error:
        if error.filename == str(draft):
            raise OSError(error.errno, error.strerror, path) from None
        raise
    finally:
        if os.path.exists(draft):
            draft.unlink()


@contextmanager
def _removed_on_sigterm(draft: Path) -> Iterator[None]:
    """Clean up if SIGTERM ends the process, which runs no `finally`. A program's handler stays."""
    is_main = threading.current_thread() is threading.main_thread()
    is_ours = is_main and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    _drafts.add(draft)
    if is_ours:
        signal.signal(signal.SIGTERM, _terminate)
    try:
        yield
    finally:
        _drafts.discard(draft)
        if is_ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _terminate(number: int, _: object) -> None:
    for draft in list(_drafts):
        with suppress(OSError):
            draft.unlink()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


@contextmanager
def atomic_text(path: PathLike) -> Iterator[TextIO]:
    """Open a UTF-8 text file, with line ends as written, in the manner of `atomic_bytes`.

    If its name ends in .gz, it is packed.
    """
    ending = os.path.splitext(path)[1].lower()
    if ending in _NOT_TEXT:
        raise ValueError(
            f"{path} would hold text, which the ending {ending} denies: only save writes .rmnl, "
            "and only .gz is packed"
        )
    with (
        atomic_bytes(path) as file,
        gzip.GzipFile("", "wb", 6, file, 0) if ending == ".gz" else nullcontext(file) as stream,
    ):
        text = io.TextIOWrapper(stream, encoding="utf-8", newline="")
        yield text
        text.detach()


def check_ending(path: PathLike, *own: str) -> None:
    """Refuse a name that stands for another format than the one whose endings are given."""
    ending = Path(Path(path).name.lower().removesuffix(".gz")).suffix
    if ending in _PROMISES and ending not in own:
        raise ValueError(f"{path} would not be a {ending} file: end the name in {own[0]}")


def network_path(path: PathLike) -> Path:
    """Return where the network goes that belongs to a hierarchy in CX2."""
    path = Path(path)
    if path.suffix.lower() == ".gz":
        return path.with_name(f"{Path(path.stem).stem}.network.cx2.gz")
    return path.with_name(f"{path.stem}.network.cx2")
