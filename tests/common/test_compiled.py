"""Kernels give the same bits compiled or not, and get past what can go wrong in compiling."""

import os
import signal
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import rmnl_graph as rg
from rmnl_graph.common import compiled
from tests.checks import contents, planted


def random_weights(G, seed):
    rng = np.random.default_rng(seed)
    nx.set_edge_attributes(G, {edge: rng.lognormal() for edge in G.edges}, "weight")
    return G


def points(seed):
    return np.random.default_rng(seed).normal(size=(60, 3)).round(1)


JOBS = {
    "planted": lambda seed: rg.hierarchy(planted(4, 16, seed=seed, weighted=seed % 2)),
    "hubs": lambda seed: rg.hierarchy(nx.powerlaw_cluster_graph(110, 2, 0.5, seed)),
    "components": lambda seed: rg.hierarchy(nx.gnm_random_graph(70, 60, seed)),
    "ties": lambda seed: rg.hierarchy(nx.grid_2d_graph(6, 7 + seed)),
    "dense": lambda seed: rg.hierarchy(random_weights(nx.complete_graph(40), seed)),
    "weights": lambda seed: rg.hierarchy(planted(seed=seed, weighted=True), similarity="weight"),
    "the paper's": lambda seed: rg.hierarchy(planted(3, 12, seed=seed), noise=0.03),
    "points": lambda seed: rg.hierarchy_from_points(points(seed)),
    "sample": lambda seed: rg.inductive_hierarchy(
        G := planted(seed=seed), sample_size=30
    ).to_hierarchy(G),
}


@pytest.mark.usefixtures("coarsened")  # Which only the hubs are large enough for.
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("job", JOBS)
def test_compiled_and_uncompiled_runs_give_the_same_tree(job, seed, monkeypatch):
    expected = contents(JOBS[job](seed))
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    monkeypatch.setattr(compiled._Process, "is_compiled", False)
    monkeypatch.setattr(compiled._Process, "uncompiled_seconds", 0)
    assert contents(JOBS[job](seed)) == expected
    assert compiled._Process.uncompiled_seconds > 0
    assert not compiled._Process.is_compiled


def python(code, cache, **environment):
    settings = os.environ | {"NUMBA_CACHE_DIR": str(cache)} | environment
    return subprocess.run(
        [sys.executable, "-c", code], env=settings, capture_output=True, text=True, check=False
    )


def test_a_tiny_network_does_not_load_numba(tmp_path):
    code = f"""
import sys, networkx as nx, rmnl_graph as rg
rg.hierarchy(nx.les_miserables_graph()).write_graphml({str(tmp_path / "tree.graphml")!r})
print("numba" in sys.modules)
"""
    done = python(code, tmp_path / "cache")
    assert (done.stdout, done.stderr) == ("False\n", "")


ONE_KERNEL = """
import numpy as np
from rmnl_graph.common import arrays as grouping
from rmnl_graph.common import compiled
compiled.NOTICE_SECONDS = 1e-9
compiled.expect_nodes(10**6)
print(*grouping.grouped(np.array([1, 0, 1])).members)
"""


def test_compiling_is_announced_once_and_a_damaged_cache_is_made_again(tmp_path):
    def says():
        done = python(ONE_KERNEL, tmp_path)
        assert done.stdout == "1 0 2\n"
        return done.stderr

    assert says() == compiled.NOTICE + "\n"
    for pattern, content in (("*.nbi", b""), ("*.nbc", b"\x80\x05 damaged")):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(content)
        assert says() == compiled.NOTICE + "\n"
    assert says() == ""


def test_a_full_disk_does_not_stop_the_run(tmp_path):
    pytest.importorskip("resource")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    done = python(limit + ONE_KERNEL, tmp_path, PYTHONDONTWRITEBYTECODE="1")
    assert (done.returncode, done.stdout) == (0, "1 0 2\n")
    assert not list(tmp_path.rglob("*.nb[ic]"))


def test_numba_can_be_switched_off(tmp_path):
    done = python(
        ONE_KERNEL + "import sys; print('numba' in sys.modules)", tmp_path, NUMBA_DISABLE_JIT="1"
    )
    assert (done.stdout, done.stderr) == ("1 0 2\nFalse\n", "")


def test_ctrl_c_while_compiling_is_a_plain_interrupt(tmp_path):
    # The signal comes inside a callback of LLVM, which would swallow the exception.
    interrupt = """
import signal, llvmlite.binding as llvm
set_cache = llvm.ExecutionEngine.set_object_cache
def with_interrupt(engine, notify, fetch):
    set_cache(engine, lambda *a: (signal.raise_signal(signal.SIGINT), notify(*a)), fetch)
llvm.ExecutionEngine.set_object_cache = with_interrupt
signal.signal(signal.SIGINT, signal.default_int_handler)
"""
    done = python(interrupt + ONE_KERNEL, tmp_path)
    assert (done.returncode, done.stdout) == (-signal.SIGINT, "")
    assert done.stderr.endswith("KeyboardInterrupt\n")
    assert done.stderr.count("Traceback") == 1


@pytest.mark.skipif(os.name != "posix", reason="calls the C library")
def test_ctrl_c_inside_a_kernel_is_a_plain_interrupt(tmp_path):
    # Python first sees the signal while Numba hands over the arrays.
    code = """
import ctypes, signal, numpy as np
from rmnl_graph.common import compiled
send = ctypes.CDLL(None)["raise"]
send.argtypes = [ctypes.c_int]
@compiled.kernel
def interrupted(number):
    send(number)
    return np.empty(1), np.empty(1, np.int32)
signal.signal(signal.SIGINT, signal.default_int_handler)
compiled.expect_nodes(10**6)
for number in (signal.SIGINT, 0, signal.SIGINT):
    try:
        print(len(interrupted(int(number))))
    except KeyboardInterrupt:
        print("interrupt")
"""
    (script := tmp_path / "script.py").write_text(code)
    done = python(f"import runpy; runpy.run_path({str(script)!r})", tmp_path)
    assert (done.returncode, done.stdout.split()) == (0, ["interrupt", "2", "interrupt"])
