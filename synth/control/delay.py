"""The modes that a controller with a delay must give ahead of time.

With a delay of d periods, the mode of period k + d is due on the reading of period k. The claim
`switching` makes that possible: each pattern has at least d modes, and all the patterns that may
follow it begin with the same d.
"""

from collections.abc import Iterable

from certify.certificate.model import AnyCell, Certificate, Pattern


class Lookahead:
    def __init__(self, certificate: Certificate) -> None:
        self._problem = certificate.problem
        self.delay = certificate.problem.switching.delay
        self._openings = {
            stage.name: stage.cells[0].pattern[: self.delay]
            for stage in certificate.stages
            if stage.cells
        }
        self.first_modes = self._opening(certificate.initial_stages)
        """Of the periods that no reading decides. Empty if every run stops at once."""

    def pattern(self, cell: AnyCell) -> Pattern:
        """For each period of the cell's pattern, the mode of the period `delay` later."""
        if not self.delay:
            return cell.pattern
        after = self._opening(cell.next) or self._after_stop(cell.pattern[-1])
        return (*cell.pattern, *after)[self.delay :]

    def _opening(self, stages: Iterable[str]) -> Pattern:
        return next((self._openings[name] for name in stages if name in self._openings), ())

    def _after_stop(self, last: str) -> Pattern:
        """Nothing is claimed of these periods. The last mode stays on, unless that is forbidden."""
        forbidden = self._problem.switching.forbid
        modes = []
        for _ in range(self.delay):
            allowed = (m for m in (last, *self._problem.modes) if (last, m) not in forbidden)
            last = next(allowed, last)
            modes.append(last)
        return tuple(modes)
