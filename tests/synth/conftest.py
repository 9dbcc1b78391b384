import subprocess
import sys

import pytest

from tests.support.sharing import made_once


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels(request, shared_folder):
    """One worker compiles the game's kernels, so that no test's time limit pays for that."""
    command = [sys.executable, "-m", "tests.support.compile_kernels"]
    made_once("kernels", lambda: subprocess.check_output(command, cwd=request.config.rootpath))
