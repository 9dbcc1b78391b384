"""The `enclosure` claim of a part, and the only way in which it is confirmed.

From each state in the part's start a solution exists. Every one lasts the whole pattern, stays in
the domain of the equations, keeps to the tube, and ends in the post.

A *flow* is a chain of proved steps from a box of starts (see `chain`). A *plan* is a flow, or a cut
of the box with a plan for each half. The *ledger* confirms a claim only by a plan that proves it.
"""

from types import MappingProxyType
from typing import NamedTuple

from flint import arb_mat, fmpq

from checker.boxes import Box, Names, within
from checker.equations.system import Mode
from checker.flow.balls import box_of, union
from checker.flow.chain import Flow
from checker.node import Node
from checker.require import genuine
from checker.sets.bisection import halves


class Plant(NamedTuple):
    """What all the claims of a certificate have in common."""

    states: Names  # only for messages
    period: fmpq
    parameters: Box
    modes: dict[str, Mode]


class Split(NamedTuple):
    """A plan that cuts a box in two, at a value of one axis, and has a plan for each half."""

    axis: int
    at: fmpq
    below: "Plan"
    above: "Plan"


Plan = Split | Flow


class Ledger:
    """Some claims, and which of them are confirmed. Steering offers it plans."""

    def __init__(self, plant: Plant, claims: dict[int, Node]):
        """None is confirmed at first. Steering may read the claims, but cannot swap one."""
        self.plant, self.claims = plant, MappingProxyType(claims)
        self._confirmed = set[int]()

    def confirmed(self) -> frozenset[int]:
        """The indices of the claims that a plan has proved."""
        return frozenset(self._confirmed)

    def offer(self, index: int, plan: Plan) -> bool:
        """Confirms a claim if the plan proves it for all parameters, and says whether it did."""
        claim = self.claims[genuine(index, int)]
        is_proved = self.proves(plan, claim, [*claim.starts[0], *self.plant.parameters])
        if is_proved:
            self._confirmed.add(index)
        return is_proved

    def proves(self, plan: Plan, claim: Node, piece: Box) -> bool:
        """True only if the claim holds for the solutions from `piece`."""
        if isinstance(plan, Split):
            below, above = halves(piece, plan.axis, plan.at)
            return self.proves(plan.below, claim, below) and self.proves(plan.above, claim, above)
        return self._follows(genuine(plan, Flow), claim, piece)

    def _follows(self, flow: Flow, claim: Node, piece: Box) -> bool:
        """True only if a flow shows the claim for the solutions that start in `piece`.

        The flow must start from all of the piece. Its steps must be of the pattern's modes, stay
        in their domain, and fill the slices of the tube exactly. They are read from the last one
        back. Each is held against the box of its slice, and the end against the post.
        """
        if flow.frame is not claim.frame or not within(piece, flow.start):
            return False
        offsets = flow.offsets(piece)
        end, box = flow.set, flow.box
        if claim.post_frame.label:
            end = end.mapped(arb_mat(claim.post_frame.matrix(len(piece))), end.centre * 0)
            box = box_of(end.hull)
        if not _holds(claim.post, end.outline.at(offsets), box):
            return False
        step = flow.last
        for label, boxes in zip(reversed(claim.pattern), reversed(claim.tube), strict=True):
            for stored in reversed(boxes):
                left = self.plant.period / len(boxes)
                while left != 0:
                    if step is None or step.length > left:
                        return False
                    if (
                        step.field.variant.mode is not self.plant.modes[label]
                        or not step.is_defined
                    ):
                        return False
                    balls = union([corner.at(offsets) for corner in step.corners])
                    if not _holds(stored, balls, step.sweep):
                        return False
                    left -= step.length
                    step = step.previous
        return step is None


def _holds(stored: Box, balls: arb_mat, box: Box) -> bool:
    """True only if `stored` holds the states of a set that lies in the balls, and in the box.

    Either of the two may confirm a face. Arb calls a comparison true only if it is so for every
    point of a ball, and never for a NaN. The parameters, which come last, are not stored.
    """
    for axis, (low, high) in enumerate(stored):
        if not (low <= balls[axis, 0] or low <= box[axis][0]):
            return False
        if not (balls[axis, 0] <= high or box[axis][1] <= high):
            return False
    return True
