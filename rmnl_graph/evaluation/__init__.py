"""How good a tree is, and which of the paper's properties a similarity has."""

from rmnl_graph.evaluation.errors import Pruning, best_pruning, classification_error
from rmnl_graph.evaluation.properties import (
    NuBound,
    has_good_neighborhood,
    has_strict_separation,
    has_weak_good_neighborhood,
    least_alpha,
    least_weak_alpha,
    nu_upper_bound,
)
from rmnl_graph.evaluation.scores import best_match_f1, dasgupta_cost

__all__ = [
    "NuBound",
    "Pruning",
    "best_match_f1",
    "best_pruning",
    "classification_error",
    "dasgupta_cost",
    "has_good_neighborhood",
    "has_strict_separation",
    "has_weak_good_neighborhood",
    "least_alpha",
    "least_weak_alpha",
    "nu_upper_bound",
]
