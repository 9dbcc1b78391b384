"""Follows one set of starting states through a pattern, and holds it against the stored boxes."""

from functools import lru_cache
from typing import NamedTuple

from flint import arb_mat, ctx, fmpq

from checker.field import Field
from checker.geometry import Box, Interval, common, near, show, show_box, with_side, within
from checker.graph import Mode
from checker.intervals import RANGES, ZERO, box_of, multiply, shortened
from checker.taylor import Step, affine_step, taylor_step
from checker.zonotope import around, spread

PRECISION = 64  # bits, at the first level of effort
_field = lru_cache(maxsize=4096)(Field)
_TICKS = 2**44  # of a slice. No step is shorter than one, and the steps of a slice sum to it.


class Claim(NamedTuple):
    """The enclosure claim of one cell. The start and the post end with the parameters."""

    states: list[str]
    start: Box
    period: fmpq
    pattern: list[Mode]
    tube: list[list[Box]]
    post: Box


class MissError(Exception):
    """Ends a run, where an ArithmeticError only shortens a step."""


def _exactly(before: Box, field: Field, h: fmpq, sweep: Box, end: Box) -> tuple[Box, Box]:
    """Tightens the sweep and the end of a step exactly, by x(t) ∈ x(s) + (t - s)·f(sweep)."""

    def moved(box: Box, times: Interval) -> Box:
        return list(map(RANGES["+"], box, [shortened(multiply(times, rate)) for rate in rates]))

    # Where a derivative keeps its sign, the bound on that side is the rational start itself.
    for _ in range(2):  # a state that stands still can fix the sign of another's derivative
        rates = field.f(sweep)
        sweep = common(sweep, common(moved(before, (ZERO, h)), moved(end, (-h, ZERO))))
    after = moved(before := common(before, sweep), (h, h))
    for i, (least, most) in enumerate(sweep if field.bent_states else []):
        # A state cannot cross a line downward if it is as fast as the line wherever it is below.
        (low, high), (slow, fast) = before[i], rates[i]
        below = with_side(sweep, i, least, min(low + h * max(fast, ZERO), most))
        above = with_side(sweep, i, max(high + h * min(slow, ZERO), least), most)
        after[i] = shortened((low + h * field.f(below)[i][0], high + h * field.f(above)[i][1]))
    return sweep, common(end, after)


def _fenced(field: Field, before: Box, sweep: Box, stored: Box) -> bool:
    """Whether solutions stay in `stored` because f points inward on each face they can reach."""
    # Their distance from it then grows at most in proportion to itself, as f is Lipschitz unless
    # the field is rough. By Grönwall's lemma that distance stays 0.
    if field.rough or not within(before, stored):
        return False
    inner, sides = common(sweep, stored), enumerate(zip(sweep, stored, strict=True))
    return all(
        (least >= low or field.f(with_side(inner, i, low, low))[i][0] >= 0)
        and (most <= high or field.f(with_side(inner, i, high, high))[i][1] <= 0)
        for i, ((least, most), (low, high)) in sides
    )


