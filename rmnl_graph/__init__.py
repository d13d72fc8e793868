"""Community hierarchies of networks that resist noise.

The public interface is the names in `__all__`, with `RMNLClustering`, `hierarchy_on_dask`,
`load_dask_hierarchy` and `DaskHierarchy`. Those are left out of it, so that `import *` works
without scikit-learn and Dask. The package's other modules are internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from rmnl_graph.version import __version__

if TYPE_CHECKING:
    from rmnl_graph import datasets, evaluation
    from rmnl_graph.analysis.explanation import Explanation
    from rmnl_graph.api import (
        hierarchy,
        hierarchy_from_points,
        hierarchy_from_similarity,
        load_hierarchy,
        read_graphml,
        steps,
    )
    from rmnl_graph.change.following import Timeline, follow
    from rmnl_graph.distributed.result import DaskHierarchy as DaskHierarchy
    from rmnl_graph.distributed.whole import hierarchy_on_dask as hierarchy_on_dask
    from rmnl_graph.distributed.whole import load_dask_hierarchy as load_dask_hierarchy
    from rmnl_graph.estimator import RMNLClustering as RMNLClustering
    from rmnl_graph.inductive.sampling import inductive_sample_size
    from rmnl_graph.inspection import Step
    from rmnl_graph.louvain_shape import rmnl_communities, rmnl_partitions
    from rmnl_graph.model import InductiveModel, inductive_hierarchy, load_model
    from rmnl_graph.readers import read_network
    from rmnl_graph.result import Community, Hierarchy

__all__ = [
    "Community",
    "Explanation",
    "Hierarchy",
    "InductiveModel",
    "Step",
    "Timeline",
    "__version__",
    "datasets",
    "evaluation",
    "follow",
    "hierarchy",
    "hierarchy_from_points",
    "hierarchy_from_similarity",
    "inductive_hierarchy",
    "inductive_sample_size",
    "load_hierarchy",
    "load_model",
    "read_graphml",
    "read_network",
    "rmnl_communities",
    "rmnl_partitions",
    "steps",
]

# Each name loads on first use, so that reading a file or asking for help does not wait for Numba.
_SUBPACKAGES = ("datasets", "evaluation")
_MODULES = {
    "Community": "result",
    "DaskHierarchy": "distributed.result",
    "Explanation": "analysis.explanation",
    "Hierarchy": "result",
    "InductiveModel": "model",
    "RMNLClustering": "estimator",
    "Step": "inspection",
    "Timeline": "change.following",
    "follow": "change.following",
    "hierarchy_on_dask": "distributed.whole",
    "inductive_hierarchy": "model",
    "inductive_sample_size": "inductive.sampling",
    "load_dask_hierarchy": "distributed.whole",
    "load_model": "model",
    "read_network": "readers",
    "rmnl_communities": "louvain_shape",
    "rmnl_partitions": "louvain_shape",
}


def __getattr__(name: str) -> Any:
    if name not in __all__ and name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name in _SUBPACKAGES:
        return importlib.import_module(f"{__name__}.{name}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return list(__all__)
