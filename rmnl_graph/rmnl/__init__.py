"""Robust Median Neighborhood Linkage: from ranked neighbors to a tree. Internal."""
