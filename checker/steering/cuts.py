"""Advice for a bisection against a zone: where to cut, when to give up, and what is then known."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product
from operator import mul
from typing import TYPE_CHECKING

from flint import fmpq

from checker.boxes import ZERO, Box, Interval, common, meets, with_side, within
from checker.sets.angles import Angle
from checker.sets.bisection import Advice, halves
from checker.sets.fault import Fault
from checker.sets.frames import Frame
from checker.sets.infinity import INFINITY, WHOLE_LINE, bounded
from checker.steering import session, simplex
from checker.steering.faces import best_face
from checker.steering.floats import near, width

if TYPE_CHECKING:
    from checker.sets.zones import Patch, Zone

Cut = tuple[int, fmpq]

CUTS = 4_000  # for one box: enough for a curved boundary that is missed by 1e-5 of its width
CUTS_PER_PATCH = 50  # more, for each box of the zone that it meets
FINEST = 2.0**-40  # of a side: a piece that fails at this size most likely touches the boundary
CORNERS = 16  # of a piece that are tried as witnesses
CORNERS_EVERY = 8  # cuts; at the others only the middle is tried
FAR_OUT = 10**6  # times its other end: the corner of an unbounded side
MOST_STATES_TO_SOLVE = 16  # by the simplex method, whose fractions grow with their number
SEARCHED = 1_000  # pieces of a start zone, in search of one state


def _corners(side: Interval) -> Interval:
    """The ends of a side, with far points for infinite ones."""
    low, high = side
    reach = FAR_OUT * (1 + sum((abs(end) for end in side if isinstance(end, fmpq)), ZERO))
    return -reach if low is -INFINITY else low, reach if high is INFINITY else high


def _middle(side: Interval) -> fmpq:
    """A point inside a side. Cutting there again and again runs far out along an unbounded one."""
    low, high = side
    if high is INFINITY:
        return ZERO if low < 0 else 2 * low + 1
    if low is -INFINITY:
        return ZERO if high > 0 else 2 * high - 1
    return (low + high) / 2


def _samples(piece: Box, axes: Sequence[int], corners: bool) -> Iterator[Box]:
    """The piece with these axes fixed at their middles, and maybe at some corners."""

    def fixed(values: Sequence[fmpq]) -> Box:
        sides = list(piece)
        for axis, value in zip(axes, values, strict=True):
            sides[axis] = value, value
        return sides

    yield fixed([_middle(piece[axis]) for axis in axes])
    if corners:
        yield from map(fixed, islice(product(*(_corners(piece[axis]) for axis in axes)), CORNERS))


def _axes_that_matter(zone: "Zone", patches: Sequence["Patch"], frame: Frame) -> list[int]:
    """The axes along which halving can help: all in a frame, else those that outputs read."""
    if frame is not zone.space.plain:
        return list(range(len(frame.margins)))
    outputs = {number for patch in patches for number in patch.outputs}
    return sorted({axis for number in outputs for axis in zone.space.outputs[number].axes})


def _copies(states: Box, piece: Box, angles: Sequence[Angle]) -> list[Box]:
    """The shifts of a zone's box that may meet a piece of at most a turn, rounded inward."""
    copies = [states]
    for axis, _, turn in angles:
        (start, end), low = states[axis], piece[axis][0]
        sides = [WHOLE_LINE]
        if end - start < turn[1]:
            first = int(((low - end) / turn[0]).floor())
            sides = [
                (start + max(k * t for t in turn), end + min(k * t for t in turn))
                for k in range(first, first + 3)
            ]
        copies = [with_side(copy, axis, *side) for copy in copies for side in sides]
    return [copy for copy in copies if all(a <= b for a, b in copy)]


def _overlaps(box: Box, piece: Box) -> bool:
    """Whether a box does more than touch the piece, along the axes on which that is not flat."""
    sides = zip(box, piece, strict=True)
    return all(c < b and a < d if a != b else c <= a <= d for (c, d), (a, b) in sides)


