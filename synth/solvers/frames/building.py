"""Turns a design into stages, from the start onward, and proves each before the next is cut.

Each stage has a box of true states: the hull of the proved posts that lead to it. Its region is
that box⁺, and each cell has one part, from that box ∩ the cell's box⁺. So each post arrives by
construction, and the sensor's error does not add up from stage to stage. Only the loop at the end,
or the final stage, can fail to fit. Every test here
that the objective rests on is exact.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify.certificate.model import Part, PartedCell, Stage
from certify.certificate.rounding import rounding_room
from certify.model.specification import start_states
from certify.proof.places import Places
from certify.proof.result import Proof
from certify.sets.boxes import Box, bounded, holds, hull, intersection, widen
from synth.solvers.frames.course import Course
from synth.solvers.frames.cutting import Cutter, Passage
from synth.solvers.frames.exact import centre_and_radii, frame_for, grid, rounded, unit_box
from synth.solvers.frames.proving import PROVE_FRAMED, FramedClaim
from synth.solvers.frames.ratios import Design
from synth.solvers.frames.stride import Stride
from synth.solvers.protocol import Solution
from synth.solvers.session import Session
from synth.tuning import frames as tuning


class _Proved(NamedTuple):
    """A cell's box, and the claim and the proof of its one part."""

    box: Box
    claim: FramedClaim
    proof: Proof


class _Link(NamedTuple):
    """A node's box of true states, and its cells. A final node has none."""

    states: Box
    cells: list[_Proved]


