"""The `enclosure` claim of one part, and the only way in which it is confirmed."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import arb_mat, fmpq, fmpq_mat

from checker.boxes import Box, with_side, within
from checker.equations.system import Mode
from checker.flow.balls import Balls, union
from checker.flow.chain import Flow
from checker.flow.trust import genuine


class Plant(NamedTuple):
    """What all the claims of a certificate have in common."""

    states: list[str]
    period: fmpq
    parameters: Box
    modes: dict[str, Mode]
    frames: dict[str, Sequence[Sequence[fmpq]]]  # the rows of each matrix


class Claim(NamedTuple):
    """From each state in `start`, each solution under `pattern` keeps to `tube` and ends in `post`.

    Besides, a solution exists, and each lasts the pattern and stays in the domain of the equations.
    """

    pattern: tuple[str, ...]
    start: Box
    tube: Sequence[Sequence[Box]]
    post: Box
    start_frame: str | None
    post_frame: str | None


class Split(NamedTuple):
    """A plan that cuts a box in two, at a value of one axis, and has a plan for each half."""

    axis: int
    at: fmpq
    below: "Split | Flow"
    above: "Split | Flow"


class Ledger:
    """Some claims, and which of them are confirmed. Steering can only offer it plans."""

    def __init__(self, plant: Plant, claims: Sequence[Claim]):
        """None is confirmed at first."""
        self.plant, self.claims = plant, claims
        self._confirmed = [False] * len(claims)
        self.frames: dict[str | None, fmpq_mat | None] = {None: None}
        for label, rows in plant.frames.items():
            self.frames[label] = _with_parameters(rows, len(plant.parameters))

    def confirmed(self) -> list[bool]:
        """For each claim, whether a plan has proved it."""
        return list(self._confirmed)

    def offer(self, index: int, plan: Split | Flow) -> bool:
        """Confirms a claim if the plan proves it, and says whether it did.

        The halves of a split hold all of their box, wherever the cut is. So the pieces at the
        leaves hold all of the start, with all parameters, and the claim holds if it does for each.
        """
        claim = self.claims[genuine(index, int)]
        pending: list[tuple[Box, Split | Flow]] = [([*claim.start, *self.plant.parameters], plan)]
        while pending:
            piece, plan = pending.pop()
            if isinstance(plan, Split):
                axis, at = genuine(plan.axis, int), fmpq(plan.at)
                low, high = piece[axis]
                pending.append((with_side(piece, axis, low, at), plan.below))
                pending.append((with_side(piece, axis, at, high), plan.above))
            elif not self.proves(plan, claim, piece):
                return False
        self._confirmed[index] = True
        return True

    def proves(self, flow: Flow, claim: Claim, piece: Box) -> bool:
        """True only if a flow shows the claim for the solutions that start in `piece`.

        The flow must start from all of the piece. Its steps must be of the pattern's modes, stay
        in their domain, and fill the slices of the tube exactly. They are read from the last one
        back. Then each step is held against the box of its slice, and the end against the post.
        """
        same_frame = genuine(flow, Flow).frame is self.frames[claim.start_frame]
        if not (same_frame and within(piece, flow.start)):
            return False
        offsets = flow.offsets(piece)
        if not self._ends_within(flow, offsets, claim):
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

    def _ends_within(self, flow: Flow, offsets: arb_mat, claim: Claim) -> bool:
        """Whether the solutions with these δ end in the post, in the coordinates of its frame."""
        frame = self.frames[claim.post_frame]
        if frame is None:
            return _holds(claim.post, flow.set.outline.at(offsets).entries(), flow.box)
        image = flow.set.mapped(arb_mat(frame), flow.set.centre * 0)
        return _holds(claim.post, image.outline.at(offsets).entries(), None)


def _holds(stored: Box, balls: Balls, box: Box | None) -> bool:
    """True only if `stored` holds the states of a set that lies in the balls, and in the box.

    Either of the two may confirm a face. Arb calls a comparison true only if it is so for every
    point of a ball, and never for a NaN. The parameters, which come last, are not stored.
    """
    for axis, (low, high) in enumerate(stored):
        if not (low <= balls[axis] or (box and low <= box[axis][0])):
            return False
        if not (balls[axis] <= high or (box and box[axis][1] <= high)):
            return False
    return True


def _with_parameters(rows: Sequence[Sequence[fmpq]], count: int) -> fmpq_mat:
    """A frame's matrix, with `count` more rows and columns of the identity."""
    states = len(rows)
    axes = range(states + count)
    return fmpq_mat(
        [[rows[i][j] if max(i, j) < states else int(i == j) for j in axes] for i in axes]
    )
