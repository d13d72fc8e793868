"""All that runs on Dask.

`points` samples and places the rows of an array or a table. The other modules hold a network that
is never whole in one process. `numbering` checks the edges and numbers the nodes, `graph` cuts the
adjacency into blocks of rows, and `overlap`, `nearest`, `far_nodes` and `placing` do on those what
`GraphSpace` does on one matrix. `whole` builds the whole hierarchy from them. `blocks` is how all
of these use Dask.
"""
