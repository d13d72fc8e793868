"""All that runs on Dask. It is imported only for data that are there.

`points` samples and places the rows of an array or a table. The other modules hold a network that
is never whole in one process. `numbering` checks the edges and numbers the nodes, and `graph` cuts
the adjacency into blocks of rows. `placing` does on those what `GraphSpace` does on one matrix.
`blocks` is how all of these use Dask.

`whole` builds the whole hierarchy: `cutting` divides the nodes into parts that fit a worker, and
`parts` builds their trees and the top above them. `result` is what users hold.
"""

from rmnl_graph.common.notices import require

for _module in ("dask.dataframe", "dask.distributed"):
    require(_module, extra="dask")
