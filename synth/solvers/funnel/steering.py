"""One step of a funnel: take a region to a small one around a waypoint, splitting as it pays."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from certify.certificate.model import Cell
from certify.model.problem import Problem
from certify.sets.boxes import Box, covers, hull, meets, widen
from synth.floats.program import Array
from synth.patterns.goals import Goal, Waypoint
from synth.solvers.decomposition import Decomposition, sample_states
from synth.solvers.effort import Effort
from synth.solvers.pieces import Guess, Piece
from synth.solvers.session import Session
from synth.solvers.stuck import StuckError

_GAIN = 0.97  # a round of splits must shrink the posts' reach by this factor
_PATIENCE = 3  # rounds of splits without that gain
_HOPE = 0.85  # it goes on regardless while single states do better by this factor
_PIECES = 96


def steer(
    session: Session,
    region: Sequence[Box],
    waypoint: Waypoint,
    radius: float,
    effort: Effort,
    setbacks: int = 0,
) -> list[Cell]:
    """Cells for the region whose posts lie within `radius` of the waypoint, or as near as pays.

    Their `next` is still to be filled in. Raises StuckError.
    """
    budget = len(region) + _PIECES * 2 ** (effort.round + setbacks / 2)
    guesses = _gather(session, region, waypoint, radius, effort, budget)
    posts = np.array([guess.finding.post for guess in guesses])
    low, high = posts[:, 0].min(axis=0), posts[:, 1].max(axis=0)
    # Room for the proofs' excess. The next region is made of their posts, not of this box.
    room = 0.06 * (high - low) + (0.02 * session.plant.scale + session.plant.error)[:, 0]
    around = tuple(zip(map(Fraction, low - room), map(Fraction, high + room), strict=True))
    goal = Goal((("", (around,)),), comfort=0.005)
    # Proofs that keep failing mean a state at the brink, which splitting only closes in on.
    retries = 12 + len(guesses) // 2
    return Decomposition(session, goal, effort, tight=True, retries=retries).run([], guesses)


def region_of(problem: Problem, cells: Sequence[Cell], scale: Array) -> list[Box]:
    """A few boxes that hold every reading after the cells' patterns."""
    pending, region = [[widen(cell.post, problem.reading_error) for cell in cells]], []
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


def _gather(
    session: Session,
    region: Sequence[Box],
    waypoint: Waypoint,
    radius: float,
    effort: Effort,
    budget: float,
) -> list[Guess]:
    def find(pieces: Sequence[Piece]) -> list[Guess]:
        boxes = [piece.box for piece in pieces]
        # For a few boxes, a broader search costs hardly more.
        breadth = effort.breadth * (2 if len(boxes) < 4 else 1)
        found = session.find(boxes, waypoint, effort.length, breadth)
        return list(map(Guess, pieces, found))

    scale, floor = session.plant.scale[:, 0], None
    pieces, guesses = [Piece.whole(box) for box in region], list[Guess]()
    best, least, stale = list[Guess](), np.inf, 0
    while pieces:
        found = find(pieces)
        guesses += [guess for guess in found if guess.finding.patterns]
        if wide := [guess for guess in found if not guess.finding.patterns]:
            if best:
                break
            _require_hope(session, wide, waypoint, effort, len(guesses) + 2 * len(wide) > budget)
        else:
            posts = np.array([guess.finding.post for guess in guesses])
            reach = np.abs(posts - waypoint.path[-1]).max(axis=1) / scale
            farthest = reach.max(axis=0)
            if floor is None and farthest.max() > radius:
                moved, floor = _rendezvous(session, hull(region), waypoint, radius, effort)
                if moved != waypoint:
                    waypoint, pieces, guesses = moved, [guess.piece for guess in guesses], []
                    continue
            measure = float(np.linalg.norm(farthest.clip(min=radius)))
            stale += 1
            if measure < _GAIN * least or farthest.max() <= radius:
                best, least, stale = list(guesses), measure, 0
            sticks_out = (reach > np.maximum(radius, 0.8 * farthest)).any(axis=1)
            if len(guesses) + sticks_out.sum() > budget:
                break
            is_hopeful = floor is not None and np.linalg.norm(floor.clip(radius)) < _HOPE * least
            if stale >= _PATIENCE and not is_hopeful:
                break
            wide = [guess for guess, out in zip(guesses, sticks_out, strict=True) if out]
            guesses = [guess for guess, out in zip(guesses, sticks_out, strict=True) if not out]
        pieces = []
        for guess in wide:
            if halves := guess.piece.split(guess.finding.influence, effort.depth):
                pieces += halves
            elif guess.finding.patterns:
                guesses.append(guess)
            else:
                raise StuckError(guess.piece.box, "depth", effort.length, guess.finding.miss)
    return best


def _rendezvous(
    session: Session, box: Box, waypoint: Waypoint, radius: float, effort: Effort
) -> tuple[Waypoint, Array]:
    """A waypoint near this one that the box's corners can all reach, and how near they come.

    A route may take all the authority that its own state has. If the corners that can follow it
    did so, they would leave the others behind.
    """
    states, scale = sample_states(box), session.plant.scale[:, 0]
    best, floor = waypoint, np.full(len(box), np.inf)
    for _ in range(4):
        found = session.find(states, waypoint, effort.length, effort.breadth)
        if not (posts := [finding.post for finding in found if finding.patterns]):
            break
        low, high, path = np.min(posts, axis=(0, 1)), np.max(posts, axis=(0, 1)), waypoint.path
        reach = np.maximum(high - path[-1], path[-1] - low) / scale
        if np.linalg.norm(reach) > 0.9 * np.linalg.norm(floor):
            break
        best, floor = waypoint, reach
        if reach.max() <= 0.7 * radius:
            break
        shift = np.linspace(0, 1, len(path))[:, None] * ((low + high) / 2 - path[-1])
        waypoint = Waypoint(tuple(map(tuple, (path + shift).tolist())))
    return best, floor


def _require_hope(
    session: Session, unsafe: Sequence[Guess], waypoint: Waypoint, effort: Effort, spent: bool
) -> None:
    """Raise unless splitting may yet give these pieces a safe pattern."""
    piece, finding, _ = unsafe[0]
    if spent:
        raise StuckError(piece.box, "work", effort.length, finding.miss)
    states = sample_states(piece.box)
    for state, found in zip(states, session.find(states, waypoint, 1, effort.breadth), strict=True):
        if not found.patterns:
            raise StuckError(piece.box, "state", effort.length, found.miss, state)
