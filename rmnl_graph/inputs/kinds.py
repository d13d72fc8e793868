"""Telling what kind of object the user gave, without importing a library to ask it."""

import sys
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp


def is_igraph(value: Any) -> bool:
    """Say whether a value is an igraph graph. Whoever holds one has imported igraph."""
    return isinstance(value, getattr(sys.modules.get("igraph"), "Graph", ()))


def is_graph(value: Any) -> bool:
    """Say whether a value is a graph of NetworkX or of igraph."""
    return isinstance(value, nx.Graph) or is_igraph(value)


def is_matrix(value: Any) -> bool:
    """Say whether a value is an array or a sparse matrix, whose rows have no names."""
    return isinstance(value, np.ndarray) or sp.issparse(value)


def is_anndata(value: Any) -> bool:
    """Say whether a value is an AnnData, or has its form, as a MuData does."""
    return all(hasattr(type(value), name) for name in ("obsp", "obs_names"))


def is_settled(value: Any) -> bool:
    """Say whether a value is a file's network as the readers hold it, before it is a graph."""
    build = sys.modules.get("rmnl_graph.readers.build")
    return isinstance(value, getattr(build, "SettledNetwork", ()))


def is_series(value: Any) -> bool:
    """Say whether a value is a Series."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "Series", ()))


def is_dask(value: Any) -> bool:
    """Say whether a value is a Dask collection."""
    return hasattr(type(value), "__dask_graph__")


def is_frame(value: Any) -> bool:
    """Say whether a value is a DataFrame."""
    return hasattr(value, "columns") and hasattr(value, "iloc")
