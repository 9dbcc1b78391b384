"""The proof of one cell. It starts cheap, and refines only where a claim fails."""

from certify.certificate.model import Pattern
from certify.errors import NoEnclosureError
from certify.flow.bisection import Bundle
from certify.flow.integrator import Integrator
from certify.flow.intervals import Bounds, intersect
from certify.proof.claims import Claims, Fault
from certify.proof.result import Miss, Proof
from certify.proof.slack import store
from certify.sets.boxes import Box, Zone, widen

__all__ = ["Miss", "Proof", "prove_cell"]

_VERBS = {
    "safe": "leaves the safe zone",
    "obstacle": "meets an obstacle",
    "target": "misses the target",
}


def prove_cell(
    integrator: Integrator,
    box: Box,
    pattern: Pattern,
    target: Zone,
    *,
    tight: bool = False,
    effort: int = 2,
) -> Proof | Miss:
    """Whether `pattern` takes each state that reads as `box` safely to one that reads as `target`.

    `effort` limits the refinement: 0 is a single try. With `tight` the post gets little slack, to
    serve as the region of a waypoint.
    """
    if not pattern or not target:
        raise ValueError("a cell needs a pattern and a target")
    problem = integrator.problem
    attempt = _Attempt(Claims(problem, target), effort)
    try:
        variables = integrator.variables(widen(box, problem.reading_error))
        most_work = 300 * (2**effort - 1)
        bundle = Bundle(
            integrator, variables, pattern, effort=0, most_effort=effort, most_work=most_work
        )
        outcome = attempt.run(bundle, tight)
    except NoEnclosureError as error:
        return Miss("enclosure", 0.0, None, attempt.period, str(error))
    if isinstance(outcome, Proof):
        return outcome
    (axis, _), amount = outcome.overlap
    when = "at its end" if outcome.cause == "target" else f"in period {attempt.period + 1}"
    detail = (
        f"the enclosure {_VERBS[outcome.cause]} by {amount:.3g} in {problem.states[axis]} {when}"
    )
    return Miss(outcome.cause, amount, axis, attempt.period, detail)


class _Attempt:
    def __init__(self, claims: Claims, effort: int) -> None:
        self.claims, self.effort = claims, effort
        self.period = 0
        self.refinements = 3**effort - 1  # that are left
        self.stalls = 0  # refinements in a row that gained little

    def run(self, bundle: Bundle, tight: bool) -> Proof | Fault:
        if fault := self.claims.of_tube(bundle.bounds(0)):
            return fault
        tube = []
        for self.period in range(len(bundle.pattern)):
            boxes = self._clear_period(bundle)
            if isinstance(boxes, Fault):
                return boxes
            tube.append(boxes)
        while fault := self.claims.of_post(intersect(bundle.bounds(len(tube)), tube[-1][-1])):
            if not self._refine(bundle, fault, None):
                return fault
        return store(bundle, tube, self.claims, tight)

    def _clear_period(self, bundle: Bundle) -> list[Bounds] | Fault:
        """The slices of the current period, once all of them pass."""
        period, earlier = self.period, float("inf")
        while True:
            bundle.follow(period + 1)
            boxes = bundle.tube(period)
            faults = [(f, k) for k, box in enumerate(boxes) if (f := self.claims.of_tube(box))]
            if not faults:
                return boxes
            fault, position = max(faults, key=lambda pair: pair[0].overlap.amount)
            level, amount = bundle.levels[period], fault.overlap.amount
            if at_end := self.claims.of_tube(bundle.bounds(period + 1)):  # no slicing cures this
                if not self._refine(bundle, at_end, None):
                    return fault
            elif level < 3 * self.effort and (level < 3 or amount < 0.75 * earlier):
                bundle.slice_finer(period)
                earlier = amount
            elif not self._refine(bundle, fault, position):
                return fault

    def _refine(self, bundle: Bundle, fault: Fault, position: int | None) -> bool:
        """Tighten the part that is to blame, unless that looks hopeless.

        The true set reaches to within twice the remainder of the enclosure's face.
        """
        (face, amount), periods = fault.overlap, self.period + 1
        part = bundle.outermost(face, periods, position)
        remainder = max(state.zonotope.remainder()[face.axis] for state in part.states[-2:])
        if self.refinements <= 0 or self.stalls >= 2 or amount >= 2 * remainder:
            return False
        self.refinements -= 1
        before = part.states[periods].bounds[face.axis][face.side]
        others = [other for other in bundle.parts if other is not part]
        sharpened = (part.effort == 0 or self.stalls > 0) and bundle.sharpen(part)
        if not (sharpened or bundle.split(part, (periods, face.axis)) or bundle.sharpen(part)):
            return False
        bundle.follow(periods)
        ends = [
            p.states[periods].bounds[face.axis][face.side] for p in bundle.parts if p not in others
        ]
        gain = float(before - max(ends) if face.side else min(ends) - before)
        self.stalls = self.stalls + 1 if gain < amount / (2 + 2 * self.effort) else 0
        return True
