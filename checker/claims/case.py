"""A well-formed certificate, in the form that the claims use."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

from checker.boxes import ZERO, Box, with_side
from checker.deadline import Deadline
from checker.equations.system import Equations
from checker.reading.document import parse
from checker.reading.rules import require_rules
from checker.require import require
from checker.sets.angles import Angle
from checker.sets.fault import Fault
from checker.sets.frames import Frame, LeaningFrame
from checker.sets.infinity import WHOLE_LINE, bounded
from checker.sets.space import Space
from checker.sets.zones import Zone


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    """A part, or else a whole stage, which takes no time. A cell with a tube is one part."""

    stage: str
    frame: Frame  # the stage's
    cell: int | None = None
    pattern: tuple[str, ...] = ()
    next: tuple[str, ...] = ()
    post_frame: Any = None  # a part's is that of its `next`
    starts: Sequence[Box] = ()  # hold the true state, in `frame`: `from`, or region⁺
    tube: Sequence[Sequence[Box]] = ()
    post: Box = ()
    part: int | None = None  # its place in `parts`


Faults = Iterator[tuple[Any, Fault]]  # each at a node, or at None


class Case:
    """All that the claims are about."""

    def __init__(self, data: bytes, budget: int, deadline: Deadline) -> None:
        """Reads a file. A malformed one is a ValueError."""
        self.certificate = parse(data, deadline)
        self.problem = self.certificate.problem
        self.version = 1 if self.certificate.format == "switchcert/1" else 2
        self.equations = Equations(self.problem, self.version, deadline)
        require_rules(self.certificate, deadline)
        plain = Frame([self.problem.sensor_error.get(state, ZERO) for state in self.problem.states])
        angles = [self._angle(state) for state in self.problem.periodic]
        readings: Box = [WHOLE_LINE] * len(plain.margins)
        for angle in angles:
            readings = with_side(readings, angle.axis, *angle.outer)
        self.space = Space(plain, angles, readings, self.equations.outputs, budget, deadline)

        frames = {"": plain} | {label: self._frame(label) for label in self.certificate.frames}
        self.stages = {stage.name: stage for stage in self.certificate.stages}
        self.initial = self.certificate.initial or list(self.stages)
        self.stage_node = {}
        for name, stage in self.stages.items():
            frame = frames[stage.frame]
            self.stage_node[name] = Node(name, frame, starts=list(map(frame.widened, stage.region)))
        self.parts_of = {name: list(self._parts(name)) for name in self.stages}
        self.parts = list(chain(*self.parts_of.values()))
        self.finals = [
            node for name, node in self.stage_node.items() if not self.stages[name].cells
        ]

    def zone(self, *labels: str) -> Zone:
        """The union of some zones."""
        boxes = [box for label in dict.fromkeys(labels) for box in self.problem.zones[label]]
        return Zone(boxes, self.space)

    def _angle(self, state: str) -> Angle:
        """A periodic state, with its range rounded outward."""
        low, high = map(self.equations.constant, self.problem.periodic[state])
        require(low[1] < high[0], "the range of {!r} is not confirmed to have low < high", state)
        turn = high[0] - low[1], high[1] - low[0]
        return Angle(self.problem.states.index(state), (low[0], high[1]), turn)

    def _frame(self, label: str) -> Frame:
        """A frame of the certificate, used or not."""
        self.space.deadline.check()
        frame = self.certificate.frames[label]
        try:
            return LeaningFrame(label, frame.matrix, frame.error, self.space.plain)
        except ZeroDivisionError:
            raise ValueError(f"the matrix of frame {label!r} is singular") from None

    def _parts(self, name: str) -> Iterator[Node]:
        """The parts of a stage's cells."""
        frame = self.stage_node[name].frame
        for index, cell in enumerate(self.stages[name].cells):
            self.space.deadline.check()
            after = self.stage_node[cell.next[0]].frame
            node = partial(Node, name, frame, index, cell.pattern, cell.next, after)
            for number, part in enumerate(cell.parts):
                yield node([part.start], part.tube, part.post, number)
            if cell.tube:
                start = frame.widened(cell.box)
                require(bounded(start), "in stage {!r} a box⁺ is unbounded, but has a tube", name)
                yield node([start], cell.tube, cell.post)
