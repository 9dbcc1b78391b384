"""A flow: a chain of proved steps from a box of starting states.

The constructor gives the flow of no steps. Each method applies one lemma, and returns a new flow
or raises an error. There is no other way to get one, so steering may call them as it likes.
"""

from copy import copy
from typing import cast

from flint import arb_mat, fmpq

from checker.boxes import Box, common, with_side, within
from checker.flow.affine import AffineMap
from checker.flow.balls import Balls, Kept, balls_of, box_of
from checker.flow.barriers import Step, barrier, require_fence
from checker.flow.expansion import Expansion
from checker.flow.field import Field
from checker.flow.motion import Motion
from checker.flow.taylor import taylor_motion
from checker.flow.zonotope import Zonotope
from checker.require import exact_box, genuine, require
from checker.sets.frames import Frame


class Flow:
    """A fact about the extended solutions that start where frame·x lies in the box `start`.

    Under the modes of its steps, one after the other, a solution exists from each such state, for
    all disturbances within their ranges. Each lasts through all the steps, keeps to what they
    say, and is then in both `set` and `box`.
    """

    def __init__(self, start: Box, frame: Frame):
        """The flow of no steps. The parameters are the last axes of `start`."""
        self.start = exact_box(start)
        self.frame = frame
        self._middle = balls_of(self.start).mid()
        size = len(self.start)
        inverse = arb_mat(frame.matrix(size).inv())
        noise = arb_mat(size, 0)
        self.set = Zonotope(inverse * self._middle, inverse, noise, self.offsets(self.start))
        self.box = box_of(self.set.hull) if frame.label else self.start
        self.last = cast(Step, None)  # until there is one; the earlier steps hang from it

    def offsets(self, piece: Box) -> arb_mat:
        """Holds δ for the solutions that start in a piece of `start`."""
        return balls_of(piece) - self._middle

    def affine(self, step: AffineMap) -> "Flow":
        """One more step, of affine equations."""
        return self._longer(step.field, step.length, genuine(step, AffineMap).motion(self.set))

    def taylor(self, expansion: Expansion, guess: Balls, kept: Kept) -> "Flow":
        """One more step, by an expansion about the present set."""
        require(genuine(expansion, Expansion).start is self.set, "the expansion is of another set")
        motion = taylor_motion(expansion, guess, kept)
        return self._longer(expansion.field, expansion.length, motion)

    def barred(self, axis: int, floor: fmpq, ceiling: fmpq) -> "Flow":
        """With one state of the last step tightened by the barrier lemma."""
        during, after = barrier(self.last, genuine(axis, int), fmpq(floor), fmpq(ceiling))
        return self._tighter(
            with_side(self.last.sweep, axis, *during), with_side(self.box, axis, *after)
        )

    def fenced(self, fence: Box) -> "Flow":
        """With the last step cut to a box that the fence lemma shows it cannot leave."""
        fence = exact_box(fence)
        require_fence(self.last, fence)
        return self._tighter(fence, fence)

    def defined(self) -> "Flow":
        """With the last step shown to stay in the domain of the true equations."""
        self.last.field.variant.require_defined(self.last.sweep)
        return self._derived(self.last._replace(is_defined=True), self.set, self.box)

    def reduced(self, kept: Kept) -> "Flow":
        """With a simpler set, which keeps only these columns of the noise."""
        return self._derived(self.last, self.set.reduced(kept), self.box)

    def boxed(self, axis: int) -> "Flow":
        """With one state of the set taken from the box, which holds the solutions too."""
        side = self.box[genuine(axis, int)]
        return self._derived(self.last, self.set.with_side(axis, side), self.box)

    def _longer(self, field: Field, length: fmpq, motion: Motion) -> "Flow":
        """Assumes that the motion is that of the present set. The lemmas need time to advance."""
        require(length > 0, "the length of a step must be positive")
        for axis, side in field.variant.parameters.items():
            require(within([self.start[axis]], [side]), "the step is for other parameters")
        step = Step(self.last, field, length, self.box, motion.sweep, motion.corners, False)
        return self._derived(step, motion.end, box_of(motion.end.hull))

    def _tighter(self, sweep: Box, box: Box) -> "Flow":
        """Assumes that these hold the solutions too, during the last step and at its end."""
        sweep = common(self.last.sweep, sweep)
        box = common(common(self.box, box), sweep)
        return self._derived(self.last._replace(sweep=sweep), self.set, box)

    def _derived(self, last: Step, zonotope: Zonotope, box: Box) -> "Flow":
        """A flow from the same start. The caller has proved it."""
        flow = copy(genuine(self, Flow))
        flow.last, flow.set, flow.box = last, zonotope, box
        return flow
