"""How many examples a slow property test draws."""

import os

import pytest


def examples(count):
    """`EXAMPLES=10 make test` draws ten times as many."""
    return count * int(os.environ.get("EXAMPLES") or 1)


long_run = pytest.mark.skipif(examples(1) == 1, reason="long: it runs with EXAMPLES=2 or more")
"""For a bundled example that takes many seconds, and that `make bench` solves too."""
