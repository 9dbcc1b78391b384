"""The states of a problem: how they wrap, and what is computed from them."""

from typing import NamedTuple

from checker.boxes import Box, Interval, with_side
from checker.equations.system import Output
from checker.sets.angles import Angle, shifted
from checker.sets.frames import Frame, span
from checker.sets.infinity import bounded
from checker.steering import session


class Space(NamedTuple):
    """What all the geometry of one check shares."""

    plain: Frame
    angles: list[Angle]
    readings: Box  # holds every reading, in any frame: only periodic states are bounded
    outputs: list[Output]

    def wrapped(self, box: Box) -> list[Box]:
        """Boxes that hold each point of `box` as it is wrapped: at the seam, to both ends."""
        session.check_time()
        return shifted(box, self.angles, self.readings)

    def cut_to_a_turn(self, box: Box) -> Box:
        """A box with the same states as this one, if whole turns are allowed.

        A side that spans a turn has a shift of every angle, and so has the range of the readings.
        That range takes its place, so that a bisection need not pass the same angles many times.
        """
        for angle in self.angles:
            low, high = box[angle.axis]
            if high - low >= angle.turn[1]:
                box = with_side(box, angle.axis, *angle.outer)
        return box

    def output_range(self, number: int, box: Box, frame: Frame) -> Interval:
        """Holds an output's values over a box in `frame`; exact if it is affine and rational.

        An ArithmeticError says that it may be undefined there, or that no bound was found.
        """
        output = self.outputs[number]
        if output.affine is not None:
            coefficients, constant = output.affine
            return span(frame.form(coefficients), box, constant)
        states = frame.to_plain(box)
        if not bounded([states[axis] for axis in output.axes]):
            raise ArithmeticError("an output reads a state that is unbounded")
        return output.range(states)
