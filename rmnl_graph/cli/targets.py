"""Where the results go and in which formats, all checked before the work starts."""

import errno
import os
import secrets
import stat
import sys
import unicodedata
import zipfile
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from rmnl_graph.cli.arguments import CUT, PRUNING, given
from rmnl_graph.cli.terminal import STANDARD_STREAM, UsageError
from rmnl_graph.common.files import network_path
from rmnl_graph.common.notices import require

EXTENSIONS = {
    "graphml": (".graphml",),
    "rmnl": (".rmnl",),
    "html": (".html", ".htm"),
    "csv": (".csv",),
    "tsv": (".tsv", ".tab", ".txt"),
    "parquet": (".parquet",),
    "newick": (".nwk", ".newick", ".tre", ".tree"),
    "gmt": (".gmt",),
    "cx2": (".cx2", ".hcx"),
    "png": (".png",),
    "svg": (".svg",),
    "pdf": (".pdf",),
}
FIGURE_FORMATS = ("png", "svg", "pdf")
OUTPUT_FORMATS = tuple(EXTENSIONS)
# Each flag that names a file, with its formats. Standard output gets the first.
_FORMATS_OF = {
    "output": OUTPUT_FORMATS,
    **dict.fromkeys(("communities", "ended", "matches", "enriched", "compared"), ("tsv", "csv")),
    **dict.fromkeys(("bridges", "brokers", "classified", "conservation"), ("tsv", "csv")),
    "annotated": ("graphml",),
    "save": ("rmnl",),
}
# Flags that act only on an output in one of some formats, and what to call that.
_ACTS_ON = {
    "full": (("graphml", "newick"), "an output of the tree in GraphML or Newick"),
    "no_leaves": (("graphml",), "an output of the tree in GraphML"),
    "newick_titles": (("newick",), "an output in Newick"),
    "ndex_uuid": (("cx2",), "an output in CX2"),
    "plot": (FIGURE_FORMATS, "a figure, such as -o figure.png"),
    "highlight": (FIGURE_FORMATS, "a figure, such as -o figure.png"),
    "color": ((*FIGURE_FORMATS, "html"), "a figure or a page, such as -o figure.png"),
    "page_title": (("html",), "a page, such as -o tree.html"),
}


class Target(NamedTuple):
    """One output, and the flag that asked for it."""

    flag: str
    path: str
    format: str

    @property
    def is_standard_output(self) -> bool:
        """Whether this is no file, but the command's own output."""
        return self.path in (STANDARD_STREAM, "/dev/stdout")

    def files(self, arguments: Namespace) -> list[str]:
        """Return the files that this may write. CX2 has a second one, unless that is on NDEx."""
        if self.is_standard_output:
            return []
        is_device = os.path.exists(self.path) and not os.path.isfile(self.path)
        if self.format != "cx2" or arguments.ndex_uuid or is_device:
            return [self.path]
        return [self.path, str(network_path(self.path))]


def plan_targets(arguments: Namespace) -> list[Target]:
    """Return the outputs in the order in which to write them.

    A saved tree is first, since it holds all the work. Standard output is last, so that
    a closed pipe costs no file.
    """
    targets = [
        Target(flag, path, _format_of(path, flag, arguments))
        for flag in _FORMATS_OF
        for path in getattr(arguments, flag)
    ]
    if sum(target.is_standard_output for target in targets) > 1:
        raise UsageError("only one output can go to standard output")
    formats = {target.format for target in targets if target.flag == "output"}
    if arguments.to and arguments.to not in {target.format for target in targets}:
        raise UsageError("--to needs an output whose extension tells no format, such as -o -")
    for flag, (fitting, output) in _ACTS_ON.items():
        if getattr(arguments, flag) not in (None, False) and formats.isdisjoint(fitting):
            raise UsageError(f"--{flag.replace('_', '-')} needs {output}")
    if "parquet" in formats and not arguments.is_folder:
        raise UsageError("Parquet is written only for a folder of edges: use .csv or .tsv")
    for target in targets:
        if target.is_standard_output and target.format in ("rmnl", "parquet", *FIGURE_FORMATS):
            raise UsageError(f"{target.format} cannot go to standard output: name a file")
        if arguments.is_series and target.format not in ("csv", "tsv", *FIGURE_FORMATS):
            raise UsageError(f"{target.path}: several steps give a table (.csv, .tsv) or a figure")
    if not formats.isdisjoint(FIGURE_FORMATS):
        require("matplotlib", extra="plot").use("agg")  # For files only, so no screen is needed.
    _check_paths([t._replace(path=path) for t in targets for path in t.files(arguments)], arguments)
    return sorted(targets, key=lambda target: (target.is_standard_output, target.format != "rmnl"))


