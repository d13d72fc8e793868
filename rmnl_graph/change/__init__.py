"""Updating an earlier tree to the network as it is now.

`changes` measures what is different, `placing` finds each node's place in the earlier tree and the
branches to build again, `stitching` makes one full tree of those, and `leaning` keeps the flat
answer at its earlier scale. `update` runs them in that order.
"""
