"""What `synthesize` and `certify` give back."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

from synth.io.files import write_atomically

if TYPE_CHECKING:
    from synth.control.controller import Controller


@dataclass(frozen=True)
class Synthesis:
    """A certificate that the checker has verified."""

    data: bytes = field(repr=False)
    """The certificate's bytes."""
    stages: int
    cells: int
    share: Fraction
    """The share of the start zone that it covers: 1, except with `maximal`."""
    undecided: float = 0.0
    """With `maximal`, an estimate of the share that is not won, but not found to be lost either."""
    parts: int = 0
    """The boxes of states that the proof follows. A cell with a tube of its own is one."""
    _seconds: Mapping[str, float] = field(default_factory=dict, repr=False, compare=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate, whole or not at all."""
        write_atomically(Path(path), self.data)

    def controller(self) -> "Controller":
        from synth.control.controller import Controller

        return Controller.from_verified(self.data)


@dataclass(frozen=True)
class Certification(Synthesis):
    """A verified certificate of rules that were given."""

    origin: str | None = None
    """Where the rules were made from something else, such as a function: what is proved of it."""
