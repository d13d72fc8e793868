"""The cache of compiled code, in a copy of the package's lowest layer."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import rmnl_graph as rg

INNER = (
    "from rmnl_graph.common.compiled import kernel\n\n@kernel\ndef inner(x):\n    return x + {}\n"
)
OUTER = """
from rmnl_graph.common.compiled import _Process, expect_nodes, kernel
from rmnl_graph.inner import inner

@kernel
def outer(x):
    return inner(x)

expect_nodes(10**6)
_Process.on_cache_miss = lambda: print("compiled")
print(outer(1))
"""
# Root may write anywhere, so it becomes another user once it has loaded its own Python's modules.
AS_ANOTHER_USER = (
    "import os, numba, rmnl_graph.common.compiled; numba.njit(lambda: 0)(); "
    "os.geteuid() or os.setuid(65534); "
)


@pytest.fixture
def package():
    with tempfile.TemporaryDirectory() as top:  # Other users cannot enter that of pytest.
        Path(top).chmod(0o755)
        folder, source = Path(top) / "rmnl_graph", Path(rg.__file__).parent
        shutil.copytree(
            source / "common", folder / "common", ignore=shutil.ignore_patterns("__py*")
        )
        shutil.copy(source / "version.py", folder)
        for name, text in {"__init__": "", "inner": INNER.format(1), "outer": OUTER}.items():
            (folder / f"{name}.py").write_text(text)
        yield folder


def run(package, before="", **variables):
    own = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA", "XDG"))}
    command = [sys.executable, "-c", f"{before}import rmnl_graph.outer"]
    return subprocess.check_output(
        command, cwd=package.parent, env=own | variables, text=True
    ).split()


def test_a_change_in_a_called_kernel_is_noticed_and_the_old_code_removed(package):
    assert [run(package), run(package)] == [["compiled", "2"], ["2"]]
    old = set(package.rglob("*.nb[ic]"))
    (package / "inner.py").write_text(INNER.format(10))
    assert run(package) == ["compiled", "11"]
    assert old
    assert old.isdisjoint(package.rglob("*.nb[ic]"))


@pytest.mark.skipif(os.name != "posix", reason="it needs the permissions of POSIX")
@pytest.mark.parametrize("is_beside_the_package", [True, False])
def test_another_user_without_a_home_gets_the_code_from_build_time(package, is_beside_the_package):
    variables = {} if is_beside_the_package else {"NUMBA_CACHE_DIR": str(package.parent / "cache")}
    assert run(package, **variables) == ["compiled", "2"]
    for path in package.parent.rglob("*"):
        path.chmod(0o555)
    assert run(package, AS_ANOTHER_USER, HOME=str(package), **variables) == ["2"]
