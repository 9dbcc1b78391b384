import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support import sharing

# Both as in `synth/cli/main.py`, and for its reasons.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000, 20, 20)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis also draws the constants that it finds in those modules of the project that are loaded.
# A test's examples would then depend on the tests that ran before it in the same worker.
if providers := sys.modules.get("hypothesis.internal.conjecture.providers"):  # not in old versions
    providers.is_local_module_file = lambda _: False


@pytest.fixture(scope="session", autouse=True)
def shared_folder(request, tmp_path_factory):
    own = tmp_path_factory.getbasetemp()
    sharing.folder = own.parent if hasattr(request.config, "workerinput") else own


def pytest_collection_modifyitems(items):
    """The docs' tests are long and would come last, leaving the other workers idle at the end."""
    items.sort(key=lambda item: item.path.parent != Path(__file__).parent)