class Run:
    """One attempt. A higher level has shorter steps, a higher order and more precision."""

    def __init__(self, claim: Claim, start: Box, level: int, work: int, plain: int = 0) -> None:
        ctx.prec, ctx.cap = PRECISION + 32 * level, 5 + min(2 * level, 6)
        self.claim, self.start, self.level, self.work, self.time = claim, start, level, work, ZERO
        # An exact box that held the state, and the steps since then with their stored boxes.
        self._known, self._since = start, list[tuple[Field, fmpq, arb_mat, arb_mat, Box]]()
        self.set, self.apart = around(start), False  # apart: no solution was in the box it missed
        # All that follows only steers: the length of steps, and what is tried after a miss.
        self.ticks = self._longest = _TICKS // (plain or 2**level)  # plain: steps to a slice
        self._plain, self._taken, self._drift = plain, 0, arb_mat(len(start), 1)
        self.bend, self.blame, self.corner = 0.0, [0.0] * len(start), [low for low, _ in start]

    def follow(self) -> None:
        """Returns only if every solution from the start keeps to the tube and ends in the post."""
        claim, fixed = self.claim, self.start[len(self.claim.states) :]
        for j, (mode, slices) in enumerate(zip(claim.pattern, claim.tube, strict=True)):
            for i, stored in enumerate(slices):
                self._cross(mode, claim.period / len(slices), stored + fixed, f"tube[{j}][{i}]")
        if not self._inside(self.set.hull, claim.post):
            self._require(self._recall(), claim.post, "post", self.time)

    def _cross(self, mode: Mode, length: fmpq, stored: Box, label: str) -> None:
        left, field = _TICKS, _field(mode, False, (ctx.prec, ctx.cap))
        while left > 0:
            size = field.cost + len(stored) * self.set.generators.ncols()
            ticks, self.work = min(self.ticks, left), self.work - 1 - size // 3000
            if self.work < 0:
                raise MissError(f"the budget ran out in {label}, at t = {show(self.time)}")
            try:
                self._advance(field, length * ticks / _TICKS, stored, label)
                left, self._taken = left - ticks, self._taken + 1
                self.ticks = min(self.ticks << (self._taken % 4 == 0), self._longest)
            except (ArithmeticError, ValueError) as error:  # Arb raises either
                if min(ticks, self.ticks) == 1:
                    raise MissError(f"at t = {show(self.time)}, {error}") from None
                self.ticks = ticks // 2 if ticks > _TICKS >> 12 else max(ticks // 8, 1)

    def _advance(self, field: Field, h: fmpq, stored: Box, label: str) -> None:
        try:
            step = self._step(field, h, stored)
        except ArithmeticError as error:  # a rough field is a last resort, at the edge of a domain
            halvings = 5 if isinstance(error, FloatingPointError) else 20
            if not 1 < self.ticks <= _TICKS >> (self.level + halvings):
                raise
            step = self._step(field := _field(field.mode, True, (ctx.prec, ctx.cap)), h, stored)
        end = step.end.hull + spread(step.more)
        if self._plain or not self._inside(step.sweep, stored):
            before = self._recall()
            sweep, after = _exactly(before, field, h, box_of(step.sweep), box_of(end))
            if not (within(sweep, stored) or _fenced(field, before, sweep, stored)):
                self._require(before, stored, label, self.time)
                self._require(after, stored, label, self.time + h)
                raise ArithmeticError(f"the enclosure sticks out of {label} in the shortest step")
            if self._plain:  # the exact box holds the end, so it may stand for the zonotope
                step = step._replace(end=around(after), more=step.more * 0)
        if field.bent_states or field.terms or self._taken % 8 == 7:
            step = step._replace(end=step.end.tidied(step.more, 12 * len(stored) << 3 * self.level))
        self._since.append((field, h, step.sweep, end, stored))
        self.set, self.time, self._drift = step.end, self.time + h, step.drift

    def _step(self, field: Field, h: fmpq, stored: Box) -> Step:
        if not field.bent_states:
            return affine_step(field, self.set, h)
        # An error counts by its share of a width. Each level allows less of one.
        scales, sizes, floor = [], [], 0.001 / 256**self.level
        for x, *sides in zip(self.set.hull.entries(), self.claim.post, stored, strict=True):
            widths = [near(b - a) + abs(near(b)) * floor or 1e300 for a, b in sides]
            scales.append(min(*widths, 1 + float(x.abs_upper())))
            sizes.append(scales[-1] + float(x.rad()))
        for i in field.bent_states:  # the axis to bisect is the one that widens these most
            scale = max(scales[i], near(self.claim.start[i][1] - self.claim.start[i][0]) / 2)
            for axis in range(len(scales)):
                self.blame[axis] += abs(float(self.set.generators[i, axis])) / scale
        share = max(near(h / self.claim.period) / len(self.claim.pattern), 0.002) / 4**self.level
        step = taylor_step(field, self.set, h, self._drift, [share * size / 32 for size in sizes])
        self.bend += (bend := max(float(step.bend[i, 0].rad()) / s for i, s in enumerate(sizes)))
        if bend > 0.05 / 2**self.level and not self._plain:
            self.ticks = 1 if self.ticks < _TICKS >> (5 + 3 * self.level) else self.ticks  # give up
            raise ArithmeticError("the enclosure is too wide to follow")
        return step

    def _inside(self, balls: arb_mat, box: Box) -> bool:
        """Arb calls a comparison true only if it is so for every point, and never for a NaN."""
        return all(box[i][0] <= balls[i, 0] <= box[i][1] for i in range(len(self.claim.states)))

    def _recall(self) -> Box:
        """An exact box for the present state. It is worked out only when Arb's will not do."""
        known = self._known
        for field, h, sweep, end, stored in self._since:
            after = _exactly(known, field, h, box_of(sweep), box_of(end))[1]
            known = common(after, stored)
            if after == box_of(end) and self.level < 2:  # it has stopped paying: skip to the end
                known = common(box_of(self._since[-1][3]), self._since[-1][4])
                break
        self._known, self._since = known, []
        return known

    def _require(self, own: Box, stored: Box, label: str, time: fmpq) -> None:
        for i, name in enumerate(self.claim.states):
            (a, b), (low, high) = own[i], stored[i]
            if not (low <= a and b <= high):
                self.apart, slopes = a > high or b < low, self.set.generators.tolist()[i]
                self.corner = [x[(slopes[j] > 0) == (b > high)] for j, x in enumerate(self.start)]
                where = f"at t = {show(time)}, {name} is enclosed in {show_box([own[i]])}"
                excess = f"{show_box([stored[i]])}, by {show(max(low - a, b - high), 3)}"
                raise MissError(f"{where}, which sticks out of {label}, {excess}")
