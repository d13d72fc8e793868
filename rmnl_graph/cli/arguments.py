"""Parsing the command line, with the checks that need no file."""

import argparse
import math
import os
from collections.abc import Mapping, Sequence
from typing import Any

from rmnl_graph.cli.terminal import UsageError
from rmnl_graph.readers.dispatch import local_path
from rmnl_graph.readers.folders import PARQUET

# These are None unless given, so that the library's defaults are the only ones.
_COLUMNS = ("source", "target", "weight", "header", "lists")
READING = ("format", "encoding", "delimiter", "sheet", *_COLUMNS)
METHOD = ("negative", "samples", "noise", "similarity", "merge", "resamples", "seed")
CUT = ("level", "resolution", "k", "threshold", "like", "min_size", "max_size")
PRUNING = ("max_communities", "min_members", "max_depth", "min_evidence")
# Flags whose value may be the name of a node attribute.
_NAME_ATTRIBUTES = ("titles", "color", "match", "enrich", "match_by", "compare", "like", "classify")
_OF_ONE_TREE = (
    *("example", "whole", "communities", "annotated", "matches", "enriched", "bridges", "brokers"),
    *("ended", "compare", "carry", "carry_all", "subtree"),
    *("plot", "color", "highlight", "classify", *CUT[1:]),
    "conserved",
)
# Flags that mean nothing without another.
_NEEDS = {"matches": "match", "enriched": "enrich", "compared": "compare", "ended": "previous"}
_NEEDS |= {"period": "over", "dates": "over", "classified": "classify", "conservation": "conserved"}


def parse(parser: argparse.ArgumentParser, argv: Sequence[str] | None) -> argparse.Namespace:
    """Parse and check a command line."""
    arguments = parser.parse_intermixed_args(argv)
    if arguments.compile:
        if arguments.input or arguments.example or arguments.output:
            parser.error("--compile takes no input and no output")
        return arguments
    arguments.is_series = bool(arguments.later) or arguments.over is not None
    if (arguments.input is None) == (arguments.example is None):
        parser.error("give either a file or an example, such as --example les-miserables")
    if arguments.merge == "ordered" and arguments.noise in (None, "auto"):
        parser.error("--merge ordered needs a numeric noise, such as --noise 0.02")
    arguments.input = arguments.input and local_path(arguments.input)
    arguments.later, path = list(map(local_path, arguments.later)), arguments.input or ""
    # One Parquet file goes to Dask only if something is asked of it that only Dask does.
    is_for_dask = bool(given(arguments, ("sample_size", "scheduler", "whole")))
    is_for_dask |= any(name.lower().endswith(PARQUET) for name in arguments.output)
    is_for_dask |= arguments.seed is not None and not arguments.resamples
    arguments.is_folder = os.path.isdir(path) or (path.lower().endswith(PARQUET) and is_for_dask)
    if arguments.distances:
        others = ("conserved", "negative", "similarity", "side", "previous", "over", "example")
        refuse(given(arguments, (*others, "max_q")), "distances, which are no network")
    if arguments.is_series:
        refuse(given(arguments, _OF_ONE_TREE), "following communities through several steps")
        if arguments.later and arguments.over is not None:
            parser.error("give either several files or --over, and not both")
        if arguments.is_folder:
            parser.error("communities can be followed through files, but not through folders")
    if (arguments.part_edges or arguments.save) and not arguments.whole:
        parser.error("--part-edges and --save need --whole")
    if not arguments.is_folder:
        options = given(arguments, ("sample_size", "scheduler", "whole"))
        refuse(options, "one file: give a folder of edges")
        if arguments.seed is not None and not arguments.resamples:
            parser.error("--seed needs --resamples or a folder, since nothing else is random")
    if len(scales := list(given(arguments, ("level", "resolution", "like")))) > 1:
        parser.error(f"--{scales[0]} cannot go with --{scales[1]}")
    if arguments.classify is not None and not arguments.classified:
        parser.error("--classify needs --classified, with a file or - for standard output")
    for name in given(arguments, ("level", "resolution", "like", "min_size", "max_size")):
        if given(arguments, ("k", "threshold")):
            parser.error(f"--{name.replace('_', '-')} cannot go with -k or --threshold")
    if (arguments.min_size or 1) > (arguments.max_size or math.inf):
        parser.error("--min-size must not be above --max-size")
    if arguments.side is not None and arguments.similarity == "weight":
        parser.error("--side cannot go with --similarity weight")
    for output, flag in _NEEDS.items():
        if getattr(arguments, output) and getattr(arguments, flag) is None:
            parser.error(f"--{output} needs --{flag}")
    if arguments.independent and (arguments.previous or not arguments.is_series):
        parser.error("--independent needs several files or --over, and no --previous")
    for name in given(arguments, ("match_by", "background", "min_set_size", "max_set_size")):
        if not given(arguments, ("match", "enrich")):
            parser.error(f"--{name.replace('_', '-')} needs --match or --enrich")
    return arguments


def given(arguments: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    """Return those of some options that are on the command line."""
    values = vars(arguments)
    return {name: values[name] for name in names if values[name] not in (None, [])}


def needing_edges(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the flags whose outputs cannot be made without the network itself."""
    plot = {} if arguments.plot in (None, "tree") else {f"plot {arguments.plot}": True}
    return given(arguments, ("annotated", "bridges", "brokers")) | plot


def asked_for(attributes: Mapping[str, Any], arguments: argparse.Namespace) -> dict[str, Any]:
    """Return those of a node's attributes that a flag names, or all with `--carry-all`."""
    names = [*(arguments.carry or ()), *given(arguments, _NAME_ATTRIBUTES).values()]
    names += arguments.side.split("=")[:1] if "=" in (arguments.side or "") else []
    return {name: v for name, v in attributes.items() if arguments.carry_all or name in names}


def refuse(options: dict[str, Any], subject: str) -> None:
    """Object to options that would have no effect."""
    for name, value in options.items():
        negated = (
            {"weight": "no-weights", "header": "no-header", "distances": "no-distances"}
            if value is False
            else {}
        )
        flag = {"k": "cut", **negated}.get(name, name.replace("_", "-"))
        raise UsageError(f"--{flag} does not apply to {subject}")
