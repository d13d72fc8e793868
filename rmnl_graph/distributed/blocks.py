"""Running a function on each block of some data, and passing parcels between the blocks.

A result that is needed again is kept on its worker's disk, so memory holds only the blocks at
work. Dask remembers how each came about, and makes it again if its worker dies.
"""

import pickle
import tempfile
import weakref
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import scipy.sparse as sp
from dask.distributed import as_completed, futures_of, get_worker

from rmnl_graph.common.arrays import IntArray

# The most that a block sends or gets in one shuffle, which takes about ten times that in memory.
TURN_BYTES = 16 * 2**20
# First the rows that each receiver is to get, and then the arrays, dense or sparse, that have them.
Outbox = tuple[Any, ...]
# The same arrays, with the rows from all senders, in the senders' order.
Inbox = list[Any]


class Blocks(tuple[Any, ...]):
    """One value for each block, lazy or not. Any other argument goes whole to every block."""


def lazily(function: Callable[..., Any], *arguments: Any) -> Blocks:
    """Plan a call of a function on each block."""
    return _plan(_call, function, arguments)


def kept(
    function: Callable[..., Any], *arguments: Any, watch: Callable[[float], None] | None = None
) -> Blocks:
    """Call a function on each block now, and keep the results on the workers' disks.

    On a cluster, `watch` is told what share of the blocks is done.
    """
    results = Blocks(dask.persist(*_plan(_call_and_store, function, arguments)))
    if watch and (futures := futures_of(list(results))):
        for done, _ in enumerate(as_completed(futures), 1):
            watch(done / len(futures))
    # Waiting brings an error up where it belongs, and frees the inputs before the next round.
    dask.compute(*map(dask.delayed(bool), results))
    return results


def collected(function: Callable[..., Any], *arguments: Any) -> list[Any]:
    """Call a function on each block now, and fetch the results, which must be small."""
    return list(dask.compute(*lazily(function, *arguments)))


def as_table(frames: Blocks, meta: pd.DataFrame) -> dd.DataFrame:
    """Take lazy pandas tables for the partitions of a Dask one."""
    return dd.from_delayed(list(frames), meta=meta, verify_meta=False)


def partitions(table: dd.DataFrame) -> Blocks:
    """Take the partitions of a Dask table for blocks."""
    return Blocks(table.to_delayed())


def summed(terms: Blocks) -> Any:
    """Add up the blocks' values on the workers, a few at a time, and fetch the sum."""
    sums = list(terms)
    while len(sums) > 1:
        sums = [sum(sums[at : at + 4]) for at in range(0, len(sums), 4)]
    return sums[0].compute()


def by_block(blocks: IntArray, count: int) -> list[IntArray]:
    """Return, for each block, the rising positions at which `blocks` names it."""
    order = np.argsort(blocks.astype(np.min_scalar_type(count)), kind="stable")
    return np.split(order, np.cumsum(np.bincount(blocks, minlength=count))[:-1])


def exchange(outboxes: Blocks, count: int, share: slice = slice(None)) -> Blocks:
    """Plan that each of `count` blocks gets its Inbox, or a share of each sender's rows in it.

    Dask's shuffle carries them, a parcel a row. Sending arrays whole is several times as fast as
    joining a row for each edge.
    """
    parcels = lazily(_pack, outboxes, Blocks(range(len(outboxes))), share)
    table = as_table(parcels, _pack(([],), 0, share))
    delivered = table.set_index("receiver", divisions=list(range(count + 1)))
    return lazily(_unpack, partitions(delivered))


def exchange_in_turns(outboxes: Blocks) -> Iterator[Blocks]:
    """Plan as many exchanges among the same blocks as it takes to keep each within TURN_BYTES."""
    volumes = collected(_volumes, outboxes)
    turns = 1 + int(max(np.sum(volumes, axis).max() for axis in (0, 1))) // TURN_BYTES
    return (exchange(outboxes, len(outboxes), slice(turn, None, turns)) for turn in range(turns))


def stacked(arrays: Sequence[Any]) -> Any:
    """Put the rows of some arrays, dense or sparse, one below the other."""
    return sp.vstack(arrays, format="csr") if sp.issparse(arrays[0]) else np.concatenate(arrays)


class _OnDisk:
    """A value in a temporary file, which lasts as long as this does. It travels by content."""

    def __init__(self, content: bytes) -> None:
        try:
            folder = get_worker().local_directory
        except ValueError:  # No cluster is running.
            folder = None
        handle, name = tempfile.mkstemp(prefix="rmnl-", dir=folder)
        self.path = Path(name)
        # It may be gone by then, since a worker that closes removes its whole folder.
        weakref.finalize(self, self.path.unlink, missing_ok=True)
        with open(handle, "wb") as stream:
            self._size = stream.write(content)

    def __sizeof__(self) -> int:
        # Told the true size, Dask takes tasks to their data, and moves few of these at once.
        return self._size

    def __reduce__(self) -> tuple[Any, ...]:
        return _OnDisk, (self.path.read_bytes(),)

    def __dask_tokenize__(self) -> str:
        return str(self.path)


class _Whole:
    """An argument that Dask must not look into, as it would take a tuple for a task."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _plan(run: Callable[..., Any], function: Callable[..., Any], arguments: Any) -> Blocks:
    count = next(len(argument) for argument in arguments if isinstance(argument, Blocks))
    columns = [a if isinstance(a, Blocks) else [a] * count for a in (function, *arguments)]
    task = dask.delayed(run, name=function.__name__.strip("_"))
    return Blocks(
        task(*(value if dask.is_dask_collection(value) else _Whole(value) for value in row))
        for row in zip(*columns, strict=True)
    )


def _call(*row: Any) -> Any:
    function, *arguments = map(_opened, row)
    return function(*arguments)


def _call_and_store(*row: Any) -> _OnDisk:
    return _OnDisk(pickle.dumps(_call(*row), pickle.HIGHEST_PROTOCOL))


def _opened(value: Any) -> Any:
    if isinstance(value, _OnDisk):
        return pickle.loads(value.path.read_bytes())
    return value.value if isinstance(value, _Whole) else value


def _take(array: Any, rows: IntArray) -> Any:
    return array[rows] if sp.issparse(array) else array.take(rows, axis=0)


def _volumes(outbox: Outbox) -> list[int]:
    """Return the bytes that each receiver gets of the last array, which is the large one."""
    addresses, *_, array = outbox
    if sp.issparse(array):
        row_bytes = np.diff(array.indptr) * (array.indices.itemsize + array.data.itemsize)
        return [int(row_bytes[rows].sum()) for rows in addresses]
    return [len(rows) * array[:1].nbytes for rows in addresses]


def _pack(outbox: Outbox, sender: int, share: slice) -> pd.DataFrame:
    addresses, *arrays = outbox
    parcels = ([_take(array, rows[share]) for array in arrays] for rows in addresses)
    packed = pa.array(
        [pickle.dumps(parcel, pickle.HIGHEST_PROTOCOL) for parcel in parcels], "binary"
    )
    return pd.DataFrame(
        {
            "receiver": np.arange(len(addresses)),
            "sender": sender,
            "parcel": pd.arrays.ArrowExtensionArray(packed),
        }
    )


def _unpack(rows: pd.DataFrame) -> Inbox:
    parcels = [
        pickle.loads(rows["parcel"].iloc[row]) for row in np.argsort(rows["sender"].to_numpy())
    ]
    return [stacked(arrays) for arrays in zip(*parcels, strict=True)]
