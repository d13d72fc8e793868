"""An AnnData's file: the cells' neighbors, and what is known of them."""

import os

import numpy as np

from rmnl_graph.common.notices import require
from rmnl_graph.inputs.attributes import node_attributes
from rmnl_graph.inputs.graphs import read_graph
from rmnl_graph.readers.base import FileError
from rmnl_graph.readers.build import SettledNetwork
from rmnl_graph.readers.unpack import check_size, size_limit


def read_cells(path: str, key: str | None) -> SettledNetwork:
    """Return the graph of `scanpy.pp.neighbors`, or another in `obsp`, with `obs` on its nodes."""
    anndata = require("anndata", extra="anndata")
    try:
        check_size(_loaded_size(path), size_limit(os.path.getsize(path)))
        cells = anndata.read_h5ad(path, backed="r")
    except FileError as error:
        raise ValueError(f"{path}: {error}") from None
    except Exception as error:  # h5py and anndata raise many kinds.
        raise ValueError(
            f"{path} is an HDF5 file, but no AnnData that can be read: {error}"
        ) from None
    try:
        edges = read_graph(cells, key or "weight")
        attributes = [dict(row) for row in node_attributes(cells, edges.nodes)]
    finally:
        cells.file.close()
    sources, targets = edges.order[[edges.tails, edges.heads]]
    arrays = sources, targets, edges.weights.astype(np.float64), np.ones(len(sources), np.int64)
    return SettledNetwork([*map(str, edges.nodes)], attributes, *arrays, False, {"format": "h5ad"})


def _loaded_size(path: str) -> int:
    """Return the bytes of the arrays that AnnData loads, which are all but the counts."""
    with require("h5py", extra="anndata").File(path, "r") as file:
        file.visit((names := list[str]()).append)
        loaded = [name for name in names if name.removeprefix("raw/").split("/")[0] != "X"]
        return sum(getattr(file[name], "nbytes", 0) for name in loaded)
