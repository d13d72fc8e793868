"""The whole hierarchy of a network on Dask.

`cutting` divides the nodes into parts that fit a worker, guided by the tree of a sample, and
`borders` moves the borders out of small groups. `parts` builds the ordinary tree of each part, and
`top` joins those under the sample's communities. `result` is what users hold, with `tables` and
`stored` behind it.
"""

from rmnl_graph.common.notices import require

for _module in ("dask.dataframe", "dask.distributed"):
    require(_module, extra="dask")
