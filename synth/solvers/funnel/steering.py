"""One step of a funnel: take a region to a small one around a waypoint, splitting as it pays."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from certify.certificate.model import Cell
from certify.model.problem import Problem
from certify.model.wrapping import Wrapping
from certify.sets.boxes import Box, covers, hull, meets, widen
from synth import tuning
from synth.floats.program import Array
from synth.patterns.goals import Goal, Waypoint
from synth.solvers.decomposition import Bisection
from synth.solvers.effort import Effort
from synth.solvers.protocol import Failure
from synth.solvers.session import Session
from synth.solvers.tiles import Guess, Tile, sample_states


def steer(
    session: Session,
    region: Sequence[Box],
    waypoint: Waypoint,
    radius: float,
    effort: Effort,
    setbacks: int = 0,
) -> list[Cell] | Failure:
    """Cells for the region whose posts lie within `radius` of the waypoint, or as near as pays.

    Their `next` is still to be filled in.
    """
    budget = len(region) + tuning.STEERING_TILES * 2 ** (effort.round + setbacks / 2)
    guesses = _Gathering(session, waypoint, radius, effort, budget).run(region)
    if isinstance(guesses, Failure):
        return guesses
    posts = np.array([guess.finding.post for guess in guesses])
    low, high = posts[:, 0].min(axis=0), posts[:, 1].max(axis=0)
    # Room for the proofs' excess. The next region is made of their posts, not of this box.
    least_room = tuning.PROOF_ROOM * session.plant.scale + session.plant.error
    room = tuning.PROOF_ROOM_SHARE * (high - low) + least_room[:, 0]
    around = tuple(zip(map(Fraction, low - room), map(Fraction, high + room), strict=True))
    goal = Goal((("", (around,)),), tuning.LINK_MARGIN)
    # Proofs that keep failing mean a state at the brink, which splitting only closes in on.
    retries = tuning.LINK_RETRIES + len(guesses) // 2
    return Bisection(session, goal, effort, tight=True, retries=retries).cover([], guesses)


def region_of(problem: Problem, cells: Sequence[Cell], scale: Array) -> list[Box]:
    """A few boxes that hold every reading after the cells' patterns."""
    room = list(problem.reading_error)
    for circle in Wrapping(problem).circles:  # for the rounding when the stages are folded
        room[circle.axis] += circle.hair
    pending, region = [[widen(cell.post, room) for cell in cells]], []
    while pending:
        posts = pending.pop()
        whole = hull(posts)
        safe = problem.safe_zone is None or covers(problem.safe_zone, whole)
        if len(posts) == 1 or (safe and not any(meets(box, whole) for box in problem.obstacles)):
            region.append(whole)
            continue
        centres = np.array([[float(low + high) for low, high in post] for post in posts]) / scale.T
        order = centres[:, np.ptp(centres, axis=0).argmax()].argsort(kind="stable")
        pending += [[posts[index] for index in half] for half in np.array_split(order, 2)]
    return region


