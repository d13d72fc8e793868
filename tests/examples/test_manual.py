import re
import runpy
import sys
from pathlib import Path

import networkx as nx
import pytest

from examples.pages import DOWNLOADS, place_downloads

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def code_of(page):
    """Return each block of Python, with the block of text after it, which is its output."""
    pattern = r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?"
    return re.findall(pattern, page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.fixture
def run_example(monkeypatch, capsys):
    def run(name):
        monkeypatch.setattr(sys, "argv", [name])
        runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")
        return capsys.readouterr().out.splitlines()

    return run


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if code_of(page)], ids=lambda p: p.name)
def test_the_code_of_a_page_runs_and_prints_what_the_page_shows(page, capsys, request):
    code = "".join(block for block, _ in code_of(page))
    if any(name in code for name in DOWNLOADS):
        place_downloads(code, request.getfixturevalue("shared_data"))
    names = {"__name__": "manual"}
    for block, shown in code_of(page):
        if "import scanpy" in block:
            pytest.importorskip("scanpy")
        capsys.readouterr()  # Some libraries greet whoever imports them.
        exec(compile(block, page.name, "exec"), names)
        printed = capsys.readouterr().out
        assert [line.rstrip() for line in printed.splitlines()] == shown.splitlines()


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_social_network_example_writes_a_tree(run_example):
    run_example("social_network.py")
    tree = nx.read_graphml("karate.graphml")
    assert nx.is_arborescence(tree)
    assert sum("club" in data for _, data in tree.nodes(data=True)) == 34


def test_the_protein_example_finds_its_complexes(run_example):
    run_example("protein_complexes.py")
    found = [set(line.split("\t")[2:]) for line in Path("complexes.gmt").read_text().splitlines()]
    planted = [{f"P{group}_{unit}" for unit in range(group + 4)} for group in range(12)]
    assert sum(members in found for members in planted) >= 10


def test_the_three_graphs_example_ends_with_one_blob(run_example):
    assert run_example("three_graphs.py")[-1].endswith("[77] + 0")


def test_the_noise_example_shows_what_it_claims(run_example):
    ours, walktrap, paris = map(float, run_example("under_noise.py")[-1].split()[-3:])
    assert ours > 0.95
    assert walktrap > 0.9
    assert paris < 0.8