class _Halving:
    """What the three kinds of advice share: a budget, and halving the side that is widest."""

    def __init__(self, zone: "Zone", frame: Frame) -> None:
        self.zone, self.frame = zone, frame
        self.whole: Box = ()
        self.calls = self.allowed = 0

    def begin(self, piece: Box, patches: int) -> bool:
        """Counts a call. Returns whether it is time to try corners."""
        if not self.calls:
            self.whole = piece
            self.allowed = session.terms().budget * (CUTS + CUTS_PER_PATCH * patches)
        self.calls += 1
        return self.calls % CORNERS_EVERY == 1

    def halve(self, piece: Box, axes: Sequence[int], complaint: Fault) -> Cut | Fault:
        """The middle of the side that has been halved least, or else the complaint."""
        shares = [(self._share(piece[axis], self.whole[axis]), axis) for axis in axes]
        share, axis = max(shares, default=(0, 0))
        if share < FINEST:
            return complaint
        return self.within_budget((axis, _middle(piece[axis])))

    def within_budget(self, cut: Cut) -> Cut | Fault:
        """The cut, unless there have been too many."""
        if self.calls > self.allowed:
            return Fault(False, "was not decided within the budget", self.whole)
        return cut

    @staticmethod
    def _share(side: Interval, whole: Interval) -> float:
        """How much of the whole side this is. An unbounded one is measured by its angle."""
        if bounded([whole]):
            return near((side[1] - side[0]) / (whole[1] - whole[0])) if side[0] != side[1] else 0
        return (math.atan(near(side[1])) - math.atan(near(side[0]))) / math.pi

    def where(self) -> str:
        """Names the coordinates of a piece, unless they are the plain states."""
        return f"in frame {self.frame.label!r} " if self.frame.label else ""


class _Fitting(_Halving):
    """For a box that should lie within a zone."""

    def __call__(self, piece: Box) -> Cut | Fault:
        zone, frame = self.zone, self.frame
        patches = zone.near(piece, frame)
        if not patches:
            return Fault(True, f"{self.where()}is outside the zone", piece)
        corners = self.begin(piece, len(patches))
        cut = self._face(piece, patches)
        if cut is not None:
            return self.within_budget(cut)
        for point in _samples(piece, range(len(piece)), corners):
            if all(zone.apart(patch, point, frame) for patch in zone.near(point, frame)):
                return Fault(True, f"{self.where()}is outside the zone", point)
        complaint = Fault(False, f"{self.where()}may leave the zone{_undefined(patches)}", piece)
        return self.halve(piece, _axes_that_matter(zone, patches, frame), complaint)

    def _face(self, piece: Box, patches: Sequence["Patch"]) -> Cut | None:
        """A face of the zone's boxes. In a frame only those of periodic states are upright."""
        space = self.zone.space
        if self.frame is space.plain:
            boxes = [patch.states for patch in patches]
        elif space.angles:
            periodic = {angle.axis for angle in space.angles}
            boxes = [
                [side if axis in periodic else WHOLE_LINE for axis, side in enumerate(patch.states)]
                for patch in patches
            ]
        else:
            return None
        if space.angles:
            boxes = [copy for box in boxes for copy in _copies(box, piece, space.angles)]
        return best_face([box for box in boxes if _overlaps(box, piece)], piece)


def _undefined(patches: Sequence["Patch"]) -> str:
    """The other reason for which a test can fail, if there is one."""
    return ", or an output may be undefined" if any(patch.outputs for patch in patches) else ""


def _cancelled(factors: Sequence[fmpq], values: Sequence[fmpq]) -> float:
    """By how much the terms of a weighted sum are larger than the sum."""
    terms = list(map(mul, factors, values))
    return near(sum(map(abs, terms), ZERO) - abs(sum(terms, ZERO)))


