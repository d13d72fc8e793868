import pytest

import rmnl_graph as rg


def test_a_stray_cell_among_signs_is_an_error(tmp_path):
    (tmp_path / "ties.csv").write_text("source,target,sign\na,b,1\nb,c,-1\nc,a,n/a\n")
    with pytest.raises(ValueError, match="neither 1 nor -1"):
        rg.read_network(tmp_path / "ties.csv")
