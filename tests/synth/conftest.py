import fcntl
import subprocess
import sys

import pytest


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels(request, tmp_path_factory):
    """One worker compiles the game's kernels, so that no test's time limit pays for that."""
    folder = tmp_path_factory.getbasetemp()
    shared = folder.parent if hasattr(request.config, "workerinput") else folder
    with open(shared / "kernels.lock", "a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (done := shared / "kernels.done").exists():
            command = [sys.executable, "-m", "tests.support.compile_kernels"]
            subprocess.run(command, cwd=request.config.rootpath, check=True)
            done.touch()
