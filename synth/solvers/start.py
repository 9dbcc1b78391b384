"""How much of the start zone some stages win."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from certify.certificate.model import Stage
from certify.model.specification import start_states, sure_readings
from certify.sets.boxes import Box, Zone, ZoneBox, everywhere, widen_zone, with_side
from certify.sets.joining import coalesce
from certify.sets.zones import disjoint, erode, intersect, subtract, volume
from synth.solvers.leg import start_boxes
from synth.solvers.session import Session


class StartZone:
    """The true start states. Raises ProblemError if they are unbounded."""

    def __init__(self, session: Session) -> None:
        self.session, states = session, range(len(session.problem.states))
        self.boxes = start_boxes(session, start_states(session.problem))
        self.axes = [axis for axis in states if volume(self.boxes, [axis])]
        """Those along which a share is measured: a start may be flat."""
        self.volume = volume(self.boxes, self.axes)

    @cached_property
    def safe(self) -> tuple[Box, ...]:
        """The start states that their readings show to be safe and clear of obstacles."""
        problem = self.session.problem
        return self.won(sure_readings(problem, (everywhere(len(problem.states)),)))

    def won_by(self, stages: Sequence[Stage]) -> tuple[Box, ...]:
        return self.won([box for stage in stages for box in stage.region])

    def won(self, regions: Sequence[ZoneBox]) -> tuple[Box, ...]:
        """The start states whose every reading lies in some region."""
        near = intersect(regions, self.session.specification.start.region)
        if self.session.wrapping:
            near = self._across_seams(near)
        inside = intersect(self.boxes, erode(near, self.session.problem.reading_error))
        return coalesce(self.solid(disjoint(self.solid(inside))))

    def _across_seams(self, readings: Zone) -> Zone:
        """Unrolled; but less a strip wherever they have only one side of a seam."""
        wrapping, gaps = self.session.wrapping, list[ZoneBox]()
        for circle in wrapping.circles:
            (whole,) = wrapping.cut([everywhere(wrapping.states)])
            seam = [
                with_side(whole, circle.axis, end) for end in (circle.angle.low, circle.angle.high)
            ]
            width = [circle.seam * (axis == circle.axis) for axis in range(len(whole))]
            gaps += widen_zone(subtract(seam, readings), width)
        return subtract(wrapping.unrolled(readings), wrapping.unrolled(gaps, outward=True))

    def solid(self, zone: Zone) -> list[Box]:
        """The boxes of a bounded zone, but for those that are flat where the start is not."""
        axes = self.axes if self.volume else []
        boxes = start_boxes(self.session, zone)
        return [box for box in boxes if all(box[axis][0] < box[axis][1] for axis in axes)]

    def share(self, boxes: Sequence[Box]) -> Fraction:
        """Of boxes that do not overlap."""
        return volume(boxes, self.axes) / self.volume if self.volume else Fraction(0)
