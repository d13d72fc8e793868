"""What the saved files share: a ZIP of JSON and NumPy arrays, with a version and no pickle.

All formats write the user's nodes as JSON.
"""

import gzip
import io
import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any, BinaryIO, NamedTuple, cast

import numpy as np

from rmnl_graph.common.arrays import Node
from rmnl_graph.common.files import PathLike, atomic_bytes
from rmnl_graph.inputs.nodes import plain_nodes
from rmnl_graph.inputs.options import check_integer

# Packed data may grow to so many bytes, or to so many times its size if that is more.
FREE_BYTES, LARGEST_RATIO = 2**28, 100
# What an element of XML counts for at least. None in a real tree is shorter.
_ELEMENT_BYTES = 20
# All that zipfile, gzip, json and NumPy raise on bytes that are not what they should be.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, OverflowError),
    *(ValueError, TypeError, LookupError, AttributeError),
)


class FileKind(NamedTuple):
    """A kind of saved file. The member `header` has its `format` and its `version`."""

    header: str
    format: str
    version: int
    # For messages.
    noun: str
    loader: str


HIERARCHY, MODEL, DASK_HIERARCHY = _KINDS = (
    FileKind("saved.json", "rmnl_graph hierarchy", 1, "a saved Hierarchy", "load_hierarchy"),
    FileKind("model.json", "rmnl_graph inductive model", 7, "a model file", "load_model"),
    FileKind(
        "hierarchy.json",
        "rmnl_graph whole hierarchy",
        2,
        "a saved DaskHierarchy",
        "load_dask_hierarchy",
    ),
)


class RefusalError(Exception):
    """The file may be sound, but is not read. The message goes on from the file's name."""


def check_version(version: Any, newest: int) -> None:
    """Refuse a file from a later release."""
    if check_integer(version, "its format version", 1) > newest:
        raise RefusalError(
            f"has format version {version}, which is newer than version {newest}, the last that "
            "this rmnl_graph reads: upgrade it"
        )


def open_gzip(packed: bytes, file_size: int) -> BinaryIO:
    """Open packed XML from a file of some size, after a pass that only tests how large it gets."""
    stream, elements = gzip.GzipFile(fileobj=io.BytesIO(packed)), 0
    while piece := stream.read(2**20):
        elements += piece.count(b"<") - piece.count(b"</")
        _check_unpacked_size(max(stream.tell(), _ELEMENT_BYTES * elements), file_size)
    stream.seek(0)
    return cast(BinaryIO, stream)


def _check_unpacked_size(size: int, packed_size: int) -> None:
    """Refuse data that is packed far more tightly than any real tree."""
    if size > (limit := max(FREE_BYTES, LARGEST_RATIO * packed_size)):
        raise RefusalError(f"unpacks to more than {limit // 2**20:,} MiB, the limit for its size")


@contextmanager
def new_archive(
    path: PathLike, kind: FileKind, header: Mapping[str, Any]
) -> Iterator[zipfile.ZipFile]:
    """Start a file, which takes the place of `path` only if the block succeeds."""
    if os.fspath(path).lower().endswith((".graphml", ".gz")):
        raise ValueError(f"{path} would be a ZIP archive under another name: end it in .rmnl")
    header = {"format": kind.format, "version": kind.version, **header}
    with atomic_bytes(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        add_members(archive, {kind.header: json.dumps(header, indent=1).encode()})
        yield archive


def add_members(archive: zipfile.ZipFile, members: Mapping[str, Any], folder: str = "") -> None:
    """Add bytes as they are, and arrays as `.npy`. The same content always gives the same file."""
    for name, content in members.items():
        if not isinstance(content, bytes):
            np.save(buffer := io.BytesIO(), content, allow_pickle=False)
            name, content = f"{name}.npy", buffer.getvalue()
        # A large member that packs too well stays unpacked, or the file would be past the limit.
        is_large = len(content) > FREE_BYTES // 32
        is_plain = is_large and len(content) > LARGEST_RATIO * len(zlib.compress(content, 1))
        method = zipfile.ZIP_STORED if is_plain else zipfile.ZIP_DEFLATED
        archive.writestr(zipfile.ZipInfo(folder + name), content, method, 1)


@contextmanager
def open_stored(source: PathLike | BinaryIO, verdict: str) -> Iterator[BinaryIO]:
    """Give a path or an open file as a stream. What goes wrong in the block counts as damage.

    The error for that starts with the file's name and the `verdict`.
    """
    if not (isinstance(source, str | os.PathLike) or hasattr(source, "read")):
        raise TypeError(f"path must be a path or an open file, not {type(source).__name__}")
    with (
        open(source, "rb") if isinstance(source, str | os.PathLike) else nullcontext(source) as file
    ):
        name = getattr(file, "name", "the input")
        try:
            yield file
        except RefusalError as error:
            raise ValueError(f"{name} {error}") from None
        except _DAMAGE as error:
            cause = f"it has no {error}" if isinstance(error, KeyError) else error
            raise ValueError(f"{name} {verdict}: {cause}") from None


@contextmanager
def open_archive(
    source: PathLike | BinaryIO, kind: FileKind
) -> Iterator[tuple[zipfile.ZipFile, Any]]:
    """Give a file and its header, in the manner of `open_stored`."""
    with open_stored(source, f"is damaged or not {kind.noun}") as file:
        if b"<graphml" in file.read(256) and not zipfile.is_zipfile(file):
            raise RefusalError(f"is GraphML, and not {kind.noun}: open it with read_graphml")
        size = file.seek(0, os.SEEK_END)
        with zipfile.ZipFile(file) as archive:
            _check_unpacked_size(sum(member.file_size for member in archive.infolist()), size)
            for other in _KINDS:
                if other != kind and other.header in archive.namelist():
                    advice = f"open it with {other.loader}"
                    raise RefusalError(f"is {other.noun}, and not {kind.noun}: {advice}")
            header = json.loads(read_member(archive, kind.header))
            if header["format"] != kind.format:
                raise ValueError(f"its format is {header['format']!r:.80}")
            check_version(header["version"], kind.version)
            yield archive, header


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    """Read a member whole, which tests its checksum, and never past the size that it declares."""
    if name not in archive.namelist():
        raise KeyError(name)
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile unpacks the other methods without a bound.
        raise ValueError(f"{name} is packed by another method than Deflate")
    with archive.open(member) as stream:
        return stream.read(member.file_size)


def read_array(archive: zipfile.ZipFile, name: str) -> Any:
    """Read the member `name.npy`."""
    content = io.BytesIO(read_member(archive, f"{name}.npy"))
    try:
        return np.lib.format.read_array(content, allow_pickle=False)
    except MemoryError:
        raise ValueError(f"{name}.npy declares more values than fit in memory") from None


def encode_nodes(nodes: Sequence[Node]) -> list[str]:
    """Encode each node by itself."""
    # JSON's own escapes would turn two lone surrogates into one character.
    return [json.dumps(value, ensure_ascii=False) for value in plain_nodes(nodes)]


def decode_node(text: str) -> Node:
    """Restore one node."""
    try:
        return as_node(json.loads(text))
    except RecursionError:
        raise ValueError("a node is nested too deeply") from None


def as_node(value: Any) -> Node:
    """Restore a node that JSON has parsed."""
    if isinstance(value, dict):
        raise ValueError("a node cannot be a JSON object")
    return tuple(map(as_node, value)) if isinstance(value, list) else value
