"""The command's input when it is an AnnData: the cells' neighbors, and what is known of them."""

import os

import networkx as nx

from rmnl_graph.common.notices import require
from rmnl_graph.inputs.attributes import node_attributes
from rmnl_graph.inputs.graphs import read_graph
from rmnl_graph.readers.base import FileError
from rmnl_graph.readers.unpack import check_size, size_limit

# The key in `G.graph` of the edges as the library reads them, which are known to link points.
CELLS = "rmnl_cells"


def read_cells(path: str, key: str | None) -> nx.Graph:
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
        graph = nx.Graph(**{CELLS: edges})
        graph.add_nodes_from(zip(edges.nodes, node_attributes(cells, edges.nodes), strict=True))
    finally:
        cells.file.close()
    tails, heads = (
        [edges.nodes[n] for n in edges.order[end]] for end in (edges.tails, edges.heads)
    )
    graph.add_weighted_edges_from(zip(tails, heads, edges.weights.tolist(), strict=True))
    return graph


def _loaded_size(path: str) -> int:
    """Return the bytes of the arrays that AnnData loads, which are all but the counts."""
    with require("h5py", extra="anndata").File(path, "r") as file:
        file.visit((names := list[str]()).append)
        loaded = [name for name in names if name.removeprefix("raw/").split("/")[0] != "X"]
        return sum(getattr(file[name], "nbytes", 0) for name in loaded)
