"""A small file that would fill the memory is refused, however it is packed."""

import bz2
import gzip
import io
import lzma
import zipfile

import networkx as nx
import numpy as np
import pytest
import scipy.io

import rmnl_graph as rg
from rmnl_graph.cli import main
from rmnl_graph.readers import base, unpack
from rmnl_graph.readers.folders import open_folder
from rmnl_graph.readers.tables import table
from tests.readers.checks import edges, read

TOO_LARGE = "unpacks to more than 1 MiB"


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(unpack, "ALWAYS_ALLOWED", 2**20)
    monkeypatch.setattr(unpack, "MAX_RATIO", 1)
    for module in (base, table):
        monkeypatch.setattr(module, "MAX_LINE_CELLS", 100)


def zipped(content, name="net.txt"):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize("delimiter", [",", "\t", " ", ", ", ":"])
@pytest.mark.parametrize("end", ["", "\n"])
def test_a_line_may_have_as_many_cells_as_the_limit_and_no_more(delimiter, end):
    def star(cells):
        text = f"a{delimiter}b\n" * 40 + delimiter.join(f"n{k}" for k in range(cells)) + end
        return read(gzip.compress(text.encode()), format="adjlist", delimiter=delimiter[0])

    assert star(100).degree["n0"] == 99
    with pytest.raises(ValueError, match="line 41: the line has more than 100 cells"):
        star(101)


def test_a_quoted_line_end_does_not_start_the_count_again():
    with pytest.raises(ValueError, match="line 1: the line has more than 100 cells"):
        read(("a," * 50 + '"\n",') * 3 + "a\n")


def test_only_formats_of_lines_have_a_limit_on_a_line():
    assert len(read(" ".join(nx.generate_gml(nx.path_graph(50))))) == 50
    with pytest.raises(ValueError, match="more than 100 cells"):
        read("a pp" + " b" * 100, "net.sif")


def test_the_limits_cover_gene_sets(tmp_path):
    h, path = rg.hierarchy(nx.karate_club_graph()), tmp_path / "sets.gmt.gz"
    for text, message in [(b"1\t" * 200, "more than 100 cells"), (b"a\tb\t1\n" * 10**5, TOO_LARGE)]:
        path.write_bytes(gzip.compress(text))
        with pytest.raises(ValueError, match=message):
            h.match(path)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
@pytest.mark.parametrize("item", [b"\n", b"\r", b"<a/>", b"{},", b"1,"])
def test_short_lines_tags_and_cells_count_for_the_memory_that_they_take(pack, item):
    with pytest.raises(ValueError, match=TOO_LARGE):
        read(pack(item * 40_000))


def test_a_plain_file_has_no_limit_on_its_size():
    assert len(read("a b\nb c\n" + ("#" * 40 + "\n") * 40_000)) == 3


def test_the_zeros_of_a_matrix_count_only_as_text(monkeypatch):
    monkeypatch.setattr(unpack, "ALWAYS_ALLOWED", 2**16)
    rows = (",".join(map(str, row)) for row in nx.to_numpy_array(nx.cycle_graph(90)))
    assert len(read(gzip.compress("\n".join(rows).encode()), format="matrix").edges) == 90


def test_the_tags_of_a_workbook_and_the_entries_of_a_matrix_count_too():
    npz, mat, ones = io.BytesIO(), io.BytesIO(), np.ones((200, 200), np.int8)
    np.savez_compressed(npz, ones)
    scipy.io.savemat(mat, {"A": ones}, do_compression=True)
    for content in (npz.getvalue(), mat.getvalue(), zipped("<c/>" * 40_000, "[Content_Types].xml")):
        with pytest.raises(ValueError, match=TOO_LARGE):
            read(content)


@pytest.mark.parametrize(
    ("name", "rows", "kind", "options"),
    [
        (7, 20_000, "int64", {}),
        ("x" * 10_000, 200, "string", {}),
        ("x" * 10_000, 200, "large_string", {}),
        ("x" * 10_000, 200, "category", {}),
        ("x" * 10_000, 200, "fixed", {}),
        ("x" * 10_000, 200, "string", {"use_dictionary": False}),
        (
            "x" * 10_000,
            200,
            "string",
            {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"},
        ),
    ],
    ids=["runs", "dictionary", "large", "category", "fixed", "plain", "prefixes"],
)
def test_parquet_is_measured_as_it_will_be_in_memory(name, rows, kind, options, tmp_path):
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    kinds = {"category": arrow.dictionary("int32", "string"), "fixed": arrow.binary(10_000)}

    def written(rows):
        column, path = arrow.array([name] * rows, kinds.get(kind, kind)), tmp_path / "e.parquet"
        ends = arrow.table({"source": column, "target": column})
        parquet.write_table(ends, path, compression="zstd", **options)
        return path

    assert edges(read(written(2).read_bytes())) == {(str(name), str(name)): None}
    pieces = open_folder(str(written(2))).pieces
    path = written(rows)
    for reader in (
        lambda: rg.read_network(path),
        lambda: open_folder(str(path)),
        pieces[0].read,
    ):
        with pytest.raises(ValueError, match=rf"e\.parquet\)?: the file {TOO_LARGE}"):
            reader()


def test_the_limit_covers_anndata(tmp_path, capsys):
    anndata, path = pytest.importorskip("anndata"), tmp_path / "cells.h5ad"
    anndata.AnnData(np.zeros((100, 1)), obsm={"zeros": np.zeros((100, 2000))}).write_h5ad(
        path, compression="gzip"
    )
    assert main([str(path)]) != 0
    assert TOO_LARGE in capsys.readouterr().err


@pytest.mark.parametrize("byte", [0, 0x26])
def test_damage_to_any_byte_of_parquets_footer_is_an_error_or_harmless(byte, tmp_path):
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    path = tmp_path / "e.parquet"
    ends = arrow.table({"source": list("abcd"), "target": list("bcda")})
    parquet.write_table(ends, path, store_schema=False)
    sound, refused = path.read_bytes(), 0
    for place in range(len(sound) - parquet.read_metadata(path).serialized_size - 8, len(sound)):
        path.write_bytes(sound[:place] + bytes([byte]) + sound[place + 1 :])
        for reader in (rg.read_network, lambda path: [p.read() for p in open_folder(path).pieces]):
            try:
                reader(str(path))
            except ValueError:
                refused += 1
    assert refused > 100
