"""Proofs from single readings. They only tell when to give up, and what to show the user."""

from collections.abc import Iterator
from itertools import product

from certify.certificate.model import Pattern
from certify.flow.integrator import Integrator
from certify.proof.cell import Miss, Proof, prove_cell
from certify.sets.boxes import Box, Zone
from synth.rules.pieces import Cutter, Point
from synth.rules.transitions import Transitions

_LEAST_DECISIONS = 200


def as_box(point: Point) -> Box:
    return tuple((x, x) for x in point)


def samples(box: Box) -> Iterator[Point]:
    """The middle and the corners or, if those are many, the lowest and the highest."""
    few = sum(low < high for low, high in box) <= 3
    corners = product(*map(dict.fromkeys, box)) if few else zip(*box, strict=True)
    return iter(dict.fromkeys([_middle(box), *corners]))


def failing_reading(
    integrator: Integrator, box: Box, pattern: Pattern, target: Zone
) -> tuple[Miss, Point] | None:
    for point in samples(box):
        if isinstance(outcome := prove_cell(integrator, as_box(point), pattern, target), Miss):
            return outcome, point
    return None


def run_fails(integrator: Integrator, cutter: Cutter, graph: Transitions, point: Point) -> bool:
    """Whether the run from a reading comes to a failure, or seems to go round for ever."""
    stages = tuple(cutter.stages)
    decisions = max(_LEAST_DECISIONS, 2 * cutter.rule_count)
    missed = set(graph.outside)  # the goals that the run has not been in
    can_fail = any(piece.failed for piece in graph.reached)
    for _ in range(decisions):
        piece = graph.picked(as_box(point), stages)
        if piece is None or piece not in graph.doubtful:
            return False
        if piece.rule is None:
            return True
        missed = {goal for goal in missed if not graph.goals.holds(goal, (as_box(point),))}
        if not missed and not can_fail:
            return False
        stages = piece.rule.next
        outcome = prove_cell(integrator, as_box(point), piece.rule.pattern, cutter.target(stages))
        if not isinstance(outcome, Proof):
            if piece.miss:
                piece.miss, piece.witness = outcome, point
            return piece.failed
        point = _middle(outcome.post)
    return bool(missed)


def _middle(box: Box) -> Point:
    return tuple((low + high) / 2 for low, high in box)
