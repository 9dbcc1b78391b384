"""How many examples a slow property test draws."""

import os


def examples(count):
    """`EXAMPLES=10 make test` draws ten times as many."""
    return count * int(os.environ.get("EXAMPLES") or 1)
