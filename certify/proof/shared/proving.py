"""Which cells share a flow, and what is stored of each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from certify.certificate.model import Pattern, Tube
from certify.errors import NoEnclosureError
from certify.flow.integrator import Integrator
from certify.flow.intervals import UnboundedError
from certify.flow.state import FlowState
from certify.proof.cell import prove_cell
from certify.proof.result import Miss, Proof
from certify.proof.shared.integers import HIGH, LOW, Integers, TooLargeError, Units
from certify.proof.shared.restriction import Restriction
from certify.proof.shared.walls import Walls, leave_margin, pad, room_within
from certify.sets.boxes import Box, hull, widen

_PAD = 8
"""A stored box is wider by one part in so many on each side, so that the checker can share too."""
_GRAINS = 30
"""A stored end is a multiple of a power of ten, of which at least so many make up its box."""


class Claim(NamedTuple):
    """So many periods lead safely from each state that reads as `box` to readings in `target`."""

    box: Box
    periods: int
    target: Box


def prove_together(
    integrator: Integrator, pattern: Pattern, claims: Sequence[Claim], level: int = 0
) -> list[Proof | Miss]:
    """Each claim follows the first periods of the pattern. Tubes have up to 2^`level` slices.

    The claims that one flow does not prove get a finer one, and then one for each half of them.
    A claim that is left alone is proved as any other cell.
    """
    results: dict[int, Proof | Miss] = {}
    pending = [(list(range(len(claims))), 0)]
    while pending:
        numbers, effort = pending.pop()
        if len(numbers) == 1 and effort:
            box, periods, target = claims[numbers[0]]
            results[numbers[0]] = prove_cell(integrator, box, pattern[:periods], (target,))
            continue
        block = _Block(integrator, [claims[number] for number in numbers])
        for place, proof in block.prove(pattern, effort, level + effort).items():
            results[numbers[place]] = proof
        if rest := [number for number in numbers if number not in results]:
            # A lost flow comes from too wide a block, which more effort would only creep on.
            is_halved = effort or block.is_lost
            groups = _halves(claims, rest, block.blame()) if is_halved else [rest]
            pending += [
                (group, int(len(group) == 1 or not block.is_lost)) for group in groups if group
            ]
    return [results[number] for number in range(len(claims))]


def _halves(claims: Sequence[Claim], numbers: list[int], blame: list[float]) -> list[list[int]]:
    """Of the axes along which the claims differ, along that which most feeds nonlinear terms."""

    def worth(axis: int) -> tuple[bool, float]:
        return len({claims[number].box[axis] for number in numbers}) > 1, blame[axis]

    axis = max(range(len(claims[0].box)), key=worth)
    ordered = sorted(numbers, key=lambda number: sum(claims[number].box[axis]))
    return [ordered[: len(ordered) // 2], ordered[len(ordered) // 2 :]]


class _Block:
    """One try with one flow."""

    def __init__(self, integrator: Integrator, claims: Sequence[Claim]) -> None:
        self.integrator, problem = integrator, integrator.problem
        starts, targets = [c.box for c in claims], [c.target for c in claims]
        if any(error := problem.reading_error):
            starts = [widen(box, error) for box in starts]
            targets = [widen(box, [-side for side in error]) for box in targets]
        self.units = Units(hull(starts), hull(targets))
        self.starts, self.targets = self.units.outer(starts), self.units.inner(targets)
        self.lengths = np.array([claim.periods for claim in claims])
        self.walls = Walls(problem, self.units)
        self._followed: list[tuple[FlowState, str]] = []
        self.is_lost = False
        self.proofs: dict[int, Proof] = {}

    def prove(self, pattern: Pattern, effort: int, level: int) -> dict[int, Proof]:
        """The proofs of some claims, by their place."""
        try:
            self._follow(pattern[: self.lengths.max()], effort, level)
        except (NoEnclosureError, TooLargeError, UnboundedError):
            self.is_lost = True  # the claims that end sooner are proved by then
        return self.proofs

    def blame(self) -> list[float]:
        """A guess at how much each axis has fed the nonlinear terms."""
        shares = [self.integrator.blame(state, mode) for state, mode in self._followed]
        return [sum(each[axis] for each in shares) for axis in range(len(self.units.units))]

    def _follow(self, pattern: Pattern, effort: int, level: int) -> None:
        flow = Restriction(self.units, self.starts)
        state: FlowState = self.integrator.start(self.units.boxes(flow.block[None])[0])
        tubes, has_moved = [], np.zeros(self.starts.shape[2], bool)
        for mode in pattern:
            self._followed.append((state, mode))
            state = self.integrator.advance(state, mode, effort, level)
            has_moved |= [self.integrator.moves(mode, axis) for axis in range(len(has_moved))]
            tubes.append(np.where(has_moved, flow.tube(state, level), self.starts[:, None]))
            if (ending := np.flatnonzero(self.lengths == state.periods)).size:
                # A state that has not moved is where it began, with no error of rounding.
                posts = np.where(has_moved, flow.post(state), self.starts)[ending]
                own = np.stack([tube[ending] for tube in tubes], axis=1)
                self._store(ending, own, posts, flow.remainder)

    def _store(
        self, places: Integers, tubes: Integers, posts: Integers, remainder: Integers
    ) -> None:
        """Keeps the proofs that hold, each with the fewest slices that pass.

        The tubes are (claims, periods, slices, 2, states).
        """
        states = posts.shape[2]
        # The state at the end lies in the last slice too.
        posts = np.clip(posts, tubes[:, -1, -1, None, LOW], tubes[:, -1, -1, None, HIGH])
        room = room_within(posts, self.targets[places])
        is_open = np.asarray((room >= 0).all(axis=(1, 2)))
        grain = _grain(posts)
        posts = leave_margin(posts, _padded(posts, remainder, grain), room, grain)
        slices = 1
        while slices <= tubes.shape[2] and is_open.any():
            own = np.flatnonzero(is_open)
            grouped = tubes[own].reshape(-1, tubes.shape[2] // slices, 2, states)
            boxes = np.stack([grouped[:, :, LOW].min(axis=1), grouped[:, :, HIGH].max(axis=1)], 1)
            stored = self.walls.trim(boxes, _padded(boxes, remainder, grain), grain)
            is_good = self.walls.are_clear(stored) & (room_within(boxes, stored) >= 0).all((1, 2))
            passes = np.flatnonzero(is_good.reshape(len(own), -1).all(axis=1))
            stored = stored.reshape(len(own), tubes.shape[1], slices, 2, states)[passes]
            proofs = map(Proof, self._tubes(stored), self.units.boxes(posts[own[passes]]))
            self.proofs.update(zip(places[own[passes]].tolist(), proofs, strict=True))
            is_open[own[passes]] = False
            slices *= 2

    def _tubes(self, array: Integers) -> list[Tube]:
        _, periods, slices, _, states = array.shape
        boxes = iter(self.units.boxes(array.reshape(-1, 2, states)))
        by_period = iter(zip(*[boxes] * slices, strict=True))
        return list(zip(*[by_period] * periods, strict=True))


def _grain(boxes: Integers) -> Integers:
    narrowest = (boxes[:, HIGH] - boxes[:, LOW]).min(axis=0) // _GRAINS
    return np.array([10 ** (len(str(size)) - 1) for size in narrowest.tolist()], np.int64)


def _padded(boxes: Integers, remainder: Integers, grain: Integers) -> Integers:
    return pad(boxes, (boxes[:, HIGH] - boxes[:, LOW]) // _PAD + remainder // 2, grain)
