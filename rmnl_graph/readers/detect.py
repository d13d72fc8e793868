"""Which format a text is in. Content decides, and the extension only breaks ties."""

import re
from pathlib import PurePath

from rmnl_graph.readers.base import FileError, Reading, shown
from rmnl_graph.readers.formats.neighbor_lists import looks_like_metis, looks_like_sif
from rmnl_graph.readers.formats.sparse_matrices import has_size_line

_HEAD = 2**18
_XML_ROOT = re.compile(
    r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*>)*+<(?:!DOCTYPE\s+)?(?:\w+:)?([\w.-]+)", re.DOTALL
)
_MARKUP = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf|html|graph)\b)", re.IGNORECASE)
_COMMENTS = r"(?:\s|[#%].*)*+"
_UNDER_TITLE = r"(?:.*+\n){1,20}? *\*vertices\s+\d"
_SIGNATURES = {
    "mtx": re.compile(r"\s*%+ ?MatrixMarket", re.IGNORECASE),
    "pajek": re.compile("(?i)" + _COMMENTS + r"\*\s?(network|vertices)\b|" + _UNDER_TITLE),
    "gml": re.compile(
        _COMMENTS + r'(?:(?!graph\b)\w++\s++(?:"[^"]*+"|[\d.]++)' + _COMMENTS + r")*+graph\s*\[",
        re.IGNORECASE,
    ),
    "json": re.compile(r'\s*+(?:(\[\s*+)?\{\s*"[^"]*"\s*:|\[\s*\[[\s\d"]|[\[{] *\n)'),
    "gdf": re.compile(_COMMENTS + r"(node|edge)def\s*>", re.IGNORECASE),
    "dl": re.compile(r"\s*+dl[\s,:]++(?:\w+ *=|(?s:.*?)\bdata *:)", re.IGNORECASE),
}
_LGL = re.compile(r"(?:# \S+\n(?:[^\s#]+(?: +-?\d*\.\d+)?\n|[^\s\d#]\S* +\d+\n|\n)*+){2,}+[^\n]*")
_NOT_READ = {
    "Graphviz's DOT, which is not read: convert it with gv2gml": re.compile(
        r'(?i)(?:\s|//.*|#.*|/\*(?s:.*?)\*/)*+(strict\s+)?(di)?graph\s*+("[^"]*"|[\w.]+)?\s*\{'
    ),
    "DIMACS, which is not read: keep the lines that start with 'e' or 'a', less that letter": (
        re.compile(r"(?:\s|c\b.*)*+p[ \t]+[a-zA-Z]+[ \t]+\d+[ \t]+\d+\s+[acen]\s")
    ),
    "LEDA, which is not read: keep the first two numbers of each line that starts with three": (
        re.compile(_COMMENTS + r"LEDA\.GRAPH")
    ),
    "a multiline adjacency list: convert it with NetworkX's read_multiline_adjlist": re.compile(
        _COMMENTS + r"(?:\S+ 0\n)*+\S+ \d+\n\S+ \{.*\}\n"
    ),
}
# A file with one of these extensions and no sign of its format may be the stump of one.
_STRICT_EXTENSIONS: dict[str, tuple[str, str | tuple[str, ...]]] = {
    ".graphml": ("graphml", "<"),
    ".gexf": ("gexf", "<"),
    ".gml": ("gml", ("Creator", "graph")),
    ".xgmml": ("xgmml", "<"),
    ".lgl": ("lgl", "# "),
    **dict.fromkeys([".cx2", ".cx", ".cyjs", ".json"], ("json", ("[", "{"))),
}


def detect_format(text: str, name: str, reading: Reading) -> str | None:
    """Return the format, or None for a table, which may be an edge list or a matrix."""
    head = text[:_HEAD]
    extension = PurePath(name).suffix.lower()
    if _MARKUP.match(head):
        return _xml_format(head)
    for format_, signature in _SIGNATURES.items():
        if signature.match(head):
            return format_
    if extension in _STRICT_EXTENSIONS:
        format_, opening = _STRICT_EXTENSIONS[extension]
        if head.lstrip().startswith(opening):
            return format_
    if reading.names_columns or reading.header is not None:
        return None
    for kind, signature in _NOT_READ.items():
        if signature.match(head):
            raise FileError(f"this is {kind}")
    if looks_like_metis(text, extension in (".graph", ".metis")):
        return "metis"
    # An edge list may have comments of one word too, but they name no nodes.
    if _LGL.fullmatch(head) and {*re.findall(r"# (.*)", head)} & {*re.findall(r"\n(\S+)", head)}:
        return "lgl"
    if extension == ".mtx" and has_size_line(head):
        return "mtx"
    return "sif" if looks_like_sif(head, reading.delimiter, extension == ".sif") else None


def _xml_format(head: str) -> str:
    root = _XML_ROOT.match(head)
    if root is None:
        raise FileError("the XML is cut short before its first element")
    if root[1].lower() == "html":
        raise FileError("this is a web page, not a network: the download may have failed")
    if root[1].lower() not in ("graphml", "gexf", "graph"):
        raise FileError(f"the XML is not GraphML, GEXF or XGMML: it starts with {shown(root[1])}")
    return "xgmml" if root[1].lower() == "graph" else root[1].lower()
