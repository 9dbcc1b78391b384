"""The solver: one design after another, until one is proved."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from certify.certificate.model import PartedCell
from certify.model.specification import Specification
from synth.solvers.effort import Effort
from synth.solvers.frames.errand import Errand
from synth.solvers.protocol import Failure, Shortfall, Solution
from synth.solvers.session import Session

if TYPE_CHECKING:
    from synth.solvers.frames.designing import Candidate, Designer


class Frames:
    """It needs a bounded start, every state measured, and no periodic state."""

    def __init__(self) -> None:
        self._designer: Designer | None = None
        self._candidates: Iterator[Candidate | None] = iter(())

    @property
    def shortfall(self) -> Shortfall | None:
        """How close its turns have come."""
        return self._designer.shortfall if self._designer else None

    def solve(
        self, session: Session, specification: Specification, effort: Effort
    ) -> Solution[PartedCell] | Failure:
        """A design is made and proved to its end, even if that takes more than the turn's work."""
        from synth.solvers.frames.building import Builder
        from synth.solvers.frames.designing import Designer

        start = specification.start
        with np.errstate(all="ignore"):
            if self._designer is None:
                self._designer = Designer(errand_of(session))
                self._candidates = self._designer.candidates()
            while not session.is_past():
                session.activity = "looking for frames"
                session.report()
                try:
                    with session.counting():
                        candidate = next(self._candidates)
                except StopIteration:
                    return Failure(start.region[0], "frames", hopeless=True, source=start.name)
                if candidate:
                    with suppress(np.linalg.LinAlgError):
                        if solution := Builder(session, candidate).build():
                            return solution
        return Failure(start.region[0], "frames", source=start.name)


def errand_of(session: Session) -> Errand:
    with np.errstate(all="ignore"):
        return Errand(session.problem, session.plant)