class _Parting(_Halving):
    """For a box that should be apart from one patch of a zone."""

    def __init__(self, zone: "Zone", patch: "Patch", frame: Frame) -> None:
        super().__init__(zone, frame)
        self.patch = patch
        self._losses: list[float] = []  # for each axis, by unit of its width

    def __call__(self, piece: Box) -> Cut | Fault:
        zone, patch, frame = self.zone, self.patch, self.frame
        if frame is zone.space.plain and not patch.outputs and meets(piece, patch.states):
            return Fault(True, "meets the zone", piece)
        if not self.calls and (found := self._solve(piece)):
            return Fault(True, f"{self.where()}is in the zone", found)
        corners = self.begin(piece, 1)
        complaint = Fault(False, f"{self.where()}may meet the zone{_undefined([patch])}", piece)
        if any(self._losses) and not patch.outputs:
            losses = list(map(mul, self._losses, map(width, piece)))
            return self.halve(piece, [losses.index(max(losses))], complaint)
        for point in self._points(piece, corners):
            if zone.inside(point, frame):
                return Fault(True, f"{self.where()}is in the zone", point)
        return self.halve(piece, _axes_that_matter(zone, [patch], frame), complaint)

    def _solve(self, piece: Box) -> Box | None:
        """A point of a leaning box that is in the zone. If there is none, it learns where to cut.

        A sum of states shows such a box to be apart, but the kernel bounds each state alone. What
        cancels in the sum is lost that way, so only the axes along which something does need cuts.
        """
        frame, space = self.frame, self.zone.space
        if frame is space.plain or len(piece) > MOST_STATES_TO_SOLVE or not bounded(piece):
            return None
        forms = [frame.form(row) for row in space.plain.matrix(len(piece)).tolist()]
        answers = [
            simplex.solve(piece, forms, copy)
            for copy in _copies(self.patch.states, frame.to_plain(piece), space.angles)
        ]
        for answer in answers:
            point = [(value, value) for value in answer.point]
            if point and self.zone.inside(point, frame):
                return point
        if len(sums := [answer.factors for answer in answers if answer.factors]) == len(answers):
            columns = zip(*forms, strict=True)
            self._losses = [sum(_cancelled(own, column) for own in sums) for column in columns]
        return None

    def _points(self, piece: Box, corners: bool) -> Iterator[Box]:
        """Points of the piece that are likely to be in the patch."""
        frame, axes = self.frame, range(len(piece))
        if frame is not self.zone.space.plain:
            yield from _samples(piece, axes, corners)
        states = frame.to_plain(piece)
        for copy in _copies(self.patch.states, states, self.zone.space.angles):
            if meets(copy, states):
                points = map(frame.from_plain, _samples(common(copy, states), axes, corners))
                yield from (point for point in points if within(point, piece))


class _Arriving(_Halving):
    """For a box of a start zone, in the plain states, that should arrive in some frame."""

    def __init__(self, zone: "Zone", frame: Frame, miss: Callable[[Box], Fault | None]) -> None:
        super().__init__(zone, frame)
        self.miss = miss

    def __call__(self, piece: Box) -> Cut | Fault:
        zone, plain = self.zone, self.zone.space.plain
        patches = zone.near(piece, plain)
        axes = _axes_that_matter(zone, patches, self.frame)
        corners = self.begin(piece, 1)
        for states in _samples(piece, axes, corners and bool(axes)):
            # Without outputs, all of the piece is in the zone that it was cut from.
            if not _undefined(patches) or zone.inside(states, plain):
                fault = self.miss(states)
                if fault and (fault.known or not axes):
                    return fault
        return self.halve(piece, axes, Fault(False, "was not shown to arrive", piece))


def to_fit(zone: "Zone", frame: Frame) -> Advice:
    """Advice for one box that should lie within a zone."""
    return _Fitting(zone, frame)


def to_part(zone: "Zone", patch: "Patch", frame: Frame) -> Advice:
    """Advice for one box that should be apart from a patch."""
    return _Parting(zone, patch, frame)


def to_arrive(zone: "Zone", frame: Frame, miss: Callable[[Box], Fault | None]) -> Advice:
    """Advice for one box of a start zone. `miss` says why a box of plain states does not arrive."""
    return _Arriving(zone, frame, miss)


def likely_state(zone: "Zone") -> list[fmpq]:
    """A state of the zone, if a search by halving finds one. Otherwise any state."""
    plain = zone.space.plain
    pending = deque((patch, patch.wrapped, 0) for patch in zone.patches)
    for _ in range(SEARCHED + len(pending)):
        if not pending:
            break
        patch, piece, depth = pending.popleft()
        if zone.apart(patch, piece, plain):
            continue
        for point in _samples(piece, range(len(piece)), depth == 0):
            if zone.inside(point, plain):
                return [value for value, _ in point]
        axes = [i for i in _axes_that_matter(zone, [patch], plain) if piece[i][0] != piece[i][1]]
        if axes:
            axis = axes[depth % len(axes)]
            pending += [
                (patch, half, depth + 1) for half in halves(piece, axis, _middle(piece[axis]))
            ]
    return [ZERO] * len(plain.margins)
