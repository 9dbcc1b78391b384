"""Follows one set of starting states through a pattern, and holds it against the stored boxes."""

from dataclasses import dataclass
from typing import NamedTuple

from flint import arb_mat, ctx, fmpq

from checker.field import Field, field_of
from checker.geometry import Box, common, show, show_interval, with_side, within
from checker.graph import Mode
from checker.intervals import ZERO, NoEnclosureError, add, multiply, shortened
from checker.taylor import Step, affine_step, box_of, taylor_step
from checker.zonotope import Zonotope

PRECISION = 64  # bits, at the first level of effort
_TICKS = 2**44  # of a slice. No step is shorter than one, and the steps of a slice sum to it.


@dataclass(frozen=True)
class Claim:
    """The enclosure claim of one cell. Every box has the parameters' ranges after the states'."""

    names: list[str]
    start: Box
    period: fmpq
    pattern: list[Mode]
    tube: list[list[Box]]
    post: Box


class MissError(Exception):
    """The enclosure is not in a stored box. If it is `apart` from it, then no solution is."""

    def __init__(self, detail: str, axis: int = 0, above: bool = False, apart: bool = False):
        super().__init__(detail)
        self.axis, self.above, self.apart = axis, above, apart


class _Past(NamedTuple):
    field: Field
    h: fmpq
    sweep: arb_mat
    end: arb_mat
    stored: Box


def _inside(balls: arb_mat, box: Box, count: int) -> bool:
    """Arb calls a comparison true only if it is so for every point, and never for a NaN."""
    return all(box[i][0] <= balls[i, 0] <= box[i][1] for i in range(count))


def _exactly(before: Box, step: _Past) -> tuple[Box, Box]:
    """The sweep and the end of a step as exact boxes, from x(t) ∈ x(s) + (t - s)·f(sweep).

    So where a derivative keeps its sign, the bound on that side is the rational start itself.
    """
    sweep, end = box_of(step.sweep), box_of(step.end)
    for _ in range(2):  # a state that stands still can fix the sign of another's derivative
        rates = step.field.true_rates(sweep)
        for known, times in ((before, (ZERO, step.h)), (end, (-step.h, ZERO))):
            sweep = common(sweep, list(map(add, known, [multiply(times, f) for f in rates])))
    after = map(add, before, [multiply((step.h, step.h), f) for f in rates])
    return sweep, common(end, list(map(shortened, after)))


def _fenced(field: Field, before: Box, sweep: Box, stored: Box) -> bool:
    """Whether solutions stay in `stored` because f points inward on each face that they can reach.

    Outside it, their distance from it then grows at most in proportion to itself, as f is
    Lipschitz unless the field is rough. By Grönwall's lemma that distance stays 0.
    """
    if field.rough or not within(before, stored):
        return False
    inner = common(sweep, stored)
    for i, (low, high) in enumerate(stored):
        if sweep[i][0] < low and field.true_rates(with_side(inner, i, low, low))[i][0] < 0:
            return False
        if sweep[i][1] > high and field.true_rates(with_side(inner, i, high, high))[i][1] > 0:
            return False
    return True


