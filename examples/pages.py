"""Putting measured tables into the pages of the manual."""

import gzip
import re
from collections.abc import Mapping
from pathlib import Path

from rmnl_graph.common.files import atomic_text

DOCS = Path(__file__).parents[1] / "docs"
DOWNLOADS = {
    "BioPlex.tsv": "large/bioplex/edges.tsv.gz",
    "coreComplexes.txt": "sets/coreComplexes.txt.gz",
    "gavin2006_socioaffinities_rescaled.txt": "networks/yeast_gavin/edges.tsv",
    "krogan2006_core.txt": "networks/yeast_krogan/edges.tsv",
}


def fill_page(path: Path, parts: Mapping[str, str]) -> None:
    """Replace the text between each part's two marker comments."""
    page = path.read_text(encoding="utf-8")
    for name, text in parts.items():
        begin, end = f"<!-- results: {name} -->", f"<!-- end: {name} -->"
        pieces = re.split(f"{begin}.*?{end}", page, flags=re.DOTALL)
        if len(pieces) != 2 or not text:
            raise ValueError(f"{name} was not run, or {path.name} lacks {begin} ... {end}")
        page = f"{begin}\n\n{text}\n\n{end}".join(pieces)
    with atomic_text(path) as stream:
        stream.write(page)


def place_downloads(code: str, data: Path) -> None:
    """Put what a page has its reader download into the current folder, from the data folder."""
    for name, source in DOWNLOADS.items():
        if name in code:
            content = (data / source).read_bytes()
            Path(name).write_bytes(gzip.decompress(content) if source.endswith(".gz") else content)
