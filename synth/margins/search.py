"""The widest range that is proved: each end on its own, and then both together.

Runs in floats bracket an end from beyond, which is cheap. Proofs then close in on it from within.
One at the very limit would grow without end, so each is given up at a certain size.
A range counts as proved only once the checker has verified its certificate.
"""

import math
import time
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from certify import deadline
from certify.certificate.model import Certificate
from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.sets.boxes import Interval
from certify.sets.numbers import spell
from synth.falsification.search import Search
from synth.falsification.verdict import runnable
from synth.margins.edges import find_edge, shortest_near
from synth.margins.quantity import Quantity
from synth.result import Limit, Margin
from synth.rules.findings import NotProvedError
from synth.rules.model import Rules
from synth.rules.recertify import Recertified
from synth.tuning import falsification as tuning

LOW, HIGH = 0, 1
_Proofs = list[tuple[Interval, Recertified]]


class Verified(NamedTuple):
    bounds: Interval
    proof: Recertified
    data: bytes


class Tools(NamedTuple):
    rules_for: Callable[[Problem], Rules]
    prove: Callable[[Problem, Rules, float], Recertified]
    """Within a limit on the proof's size. Raises NotProvedError."""
    verify: Callable[[Certificate], bytes]
    """Raises NotProvedError."""
    tell: Callable[[str], None]


