"""The long tables of a folder's network, fetched and written a partition at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from rmnl_graph.cli.targets import Target
from rmnl_graph.cli.writers import opened, reporting
from rmnl_graph.common.arrays import IntArray
from rmnl_graph.common.files import atomic_bytes
from rmnl_graph.common.notices import require
from rmnl_graph.exports.tables import DELIMITERS, node_columns, write_columns
from rmnl_graph.inductive.descent import UNPLACED
from rmnl_graph.tree.community_tree import CommunityTree

MEMBER_FORMATS = ("csv", "tsv", "parquet")


def is_members(target: Target) -> bool:
    """Say whether an output is the table of all nodes."""
    return target.flag == "output" and target.format in MEMBER_FORMATS


def write_members(placed: Any, leaf_of: IntArray, tree: CommunityTree, target: Target) -> None:
    """Write the sets of each node, given a Dask table of labels and the leaf of each label."""
    arrow, by_label = require("pyarrow", extra="dask"), _by_label(tree, leaf_of)

    def with_sets(nodes: Any) -> Any:
        rows = by_label.take(nodes["label"].to_numpy() % len(by_label))
        return rows.add_column(0, "node", arrow.array(nodes["node"]))

    _write((with_sets(partition.compute()) for partition in placed.to_delayed()), target)


def write_partitions(table: Any, target: Target) -> None:
    """Write a Dask table as it is."""
    convert = require("pyarrow", extra="dask").Table.from_pandas
    _write((convert(p.compute(), preserve_index=False) for p in table.to_delayed()), target)


def _write(tables: Iterator[Any], target: Target) -> None:
    with reporting(target):
        if target.format == "parquet":
            _write_parquet(tables, target.path)
            return
        with opened(target) as stream:
            for number, table in enumerate(tables):
                delimiter = DELIMITERS[f".{target.format}"]
                write_columns(table.to_pydict(), stream, delimiter, header=number == 0)


def _by_label(tree: CommunityTree, leaf_of: IntArray) -> Any:
    """Tabulate the sets of each label's leaf, and in the last row those of an unplaced node."""
    arrow, columns = require("pyarrow", extra="dask"), node_columns(tree)
    headings = {
        "community": "label",
        **{f"level_{at}": f"level_{at}" for at in range(len(tree.levels))},
    }
    table = {heading: [*columns[name], UNPLACED] for name, heading in headings.items()}
    table["community_name"] = arrow.array([*columns["community_name"], None], "string")
    return arrow.table(table).take(np.append(leaf_of, len(leaf_of)))


def _write_parquet(tables: Iterator[Any], path: str) -> None:
    first, parquet = next(tables), require("pyarrow.parquet", extra="dask")
    with atomic_bytes(path) as stream, parquet.ParquetWriter(stream, first.schema) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)
