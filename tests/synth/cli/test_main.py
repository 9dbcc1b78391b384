import subprocess
import sys

import pytest

import checker

MAIN = "from synth.cli.main import main; main()"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
@pytest.mark.parametrize("closed", [">&-", "2>&-"])
def test_a_closed_stream_changes_no_exit_code(tmp_path, closed):
    def run(*arguments):
        command = ["sh", "-c", f'"$@" {closed}', "sh", sys.executable, "-c", MAIN, *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True).returncode

    assert run("synth", "boost", "-o", "out.json", "--jobs", "2") == 0
    assert checker.check_file(tmp_path / "out.json").verdict == "VERIFIED"
    assert run("check", "out.json") == 0
    assert run("simulate", "out.json", "--from", "2,1.2", "--periods", "3") == 0
    assert run("check", "missing.json") == 2
