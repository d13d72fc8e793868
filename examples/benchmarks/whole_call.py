"""The time from a NetworkX graph to its communities, with each method's own conversion."""

from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import igraph as ig
import networkx as nx
import scipy.sparse as sp
from sknetwork.hierarchy import Paris

import rmnl_graph as rg
from examples.benchmarks.cases import load_case, suite_cases
from examples.benchmarks.cost import timed
from examples.benchmarks.quality import Row

FEWEST_NODES = 900


def _leidenalg(G: nx.Graph) -> Any:
    import leidenalg

    kind = leidenalg.ModularityVertexPartition
    return leidenalg.find_partition(ig.Graph.from_networkx(G), kind, weights="weight", seed=0)


def _paris(G: nx.Graph) -> Any:
    edges = nx.to_scipy_sparse_array(G, dtype=float, format="coo")
    ends = edges.row.astype("int32"), edges.col.astype("int32")
    return Paris().fit_predict(sp.csr_matrix((edges.data, ends), shape=edges.shape))


def _plm(G: nx.Graph) -> Any:
    import networkit

    return networkit.community.PLM(networkit.nxadapter.nx2nk(G, "weight")).run().getPartition()


def _methods() -> dict[str, Callable[[nx.Graph], Any]]:
    """Return those that are installed. NetworkX runs Leiden itself from version 3.7 on."""
    methods: dict[str, Callable[[nx.Graph], Any]] = {
        "RMNL": lambda G: rg.hierarchy(G).communities(),
        "NetworkX's Louvain": lambda G: nx.community.louvain_communities(G, seed=0),
        "NetworkX's Leiden": lambda G: nx.community.leiden_communities(
            G, metric="modularity", seed=0
        ),
        "leidenalg": _leidenalg,
        "Paris": _paris,
        "igraph's Leiden, two iterations": lambda G: ig.Graph.from_networkx(G).community_leiden(
            "modularity", weights="weight"
        ),
        "NetworKit's PLM": _plm,
    }
    is_missing = {
        "NetworkX's Leiden": tuple(map(int, nx.__version__.split(".")[:2])) < (3, 7),
        "leidenalg": find_spec("leidenalg") is None,
        "NetworKit's PLM": find_spec("networkit") is None,
    }
    return {name: run for name, run in methods.items() if not is_missing.get(name)}


def run_whole_call(data: Path) -> list[Row]:
    """Time each method on the larger real networks, after a first call that loads its code."""
    methods, rows = _methods(), []
    for run in methods.values():
        run(nx.karate_club_graph())
    large = [load_case(data / "large" / name) for name in ("bioplex", "pubmed")]
    for case in (*suite_cases("networks", data), *large):
        if len(G := nx.from_scipy_sparse_array(case.adjacency)) >= FEWEST_NODES:
            rg.hierarchy(G)
            seconds = {name: timed(run, G)[1] for name, run in methods.items()}
            rows.append({"network": case.name, **seconds})
    return rows
