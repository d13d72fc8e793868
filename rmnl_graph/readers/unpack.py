"""From a file to its text: unpacked within a limit on size, decoded, and with plain line ends."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import IO, Any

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
_CLUTTER = re.compile(r"(^|/)(__MACOSX|\.|readme|licen[cs]e)|/$", re.IGNORECASE)

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding\s*=\s*["']([\w.-]+)""")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected Office file: save it as .xlsx or CSV",
    b"%PDF-": "a PDF document, not a network",
    b"{\\rtf": "a Rich Text document: save it as plain text",
}
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Western words never have four accented letters in a row, nor the bytes that cp1252 leaves out.
_NOT_WESTERN = re.compile("[\udc81\udc8d\udc8f\udc90\udc9d]|[\udc80-\udcff][^\x00-\x7f]{3}")
_CODE_FENCE = re.compile(r"\s*```\w*[ ]*(\n.*\n)```\s*", re.DOTALL)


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


def decode(data: bytes, encoding: str | None, reading: Reading) -> str:
    """Return the text, in which every line ends with a line feed but perhaps the last."""
    encoding = encoding or _marked_encoding(data)
    if encoding is None:
        _refuse_binary(data)
        text, encoding = _decode_unmarked(data, reading)
    else:
        text = _decode_as(data, encoding)
    reading.facts["encoding"] = encoding
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    if "\r" in text:
        # Python's csv module, misused on Windows, writes CR CR LF.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\n\ufeff" in text:  # files joined end to end
        text = text.replace("\n\ufeff", "\n")
    if "\0" in text:
        line = line_at(text, text.index("\0"))
        raise FileError("a NUL character: the file is binary, or `encoding` must be set", line)
    if fenced := _CODE_FENCE.fullmatch(text):
        text = "\n" * text.count("\n", 0, fenced.start(1)) + fenced[1]
    if not text or text.isspace():
        raise FileError("the file is empty")
    return text


def line_at(text: str, offset: int) -> int:
    """Return the number of the line that holds an offset."""
    return text.count("\n", 0, offset) + 1


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in its ASCII characters, whose high byte is zero.
    even, odd = data[:2000:2], data[1:2000:2]
    for high, low, encoding in [(odd, even, "utf-16-le"), (even, odd, "utf-16-be")]:
        if high.count(0) > len(high) / 2 and len(_CONTROL.findall(low)) <= len(low) / 20:
            return encoding
    declared = _DECLARATION.match(data)
    # Editors change an XML file from UTF-16 to UTF-8 and leave its declaration.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _refuse_binary(data: bytes) -> None:
    for signature, kind in _OTHER_FILES.items():
        if data.startswith(signature):
            raise FileError(f"this is {kind}")
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise FileError("this is a tar archive: unpack it, and read the network in it")
    head = data[:4096]
    if len(_CONTROL.findall(head)) > max(1, len(head) / 100):
        raise FileError("the file is binary, and in none of the formats that can be read")


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise FileError(f"{shown(encoding)} is not a known text encoding: set `encoding`") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise FileError(
            f"the text is not {encoding} ({error.reason}): the file is cut short, "
            "or `encoding` must name another",
            line,
        ) from None


def _decode_unmarked(data: bytes, reading: Reading) -> tuple[str, str]:
    """Decode UTF-8, and take what is not UTF-8 for the Western code page of Windows."""
    try:
        return data.decode("utf-8"), "utf-8"
    except UnicodeDecodeError as error:
        start = error.start
    text = data.decode("utf-8", "surrogateescape")
    if foreign := _NOT_WESTERN.search(text):
        raise FileError(
            "the text is neither UTF-8 nor Western European: set `encoding` to its code page, "
            "such as cp1251 (Cyrillic), gbk (Chinese), cp932 (Japanese) or cp949 (Korean)",
            line_at(text, foreign.start()),
        )
    example = data[max(0, start - 12) : start + 12].decode("cp1252", "replace")
    reading.doubts.append(
        f"the text is not UTF-8 and was read as cp1252, as in {shown(example)}: "
        "if that is wrong, set `encoding`"
    )
    return _STRAY_BYTE.sub(lambda m: bytes([ord(m[0]) - 0xDC00]).decode("cp1252"), text), "cp1252"
