"""Turns a design into stages, from the start onward, and proves each before the next is cut.

Each stage has a box of true states: the hull of the proved posts that lead to it. Its region is
that box⁺, and each cell has one part, from that box ∩ the cell's box⁺. So each post arrives by
construction, and the sensor's error does not add up from stage to stage. Only the loop at the end,
or the final stage, can fail to fit. Every test here that the objective rests on is exact.
"""

from fractions import Fraction
from typing import NamedTuple

from certify.certificate.model import Part, PartedCell, Stage
from certify.model.specification import start_states
from certify.proof.places import Places
from certify.sets.boxes import Box, bounded, holds, hull, widen
from synth.solvers.frames.designing import Candidate
from synth.solvers.frames.exact import frame_for, rounded, served, unit_box, widened
from synth.solvers.frames.staging import Proved, Stager
from synth.solvers.protocol import Solution
from synth.solvers.session import Session
from synth.tuning import frames as tuning


class _Link(NamedTuple):
    """A node's box of true states, and its cells. A final node has none."""

    states: Box
    cells: list[Proved]


class Builder:
    def __init__(self, session: Session, candidate: Candidate) -> None:
        self.session, self.problem = session, session.problem
        self.itinerary, self.stager = candidate.course.itinerary, Stager(session, candidate)
        self.places = Places(self.problem)
        self.frames = list(map(frame_for, candidate.design.shapes, self.itinerary.states))
        self.boxes = list(map(unit_box, self.frames, self.itinerary.states))
        """For each node, the states that the design allows."""

    def build(self) -> Solution[PartedCell] | None:
        count, entry = len(self.itinerary.successors), self.itinerary.entry
        # The loop comes first: it is the likeliest to fail, and the way in aims at its box.
        loop = self._loop(entry, self.boxes[entry]) if entry < count else []
        starts = [self.frames[0].from_plain(box) for box in start_states(self.problem)]
        states = bounded(hull(starts))
        if loop is None or states is None:
            return None
        # A start may be one point, but a box that is to be cut must have a width.
        states = rounded(widen(states, [Fraction(tuning.NARROWEST_CELL)] * len(states)))
        if (way_in := self._chain(range(entry), states)) is None:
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
            if not self._is_placed(node, states):
                return None
            successor = int(self.itinerary.successors[node])
            frames = self.frames[node], self.frames[successor]
            if (staged := self.stager.stage(node, frames, states, self.boxes[successor])) is None:
                return None
            links.append(_Link(states, staged.cells))
            states = staged.posts
        return links, states

    def _is_placed(self, node: int, states: Box) -> bool:
        """Whether they are in the node's zone, and the frame's `error` is enough for states⁺."""
        frame, zone = self.frames[node], self.itinerary.node_zones[node]
        if not holds(served(frame, self.itinerary.states[node]), self._widened(node, states)):
            return False
        return zone is None or self.places.is_free(frame.to_plain(states), zone)

    def _widened(self, node: int, box: Box) -> Box:
        """Holds box⁺."""
        return widened(self.frames[node], self.problem.reading_error, box)

    def _name(self, node: int) -> str:
        """Of its stage, and of its frame."""
        if node == len(self.itinerary.successors):
            return "end"
        entry = self.itinerary.entry
        if node < entry:
            return f"approach {node + 1}"
        return "balance" if entry == len(self.frames) - 1 else f"lap {node - entry + 1}"
