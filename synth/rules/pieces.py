"""A controller cut into pieces: boxes on which it does one thing, and which are proved apart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache

from certify.certificate.goals import Goals
from certify.certificate.graph import StageGraph
from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.proof.result import Miss, Proof
from certify.reader.suggest import quote
from certify.sets.boxes import (
    Box,
    Zone,
    ZoneBox,
    bounded,
    everywhere,
    halves,
    hull,
    intersection,
    meets,
    widen_zone,
)
from certify.sets.index import BoxIndex, first
from certify.sets.joining import coalesce
from synth.rules.model import Rule, Rules
from synth.rules.stops import allowed_stops, why_not_stop

Point = tuple[Fraction, ...]


@dataclass(eq=False)
class Piece:
    """Part of a stage's region. With no rule, the controller stops there, or is at a loss."""

    stage: str
    box: ZoneBox
    rule: Rule | None = None
    number: int = 0
    """The rule's place in its stage."""
    proof: Proof | None = None
    miss: Miss | None = None
    witness: Point | None = None
    """A reading that fails on its own, so that no subdivision proves the whole piece."""
    fault: str | None = None
    """What is wrong with a piece that has no rule."""
    arrivals: dict[str, list[ZoneBox]] = field(default_factory=dict)
    """For each next stage, the readings at the pattern's end that no earlier one takes."""

    @property
    def failed(self) -> bool:
        return bool(self.miss or self.fault)

    @property
    def cell_box(self) -> Box:
        box = bounded(self.box)
        if box is None:
            raise ValueError("a piece with a rule is bounded")
        return box


class Cutter:
    """Whatever it cuts, each reading stays in a piece of the rule that the controller picks."""

    def __init__(self, problem: Problem, rules: Rules) -> None:
        self.problem, self.stages = problem, {stage.name: stage for stage in rules.stages}
        # No reading of a safe run is beyond this, so an unbounded rule may end here.
        safe = problem.safe_zone or (everywhere(len(problem.states)),)
        self.limit = hull(widen_zone(safe, problem.reading_error))
        self.regions = {
            stage.name: BoxIndex(self._clip(stage.region) if stage.rules else stage.region)
            for stage in rules.stages
        }
        self._boxes = {s.name: BoxIndex([rule.box for rule in s.rules]) for s in rules.stages}
        self.rule_count = sum(len(stage.rules) for stage in rules.stages)
        self.target = cache(self._target)

    def stage_graph(self, goals: Goals) -> StageGraph:
        regions = {name: index.boxes for name, index in self.regions.items()}
        return StageGraph(goals, regions, {name: s.rules for name, s in self.stages.items()})

    def first_pieces(self) -> Iterator[Piece]:
        """In the controller's order, which every later cut keeps."""
        stops = BoxIndex(allowed_stops(self.problem))
        no_stop = f"the controller stops, although {why_not_stop(self.problem)}"
        for name, stage in self.stages.items():
            region = self.regions[name]
            for number, rule in enumerate(stage.rules):
                for box in region.inside(rule.box):
                    if bounded(box) is None:
                        raise ProblemError(
                            "the rule is unbounded, and so is the safe zone; give it finite bounds",
                            key=f"stage {quote(name)}, {rule.place}",
                        )
                    yield Piece(name, box, rule, number)
            if stage.rules:
                for hole in self._boxes[name].outside(region.boxes):
                    yield Piece(name, hole, fault="the region has no rule here")
            else:
                yield from (Piece(name, part) for box in region.boxes for part in stops.inside(box))
                yield from (Piece(name, box, fault=no_stop) for box in stops.outside(region.boxes))

    def split(self, piece: Piece, faces: Sequence[ZoneBox] = ()) -> list[Piece] | None:
        """Smaller pieces, cut at a face of one of `faces` if there is one; None for a point."""
        if piece.rule is None:
            return None
        parts = self._unshadowed(piece)
        if parts == [piece.box]:
            parts = _cut_at_face(piece.box, faces) or self._halved(piece)
        if parts == [piece.box]:
            return None
        return [Piece(piece.stage, part, piece.rule, piece.number) for part in parts]

    def is_shadowed(self, piece: Piece) -> bool:
        """Whether earlier rules take more of the piece than its faces."""
        return self._unshadowed(piece) != [piece.box]

    def _unshadowed(self, piece: Piece) -> list[ZoneBox]:
        return list(coalesce(self._boxes[piece.stage].gaps(piece.box, first(piece.number))))

    def _halved(self, piece: Piece) -> list[ZoneBox]:
        """Along the axis that has been cut least, with a bias to the one that stuck out."""
        whole = intersection(self.stages[piece.stage].rules[piece.number].box, self.limit)
        shares = [
            (high - low) / (end - begin) if low < high else 0
            for (low, high), (begin, end) in zip(
                piece.cell_box, bounded(whole) or piece.cell_box, strict=True
            )
        ]
        if piece.miss and piece.miss.axis is not None:
            shares[piece.miss.axis] *= 3
        return list(
            halves(piece.cell_box, shares.index(max(shares))) if any(shares) else [piece.box]
        )

    def _clip(self, zone: Zone) -> Zone:
        return tuple(
            box if bounded(box) else intersection(box, self.limit)
            for box in zone
            if bounded(box) or meets(box, self.limit)
        )

    def _target(self, following: tuple[str, ...]) -> Zone:
        return tuple(box for name in following for box in self.regions[name].boxes)


def _cut_at_face(box: ZoneBox, others: Sequence[ZoneBox]) -> list[ZoneBox]:
    for other in others:
        for axis, (low, high) in enumerate(box) if meets(box, other) else ():
            for end in other[axis]:
                if low < end < high:
                    return [
                        (*box[:axis], side, *box[axis + 1 :]) for side in ((low, end), (end, high))
                    ]
    return []