def _check_paths(files: Sequence[Target], arguments: Namespace) -> None:
    """Refuse files that cannot be written, or that would replace an input or each other."""
    seen: dict[str, str] = {}
    names = ("input", "nodes", "match", "enrich", "background", "conserved")
    sources = [*(getattr(arguments, name) for name in names), *arguments.later]
    for file in files:
        path = file.path
        if any(_is_input(path, source) for source in sources):
            raise UsageError(f"the output {path} would replace the input")
        if _is_input(path, arguments.previous):
            _check_successor(file, arguments)
        real = os.path.realpath(path)
        if arguments.is_folder and Path(real).is_relative_to(os.path.realpath(arguments.input)):
            raise UsageError(f"the output {path} is in the input folder, among the edges")
        # macOS and Windows do not tell these apart, and neither file need exist yet to ask.
        folded = unicodedata.normalize("NFC", real).casefold()
        if folded in seen:
            where = ", on a disk that ignores letter case" * (seen[folded] != real)
            raise UsageError(f"two outputs would both be written to {path}{where}")
        seen[folded] = real
        try:
            _check_writable(path)
        except OSError as error:
            cause = "its folder does not exist" if error.errno == errno.ENOENT else error.strerror
            raise ValueError(f"cannot write {path}: {cause}") from None


def _check_successor(file: Target, arguments: Namespace) -> None:
    """Let only the whole updated tree replace the earlier one, in a format that keeps as much."""
    formats = ("rmnl",) if zipfile.is_zipfile(file.path) else ("rmnl", "graphml")
    is_tree = file.flag == "output" and file.format in formats
    is_part = given(arguments, (*CUT, *PRUNING, "subtree", "max_q"))
    if not is_tree or is_part or (arguments.no_leaves and file.format == "graphml"):
        raise UsageError(
            f"the output {file.path} would replace the tree of --previous, which only the whole "
            "updated tree may do, uncut and in the same format: give it another name"
        )


def _format_of(path: str, flag: str, arguments: Namespace) -> str:
    allowed = _FORMATS_OF[flag]
    if flag == "save":
        return allowed[0]
    extension = os.path.splitext(path)[1].lower()
    told = next((name for name, known in EXTENSIONS.items() if extension in known), arguments.to)
    if told is None and Target(flag, path, "").is_standard_output:
        is_cut = arguments.is_series or given(arguments, CUT)
        return "tsv" if is_cut and "tsv" in allowed else allowed[0]
    if told not in allowed:
        choices = ", ".join(EXTENSIONS[name][0] for name in allowed)
        otherwise = ", or give --to" if told is None else ""
        raise UsageError(f"--{flag} {path}: the name must end in {choices}{otherwise}")
    return told


def _is_input(path: str, input_: str | None) -> bool:
    """Compare the files themselves, since links and `< file` give one file several names."""
    if input_ is not None:
        with suppress(OSError, ValueError):
            source = os.stat(sys.stdin.fileno() if input_ == STANDARD_STREAM else input_)
            return stat.S_ISREG(source.st_mode) and os.path.samestat(source, os.stat(path))
    return False


def _check_writable(path: str) -> None:
    """Try what an atomic write will do, and leave nothing behind."""
    if os.path.isdir(path) or not os.path.basename(path):
        raise OSError(errno.EISDIR, "it is a folder")
    with suppress(FileNotFoundError):
        mode = os.stat(path).st_mode
        if not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")
        if not stat.S_ISREG(mode):
            return
    # Not by tempfile, which on Windows takes a refusal for a clash of names and tries for days.
    draft = Path(os.path.realpath(path)).with_name(f".{secrets.token_hex(8)}")
    draft.touch(exist_ok=False)
    draft.unlink()
