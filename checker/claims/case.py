"""A well-formed certificate, in the form that the claims use."""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any

from checker.boxes import ZERO
from checker.equations.system import Equations
from checker.node import Node
from checker.reading.document import parse
from checker.reading.rules import require_rules
from checker.require import require
from checker.sets.angles import Angle
from checker.sets.fault import Fault
from checker.sets.frames import Frame, LeaningFrame
from checker.sets.infinity import WHOLE_LINE, bounded
from checker.sets.space import Space
from checker.sets.zones import Zone
from checker.steering import session, sizes

Faults = Iterator[tuple[Any, Fault]]  # each at a node, or at None


class Case:
    """All that the claims are about. Nothing in it changes once it has been read.

    certificate, problem, goal  the file, its `problem`, and that one's `objective`
    version                     the format: 1 or 2
    equations                   the modes and the outputs, as graphs of operations
    plain                       the frame of the states themselves, with the sensor errors
    space                       how states wrap, and the outputs: what a zone is made with
    stages                      each stage of the file, by name
    initial                     the names of those in which the controller may begin
    stage_node                  by name, a node for the whole stage, which starts from region⁺
    finals                      those of these nodes that are final stages
    parts_of                    by a stage's name, a node for each part of its cells
    parts                       all those nodes, in the order of the file
    """

    def __init__(self, data: bytes):
        """Reads a file. A malformed one is a ValueError."""
        self.certificate = certificate = parse(data)
        self.problem = problem = certificate.problem
        self.goal = problem.objective
        self.version = 1 if certificate.format == "switchcert/1" else 2
        sizes.of_certificate(certificate)
        self.equations = Equations(problem, self.version)
        require_rules(certificate)
        self.plain = Frame([problem.sensor_error.get(state, ZERO) for state in problem.states])
        angles = list(map(self._angle, problem.periodic))
        readings = [WHOLE_LINE] * len(problem.states)
        for angle in angles:
            readings[angle.axis] = angle.outer
        self.space = Space(self.plain, angles, readings, self.equations.outputs)

        frames = {"": self.plain}
        for label, frame in certificate.frames.items():  # used or not
            session.check_time()
            frames[label] = LeaningFrame(label, frame.matrix, frame.error, self.plain)
        self.stages = {stage.name: stage for stage in certificate.stages}
        self.initial = certificate.initial or list(self.stages)
        self.stage_node = {}
        for name, stage in self.stages.items():
            own = frames[stage.frame]
            starts = tuple(map(own.widened, stage.region))
            self.stage_node[name] = Node(name, own, own, starts=starts)
        self.finals = tuple(self.stage_node[s.name] for s in certificate.stages if not s.cells)
        self.parts_of = {name: tuple(self._parts(name)) for name in self.stages}
        self.parts = tuple(chain(*self.parts_of.values()))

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

    def _parts(self, name: str) -> Iterator[Node]:
        """The parts of a stage's cells."""
        frame = self.stage_node[name].frame
        for index, cell in enumerate(self.stages[name].cells):
            after = self.stage_node[cell.next[0]].frame
            node = partial(Node, name, frame, after, index, cell.pattern, cell.next)
            for number, part in enumerate(cell.parts):
                yield node((part.start,), part.tube, part.post, number)
            if cell.tube:
                start = tuple(frame.widened(cell.box))
                require(bounded(start), "in stage {!r} a box⁺ is unbounded, but has a tube", name)
                yield node((start,), cell.tube, cell.post)
