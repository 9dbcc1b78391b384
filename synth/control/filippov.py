"""Following a vector field that has `sign` in it, through crossing, sticking and sliding.

Where the argument of a `sign` is 0 lies its *surface*. During one step each sign keeps its value,
so the field is smooth, and a step that would cross a surface is cut short to end on it. On a
surface that both sides push toward, the field is the mixture of the two that keeps to the surface.
That is a solution in Filippov's sense.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from certify.model.field import VectorField
from synth.control.doubles import Floats
from synth.floats.program import Program

_THICKNESS = 10
"""A state within so many of the integrator's tolerances of a surface is on it."""
_NUDGE = 1e4
"""The step of a difference quotient, in tolerances: 1e-6 of a state's scale."""
_TIME_NUDGE = 1e-8
"""The same in time, as a share of the span. Over so long, a jump to come falsifies the rate."""
_INSTANT = 1e-9
"""A step of this share of the span, that hardly moves the state, may cross anything."""
_CHECKPOINTS = (0.19, 0.41, 0.59, 0.83, 1.0)
"""Where in a step crossings are looked for. Uneven, so that no oscillation hides between them."""
_SWEEPS = 50
"""The most rounds in which the mixtures on several surfaces are fitted to each other."""


class SignedField:
    """A mode's field, with the value of each `sign` left for the caller to choose."""

    def __init__(self, field: VectorField) -> None:
        with np.errstate(all="ignore"):
            program = Program(field, ("state", "parameter", "disturbance"), {})
        self.program = program.with_signs_given().continued()  # a step looks beyond a surface
        """It gives the derivatives, and then the argument of each sign."""
        numbers = {place: number for number, (place, _) in enumerate(program.jumps)}
        uses: list[set[int]] = []
        for place, term in enumerate(field.terms):
            own = {numbers[place]} if place in numbers else set()
            uses.append(own.union(*(uses[arg] for arg in term.args)))
        self.inner = [uses[argument] for _, argument in program.jumps]
        """For each sign, the earlier ones that its argument uses."""


class Point(NamedTuple):
    time: float
    state: Floats


