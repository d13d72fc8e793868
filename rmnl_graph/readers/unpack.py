"""From a file to its text: unpacked within a limit on size, decoded, and with plain line ends."""

import bz2
import gzip
import io
import lzma
import math
import re
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import IO, Any

import charset_normalizer

from rmnl_graph.readers.base import FileError, Reading, listed, shown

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
_HIDDEN = re.compile(r"(^|/)(__MACOSX|\.[^./])|/$")
_PAPERWORK = re.compile(r"(^|/)(readme|licen[cs]e)(?![a-z])[^/]*$", re.IGNORECASE)
# What is no network, by its first bytes or by a member of its archive.
_OTHER_FILES = {
    rb"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook: save it as .xlsx or CSV",
    rb"%PDF-": "a PDF document, not a network",
    rb"\{\\rtf": "a Rich Text document: save it as plain text",
    rb"(?s).{257}ustar(\0|  \0)": "a tar archive: unpack it, and read the network in it",
}
_OTHER_ARCHIVES = {
    r"mimetype": "an OpenDocument file: save it as .xlsx or CSV",
    r"Project_xml": "a Gephi project: export the network from Gephi, as GEXF or GraphML",
    r"CytoscapeSession.*": "a Cytoscape session: export the network from Cytoscape, as GraphML",
}
# Among more code pages, Western text is taken for others.
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252"]
_MOST_CHAOS = 0.2  # charset_normalizer's usual limit. Nearly any bytes are valid cp1252.


def unpack(data: bytes, name: str, reading: Reading) -> tuple[bytes, str]:
    """Return the content and its file name. A workbook or an .npz is checked, and left packed."""
    reading.size_limit = size_limit(len(data))
    limit = min(reading.size_limit, MAX_UNPACKED)
    for layer in range(MAX_LAYERS + 1):
        kind = next((kind for kind, mark in _SIGNATURES.items() if mark.match(data)), None)
        if kind is None:
            for signature, other in _OTHER_FILES.items():
                if re.match(signature, data):
                    raise FileError(f"this is {other}")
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
    names = [name for name in archive.namelist() if not _HIDDEN.search(name)]
    for member, other in _OTHER_ARCHIVES.items():
        if any(re.fullmatch(member, name) for name in names):
            raise FileError(f"this is {other}")
    names = [name for name in names if not _PAPERWORK.search(name)] or names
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


def decode(data: bytes, encoding: str | None, reading: Reading) -> str:
    """Return the text, in which every line ends with a line feed but perhaps the last."""
    if encoding is None:
        # Its own ranking puts cp1252 above UTF-8 for names such as TNFα, so ours is the list's.
        matches = charset_normalizer.from_bytes(
            data, cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False
        )
        match = min(matches, key=lambda match: _ENCODINGS.index(match.encoding), default=None)
        if match is None or (match.encoding == "cp1252" and match.chaos >= _MOST_CHAOS):
            raise FileError(
                "the file is binary, or its text is not UTF-8, UTF-16 or Western European: set "
                "`encoding`, such as to cp1251 (Cyrillic), gbk (Chinese) or cp932 (Japanese)"
            )
        encoding = match.encoding.replace("_", "-")
        if encoding == "cp1252":
            reading.notes.append("the text was read as cp1252: if names look wrong, set `encoding`")
    reading.facts["encoding"] = encoding
    try:
        text = io.TextIOWrapper(io.BytesIO(data), encoding).read().replace("\ufeff", "")
    except LookupError:
        raise FileError(f"{shown(encoding)} is not a known text encoding: set `encoding`") from None
    except UnicodeError as error:
        raise FileError(f"the text is cut short, or `encoding` is wrong ({error})") from None
    if "\0" in text:
        raise FileError("a NUL character: the file is binary, or `encoding` must be set")
    if not text or text.isspace():
        raise FileError("the file is empty")
    return text
