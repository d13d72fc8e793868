"""What the command says and does about compiling."""

import logging

from rmnl_graph import precompile
from rmnl_graph.common import compiled


def test_quiet_silences_the_notice(command, monkeypatch, caplog):
    def notices(flags):
        caplog.clear()
        monkeypatch.setattr(compiled._Process, "compiling_seconds", 0)
        monkeypatch.setattr(precompile, "compile_all", lambda: compiled._note_compiling(60))
        assert command(flags).status == 0
        return [record.message for record in caplog.records if record.levelno >= logging.WARNING]

    assert notices("--compile -q") == []
    assert notices("--compile") == [compiled.NOTICE]


def test_compile_reaches_every_kernel_that_a_plain_run_needs(command, monkeypatch):
    calls, run = set(), compiled.Kernel.__call__

    def recorded(kernel, *arguments):
        calls.add((kernel, compiled._kind_of(arguments)))
        return run(kernel, *arguments)

    monkeypatch.setattr(compiled.Kernel, "__call__", recorded)
    assert command("--compile").status == 0
    compiled_ahead, calls = calls, set()
    assert command("net.tsv -o tree.graphml -o tree.html -o nodes.csv").status == 0
    assert len(calls) > 20
    assert calls <= compiled_ahead
