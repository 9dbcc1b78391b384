"""Which promise an accurate run breaks, when, and on which facts that rests."""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from certify.model.problem import Objective
from certify.reader.suggest import quote
from certify.sets.numbers import to_float
from synth.control.doubles import Floats
from synth.control.loop import ROUNDING
from synth.control.promises import Samples
from synth.falsification.conditions import Loop
from synth.falsification.trace import Trace
from synth.tuning import falsification as tuning

_FINEST = 10**9
"""An instant of a sample is taken for a fraction of a period with no larger denominator."""
_LATE = 1e-6
"""Of a period: a time is over its limit only by more than this, lest rounding decide."""


class Fact(NamedTuple):
    """From `begin` to `end`, in periods, the true state is in a zone, or else outside it."""

    zone: str
    is_inside: bool
    begin: Fraction
    end: Fraction


class Breach(NamedTuple):
    promise: str
    """As in `Promise.name`; or `rule`, for a reading that has none, `stop`, or `plant`."""
    time: float
    """When it shows."""
    account: str
    facts: tuple[Fact, ...] = ()
    """With the run's decisions, they imply it."""
    periods: int = 0
    """It rests on the decisions of so many periods, and on those that its facts need."""
    lap: Loop | None = None
    """Periods that the run repeats for ever, if it rests on that. Its facts lie within them."""
    is_certain: bool = True
    """False if the run only ended before it met a goal, or the integrator could not go on."""

    def __str__(self) -> str:
        return f"{self.promise}: {self.account}"


def find_breaches(trace: Trace, samples: Samples) -> list[Breach]:
    """The certain ones first, each kind in the order of time."""
    run = _Run(trace, samples)
    found = [*run.trespasses(), *run.endings(), *run.switches(), *run.delays()]
    if not trace.is_cut_short:
        lap = _last_lap(trace, samples)
        found += run.goals_never_met(lap) if lap else run.goals_not_met()
    return sorted(found, key=lambda b: (not b.is_certain, b.lap is not None, b.time))


