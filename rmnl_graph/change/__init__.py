"""A network that changes: updating an earlier tree, and following communities over many."""