class _Gathering:
    """Splits the tiles whose posts lie farthest from the waypoint, while that draws them in."""

    def __init__(
        self, session: Session, waypoint: Waypoint, radius: float, effort: Effort, budget: float
    ) -> None:
        """`budget` is the most tiles that it may make."""
        self.session, self.waypoint, self.effort = session, waypoint, effort
        self.radius, self.budget = radius, budget
        self.best: list[Guess] = []
        self.least = np.inf
        """How far the best guesses' posts reach."""
        self.stalls = 0
        self.floor: Array | None = None
        """How near single states come, once that has been tried."""

    def run(self, region: Sequence[Box]) -> list[Guess] | Failure:
        """The best guesses that cover the region."""
        tiles, guesses = [Tile.whole(box) for box in region], list[Guess]()
        while tiles:
            found = self.find(tiles)
            guesses += [guess for guess in found if guess.finding.patterns]
            if wide := [guess for guess in found if not guess.finding.patterns]:
                if self.best:
                    break
                if failure := self.obstruction(wide, len(guesses)):
                    return failure
            else:
                reach = self.reach(guesses)
                if self.floor is None and reach.max() > self.radius and self.move(region):
                    tiles, guesses = [guess.tile for guess in guesses], []
                    continue
                chosen = self.outermost(guesses, reach)
                wide = [guess for guess, out in zip(guesses, chosen, strict=True) if out]
                guesses = [guess for guess, out in zip(guesses, chosen, strict=True) if not out]
            tiles = []
            for guess in wide:
                if halves := guess.tile.split(guess.finding.influence, self.effort.depth):
                    tiles += halves
                elif guess.finding.patterns:
                    guesses.append(guess)
                else:
                    return Failure(guess.tile.box, "depth", self.effort.length, guess.finding.miss)
        return self.best

    def find(self, tiles: Sequence[Tile]) -> list[Guess]:
        breadth = self.effort.breadth
        if len(tiles) < tuning.FEW_TILES:
            breadth *= 2
        boxes = [tile.box for tile in tiles]
        found = self.session.find(boxes, self.waypoint, self.effort.length, breadth)
        return list(map(Guess, tiles, found))

    def reach(self, guesses: Sequence[Guess]) -> Array:
        """How far each post reaches from the waypoint, scaled, as (guesses, states)."""
        posts = np.array([guess.finding.post for guess in guesses])
        reach: Array = np.abs(posts - self.waypoint.path[-1]).max(axis=1)
        return reach / self.session.plant.scale[:, 0]

    def move(self, region: Sequence[Box]) -> bool:
        """Move the waypoint to where the region's corners can meet; say if that is elsewhere."""
        before = self.waypoint
        self.waypoint, self.floor = _rendezvous(
            self.session, hull(region), before, self.radius, self.effort
        )
        return self.waypoint != before

    def outermost(self, guesses: Sequence[Guess], reach: Array) -> list[bool]:
        """Keep the guesses if they are the best so far, and say which are worth splitting."""
        radius, farthest = self.radius, reach.max(axis=0)
        measure = float(np.linalg.norm(farthest.clip(min=radius)))
        self.stalls += 1
        if not self.best or measure < tuning.STEERING_GAIN * self.least or farthest.max() <= radius:
            self.best, self.least, self.stalls = list(guesses), measure, 0
        sticks_out = (reach > np.maximum(radius, tuning.OUTER_POSTS * farthest)).any(axis=1)
        attainable = np.inf if self.floor is None else np.linalg.norm(self.floor.clip(radius))
        is_promising = attainable < tuning.STEERING_PROMISE * self.least
        is_stalled = self.stalls >= tuning.STALLED_SPLITS and not is_promising
        if is_stalled or len(guesses) + sticks_out.sum() > self.budget or self.session.is_past():
            return [False] * len(guesses)
        return list(sticks_out)

    def obstruction(self, unsafe: Sequence[Guess], others: int) -> Failure | None:
        """Why splitting cannot give these tiles a safe pattern, if it cannot."""
        (tile, finding, _), effort = unsafe[0], self.effort
        if others + 2 * len(unsafe) > self.budget or self.session.is_past():
            return Failure(tile.box, "work", effort.length, finding.miss)
        states = sample_states(tile.box)
        findings = self.session.find(states, self.waypoint, 1, effort.breadth)
        for state, found in zip(states, findings, strict=True):
            if not found.patterns:
                return Failure(tile.box, "state", effort.length, found.miss, state)
        return None


def _rendezvous(
    session: Session, box: Box, waypoint: Waypoint, radius: float, effort: Effort
) -> tuple[Waypoint, Array]:
    """A waypoint near this one that the box's corners can all reach, and how near they come.

    A route may take all the authority that its own state has. If the corners that can follow it
    did so, they would leave the others behind.
    """
    states, scale = sample_states(box), session.plant.scale[:, 0]
    best, floor = waypoint, np.full(len(box), np.inf)
    for _ in range(tuning.RENDEZVOUS_MOVES):
        found = session.find(states, waypoint, effort.length, effort.breadth)
        if not (posts := [finding.post for finding in found if finding.patterns]):
            break
        low, high, path = np.min(posts, axis=(0, 1)), np.max(posts, axis=(0, 1)), waypoint.path
        reach = np.maximum(high - path[-1], path[-1] - low) / scale
        if np.linalg.norm(reach) > tuning.RENDEZVOUS_GAIN * np.linalg.norm(floor):
            break
        best, floor = waypoint, reach
        if reach.max() <= tuning.RENDEZVOUS_FIT * radius:
            break
        shift = np.linspace(0, 1, len(path))[:, None] * ((low + high) / 2 - path[-1])
        waypoint = Waypoint(tuple(map(tuple, (path + shift).tolist())))
    return best, floor