class _Run:
    def __init__(self, trace: Trace, samples: Samples) -> None:
        self.trace, self.samples, self.problem = trace, samples, trace.problem
        self.goal = self.problem.objective or Objective(start=())
        self.times, self.end = samples.times, float(samples.times[-1])
        self.period, self.periods = to_float(self.problem.period), len(trace.decisions)

    def trespasses(self) -> Iterator[Breach]:
        if label := self.goal.safe:
            excess = -self.samples.depth(label)
            yield from self._trespass("safe", label, excess, "the state is outside")
        for label in self.goal.avoid:
            yield from self._trespass("avoid", label, self.samples.depth(label), "the state is in")
        if (label := self.goal.stay) and (limit := self.goal.within) is not None:
            excess = np.where(self._is_over(self.times, limit), -self.samples.depth(label), 0)
            lead = f"after the {self._show(limit)} allowed, the state is outside"
            yield from self._trespass("within", label, excess, lead)

    def _trespass(self, promise: str, label: str, excess: Floats, lead: str) -> Iterator[Breach]:
        """The first one. Its deepest instant is the easiest to prove."""
        if not (is_beyond := excess > ROUNDING).any():
            return
        first = int(is_beyond.argmax())
        length = int(np.append(is_beyond[first:], False).argmin())
        deepest = self._instant(self.times[first + excess[first : first + length].argmax()])
        fact = Fact(label, promise == "avoid", deepest, deepest)
        time = float(self.times[first])
        yield Breach(promise, time, f"{lead} {quote(label)} at t = {self._show(time)}", (fact,))

    def endings(self) -> Iterator[Breach]:
        when, last = f"at t = {self._show(self.end)}", Fraction(self.periods)
        if (reading := self.trace.unruled) is not None:
            values = zip(self.problem.states, reading, self.problem.measured, strict=True)
            shown = ", ".join(
                f"{name} = {to_float(x):.9g}" for name, x, is_read in values if is_read
            )
            account = f"{when} no rule holds the reading {shown}"
            yield Breach("rule", self.end, account, periods=self.periods + 1)
        elif failure := self.trace.failure:
            yield Breach("plant", self.end, str(failure), is_certain=False)
        elif self.trace.final_stage and self.problem.objective:
            if not (label := self.goal.reach):
                account = f"{when} the controller stops, although it must go on for ever"
                yield Breach("stop", self.end, account, periods=self.periods + 1)
            elif self.samples.depth(label)[-1] < -ROUNDING:
                account = f"{when} the controller stops outside {quote(label)}"
                facts = (Fact(label, False, last, last),)
                yield Breach("reach", self.end, account, facts, self.periods + 1)

    def switches(self) -> Iterator[Breach]:
        modes, rules = self.trace.modes, self.problem.switching
        for hold in rules.holds:
            spells = [
                (held, len([*run])) for held, run in itertools.groupby(modes, hold.modes.count)
            ]
            ends = itertools.accumulate(length for _, length in spells)
            for (held, length), end in zip(spells[:-1], ends, strict=False):
                if held and length < hold.periods:
                    what = f"ends after {length} of the {hold.periods} periods that it must last"
                    yield self._switch("hold", end, f"{quote(modes[end - 1])} {what}")
                    break
        for number, (before, after) in enumerate(itertools.pairwise(modes), 1):
            if (before, after) in rules.forbid:
                yield self._switch("forbid", number, f"{quote(after)} follows {quote(before)}")
                break

    def _switch(self, promise: str, period: int, what: str) -> Breach:
        time = to_float(period * self.problem.period)
        return Breach(promise, time, f"at t = {self._show(time)} {what}", periods=period + 1)

    def delays(self) -> Iterator[Breach]:
        within, every = self.goal.within, self.goal.every
        if (label := self.goal.reach) and within is not None:
            chances = within // self.problem.period + 1  # the readings at which it may stop
            if self.periods >= chances:
                lead = f"the controller has not stopped in {quote(label)}"
                account = f"{lead} within the {self._show(within)} allowed{self._passed(label)}"
                yield Breach("within", to_float(within), account, periods=chances)
        for label in self.goal.visit:
            for first, last in self._absences(label):
                limit = every if first else within
                if limit is not None and self._is_over(self.times[last] - self.times[first], limit):
                    yield self._absence(label, first, last, limit)
                    break

    def _absence(self, label: str, first: int, last: int, limit: Fraction) -> Breach:
        """The fact covers little more than the limit, so as to keep away from the zone's faces."""
        begin, end = self._instant(self.times[first]), self._instant(self.times[last])
        spare = (end - begin - limit / self.problem.period) * tuning.SPARED_SHARE
        time = float(self.times[first]) + to_float(limit)
        if not first:
            account = f"{quote(label)} is not visited within the {self._show(limit)} allowed"
            return Breach("within", time, account, (Fact(label, False, begin, end - spare),))
        visit = self._instant(self.times[self.samples.depth(label)[:first].argmax()])
        facts = Fact(label, True, visit, visit), Fact(label, False, begin + spare, end - spare)
        span = f"from t = {self._show(self.times[first])} to {self._show(self.times[last])}"
        account = (
            f"{quote(label)} is not visited {span}, longer than the {self._show(limit)} allowed"
        )
        return Breach("every", time, account, facts)

    def goals_never_met(self, lap: Loop) -> Iterator[Breach]:
        time = to_float(lap.begin * self.problem.period)
        every = "every period" if lap.length == 1 else f"every {lap.length:,} periods"
        lead = f"from t = {self._show(time)} on the run repeats itself {every}"
        is_in_lap = self.times >= time
        if label := self.goal.reach:
            account = f"{lead}, so it never stops in {quote(label)}{self._passed(label)}"
            yield Breach("reach", time, account, lap=lap)
        if label := self.goal.stay:
            depth = np.where(is_in_lap, self.samples.depth(label), np.inf)
            if depth.min() < -ROUNDING:
                outside = float(self.times[depth.argmin()])
                worst = self._instant(outside)
                seen = f"it is outside each time, as at t = {self._show(outside)}"
                account = f"{lead}, so it never settles in {quote(label)}: {seen}"
                yield Breach("stay", outside, account, (Fact(label, False, worst, worst),), lap=lap)
        for label in self.goal.visit:
            if (self.samples.depth(label)[is_in_lap] < -ROUNDING).all():
                fact = Fact(label, False, Fraction(lap.begin), Fraction(lap.end))
                account = f"{lead}, and from then on never visits {quote(label)}"
                yield Breach("visit", time, account, (fact,), lap=lap)

    def goals_not_met(self) -> Iterator[Breach]:
        """Those that the last stretch of the run has not met. A longer run might."""
        is_late = self.times >= tuning.SETTLED_BY * self.end
        count = f"{self.periods:,} period{'s' * (self.periods != 1)}"
        if label := self.goal.reach:
            account = f"it does not stop in {quote(label)} within {count}{self._passed(label)}"
            yield Breach("reach", self.end, account, is_certain=False)
        if label := self.goal.stay:
            outside = self.times[is_late & (self.samples.depth(label) < -ROUNDING)]
            if outside.size:
                seen = f"it is outside at t = {self._show(outside[-1])}"
                account = f"it does not settle in {quote(label)} within {count}: {seen}"
                yield Breach("stay", float(outside[-1]), account, is_certain=False)
        for label in self.goal.visit:
            visits = self.samples.times_inside(label)
            if not visits.size or visits[-1] < tuning.SETTLED_BY * self.end:
                again = f" again, after t = {self._show(visits[-1])}," if visits.size else ""
                account = f"it does not visit {quote(label)}{again} within {count}"
                yield Breach("visit", self.end, account, is_certain=False)

    def _absences(self, label: str) -> Iterator[tuple[int, int]]:
        """The first and the last sample of each unbroken stretch outside the zone."""
        is_outside = np.concatenate([[False], self.samples.depth(label) < -ROUNDING, [False]])
        edges = np.flatnonzero(np.diff(is_outside)).tolist()
        return ((first, after - 1) for first, after in zip(edges[::2], edges[1::2], strict=True))

    def _passed(self, label: str) -> str:
        """Being in the target is not yet reaching it, which may surprise."""
        if all(stage.cells for stage in self.trace.controller.certificate.stages):
            return "; the rules have no final stage"
        inside = self.samples.times_inside(label)
        return f", although it is there at t = {self._show(inside[0])}" if inside.size else ""

    def _is_over(self, time: Floats, limit: Fraction) -> NDArray[np.bool_]:
        return np.asarray(time > to_float(limit) + _LATE * self.period)

    def _instant(self, time: float) -> Fraction:
        return (Fraction(time) / self.problem.period).limit_denominator(_FINEST)

    def _show(self, time: float | Fraction) -> str:
        return self.samples.show(to_float(time))


def _last_lap(trace: Trace, samples: Samples) -> Loop | None:
    """The run's last periods, if they end as they began: in state, in rule and in conditions."""
    loop, end = trace.conditions.loop, len(trace.decisions) - 1
    states = trace.states[:: trace.conditions.samples]
    begins = np.arange(end - loop.length, loop.begin - 1, -loop.length)
    gaps = abs(states[begins] - states[end])
    for each in trace.controller.periodic:
        turn = to_float(each.turn)
        gaps[:, each.axis] = abs((gaps[:, each.axis] + turn / 2) % turn - turn / 2)
    is_near = (gaps <= tuning.SAME_STATE * samples.scales).all(axis=1)
    last = trace.decisions[end]
    for begin in begins[is_near].tolist():
        own = trace.decisions[begin]
        if own.stage is last.stage and own[1:] == last[1:]:
            return Loop(begin, end)
    return None
