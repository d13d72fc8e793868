"""The instances and noise models of Balcan, Liang and Gupta, "Robust Hierarchical Clustering"."""

from rmnl_graph.datasets.instances import (
    Instance,
    aistat,
    matched_pairs,
    topic_hierarchy,
    ward_line,
)
from rmnl_graph.datasets.noise import (
    corrupt_attributes,
    corrupt_similarities,
    euclidean_similarity,
    perturb_attributes,
    scale_attributes,
)

__all__ = [
    "Instance",
    "aistat",
    "corrupt_attributes",
    "corrupt_similarities",
    "euclidean_similarity",
    "matched_pairs",
    "perturb_attributes",
    "scale_attributes",
    "topic_hierarchy",
    "ward_line",
]
