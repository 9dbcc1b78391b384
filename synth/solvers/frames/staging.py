"""Cuts one stage into cells, and proves them."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify.certificate.frame import Frame
from certify.proof.result import Proof
from certify.sets.boxes import Box, hull, intersection, widen
from synth.floats.program import Array
from synth.solvers.frames.cutting import Cutting, best_cutting
from synth.solvers.frames.designing import Candidate
from synth.solvers.frames.exact import cells_of, centre_and_radii, leaning, rounded, widened
from synth.solvers.frames.passage import Leaning, Passage, passage_of
from synth.solvers.frames.proving import PROVE_FRAMED, FramedClaim
from synth.solvers.session import Session
from synth.tuning import frames as tuning


class Proved(NamedTuple):
    """A cell's box, and the claim and the proof of its one part."""

    box: Box
    claim: FramedClaim
    proof: Proof


class Staged(NamedTuple):
    cells: list[Proved]
    posts: Box
    """Holds those of all the cells, with slack for the checker."""


class Stager:
    """What it learns of the proofs at one stage, it expects at the next."""

    def __init__(self, session: Session, candidate: Candidate) -> None:
        self.session, self.problem = session, session.problem
        self.stride, self.course, _, self.demands = candidate
        self._labels = list(self.problem.modes)
        self._counts = self.demands.cuts[1:]
        self._effort = 0
        self._looseness = tuning.FIRST_LOOSENESS
        """What a proof adds to the floats' post, against the remainder."""
        self._added = np.zeros(len(self.problem.states))
        """What the last proofs added, on each axis."""

    def stage(self, node: int, frames: tuple[Frame, Frame], states: Box, aim: Box) -> Staged | None:
        """Cells that cover states⁺. Posts that stick out of `aim` get another try."""
        ends = leaning(frames[0], states), leaning(frames[1], aim)
        margins = np.array(frames[0].margins(self.problem.reading_error), float)
        margins /= centre_and_radii(states)[1]
        with self.session.counting():
            passage = passage_of(self.stride, self.course, self.demands, node, ends, margins)
        expected, best, least = self._expected(*ends, passage.remainder), None, np.inf
        for _ in range(tuning.TRIES_AT_A_STAGE):
            with self.session.counting():
                cutting, slack = self._cut(passage.allowing(expected))
                if cutting and self._is_in_loop(node):
                    cutting = self._calmer(passage.allowing(expected + slack), cutting)
            if not (cutting and (cells := self._proved(node, frames, states, cutting))):
                break
            posts = hull(cell.proof.post for cell in cells)
            added = expected + _reach(posts, aim) + slack - cutting.reach
            self._counts = cutting.counts
            self._learn(added, passage.remainder)
            staged = Staged(cells, _with_slack(posts, passage.remainder, aim))
            reach = _reach(staged.posts, aim)
            if reach.max() < least:
                best, least = staged, reach.max()
            if least <= max(cutting.level, 1) + self._tolerance(node):
                break
            if not self._effort and added[reach.argmax()] > tuning.WORTH_SECOND_ORDER:
                self._effort, self._looseness = 1, tuning.FIRST_LOOSENESS
            else:
                expected = np.maximum(added, 0) + tuning.LEAST_LOOSENESS
        return best

    def _cut(self, passage: Passage) -> tuple[Cutting | None, Array]:
        """With the most slack for the checker that fits; and that slack."""
        for share in tuning.SLACKS:
            slack = tuning.LEAST_SLACK + share * passage.remainder
            cutting = best_cutting(passage.allowing(slack), self._counts, self.demands.most_cuts)
            if cutting and cutting.level <= 1:
                break
        return cutting, slack

    def _calmer(self, passage: Passage, cutting: Cutting) -> Cutting:
        """A loop runs for ever, so gentler patterns are worth some more cells."""
        order = np.argsort(self.stride.roughness[passage.patterns], kind="stable")
        for share in tuning.CALM_SHARES:
            calm = passage.only(order[: math.ceil(share * len(order))])
            other = best_cutting(calm, cutting.counts, self.demands.most_cuts)
            most = tuning.CELLS_FOR_CALM * len(cutting.patterns)
            if other and other.level <= 1 and len(other.patterns) <= most:
                return other
        return cutting

    def _is_in_loop(self, node: int) -> bool:
        return node >= self.course.itinerary.entry

    def _tolerance(self, node: int) -> float:
        """A later stage of a chain can make up for a little."""
        return tuning.ROUNDING if self._is_in_loop(node) else tuning.BEARABLE_EXCESS

    def _expected(self, box: Leaning, goal: Leaning, remainder: Array) -> Array:
        """What the proofs will add. While the axes turn little, it is as at the last stage."""
        turn = np.linalg.solve(goal.shape, box.shape)
        is_alike = np.abs(turn - np.eye(len(turn))).max(axis=1) < tuning.ALIKE_AXES
        guess = self._looseness * remainder
        return np.where(is_alike, np.fmax(self._added, guess), guess) + tuning.LEAST_LOOSENESS

    def _learn(self, added: Array, remainder: Array) -> None:
        self._added = added
        if (is_telling := remainder > tuning.LEAST_SLACK).any():
            shares = added[is_telling].sum() / remainder[is_telling].sum()
            self._looseness = float(np.clip(shares, 0, tuning.MOST_LOOSENESS))

    def _proved(
        self, node: int, frames: tuple[Frame, Frame], states: Box, cutting: Cutting
    ) -> list[Proved]:
        """All the cells; or an empty list, if the proof of one fails."""
        error, zone = self.problem.reading_error, self.course.itinerary.tube_zones[node]
        region = widened(frames[0], error, states)
        boxes = list(cells_of(states, region, cutting.counts, cutting.cuts))
        claims = [
            FramedClaim(
                intersection(widened(frames[0], error, box), states),
                tuple(self._labels[mode] for mode in self.stride.patterns[pattern]),
                frames,
                zone,
                self._effort,
            )
            for box, pattern in zip(boxes, cutting.patterns, strict=True)
        ]
        proofs = [each for each in self.session.run(PROVE_FRAMED, claims) if each]
        return list(map(Proved, boxes, claims, proofs)) if len(proofs) == len(claims) else []


def _reach(posts: Box, aim: Box) -> Array:
    (centre, spread), (middle, radii) = centre_and_radii(posts), centre_and_radii(aim)
    return (np.abs(centre - middle) + spread) / radii


def _with_slack(posts: Box, remainder: Array, aim: Box) -> Box:
    """The least slack for the checker; and more, as far as the aim has room for it."""
    radii = centre_and_radii(aim)[1]
    least, ample = (
        widen(posts, list(map(Fraction, (radii * (floor + share * remainder)).tolist())))
        for floor, share in ((tuning.LEAST_SLACK, tuning.SLACKS[-1]), tuning.SLACK_IF_FREE)
    )
    return rounded(hull([least, intersection(ample, hull([least, aim]))]))