class Run:
    """One attempt. A higher level has shorter steps, a higher order and more precision."""

    def __init__(self, claim: Claim, start: Box, level: int, work: int) -> None:
        ctx.prec, ctx.cap = PRECISION + 32 * level, 5 + level
        self.claim, self.level, self.work = claim, level, work
        self.set, self.time = Zonotope.around(start), ZERO
        # The exact box that held the state before the steps in `_since`.
        self._known, self._since = start, list[_Past]()
        # All that follows only steers: the length of steps, and the choice of what to refine.
        self._ticks, self._taken, self._drift = _TICKS >> level, 0, arb_mat(len(start), 1)
        self._scales = [
            float(2 * x.rad()) or 1e300 for x in Zonotope.around(claim.post).hull.entries()
        ]
        self.bend, self.blame = 0.0, [0.0] * len(start)

    def follow(self) -> None:
        """Returns only if every solution from the start keeps to the tube and ends in the post."""
        claim = self.claim
        for j, (mode, slices) in enumerate(zip(claim.pattern, claim.tube, strict=True)):
            for i, stored in enumerate(slices):
                self._cross(mode, claim.period / len(slices), stored, f"tube[{j}][{i}]")
        if not _inside(self.set.hull, claim.post, len(claim.names)):
            self._require(self._recall(), claim.post, "post", self.time)

    def _cross(self, mode: Mode, length: fmpq, stored: Box, label: str) -> None:
        left = _TICKS
        while left > 0:
            if self.work <= 0:
                raise MissError(f"the steps in {label}, at t = {show(self.time)}, are too many")
            self.work -= 1
            ticks = min(self._ticks, left)
            try:
                self._advance(mode, length * ticks / _TICKS, stored, label)
            except NoEnclosureError as error:
                if ticks == 1:
                    raise MissError(f"{error} ({label}, at t = {show(self.time)})") from None
                self._ticks = ticks // 2
                continue
            left, self._taken = left - ticks, self._taken + 1
            if self._taken % 4 == 0:
                self._ticks = min(2 * self._ticks, _TICKS >> self.level)

    def _advance(self, mode: Mode, h: fmpq, stored: Box, label: str) -> None:
        field = field_of(mode, False, ctx.prec, ctx.cap)
        try:
            step = self._step(field, h)
        except NoEnclosureError:
            if self._ticks > _TICKS >> (self.level + 4) or not field.steep:
                raise
            field = field_of(mode, True, ctx.prec, ctx.cap)
            step = self._step(field, h)
        past = _Past(field, h, step.sweep, step.end.hull, stored)
        if not _inside(step.sweep, stored, len(self.claim.names)):
            before = self._recall()
            sweep, after = _exactly(before, past)
            if not (within(sweep, stored) or _fenced(field, before, sweep, stored)):
                self._require(after, stored, label, self.time + h)
                self._require(before, stored, label, self.time)
                raise NoEnclosureError("the enclosure sticks out within the shortest step")
        self._since.append(past)
        self.set, self.time, self._drift = step.end, self.time + h, step.drift
        if field.bent_states or self._taken % 8 == 7 or not step.drift.entries()[0].is_zero():
            self.set = self.set.tidied(room=(8 + 4 * len(stored)) << 2 * self.level)

    def _step(self, field: Field, h: fmpq) -> Step:
        if not field.bent_states:
            return affine_step(field, self.set, h)
        hull, scales = self.set.hull.entries(), self._scales
        for axis in range(len(scales)):
            parts = (float(self.set.generators[i, axis]) / scales[i] for i in field.bent_states)
            self.blame[axis] += sum(map(abs, parts))
        share = float(h / self.claim.period) / len(self.claim.pattern) / 64 / 4**self.level
        allowed = [share * (s + float(x.rad())) for x, s in zip(hull, scales, strict=True)]
        step = taylor_step(field, self.set, h, self._drift, allowed)
        self.bend += sum(b / scale for b, scale in zip(step.bend, scales, strict=True))
        return step

    def _recall(self) -> Box:
        """An exact box for the present state. It is worked out only when Arb's will not do."""
        for past in self._since:
            self._known = common(_exactly(self._known, past)[1], past.stored)
            if self._known == common(box_of(past.end), past.stored):  # exactness gains nothing
                self._known = common(box_of(self._since[-1].end), self._since[-1].stored)
                break
        self._since = []
        return self._known

    def _require(self, own: Box, stored: Box, label: str, time: fmpq) -> None:
        for axis, name in enumerate(self.claim.names):
            (a, b), (low, high) = own[axis], stored[axis]
            if not (low <= a and b <= high):
                detail = (
                    f"at t = {show(time)}, {name} is enclosed in {show_interval(own[axis])}, which "
                    f"sticks out of {label}, {show_interval(stored[axis])}, "
                    f"by {show(max(low - a, b - high), 3)}"
                )
                raise MissError(detail, axis, above=b > high, apart=a > high or b < low)
