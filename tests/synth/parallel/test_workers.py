import itertools
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from certify.errors import ProblemError
from synth.examples import open_problem
from synth.parallel import cores, workers
from synth.parallel.chunk import WorkerError
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import open_workers
from tests.support import tasks

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module", params=[1, None, 2])
def any_workers(request):
    with open_workers(request.param, None) as opened:
        yield opened


@pytest.fixture(scope="module")
def pool():
    with open_workers(2, None) as opened:
        yield opened


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("count", [0, 1, 2, 3000])
def test_results_come_in_order(any_workers, count):
    squares = [number * number for number in range(count)]
    assert list(any_workers.map(tasks.square, range(count))) == squares
    assert list(any_workers.map(tasks.square, (n for n in range(count)))) == squares


def test_a_slow_first_task_keeps_its_place(any_workers):
    items = [(0.2, "slow"), (0, "a"), (0, "b")]
    assert list(any_workers.map(tasks.nap, items)) == ["slow", "a", "b"]


def test_results_are_lazy(any_workers):
    endless = any_workers.map(tasks.square, itertools.count())
    assert list(itertools.islice(endless, 4)) == [0, 1, 4, 9]
    endless.close()
    assert list(any_workers.map(tasks.square, [5, 6])) == [25, 36]


def test_an_error_is_raised_in_its_turn(any_workers):
    seen = []
    with pytest.raises(ProblemError) as caught:
        for result in any_workers.map(tasks.refuse_seven, range(-200, 200)):
            seen.append(result)
    assert seen == list(range(-200, 7))
    assert str(caught.value) == "line 3: number: seven"


def test_a_pool_uses_other_processes(pool):
    pids = set(pool.map(tasks.process_id, range(20)))
    assert os.getpid() not in pids
    assert len(pids) <= 2


def test_printing_does_not_disturb_the_replies(pool):
    assert list(pool.map(tasks.chatter, range(3))) == [0, 1, 2]


def test_a_result_that_cannot_travel_is_an_error(pool):
    with pytest.raises(WorkerError, match="pickle"):
        list(pool.map(tasks.unpicklable, [0]))


def test_a_lost_task_is_run_again(pool, tmp_path):
    items = [(tmp_path / "died", number) for number in range(30)]
    assert list(pool.map(tasks.die_once, items)) == [number * number for number in range(30)]
    assert (tmp_path / "died").exists()


def test_a_task_that_always_kills_its_worker_raises(pool):
    with pytest.raises(WorkerError, match="ended 3 times"):
        list(pool.map(tasks.die, [0]))
    assert list(pool.map(tasks.square, [3])) == [9]


def test_a_shared_problem_is_prepared_once_in_each_process(pool):
    shared = SharedProblem(open_problem("building"), "rk4")
    assert {value for _, value in pool.map(tasks.use_shared, [shared] * 30)} == {(4, 1)}


def test_short_work_starts_no_process():
    before = psutil.Process().children()
    with open_workers(None, None) as opened:
        assert set(opened.map(tasks.spin, [0.001] * 20)) == {os.getpid()}
        assert psutil.Process().children() == before


def test_long_work_moves_to_a_pool_without_waiting_for_it(monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 2)
    monkeypatch.setattr(workers, "SECONDS_TO_JUDGE", 0)
    with open_workers(None, None) as opened:
        results = opened.map(tasks.spin, [0.002] * 20_000)
        assert [next(results), next(results)] == [os.getpid()] * 2
        other = next(pid for pid in results if pid != os.getpid())
    assert is_gone(other)


def test_work_goes_on_inline_if_no_process_can_start(monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 2)
    monkeypatch.setattr(workers, "SECONDS_AHEAD", 0)
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    with open_workers(None, None) as opened:
        assert list(opened.map(tasks.spin, [0.002] * 30)) == [os.getpid()] * 30
    with open_workers(2, None) as opened, pytest.raises(WorkerError, match="cannot start"):
        list(opened.map(tasks.square, [1]))


@pytest.mark.parametrize("jobs", [0, -1, 10**6])
def test_a_senseless_number_of_jobs_is_refused(jobs):
    with pytest.raises(ProblemError, match="jobs"), open_workers(jobs, None):
        pass


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_worker_outlives_its_parent(tmp_path, ending):
    folder = tmp_path / "pids"
    folder.mkdir()
    script = tmp_path / "no_main_guard.py"
    script.write_text(
        f"import signal, sys; sys.path.insert(0, {str(ROOT)!r})\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from synth.parallel.workers import open_workers\n"
        "from tests.support.tasks import sign_in_and_sleep\n"
        "print('begun', flush=True)\n"
        "with open_workers(2, None) as workers:\n"
        f"    list(workers.map(sign_in_and_sleep, [{str(folder)!r}] * 4))\n"
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE) as parent:
        try:
            tasks.wait_until(lambda: len(list(folder.iterdir())) == 2)
        finally:
            parent.send_signal(ending)
        assert parent.communicate(timeout=30)[0] == b"begun\n"
    tasks.wait_until(lambda: all(is_gone(int(path.name)) for path in folder.iterdir()), 20)
    assert parent.returncode != 0


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 8),
        ({"cpu.max": "max 100000\n"}, 8),
        ({"cpu.max": "150000 100000\n"}, 2),
        ({"cpu.max": "6400000 100000\n"}, 8),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 8),
        ({"cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 3),
    ],
)
def test_a_containers_quota_limits_the_cores(tmp_path, monkeypatch, files, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert cores.usable_cores(tmp_path) == expected
