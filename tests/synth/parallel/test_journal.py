import errno
import json
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from synth.parallel import journal
from synth.parallel.journal import Journal
from tests.support.tasks import wait_until

ENTRIES = {"a": [1, "0.5"], "line\nbreak θ": {"box": None}, "c": False}


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "DELAY_SECONDS", 0)
    return tmp_path / "out.progress"


def fill(path, identity="problem"):
    with Journal(path, identity) as first:
        for key, value in ENTRIES.items():
            first.put(key, value)
            wait_until(path.exists)
    return path.read_bytes()


def test_a_later_run_resumes(path):
    assert all(json.loads(line) for line in fill(path).splitlines())
    with Journal(path, "problem") as second:
        assert (second.resumed, second.notices) == (3, [])
        assert {key: second.get(key) for key in ENTRIES} == ENTRIES
        assert second.get("other") is None
        second.put("d", (4,))
    with Journal(path, "problem") as third:
        assert (third.resumed, third.get("d")) == (4, [4])
        third.discard()
    assert not path.exists()


def test_a_short_run_leaves_no_file(path, monkeypatch):
    monkeypatch.setattr(journal, "DELAY_SECONDS", 600)
    with Journal(path, "problem") as short:
        short.put("a", 1)
        assert short.get("a") == 1
    assert not list(path.parent.iterdir())


def test_early_results_are_written_during_a_long_task(path, monkeypatch):
    monkeypatch.setattr(journal, "DELAY_SECONDS", 0.1)
    with Journal(path, "problem") as run:
        run.put("a", 1)
        wait_until(lambda: path.exists() and path.read_bytes().count(b"\n") == 2)
    with Journal(path, "problem") as again:
        assert again.get("a") == 1


def test_no_path_keeps_results_in_memory():
    with Journal(None, "problem") as run:
        run.put("a", 1)
        assert run.get("a") == 1
        run.discard()
        assert run.get("a") is None


@pytest.mark.parametrize("lost", [1, 2, 15])
def test_a_torn_last_line_is_dropped(path, lost):
    path.write_bytes(fill(path)[:-lost])
    with Journal(path, "problem") as second:
        assert (second.resumed, second.notices, second.get("c")) == (2, [], None)
        second.put("c", 5)
    with Journal(path, "problem") as third:
        assert (third.resumed, third.get("c")) == (3, 5)


def test_progress_of_another_problem_is_set_aside_and_kept(path):
    saved = [fill(path, "one"), fill(path, "two")]
    with Journal(path, "three") as run:
        assert (run.resumed, run.get("a")) == (0, None)
        assert "another problem" in run.notices[0]
    assert [file.read_bytes() for file in sorted(path.parent.iterdir())] == saved


def test_any_changed_byte_is_noticed(path):
    data = fill(path)

    @given(st.integers(0, len(data) - 2), st.integers(1, 255))
    def changed(place, bits):
        path.write_bytes(data[:place] + bytes([data[place] ^ bits]) + data[place + 1 :])
        with Journal(path, "problem") as run:
            assert (run.resumed, len(run.notices)) == (0, 1)
        assert not path.exists()

    changed()


@pytest.mark.parametrize("content", [b"", b"notes\n", b"\0" * 5000])
def test_a_foreign_file_is_set_aside(path, content):
    path.write_bytes(content)
    with Journal(path, "problem") as run:
        assert "damaged" in run.notices[0]
        run.discard()
    assert [file.read_bytes() for file in path.parent.iterdir()] == [content]


def test_two_runs_do_not_share_a_new_file(path):
    with Journal(path, "other") as late:
        data = fill(path)
        late.put("a", 1)
        wait_until(lambda: late.notices)
        late.discard()
    assert path.read_bytes() == data


def test_a_full_disk_is_a_clear_error_and_loses_nothing(path):
    fill(path)
    script = (
        "import resource, sys, pathlib\n"
        "from synth.parallel.journal import Journal\n"
        "with Journal(pathlib.Path(sys.argv[1]), 'problem') as run:\n"
        "    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))\n"
        "    run.put('long', 'x' * 5000)\n"
    )
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert f"[Errno {errno.EFBIG}] the progress cannot be saved" in done.stderr
    assert str(path) in done.stderr
    with Journal(path, "problem") as run:
        assert (run.resumed, run.notices) == (3, [])
