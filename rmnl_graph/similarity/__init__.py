"""The kNN digraph, and the ways to rank each node's neighbors. Internal."""
