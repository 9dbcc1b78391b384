import os
import pty
import resource
import signal
import subprocess
import sys

import psutil
import pytest

import checker
from tests.support.command import COMMAND, spawned, switchcert
from tests.support.synthesis import solve_example
from tests.support.tasks import wait_until

PATIENT = ("--time-limit", "600")
ALONE = ("--jobs", "1", *PATIENT)
KEEPING_PROGRESS = (
    # A shell starts a job in the background with Ctrl-C ignored, and its children inherit that.
    "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    "from synth.parallel import journal; journal.DELAY_SECONDS = 0\n"
    "from synth.cli.main import main; main()"
)
"""The command, with progress kept from the first moment, so that a short problem will do."""


@pytest.fixture
def problem(tmp_path):
    """The start is wider than the target, and its low end is seven periods away."""
    path = tmp_path / "slide.toml"
    path.write_text(
        'states = ["x"]\nperiod = 0.1\ndynamics.x = "u"\ninputs.u = [-1, 1]\n'
        "zones = { A = [0, 0.4], G = [0.65, 0.98] }\n"
        'objective = { start = "A", reach = "G" }\n'
        "search = { max_length = 8, max_depth = 2, waypoints = false }\n"
    )
    return path


def test_an_example_is_solved_by_name_quietly_and_to_the_librarys_bytes(tmp_path):
    done = spawned("synth", "boost", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("VERIFIED: boost")
    assert [path.name for path in tmp_path.iterdir()] == ["boost.cert.json"]
    assert (tmp_path / "boost.cert.json").read_bytes() == solve_example("boost")


def test_a_problem_that_needs_no_game_and_no_law_loads_none_of_their_libraries(tmp_path):
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    done = spawned("synth", "boost", *PATIENT, cwd=tmp_path, env=environment)
    loaded = {line.split()[-1].split(".")[0] for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "numpy" in loaded
    assert not loaded & {"numba", "psutil", "scipy"}


def test_a_failure_exits_1_draws_the_box_and_keeps_the_older_file(tmp_path, problem):
    output, plot = tmp_path / "out.json", tmp_path / "failure.svg"
    output.write_text("older")
    done = switchcert("synth", problem, "--max-length", 3, "-o", output, "--plot", plot, *ALONE)
    assert (done.returncode, done.stdout) == (1, "")
    assert "not found" in done.stderr and "x in [" in done.stderr
    assert output.read_text() == "older" and b"<svg" in plot.read_bytes()
    assert sorted(tmp_path.iterdir()) == [plot, output, problem]


def test_the_flags_override_the_files_limits(tmp_path, problem):
    run = ("synth", problem, "-o", tmp_path / "out.json", *ALONE)
    assert switchcert(*run).returncode == 0
    assert "of length 3 or less" in switchcert(*run, "--max-length", 3).stderr
    assert "may not be halved" in switchcert(*run, "--max-depth", 0).stderr


def test_maximal_says_how_much_it_won(tmp_path):
    run = ("synth", "boost-invariant", "--maximal", "--max-depth", 4, *ALONE)
    done = switchcert(*run, cwd=tmp_path)
    assert done.returncode == 0 and "% of the start zone" in done.stdout
    assert "won part of R" in checker.check_file(tmp_path / "boost-invariant.cert.json").text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["bost"], "boost"),
        (["boost", "-o", "missing/out.json"], "folder does not exist"),
        (["boost", "-o", "."], "is a folder"),
        (["slide.toml", "-o", "slide.toml"], "overwrite"),
        (["boost", "--max-length", "0"], "--max-length"),
        (["boost", "--plot", "failure.xyz"], "failure.xyz"),
    ],
)
def test_bad_input_exits_2_with_its_cause(problem, arguments, cause):
    done = switchcert("synth", *arguments, cwd=problem.parent)
    assert done.returncode == 2
    assert cause in done.stderr and "Traceback" not in done.stderr


def test_a_disk_that_fills_up_is_a_clear_error_and_loses_nothing(tmp_path):
    output = tmp_path / "out.json"
    output.write_text("older")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))

    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    done = spawned("synth", "boost", "-o", output, preexec_fn=limit, env=environment)
    assert done.returncode == 2 and "out.json" in done.stderr and "too large" in done.stderr
    assert output.read_text() == "older" and not list(tmp_path.glob("*.tmp"))


def test_progress_shows_on_a_terminal(tmp_path):
    reader, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    process = subprocess.Popen(
        [*COMMAND, "synth", "ferry"], cwd=tmp_path, stderr=terminal, env=environment
    )
    os.close(terminal)
    shown = b""
    with open(reader, "rb", buffering=0) as screen, pytest.raises(OSError):
        while True:
            shown += screen.read(4096)
    assert process.wait() == 0 and b"cells proved" in shown


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_run_that_is_stopped_leaves_no_worker_and_resumes(tmp_path, ending):
    run = ["synth", "crane", "-o", "out.json", "--jobs", "2", *PATIENT]
    progress = tmp_path / "out.json.progress"
    command = [sys.executable, "-c", KEEPING_PROGRESS, *run]
    process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True)
    wait_until(lambda: progress.exists() and b'"tube"' in progress.read_bytes())
    workers = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(ending)
    assert "Traceback" not in process.communicate()[1] and process.returncode != 0
    wait_until(lambda: not any(w.is_running() and w.status() != "zombie" for w in workers))
    assert workers and not (tmp_path / "out.json").exists()
    if ending == signal.SIGKILL:
        done = spawned(*run, cwd=tmp_path)
        assert done.returncode == 0 and "resuming" in done.stderr and not progress.exists()
