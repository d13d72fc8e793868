"""What shows only in a process of its own."""

import os
import re
import shlex
import signal
import subprocess
import sys
import time
import tomllib
from pathlib import Path
from pkgutil import resolve_name

import pytest

import rmnl_graph as rg
from rmnl_graph.cli import script
from rmnl_graph.cli.flags import build_parser

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "rmnl_graph"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


@pytest.mark.parametrize(
    ("flag", "words"), [("--help", "examples:"), ("--version", rg.__version__)]
)
def test_help_and_version_do_not_load_numba(flag, words):
    line = [sys.executable, "-X", "importtime", "-m", "rmnl_graph", flag]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    assert words in done.stdout
    assert "rmnl_graph.cli" in done.stderr
    assert "numba" not in done.stderr


@pytest.mark.parametrize(
    ("name", "start", "draws"), [("a.csv", b"node,", False), ("a.png", b"\x89PNG", True)]
)
def test_matplotlib_loads_only_for_a_picture(tmp_path, name, start, draws):
    pytest.importorskip("matplotlib")
    line = [sys.executable, "-X", "importtime", *COMMAND[1:], "--example", "les-miserables"]
    done = subprocess.run([*line, "-o", tmp_path / name], capture_output=True, check=True)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert (b"matplotlib.figure" in done.stderr) == draws


def test_the_script_is_declared():
    scripts = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]
    assert resolve_name(scripts["rmnl-graph"]) is script


def test_the_examples_in_the_help_parse():
    parser = build_parser()
    examples = re.findall(r"rmnl-graph (.*)", parser.epilog)
    assert examples
    assert all(parser.parse_args(shlex.split(line)) for line in examples)


def test_every_flag_of_the_manual_exists():
    flags = set(re.findall(r"--[a-z-]+", build_parser().format_help()))
    manual = (ROOT / "docs" / "command.md").read_text(encoding="utf-8")
    assert set(re.findall(r"--[a-z][a-z-]*", manual)) <= flags
    examples = re.findall(r"^rmnl-graph (.*)", manual, re.MULTILINE)
    assert examples
    assert all(build_parser().parse_args(shlex.split(line)) for line in examples)


@posix_only
def test_a_closed_pipe_is_quiet_and_costs_no_file():
    reader, writer = os.pipe()
    os.close(reader)
    line = [*COMMAND, "net.tsv", "-q", "-o", "-", "-o", "t.csv"]
    done = subprocess.run(line, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
    assert Path("t.csv").exists()


def as_in_a_terminal():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@posix_only
def test_ctrl_c_is_quiet():
    line = [*COMMAND, "net.tsv", "--resamples", "5000", "-j", "1", "-o", "t.csv"]
    with subprocess.Popen(line, stderr=subprocess.PIPE, preexec_fn=as_in_a_terminal) as process:
        assert process.stderr.readline().startswith(b"Read 18 nodes")
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert os.listdir() == ["net.tsv"]


@posix_only
def test_ctrl_c_is_quiet_while_a_cluster_starts():
    pytest.importorskip("distributed")
    psutil = pytest.importorskip("psutil")
    os.renames("net.tsv", "edges/net.tsv")
    line = [*COMMAND, "edges", "--whole", "-j", "2", "-o", "t.parquet"]
    options = {"preexec_fn": as_in_a_terminal, "start_new_session": True}
    with subprocess.Popen(line, stderr=subprocess.PIPE, **options) as process:
        # The first child only tracks resources, and the second is a worker.
        while len(psutil.Process(process.pid).children()) < 2:
            assert process.poll() is None
            time.sleep(0.02)
        time.sleep(0.1)
        os.killpg(process.pid, signal.SIGINT)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert os.listdir() == ["edges"]


def test_data_is_utf8_and_messages_survive_in_an_ascii_locale():
    done = subprocess.run(
        [*COMMAND, "-", "-o", "-", "--to", "csv"],
        input="source,target\nZoë,北京\n".encode(),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        check=True,
    )
    assert "\n北京,".encode() in done.stdout
    assert rb"Zo\xeb" in done.stderr
