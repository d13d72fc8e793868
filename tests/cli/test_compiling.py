"""What the command says and does about compiling."""

import logging

from rmnl_graph import precompile
from rmnl_graph.common import compiled


def test_quiet_silences_the_notice(command, monkeypatch, caplog):
    def notices(flags):
        caplog.clear()
        monkeypatch.setattr(compiled._Process, "compiling_seconds", 0)
        monkeypatch.setattr(precompile, "compile_all", lambda: compiled._note_cache_miss(60))
        assert command(flags).status == 0
        return [record.message for record in caplog.records if record.levelno >= logging.WARNING]

    assert notices("--compile -q") == []
    assert notices("--compile") == [compiled.NOTICE]


def test_compile_reaches_every_kernel_that_a_plain_run_needs(command):
    with compiled.recorded_calls() as compiled_ahead:
        assert command("--compile").status == 0
    with compiled.recorded_calls() as needed:
        assert command("net.tsv -o tree.graphml -o tree.html -o nodes.csv").status == 0
    assert len(needed) > 20
    assert set(needed) <= set(compiled_ahead)


def test_the_helper_process_starts_at_a_cache_miss_and_does_not_outlive_the_run(monkeypatch):
    started, start = [], compiled._start_helper
    monkeypatch.setattr(compiled, "_start_helper", lambda: started.append(start()) or started[0])
    with compiled.compiling_ahead(2):
        assert not started
        compiled._note_cache_miss(0), compiled._note_cache_miss(0)
        assert [helper.poll() for helper in started] == [None]
    assert started[0].poll() is not None
