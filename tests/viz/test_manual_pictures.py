import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.usefixtures("shared_data")
@pytest.mark.filterwarnings("ignore")
def test_the_example_draws_the_pictures_that_the_manual_shows(tmp_path):
    pytest.importorskip("scanpy")
    runpy.run_path(str(ROOT / "examples" / "draw_pictures.py"))["main"](tmp_path)
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    manual = "".join(page.read_text(encoding="utf-8") for page in pages)
    shown = set(re.findall(r"images/([\w-]+\.png)", manual))
    assert {path.name for path in tmp_path.iterdir()} == shown
    assert all((ROOT / "docs" / "images" / name).exists() for name in shown)