class Builder:
    def __init__(
        self, session: Session, stride: Stride, course: Course, design: Design, most_cuts: int
    ) -> None:
        self.session, self.problem, self.stride = session, session.problem, stride
        self.course, self.itinerary, self.most_cuts = course, course.itinerary, most_cuts
        self.places, self.labels = Places(self.problem), list(self.problem.modes)
        self.frames = list(map(frame_for, design.shapes, self.itinerary.states))
        self.boxes = list(map(unit_box, self.frames, self.itinerary.states))
        """For each node, the states that the design allows."""
        self.excess = np.zeros(len(self.problem.states))
        """By how much the last proofs were wider than the floats had it."""
        self.effort = 0

    def build(self) -> Solution[PartedCell] | None:
        count, entry = len(self.itinerary.successors), int(self.itinerary.successors[-1])
        # The loop comes first: it is the likeliest to fail, and the way in aims at its box.
        loop = self._loop(entry, self.boxes[entry]) if entry < count else []
        starts = [self.frames[0].from_plain(box) for box in start_states(self.problem)]
        states = bounded(hull(starts))
        if loop is None or states is None:
            return None
        self.excess = np.zeros_like(self.excess)  # it was of the loop's axes
        if (way_in := self._chain(range(entry), rounded(states))) is None:
            return None
        links, states = way_in
        if not loop:
            rest = self._final(entry, states)
        else:
            rest = loop if holds(loop[0].states, states) else self._loop(entry, states)
        if rest is None:
            return None
        links += rest
        stages = tuple(self._stage(node, links) for node in range(len(links)))
        frames = {stage.name: frame for stage, frame in zip(stages, self.frames, strict=True)}
        return Solution(stages, initial=(stages[0].name,), frames=frames)

    def _stage(self, node: int, links: list[_Link]) -> Stage[PartedCell]:
        """Each post is stored as all of the next box, which holds it: slack for the checker."""
        name, cells = self._name(node), []
        for box, claim, proof in links[node].cells:
            successor = int(self.itinerary.successors[node])
            part = Part(claim.start, proof.tube, links[successor].states)
            cells.append(PartedCell(box, claim.pattern, (self._name(successor),), (part,)))
        return Stage(name, (self._widened(node, links[node].states),), tuple(cells), name)

    def _final(self, node: int, states: Box) -> list[_Link] | None:
        """A final stage is judged by its region⁺."""
        region = self._widened(node, states)
        return [_Link(states, [])] if self._is_placed(node, self._widened(node, region)) else None

    def _loop(self, entry: int, arriving: Box) -> list[_Link] | None:
        """Goes round until a lap ends within the box in which it began."""
        states = hull([arriving, self.boxes[entry]])
        for _ in range(tuning.LAPS):
            self.boxes[entry] = states
            lap = self._chain(range(entry, len(self.frames)), states)
            if lap is None:
                return None
            if holds(states, lap[1]):
                return lap[0]
            wanted = hull([states, lap[1]])
            growth = [(b - a - d + c) / 2 for (a, b), (c, d) in zip(wanted, states, strict=True)]
            states = rounded(widen(wanted, growth))
        return None

    def _chain(self, nodes: range, states: Box) -> tuple[list[_Link], Box] | None:
        """Their links, and a box of the states after the last."""
        links = []
        for node in nodes:
            self.session.activity = f"proving frame {node + 1} of {len(self.frames)}"
            cells = self._cells(node, states) if self._is_placed(node, states) else None
            if cells is None:
                return None
            links.append(_Link(states, cells))
            posts = hull(cell.proof.post for cell in cells)
            states = _roomier(posts, self.boxes[self.itinerary.successors[node]])
        return links, states

    def _cells(self, node: int, states: Box) -> list[_Proved] | None:
        """Proved cells that cover states⁺. Posts that stick out get a second try."""
        successor = int(self.itinerary.successors[node])
        frames, zone = (self.frames[node], self.frames[successor]), self.itinerary.tube_zones[node]
        aim, radii = centre_and_radii(self.boxes[successor])
        for is_last_try in (False, True):
            cutter = Cutter(self.stride, self._passage(node, states))
            cutting = cutter.fewest(self.most_cuts)
            if not cutting.reach.max() < tuning.LOST:
                return None
            boxes = list(grid(states, self._widened(node, states), cutting.counts))
            starts = [intersection(self._widened(node, box), states) for box in boxes]
            patterns = [
                tuple(self.labels[mode] for mode in self.stride.patterns[number])
                for number in cutting.patterns
            ]
            claims = [
                FramedClaim(start, pattern, frames, zone, self.effort)
                for start, pattern in zip(starts, patterns, strict=True)
            ]
            proofs = [p for p in self.session.run(PROVE_FRAMED, claims) if isinstance(p, Proof)]
            if len(proofs) < len(claims):
                return None
            centre, spread = centre_and_radii(hull(proof.post for proof in proofs))
            reach = (np.abs(centre - aim) + spread) / radii
            self.excess = np.maximum(self.excess + reach - cutting.reach, 0)
            if self.excess.max() > tuning.WORTH_SECOND_ORDER and not self.effort:
                self.effort, self.excess = 1, np.zeros_like(self.excess)
            elif cutting.reach.max() > 1:
                break  # more cells would not help
            if is_last_try or reach.max() <= 1 + tuning.WORTH_A_SECOND_TRY:
                break
        return list(map(_Proved, boxes, claims, proofs))

    def _passage(self, node: int, states: Box) -> Passage:
        successor = int(self.itinerary.successors[node])
        aim, radii = centre_and_radii(self.boxes[successor])
        onward = np.array(self.frames[successor].matrix, float) / radii[:, None]
        doubts = np.abs(onward @ self.course.doubts[node]).sum(axis=1)
        allowance = doubts + self.excess + tuning.SPARE_IN_A_POST
        return Passage(
            np.array(self.frames[node].matrix, float),
            *centre_and_radii(states),
            np.array(self._margins(node), float),
            onward,
            aim / radii,
            allowance,
        )

    def _is_placed(self, node: int, states: Box) -> bool:
        """Whether they are in the node's zone, and the frame's `error` is enough for states⁺."""
        frame, zone = self.frames[node], self.itinerary.node_zones[node]
        needed = rounding_room(frame.matrix, [self._widened(node, states)])
        if not all(need <= room for need, room in zip(needed, frame.error, strict=True)):
            return False
        return zone is None or self.places.is_free(frame.to_plain(states), zone)

    def _widened(self, node: int, box: Box) -> Box:
        """Holds box⁺."""
        return rounded(widen(box, self._margins(node)))

    def _margins(self, node: int) -> list[Fraction]:
        return [Fraction(each) for each in self.frames[node].margins(self.problem.reading_error)]

    def _name(self, node: int) -> str:
        """Of its stage, and of its frame."""
        if node == len(self.itinerary.successors):
            return "end"
        entry = int(self.itinerary.successors[-1])
        if node < entry:
            return f"approach {node + 1}"
        return "balance" if entry == len(self.frames) - 1 else f"lap {node - entry + 1}"


def _roomier(posts: Box, planned: Box) -> Box:
    """Holds the posts, with some more slack where the plan has room for it."""
    wider = widen(posts, [Fraction(tuning.SLACK_IF_FREE)] * len(posts))
    return rounded(hull([posts, intersection(wider, hull([posts, planned]))]))
