"""A table that was made from a tree or a function."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from synth.io.files import write_atomically


@dataclass(frozen=True)
class RuleTable:
    """Rules that nothing has proved yet. `certify` takes them."""

    data: bytes = field(repr=False)
    """The table, as a CSV file."""
    rules: int
    origin: str
    """What it was made from, and what a proof of it says of that."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table, whole or not at all."""
        write_atomically(Path(path), self.data)
