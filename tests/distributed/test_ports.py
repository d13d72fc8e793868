"""Every cluster that the package, its examples or its manual starts is for this machine alone."""

import re
from pathlib import Path

import psutil
import pytest
from dask.distributed import Client

from examples.place_parquet import connect
from rmnl_graph.cli.folders import connected


def client_of_the_manual():
    page = (Path(__file__).parents[2] / "docs/large-networks.md").read_text("utf-8")
    arguments = re.search(r"^client = Client\((.*)\)", page, re.MULTILINE)[1]
    options = eval(f"dict({arguments.replace(':8787', ':0')})")
    assert options["dashboard_address"].startswith("127.")  # Before anything is opened.
    return Client(n_workers=1, **options)


@pytest.mark.parametrize(
    "start",
    [client_of_the_manual, lambda: connected(None, 1), lambda: connect(None, 1)],
    ids=["manual", "command", "examples"],
)
def test_all_ports_listen_on_this_machine_alone(start):
    with start() as client:
        processes = map(psutil.Process, [None, *client.run(lambda: psutil.Process().pid).values()])
        sockets = [own for process in processes for own in process.net_connections()]
    assert {own.laddr.ip for own in sockets if own.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
