"""The command is a user of the public methods, and needs no extra that its outputs do not."""

import ast
import subprocess
import sys
from pathlib import Path

import rmnl_graph as rg

# `precompile` is for --compile, which has no public function.
ALLOWED = {"cli", "common", "readers", "precompile"}
PUBLIC = {*rg.__all__, "hierarchy_on_dask"}
WITHOUT_EXTRAS = """
import sys
sys.modules.update(dict.fromkeys(["pandas", "pyarrow", "matplotlib", "sklearn", "dask"]))
from rmnl_graph.cli import main
sys.exit(any(main(line.split()) for line in sys.argv[1:]))
"""


def test_it_takes_only_public_names_the_readers_and_plumbing():
    files = list(Path(rg.__file__).with_name("cli").glob("*.py"))
    assert files
    for node in (node for file in files for node in ast.walk(ast.parse(file.read_bytes()))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0)
            start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for package, *inside in ((start + alias.name).split(".") for alias in node.names):
                assert package != "rmnl_graph" or not inside or inside[0] in ALLOWED, inside
        elif isinstance(node, ast.Attribute):
            assert node.attr in PUBLIC or ast.unparse(node.value) != "rg", node.attr
            assert not node.attr.startswith("_") or node.attr in {
                "__version__",
                "_replace",
                "_asdict",
                "_exit",
            }


def test_all_tables_are_written_without_extras():
    rows = (f"{letter}{n},{letter},{n}\n" for letter in "abc" for n in range(6))
    Path("nodes.csv").write_text("id,team,age\n" + "".join(rows))
    Path("later.tsv").write_text(Path("net.tsv").read_text())
    tables = ["communities", "matches", "enriched", "compared", "bridges", "brokers"]
    one = "net.tsv --nodes nodes.csv --match team --enrich team --compare age -k 3 -o t.html"
    one += "".join(f" --{name} {name}.csv" for name in tables)
    lines = [one, "net.tsv later.tsv -o events.csv"]
    subprocess.run([sys.executable, "-c", WITHOUT_EXTRAS, *lines], check=True)
    for name in (*tables, "events"):
        assert len(Path(f"{name}.csv").read_text().splitlines()) > 3
