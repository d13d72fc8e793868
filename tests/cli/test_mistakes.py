import errno
import os
from pathlib import Path

import pytest


def assert_refused(result, words):
    *_, line = result.err.splitlines()
    assert result.status in (1, 2)
    assert result.out == ""
    assert result.err.count("rmnl-graph: error: ") == 1
    assert line.startswith("rmnl-graph: error: ")
    assert words in line


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "give either a file or an example"),
        ("net.tsv --example karate-club", "give either a file or an example"),
        ("net.tsv --fast", "unrecognized arguments: --fast"),
        ("net.tsv --noise 0.5", "--noise: must be auto or a number in [0, 1/6), not '0.5'"),
        ("net.tsv --merge ordered", "such as --noise 0.02"),
        ("net.tsv --seed 1", "--seed needs --resamples"),
        ("net.tsv -j 0", "other than 0"),
        ("net.tsv -k 0", "a whole number from 1"),
        ("net.tsv -k 19", "the number of nodes is 18"),
        ("net.tsv -k 2 --threshold 7", "not allowed with"),
        ("net.tsv --threshold nan", "must be a number"),
        ("net.tsv --weight score", "--weight is 'score', but"),
        ("net.tsv --format word", "format must be one of"),
        ("net.tsv --carry age", "attribute 'age'"),
        ("--example karate-club --no-header", "--no-header does not apply to an example"),
        ("missing.tsv", "missing.tsv: No such file"),
        ("net.tsv -o tree.docx", "must end in .graphml, .rmnl, .html"),
        ("net.tsv -o a.csv --communities A.CSV", "ignores letter case"),
        ("net.tsv -o a.cx2 -o A.Network.cx2", "ignores letter case"),
        ("net.tsv --level 0 -k 2", "--level cannot go with -k"),
        ("net.tsv --level 0 --resolution 2", "--level cannot go with --resolution"),
        ("net.tsv --resolution -1", "a finite number from 0 up"),
        ("net.tsv --min-size 5 --max-size 4", "--min-size must not be above"),
        ("net.tsv --matches m.tsv", "needs --match"),
        ("net.tsv --match none.gmt", "none.gmt: No such file"),
        ("net.tsv --nodes none.csv", "none.csv: No such file"),
        ("--example karate-club --nodes net.tsv -o net.tsv", "would replace the input"),
        ("net.tsv --titles dept", "no attribute 'dept'"),
        ("net.tsv --color dept -o t.html", "no attribute 'dept'"),
        ("net.tsv --plot network", "--plot needs a figure"),
        ("net.tsv --page-title x", "--page-title needs a page"),
        ("net.tsv -o - --to png", "cannot go to standard output"),
        ("net.tsv --communities c.gmt", "must end in .tsv, .csv"),
        ("net.tsv -o t.csv --to newick", "--to needs"),
        ("net.tsv -o t.csv --full", "--full needs"),
        ("net.tsv -o t.cx2 --ndex-uuid mine", "invalid UUID value: 'mine'"),
        ("net.tsv -o - --communities -", "only one output can go to standard output"),
        ("net.tsv -o t.csv --communities ./t.csv", "two outputs would both be written"),
        ("net.tsv -o t.cx2 -o t.network.cx2", "two outputs would both be written"),
        ("net.tsv -o t.csv -o nowhere/t.csv", "nowhere/t.csv: its folder does not exist"),
        ("net.tsv -o net.tsv/t.csv", "cannot write net.tsv/t.csv"),
        ("net.tsv -o . --to csv", "it is a folder"),
        (f"net.tsv -o {'x' * 300}.csv", "cannot write"),
        ("net.tsv -o ./net.tsv", "would replace the input"),
    ],
)
def test_a_mistake_is_one_line_before_the_long_work(command, monkeypatch, line, words):
    monkeypatch.setattr("rmnl_graph.hierarchy", lambda *_, **__: pytest.fail("it ran"))
    assert_refused(command(line), words)
    assert os.listdir() == ["net.tsv"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "bad.csv"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", "bad.csv"),
        (b"source,target,weight\na,b,1\nb,c,heavy\n", "bad.csv, line 3"),
        (b"source,target,weight\na,b,1\nb,c,-1\n", "pass --negative ignore"),
    ],
)
def test_a_bad_file_is_one_line(command, content, words):
    Path("bad.csv").write_bytes(content)
    assert_refused(command("bad.csv"), words)


@pytest.mark.parametrize("flag", ["--noise 0.1", "--no-weights", "--annotated a.graphml"])
def test_a_saved_tree_refuses_what_needs_the_network(command, flag):
    command("net.tsv -o tree.graphml")
    assert_refused(command(f"tree.graphml {flag}"), f"{flag.split()[0]} does not apply")


def test_a_saved_tree_that_is_cut_short_is_named(command):
    tree = command("net.tsv -o -").out
    Path("half.graphml").write_text(tree[: len(tree) // 2])
    assert_refused(command("half.graphml"), "half.graphml is cut short")


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_the_input_is_not_replaced_under_another_name(command, link):
    link("net.tsv", "alias.tsv")
    assert_refused(command("net.tsv -o alias.tsv"), "would replace the input")


def test_the_input_is_not_replaced_when_it_is_redirected(command, monkeypatch):
    with open("net.tsv") as file:
        monkeypatch.setattr("sys.stdin", file)
        assert_refused(command("- -o net.tsv"), "would replace the input")


def test_the_second_file_of_cx2_does_not_replace_the_input(command):
    command("net.tsv -o tree.cx2")
    assert_refused(command("tree.network.cx2 -o tree.cx2"), "would replace the input")


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (OSError(errno.ENOSPC, "No space"), 1, "rmnl-graph: error: cannot write t.gmt: No space\n"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_a_write_that_stops_leaves_the_old_file(command, monkeypatch, error, status, words):
    def stop_at_the_end(_):
        raise error

    Path("t.gmt").write_text("old")
    monkeypatch.setattr(os, "fsync", stop_at_the_end)
    assert command("net.tsv -q -o t.gmt") == (status, "", words)
    assert Path("t.gmt").read_text() == "old"
    assert sorted(os.listdir()) == ["net.tsv", "t.gmt"]
