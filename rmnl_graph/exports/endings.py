"""The endings of file names that promise a format."""

from pathlib import Path

from rmnl_graph.exports.atomic import PathLike

# Any other ending, such as .xml, .json, .txt or .tmp, fits several formats or none.
_PROMISES = (
    *(".graphml", ".gexf", ".gml", ".xgmml", ".net", ".dot", ".gv", ".gdf", ".sif", ".edgelist"),
    *(".cx", ".cx2", ".cyjs", ".cys", ".gephi", ".nwk", ".newick", ".gmt"),
    *(".csv", ".tsv", ".xlsx", ".parquet", ".html", ".png", ".svg", ".pdf"),
)


def check_ending(path: PathLike, *own: str) -> None:
    """Refuse a name that stands for another format than the one whose endings are given."""
    ending = Path(Path(path).name.lower().removesuffix(".gz")).suffix
    if ending in _PROMISES and ending not in own:
        raise ValueError(f"{path} would not be a {ending} file: end the name in {own[0]}")
