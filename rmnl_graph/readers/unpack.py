"""From a packed file to its bytes, within a limit on size."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import IO, Any

from rmnl_graph.readers.base import FileError, Reading, listed

ALWAYS_ALLOWED = 256 * 2**20  # matrices of zeros pack a thousandfold
MAX_RATIO = 200
MAX_UNPACKED = 8 * 2**30
MAX_LAYERS = 3
# What a line, a tag or a cell counts for. However short, each becomes an object in memory.
ITEM_BYTES = 32

_SIGNATURES = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9]1AY&SY"),
    "xz": re.compile(rb"\xfd7zXZ\x00"),
    "zip": re.compile(rb"PK\x03\x04"),
}
_OPENERS: dict[str, Any] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
# zipfile raises RuntimeError for a password and for a method that it lacks.
_DAMAGE = (OSError, EOFError, RuntimeError, OverflowError, ValueError, zlib.error, lzma.LZMAError)
_CELL_OR_GAP = bytes(ord(" " if byte in b" \t\n\r,;|" else "x") for byte in range(256))
_CLUTTER = re.compile(r"(^|/)(__MACOSX|\.|readme|licen[cs]e)|/$", re.IGNORECASE)


def unpack(data: bytes, name: str, reading: Reading) -> tuple[bytes, str]:
    """Return the content and its file name. A workbook or an .npz is checked, and left packed."""
    reading.size_limit = size_limit(len(data))
    limit = min(reading.size_limit, MAX_UNPACKED)
    for layer in range(MAX_LAYERS + 1):
        kind = next((kind for kind, mark in _SIGNATURES.items() if mark.match(data)), None)
        if kind is None:
            check_size(ITEM_BYTES * _item_count(data) if layer else 0, reading.size_limit)
            return data, name
        try:
            if kind == "zip":
                archive = zipfile.ZipFile(io.BytesIO(data))
                check_size(sum(member.file_size for member in archive.infolist()), limit)
                if "[Content_Types].xml" in archive.namelist():
                    parts = (_read_within(archive.open(own), limit) for own in archive.infolist())
                    check_size(ITEM_BYTES * sum(map(_item_count, parts)), reading.size_limit)
                    return data, name
                if {member[-4:] for member in archive.namelist()} == {".npy"}:
                    reading.facts["format"] = "npz"
                    return data, name
                name = _only_member(archive)
                data = _read_within(archive.open(name), limit)
            else:
                data = _read_within(_OPENERS[kind](io.BytesIO(data)), limit)
                name = re.sub(r"(?i)\.(gz|gzip|bz2|xz)$", "", name)
        except FileError:
            raise
        except (*_DAMAGE, zipfile.BadZipFile) as error:
            raise FileError(f"the {kind} data is cut short or damaged ({error})") from None
        reading.facts.setdefault("compression", kind)
    raise FileError(f"the file is packed more than {MAX_LAYERS} times over, which is the limit")


def _only_member(archive: zipfile.ZipFile) -> str:
    names = [name for name in archive.namelist() if not _CLUTTER.search(name)]
    if "mimetype" in names:
        raise FileError("this is an OpenDocument file: save it as .xlsx or CSV")
    if len(names) != 1:
        files = listed([PurePosixPath(name).name for name in names])
        raise FileError(f"the zip archive holds {len(names)} files, not one: unpack it ({files})")
    return names[0]


def _read_within(stream: IO[bytes], limit: int) -> bytes:
    content = io.BytesIO()
    with stream:
        while piece := stream.read(2**22):
            content.write(piece)
            check_size(content.tell(), limit)
    return content.getvalue()


def _item_count(text: bytes) -> int:
    """Count the lines, the tags and brackets, or the cells that are not zero: the most of them."""
    cells = text.translate(_CELL_OR_GAP, delete=b"0.e+").count(b"x ")
    return max(cells, *map(text.count, b"\n\r"), sum(map(text.count, b"<[{")))


def size_limit(packed_size: int) -> int:
    """Return the bytes that a file of some size may unpack to."""
    return max(ALWAYS_ALLOWED, MAX_RATIO * packed_size)


def check_size(size: int, limit: int) -> None:
    """Refuse content that has outgrown the limit."""
    if size > limit:
        raise FileError(
            f"the file unpacks to more than {limit // 2**20:,} MiB in memory, the limit for its "
            "packed size: if you trust it, unpack it first (save a workbook or Parquet as CSV, and "
            "a matrix or an AnnData uncompressed)"
        )
