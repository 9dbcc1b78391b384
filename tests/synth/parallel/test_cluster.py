import socket
import sys

import pytest

from certify.errors import ProblemError
from synth.parallel import chunk, cluster
from synth.parallel.chunk import WorkerError
from synth.parallel.workers import open_workers
from tests.support import tasks
from tests.support.cluster import dask_cluster


def test_a_cluster_that_falls_apart(tmp_path, monkeypatch):
    """One test, since a cluster takes seconds to start."""
    with dask_cluster(tmp_path, 2) as dask, open_workers(None, dask.address) as workers:
        assert set(workers.map(tasks.spin, [0.02] * 12)) == {w.pid for w in dask.workers}
        with pytest.raises(ProblemError, match="seven"):
            list(workers.map(tasks.refuse_seven, range(10)))
        with monkeypatch.context() as patch, pytest.raises(WorkerError, match=r"this is 0\.0\.0"):
            patch.setattr(chunk, "VERSION", "0.0.0")
            list(workers.map(tasks.square, [1]))

        items = [(tmp_path / "died", number) for number in range(30)]
        assert list(workers.map(tasks.die_once, items)) == [n * n for n in range(30)]
        assert sum(worker.poll() is None for worker in dask.workers) == 1

        monkeypatch.setattr(cluster, "UNSTAFFED_SECONDS", 2)
        with pytest.raises(WorkerError, match="has had no worker"):
            list(workers.map(tasks.die, [0]))

        monkeypatch.setattr(cluster, "UNSTAFFED_SECONDS", 30)
        dask.scheduler.kill()
        with pytest.raises(WorkerError, match="lost"):
            list(workers.map(tasks.square, [1]))


def test_nobody_answers(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(WorkerError, match="no Dask scheduler"), open_workers(None, address):
            pass


@pytest.mark.parametrize("address", ["", "nonsense://"])
def test_a_bad_address(address):
    with pytest.raises(WorkerError, match="scheduler"), open_workers(None, address):
        pass


def test_the_extra_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(WorkerError, match=r"switchcert\[cluster\]"), open_workers(None, "unused"):
        pass
