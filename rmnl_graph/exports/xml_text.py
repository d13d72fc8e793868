"""Any Python text as XML character data, and back."""

import re

_FORBIDDEN = r"\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"
# What XML 1.0 forbids, and an underscore that would read as the start of an escape.
_NEEDS_ESCAPE = re.compile(f"[{_FORBIDDEN}]|_(?=x[0-9A-F]{{4}}[_{_FORBIDDEN}])")
_ESCAPED = re.compile(r"_x([0-9A-F]{4})_")
# White space too, which a parser would otherwise normalize.
_MARKUP = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
    | {space: f"&#{ord(space)};" for space in "\t\n\r"}
)


def escape(text: str) -> str:
    """Make text safe inside an element or a quoted attribute, as `_x001B_` where XML has no way."""
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text).translate(_MARKUP)


def unescape(parsed: str) -> str:
    """Undo what is left of `escape` in text that an XML parser has read."""
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), parsed) if "_x" in parsed else parsed