class MarginSearch:
    def __init__(self, quantity: Quantity, tools: Tools, seconds: float) -> None:
        self._quantity, self._tools = quantity, tools
        self._end = time.monotonic() + seconds
        self._size_limit = math.inf
        """At which a proof is given up. The first has only the usual one."""
        self._sides = [HIGH] if quantity.kind == "sensor error" else [LOW, HIGH]
        self._is_out_of_time = False
        """Whether the clock, rather than a run or a proof, has decided anything."""

    def widest(self, origin: Verified) -> tuple[Margin, Verified]:
        """Around a range that is proved."""
        self._size_limit = tuning.GROWTH_OF_A_PROOF * origin.proof.size + tuning.SPARE_SIZE
        count = len(self._sides)
        breaks = [
            self._bracket(origin.bounds, side, self._share(tuning.SHARE_OF_BRACKETS / count))
            for side in self._sides
        ]
        limits: dict[int, Limit] = {}
        alone: list[Verified] = []
        for side, (broken, account) in zip(self._sides, breaks, strict=True):
            searches_left = 2 * count - 1 - len(alone)
            alone.append(self._one_end(origin, side, broken, self._share(1 / searches_left)))
            end = alone[-1].bounds[side]
            is_unlimited = broken is None and end == self._furthest(origin.bounds, side)
            limits[side] = Limit(end, broken, account, is_unlimited)
        widened = [own for own in alone if own is not origin] or [origin]
        best = self._both_ends(origin, *widened) if len(widened) == 2 else widened[0]
        quantity = self._quantity
        margin = Margin(
            name=quantity.name,
            kind=quantity.kind,
            stated=quantity.stated,
            origin=origin.bounds,
            proved=best.bounds,
            low=limits.get(LOW),
            high=limits[HIGH],
            is_out_of_time=self._is_out_of_time,
        )
        return margin, best

    def narrower(self) -> Margin | None:
        """For rules that are not proved as stated: around a single value at which they are."""
        low, high = self._quantity.stated
        if low == high or self._quantity.kind == "constant":
            return None
        middle = shortest_near((low + high) / 2, (high - low) / 10)
        for value in [low] if self._sides == [HIGH] else [middle, low, high]:
            until, proofs = self._share(tuning.SHARE_OF_AN_ANCHOR), _Proofs()
            is_open = self._breach((value, value), until) is None
            is_proved = is_open and self._is_proved((value, value), until, proofs)
            if is_proved and (anchor := self._last_verified(proofs)):
                return self.widest(anchor)[0]
        return None

    @property
    def is_out_of_time(self) -> bool:
        return self._is_out_of_time

    def _bracket(
        self, origin: Interval, side: int, until: float
    ) -> tuple[Fraction | None, str | None]:
        """The nearest end at which a run is found to break the objective, and how it does."""
        accounts: dict[Fraction | None, str | None] = {None: None}

        def is_kept(end: Fraction) -> bool | None:
            accounts[end] = self._breach(_with_end(origin, side, end), until)
            return None if accounts[end] is None and self._is_past(until) else not accounts[end]

        edge = find_edge(is_kept, origin[side], self._step(side), self._furthest(origin, side))
        return edge.bad, accounts[edge.bad]

    def _one_end(
        self, origin: Verified, side: int, broken: Fraction | None, until: float
    ) -> Verified:
        proofs: _Proofs = []

        def is_proved(end: Fraction) -> bool | None:
            return self._is_proved(_with_end(origin.bounds, side, end), until, proofs)

        limit = self._furthest(origin.bounds, side)
        find_edge(is_proved, origin.bounds[side], self._step(side), limit, broken)
        return self._last_verified(proofs) or origin

    def _both_ends(self, origin: Verified, lower: Verified, higher: Verified) -> Verified:
        """Each gets the same share of what it has on its own; failing that, one gets it all."""
        (low, high), proofs = origin.bounds, _Proofs()
        down, up = low - lower.bounds[LOW], higher.bounds[HIGH] - high

        def is_proved(share: Fraction) -> bool | None:
            reach = min(share, 1 - share, tuning.MARGIN_PRECISION) / 2
            ends = (low - share * down, down), (high + share * up, up)
            least, most = (shortest_near(end, reach * gain) if reach else end for end, gain in ends)
            return self._is_proved((least, most), self._end, proofs)

        # Half comes first, since it is quick to prove. The next stride is the whole.
        find_edge(is_proved, Fraction(0), Fraction(1, 2), Fraction(1))
        return self._last_verified(proofs) or (lower if down > up else higher)

    def _breach(self, bounds: Interval, until: float) -> str | None:
        self._tools.tell(f"{self._spelled(bounds)}: looking for a run that breaks the objective")
        problem = self._quantity.problem_with(bounds)
        if (controller := runnable(problem, self._tools.rules_for(problem))) is None:
            return None
        with deadline.within(until - time.monotonic()):
            search = Search(controller, tuning.QUICK)
            found = search.find(simplifies=False)
            if search.slow and not found:  # a longer look is then likelier to pay than a proof
                found = Search(controller, tuning.THOROUGH).find(simplifies=False)
        return str(found.breach) if found else None

    def _is_proved(self, bounds: Interval, until: float, proofs: _Proofs) -> bool | None:
        """None once the time is up. A proof is appended to `proofs`."""
        if self._is_past(until):
            return None
        self._tools.tell(f"{self._spelled(bounds)}: proving")
        problem = self._quantity.problem_with(bounds)
        try:
            with deadline.within(until - time.monotonic()):
                rules = self._tools.rules_for(problem)
                proofs.append((bounds, self._tools.prove(problem, rules, self._size_limit)))
        except deadline.OutOfTimeError:
            self._is_out_of_time = True
            return False
        except NotProvedError as failure:
            self._is_out_of_time |= failure.is_out_of_time
            return False
        except ProblemError:
            return False
        return True

    def _last_verified(self, proofs: _Proofs) -> Verified | None:
        """Each proof is of a wider range than the one before it."""
        for bounds, proof in reversed(proofs):
            try:
                return Verified(bounds, proof, self._tools.verify(proof.certificate))
            except NotProvedError:
                continue
        return None

    def _step(self, side: int) -> Fraction:
        return self._quantity.step if side == HIGH else -self._quantity.step

    def _furthest(self, origin: Interval, side: int) -> Fraction:
        stride = tuning.FURTHEST_WIDENING * self._step(side)
        far, ceiling = shortest_near(origin[side] + stride, abs(stride) / 4), self._quantity.ceiling
        if ceiling is None:
            return far
        return max(origin[side], min(far, shortest_near(ceiling * 11 / 10, ceiling / 10)))

    def _share(self, share: float) -> float:
        """The instant at which this share of the time left is over."""
        now = time.monotonic()
        return now + share * (self._end - now) if self._end < math.inf else math.inf

    def _is_past(self, instant: float) -> bool:
        is_past = time.monotonic() >= instant
        self._is_out_of_time |= is_past
        return is_past

    def _spelled(self, bounds: Interval) -> str:
        return f"{self._quantity.name} in [{spell(bounds[0])}, {spell(bounds[1])}]"


def _with_end(bounds: Interval, side: int, end: Fraction) -> Interval:
    return (end, bounds[1]) if side == LOW else (bounds[0], end)
