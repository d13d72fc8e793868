import os

import pytest


@pytest.fixture(scope="module")
def client():
    from examples.place_parquet import connect

    with connect(None, workers=2) as client:
        assert os.getpid() not in client.run(os.getpid).values()
        assert client.scheduler.address.startswith("tcp://127.0.0.1:")
        yield client