class Surfaces:
    """The field for one step at a time: call `begin`, integrate this, then ask `share_allowed`."""

    def __init__(
        self,
        field: SignedField,
        parameters: Sequence[float],
        disturbances: Callable[[float], Sequence[float]],
        tolerance: Floats,
        span: float,
    ) -> None:
        self._field, self._parameters, self._disturbances = field, parameters, disturbances
        self._tolerance, self._span = tolerance, span
        self._signs = np.ones(len(field.inner))
        self._thickness = np.zeros(len(field.inner))
        self._sliding: list[int] = []

    def begin(self, start: Point) -> None:
        """Choose the value of each sign, and the surfaces to slide on, for a step from here."""
        self._signs = self._settled(start, self._signs, range(len(self._signs)))
        self._thickness = _THICKNESS * abs(self._gradients(start)) @ self._tolerance
        touched = abs(self._arguments(start, self._signs)) <= self._thickness
        self._sliding = np.flatnonzero(touched).tolist()
        if self._sliding:
            _, shares = self._mixture(start)
            self._signs[self._sliding] = 2 * shares - 1
            self._signs = self._settled(start, self._signs, self._outer())
            self._sliding = [n for n in self._sliding if abs(self._signs[n]) < 1]

    def __call__(self, time: float, state: Floats) -> Floats:
        if self._sliding:
            return self._mixture(Point(time, state))[0]
        return self._values(Point(time, state), self._signs)[: len(state)]

    def share_allowed(self, start: Point, end: Point, stiff: bool) -> float:
        """1 if the step crosses no surface; or else about the share of it before the first."""
        h, chord = end.time - start.time, end.state - start.state
        bends = [h * self(*point) - chord for point in (start, end)]
        if h <= _INSTANT * self._span and (abs(chord) <= self._tolerance).all():
            return 1.0  # an argument may jump over its surface, as a disturbance does
        fixed = np.ones(len(self._signs), dtype=bool)
        fixed[self._sliding + self._outer()] = False
        before, clear = 0.0, self._signs * self._arguments(start, self._signs)
        for share in _CHECKPOINTS:
            state = start.state + share * chord
            if not stiff:  # Hermite's cubic; the slopes of a stiff field would throw it far off
                state = state + share * (1 - share) * ((1 - share) * bends[0] - share * bends[1])
            now = self._signs * self._arguments(Point(start.time + share * h, state), self._signs)
            crossed = fixed & (now < -self._thickness)
            if crossed.any():
                secant = np.where(clear > self._thickness, clear / (clear - now), 0.5)
                return before + (share - before) * min(0.999, float(secant[crossed].min()))
            before, clear = share, now
        has_left = abs(self._arguments(end, self._signs)) > 2 * self._thickness
        return 0.5 if has_left[self._sliding].any() else 1.0

    def _values(self, point: Point, signs: Floats) -> Floats:
        felt = self._disturbances(point.time)
        return np.array(self._field.program(point.state, self._parameters, felt, signs))

    def _arguments(self, point: Point, signs: Floats) -> Floats:
        return self._values(point, signs)[len(point.state) :]

    def _gradients(self, point: Point) -> Floats:
        """A row for each sign's argument, and a column for each state."""
        columns = []
        for nudge in np.diag(_NUDGE * self._tolerance):
            above, below = point.state + nudge, point.state - nudge
            rise = self._arguments(Point(point.time, above), self._signs)
            rise = rise - self._arguments(Point(point.time, below), self._signs)
            columns.append(rise / (above - below).sum())
        gradients: Floats = np.nan_to_num(np.array(columns).T, posinf=0, neginf=0)
        return gradients

    def _outer(self) -> list[int]:
        """The signs whose arguments use one that slides."""
        moving = set(self._sliding)
        for number, inner in enumerate(self._field.inner):
            if inner & moving:
                moving.add(number)
        return sorted(moving.difference(self._sliding))

    def _settled(self, point: Point, signs: Floats, numbers: Sequence[int]) -> Floats:
        """`signs`, with those in `numbers` set to the signs of their arguments."""
        signs, arguments = signs.copy(), None
        for number in numbers:
            if arguments is None or self._field.inner[number]:
                arguments = self._arguments(point, signs)
            signs[number] = -1 if arguments[number] < 0 else 1
        return signs

    def _mixture(self, point: Point) -> tuple[Floats, Floats]:
        """The sliding field, and for each of its surfaces the share of the positive side."""
        corners = np.array([*itertools.product((-1.0, 1.0), repeat=len(self._sliding))])
        sides = np.tile(self._signs, (len(corners), 1))
        sides[:, self._sliding] = corners
        if outer := self._outer():
            sides = np.array([self._settled(point, signs, outer) for signs in sides])
        slopes = np.array([self._values(point, signs)[: len(point.state)] for signs in sides])
        rates = slopes @ self._gradients(point).T + self._drift(point)
        if (indirect := np.ptp(rates, axis=0) == 0)[self._sliding].any():
            rates += indirect * self._gain_in_rate(point, sides, slopes)
        shares = _balance(corners > 0, rates[:, self._sliding])
        return _weights(corners > 0, shares) @ slopes, shares

    def _gain_in_rate(self, point: Point, sides: Floats, slopes: Floats) -> Floats:
        """What each argument's rate gains, on each side, in the time it takes to cross its surface.

        Where a sign acts only on its argument's second derivative, the state may swing through the
        surface ever faster. Balancing the later rates brings it to rest, once a swing is about as
        small as the surface is thick.
        """
        gradients, accelerations = self._gradients(point), []
        moment = _NUDGE / max((abs(slopes) / self._tolerance).max(), _NUDGE / self._span)
        for signs, slope in zip(sides, slopes, strict=True):
            later = Point(point.time, point.state + moment * slope)
            rates = self._gradients(later) @ self._values(later, signs)[: len(slope)]
            accelerations.append((rates - gradients @ slope) / moment)
        spread = np.ptp(accelerations, axis=0)
        crossing_time = np.where(spread > 0, np.sqrt(2 * self._thickness / spread), 0)
        gains: Floats = crossing_time * np.array(accelerations)
        return gains

    def _drift(self, point: Point) -> Floats | float:
        """How fast a disturbance that varies with time moves each argument."""
        later = Point(point.time + _TIME_NUDGE * self._span, point.state)
        if self._disturbances(later.time) == self._disturbances(point.time):
            return 0.0
        change = self._arguments(later, self._signs) - self._arguments(point, self._signs)
        return change / (later.time - point.time)


def _weights(positive: NDArray[np.bool_], shares: Floats) -> Floats:
    """Of each corner. They are not negative and sum to 1, so a mixture is in the convex hull."""
    weights: Floats = np.where(positive, shares, 1 - shares).prod(axis=1)
    return weights


def _balance(positive: NDArray[np.bool_], rates: Floats) -> Floats:
    """Shares with which each argument stays at 0, or leaves it on the side that has all the share.

    `rates` has the derivative of each argument in each corner. Each share is fitted in turn.
    """
    shares = np.full(positive.shape[1], 0.5)
    for _ in range(_SWEEPS):
        before = shares.copy()
        for number in range(len(shares)):
            shares[number] = 0
            below = _weights(positive, shares) @ rates[:, number]
            shares[number] = 1
            above = _weights(positive, shares) @ rates[:, number]
            if above < 0:
                shares[number] = below / (below - above) if below > 0 else 0
        if len(shares) == 1 or np.array_equal(shares, before):
            break
    return shares
