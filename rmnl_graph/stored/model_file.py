"""The model file: a ZIP archive of JSON and NumPy arrays; see docs/formats.md."""

import io
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp

from rmnl_graph.common.files import PathLike
from rmnl_graph.inductive.graphs import SIMILARITIES, GraphSpace
from rmnl_graph.inductive.objects import ObjectSpace, take
from rmnl_graph.inductive.points import PointSpace
from rmnl_graph.inductive.sampling import Space
from rmnl_graph.inputs.edge_tables import EdgeColumns
from rmnl_graph.inputs.options import check_integer
from rmnl_graph.inputs.points import PointTable
from rmnl_graph.similarity.metrics import Metric
from rmnl_graph.stored.container import (
    MODEL,
    RefusalError,
    add_members,
    decode_node,
    encode_nodes,
    new_archive,
    open_archive,
    read_array,
    read_member,
)
from rmnl_graph.stored.graphml_reader import read_tree
from rmnl_graph.stored.saved_tree import tree_from_members, tree_members
from rmnl_graph.tree.community_tree import CommunityTree

TREE = "sample/"
PARAMETER_PREFIX = "metric_"

Arrays = Mapping[str, Any]


def write_model(space: Space, tree: CommunityTree, neighbor_count: int, path: PathLike) -> None:
    """Write a model; the same model always gives the same bytes."""
    details, arrays = _describe(space)
    with new_archive(path, MODEL, {"neighbors": neighbor_count, **details}) as archive:
        add_members(archive, tree_members(tree), TREE)
        add_members(archive, arrays)


def read_model(path: PathLike, given: Mapping[str, Any]) -> tuple[Space, CommunityTree, int]:
    """Read a model. `given` has what a file may lack: `metric`, `similarity` and `data`."""
    with open_archive(path, MODEL) as (archive, header):
        names = [name[:-4] for name in archive.namelist() if name.endswith(".npy")]
        arrays = {name: read_array(archive, name) for name in names if not name.startswith(TREE)}
        if header["version"] >= 7:
            tree = tree_from_members(archive, TREE)
        else:
            tree = read_tree(io.BytesIO(read_member(archive, "sample.graphml")))
        count = check_integer(header["neighbors"], "its number of neighbors", 1, len(tree.nodes))
        space: Space
        if header["kind"] in ("graph", "edges"):
            space = _restore_graph(header, tree)
        elif header["kind"] == "points":
            space = _restore_points(header, arrays, tree, given)
        elif header["kind"] == "objects":
            space = _restore_objects(header, arrays, tree, given)
        else:
            raise ValueError(f"its kind is {header['kind']!r:.80}")
        return space, tree, count


def _describe(space: Space) -> tuple[dict[str, Any], Arrays]:
    if isinstance(space, PointSpace):
        return _describe_points(space)
    if isinstance(space, GraphSpace):
        (weight,) = encode_nodes([space.weight])
        details = {
            "similarity": space.similarity,
            "weight": weight,
            "pruned": not space.has_full_walks,
        }
        if space.columns is None:
            return {"kind": "graph", **details}, {}
        return {"kind": "edges", **details, "ends": encode_nodes(space.columns[:2])}, {}
    assert isinstance(space, ObjectSpace)
    if isinstance(space.sample, np.ndarray) and not space.sample.dtype.hasobject:
        return {"kind": "objects", "items": None}, {"items": space.sample}
    is_plain = isinstance(space.sample, list) and all(map(_is_plain, space.sample))
    items = [json.dumps(item) for item in space.sample] if is_plain else None
    return {"kind": "objects", "items": items}, {}


def _describe_points(space: PointSpace) -> tuple[dict[str, Any], Arrays]:
    sample: Any = space.sample
    arrays = {"points": sample}
    if sp.issparse(sample):
        arrays = {"data": sample.data, "indices": sample.indices, "indptr": sample.indptr}
    for key, value in space.metric.params.items():
        array = arrays[PARAMETER_PREFIX + key] = np.asarray(value)
        if array.dtype.hasobject:
            raise TypeError(f"metric_params[{key!r}] cannot be saved: it is not numbers or text")
    return {
        "kind": "points",
        "metric": None if callable(space.metric.name) else space.metric.name,
        "width": sample.shape[1],
        "columns": None if space.columns is None else encode_nodes(space.columns),
    }, arrays


def _is_plain(item: Any) -> bool:
    """Say whether JSON gives an item back as it was."""
    if type(item) is tuple:
        return all(map(_is_plain, item))
    return item is None or type(item) in (str, int, float, bool)


def _restore_points(header: Any, arrays: Arrays, tree: CommunityTree, given: Any) -> PointSpace:
    shape = (len(tree.nodes), header["width"])
    if "points" in arrays:
        sample = arrays["points"]
    else:
        sample = sp.csr_array((arrays["data"], arrays["indices"], arrays["indptr"]), shape=shape)
        sample.check_format(full_check=True)
    columns = None if header["columns"] is None else list(map(decode_node, header["columns"]))
    if sample.shape != shape or (columns is not None and len(columns) != shape[1]):
        raise ValueError("its points do not match its tree or its columns")
    params = {
        name.removeprefix(PARAMETER_PREFIX): array if array.ndim else array.item()
        for name, array in arrays.items()
        if name.startswith(PARAMETER_PREFIX)
    }
    metric = Metric.choose(header["metric"] or _function(given, "metric"), params)
    sample = metric.read(PointTable(sample, "its points"))
    return PointSpace(sample, columns, metric.fitted(sample))


def _restore_graph(header: Any, tree: CommunityTree) -> GraphSpace:
    if header["similarity"] not in SIMILARITIES:
        raise ValueError(f"its similarity is {header['similarity']!r:.80}")
    weight, columns = decode_node(header["weight"]), None
    if header["kind"] == "edges":
        source, target = map(decode_node, header["ends"])
        columns = EdgeColumns(source, target, weight)
    has_full_walks = header["version"] < 3 or not header["pruned"]
    return GraphSpace(tree.nodes, header["similarity"], weight, columns, has_full_walks)


def _restore_objects(header: Any, arrays: Arrays, tree: CommunityTree, given: Any) -> ObjectSpace:
    function = _function(given, "similarity")
    if "items" in arrays:
        sample = arrays["items"]
    elif header["items"] is not None:
        sample = list(map(decode_node, header["items"]))
    elif given["data"] is None:
        raise RefusalError("has only the positions of its sampled objects: give data= again")
    else:
        positions = [check_integer(node, "a sampled position", 0) for node in tree.nodes]
        try:
            sample = take(given["data"], positions)
        except (TypeError, ValueError) as error:
            raise RefusalError(f"was made from other data: {error}") from None
    if len(sample) != len(tree.nodes):
        raise ValueError("its items do not match its tree")
    return ObjectSpace(sample, function)


def _function(given: Mapping[str, Any], name: str) -> Any:
    if not callable(given[name]):
        raise RefusalError(f"was made with a function, which no file can hold: give {name}= again")
    return given[name]
