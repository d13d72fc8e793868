"""The package keeps the layout that docs/architecture.md describes."""

import ast
import graphlib
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import rmnl_graph as rg

PACKAGE = Path(rg.__file__).parent
SYNTAX = {path: ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}
# A module imports only from its own layer and from later ones.
LAYERS = [
    {"__main__", "cli", "estimator"},
    {"louvain_shape", "precompile"},
    {"api", "model", "inspection", "evaluation", "datasets"},
    {"distributed", "change"},
    {"result"},
    {"analysis", "readers", "stored", "exports", "viz"},
    {"inductive"},
    {"pipeline"},
    {"similarity"},
    {"rmnl", "communities"},
    {"tree"},
    {"inputs"},
    {"common", "version"},
]
# Python documents these, in spite of their underscores.
DOCUMENTED = {"_replace", "_asdict", "_fields", "_exit"}


def internal_imports():
    """Map each module of the package to those that it imports when it runs."""
    files = {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
        for path in PACKAGE.rglob("*.py")
        if path.parent != PACKAGE or path.stem not in ("__init__", "conftest")
    }
    imports = {}
    for module, path in files.items():
        names, syntax = set(), ast.parse(path.read_text("utf-8"))
        syntax.body = [s for s in syntax.body if not ast.unparse(s).startswith("if TYPE_CHECKING")]
        for statement in ast.walk(syntax):
            if isinstance(statement, ast.Import):
                names |= {alias.name for alias in statement.names}
            elif isinstance(statement, ast.ImportFrom):
                assert statement.level == 0, f"{module} has a relative import"
                for alias in statement.names:
                    whole = f"{statement.module}.{alias.name}"
                    names.add(whole if whole.partition(".")[2] in files else statement.module)
        imports[module] = {
            name.partition(".")[2] for name in names if name.startswith("rmnl_graph.")
        }
    return imports


def layer_of(module):
    place = module.partition(".")[0]
    return next(number for number, layer in enumerate(LAYERS) if place in layer)


def test_imports_point_down_the_layers_and_form_no_cycle():
    imports = internal_imports()
    assert "result" in imports["api"]
    upward = [(a, b) for a in imports for b in imports[a] if layer_of(b) < layer_of(a)]
    assert upward == []
    graphlib.TopologicalSorter(imports).prepare()


def test_a_plain_run_loads_no_pictures_readers_or_dask():
    code = "import sys, networkx as nx, rmnl_graph as rg; rg.hierarchy(nx.karate_club_graph())"
    printed = subprocess.check_output([sys.executable, "-c", f"{code}; print(*sys.modules)"])
    loaded = [name for name in printed.decode().split() if name.startswith(("rmnl_graph", "dask"))]
    assert "rmnl_graph.rmnl.blob_graph" in loaded
    assert not [name for name in loaded if re.search("viz|readers|distributed|dask", name)]


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in DOCUMENTED


def foreign_private_names(syntax):
    """Yield the private names that a module uses, but that belong to another."""
    nodes = list(ast.walk(syntax))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    own = {node.attr for node in attributes if getattr(node.value, "id", None) == "self"}
    yield from (node.attr for node in attributes if is_private(node.attr) and node.attr not in own)
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            dotted = [getattr(node, "module", ""), *(alias.name for alias in node.names)]
            yield from filter(is_private, ".".join(dotted).split("."))


def test_no_module_uses_the_private_names_of_another_or_of_a_library():
    assert list(foreign_private_names(ast.parse("import a._b; G._adj"))) == ["_adj", "_b"]
    found = {path: list(foreign_private_names(syntax)) for path, syntax in SYNTAX.items()}
    assert {name: uses for name, uses in found.items() if uses} == {}


def test_no_module_has_a_leading_underscore():
    assert [path.name for path in SYNTAX if is_private(path.stem)] == []


def test_no_two_classes_share_a_name():
    nodes = [node for syntax in SYNTAX.values() for node in syntax.body]
    uses = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in uses.items() if count > 1] == []


def test_the_tests_have_the_folders_of_the_package():
    folders = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert folders <= {path.parent.name for path in Path(__file__).parent.glob("*/test_*.py")}
