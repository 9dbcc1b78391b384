"""The choice of steps within a period. It is made in floats, and no bound rests on it."""

import math

from flint import arb

from certify.flow.deviation import signal_sizes
from certify.flow.intervals import Range, ball
from certify.flow.plan import Plan
from certify.flow.program import Program, Ranges, UndefinedError
from certify.flow.steep import can_be_steep

_TRIES = 800  # in one period, at effort 0
_CALM_STEPS = 6  # steps after a failure, before a longer one is tried again
_MOST_REFINEMENTS = 6  # in a row, for accuracy alone: where all is at rest, no step looks accurate
_CRAWL = 25  # a set that takes more steps than this to move by its own width needs none shorter
_NEGLIGIBLE = 1e-30
_PINNED_LEVEL = 3  # at effort 0, a variable that is held in place gets 2^3 steps in a period
_LEAP = 4  # after every 2^4 far shorter steps, one up to 2^4 times as long is tried
_JUMP_OF_WIDTH = 0.15  # at effort 0, a jump may add this share of the set's width in a step,
_JUMP_OF_MOTION = 0.02  # and this share of what a period moves it


class StalledError(ArithmeticError):
    """So many `steps` got to `share` of the period. `cause` stopped the last one that failed."""

    def __init__(self, share: float, steps: int, cause: ArithmeticError | None) -> None:
        self.share, self.steps, self.cause = share, steps, cause


class Pace:
    """The next step is part `position` of the period's 2^`level` equal parts."""

    def __init__(self, field: Program, order: int, effort: int, level: int, least: int) -> None:
        self.field, self.order, self.effort, self.least = field, order, effort, least
        self.deepest = max(18 + 6 * effort, least)
        self.level, self.position = min(max(level, least), self.deepest), 0
        self.most_tries = (_TRIES << 2 * effort) + (4 << least)
        self.tries = self.steps = self.refinements = self.near_edge = 0
        self.steep_tries = 0
        self.failure: ArithmeticError | None = None
        self.failed_at = -_CALM_STEPS
        self.error = 0.0
        self.pinned_level = max(_PINNED_LEVEL + effort, least)
        self.can_leap = any(can_be_steep(node) for node in field.nodes)
        self.leap = 0  # the levels by which the next step tries to leave stiffness behind
        self.noise = [0.0] * len(field.derivatives)  # per period, that no shorter step would avoid
        self.motions = [0.0] * len(field.derivatives)  # the most that any try has moved each axis

    @property
    def finished(self) -> bool:
        return self.position == 1 << self.level

    @property
    def is_last(self) -> bool:
        return self.position + 1 == 1 << self.level

    @property
    def may_pin(self) -> bool:
        """Whether steps are so short that stiffness should not shorten them further."""
        return self.level >= self.pinned_level

    def accepts(self, plan: Plan) -> bool:
        """Whether a valid step is accurate enough. If not, the next try is shorter."""
        self.steep_tries += plan.steep
        # Accuracy alone must never use up the tries: from a quarter on, it gives way by degrees.
        haste = max(16 * self.tries / self.most_tries - 4, 0)
        self.error = self._relative_error(plan) / 2 ** (haste * self.order)
        if self.leap and (self.error > 1 or not plan.pinned):
            self._halve()
            return False
        if self.error > 1 and self.refinements < _MOST_REFINEMENTS and self.level < self.deepest:
            self.refinements += 1
            self._halve()
            return False
        return True

    def fail(self, cause: ArithmeticError) -> None:
        if not self.leap:
            self.failure, self.failed_at = cause, self.steps
            if isinstance(cause, UndefinedError):  # creeping along an edge seldom ends well
                self.near_edge += 1
        self._halve()

    def proceed(self, plan: Plan, errors: list[arb]) -> None:
        """After a step that added `errors` to the set."""
        self.noise = [
            max(float(error) - 2 * float(part.rad()), 0.0) * 2**self.level
            for error, part in zip(errors, plan.truncation, strict=True)
        ]
        self.position, self.steps, self.refinements = self.position + 1, self.steps + 1, 0
        calm = self.steps >= self.failed_at + _CALM_STEPS or self.finished
        easy = self.error * 2**self.order < 1
        depth = self.level - self.pinned_level
        due = self.can_leap and depth > 1 and self.position % (1 << _LEAP) == 0
        self.leap = min(depth, _LEAP) if due and not self.finished else 0
        if self.leap:
            self.level, self.position = self.level - self.leap, self.position >> self.leap
        elif easy and calm and self.position % 2 == 0 and self.level > self.least:
            self.level, self.position = self.level - 1, self.position // 2
        self._count()

    def _halve(self) -> None:
        """Or, after a leap that failed, go back to the step before it."""
        times, self.leap = self.leap or 1, 0
        self.level, self.position = self.level + times, self.position << times
        self._count()

    def _count(self) -> None:
        self.tries += 1
        spent = self.tries >= self.most_tries or self.near_edge > 2 * self.deepest
        if not self.finished and (spent or self.level > self.deepest):
            cause = self.failure if self.steps <= self.failed_at + 2 * _CALM_STEPS else None
            raise StalledError(self.position / (1 << self.level), self.steps, cause)

    def _relative_error(self, plan: Plan) -> float:
        """The error that a shorter step would avoid, over what is tolerated.

        A wide set tolerates a share of what the step changes in its width; a point, a share of its
        motion.
        """
        step, effort, drift = float(plan.step), self.effort, plan.deviation
        of_width = 0.02 / 5**effort
        of_motion = (0.1 / 2**effort) ** (self.order + 1) * (1 if self.order > 2 else 2**effort)
        is_free = not (plan.pinned or plan.jumps)  # else no step is short enough for these two
        swept = is_free and self._is_swept(plan, plan.relaxed)
        is_pushed = drift and effort and is_free
        pushes = signal_sizes(plan.program, _halfway(plan)) if is_pushed else None
        by_faces = plan.steep and effort and not self.may_pin
        worst, crawls = self._jump_error(plan) ** self.order, True
        for i, (low, high) in enumerate(plan.true.ranges.derivatives):
            slow, fast = float(low) * step, float(high) * step
            width, motion = float(plan.start[i][1] - plan.start[i][0]), max(-slow, fast)
            self.motions[i] = max(self.motions[i], motion)
            crawls = crawls and motion * _CRAWL * 2**effort <= width
            if by_faces:  # their error is of first order in the distance that they move
                stride = motion * 2**effort / (width + _NEGLIGIBLE)
                worst = max(worst, min(stride, 2.0) ** self.order)
            error = float(plan.truncation[i].rad())
            allowed = of_width * (min(width, fast - slow) / 2 + width / 1000) + _NEGLIGIBLE
            allowed += of_motion * (motion + self.motions[i] / 1000)
            allowed += self.noise[i] / 2**self.level * 0.03 / 2**effort if not swept else 0.0
            if drift:
                total = float(drift.end[i])
                from_kinks = float(drift.from_kinks[i]) if swept else 0.0
                error += from_kinks
                allowed += of_width * max(total - from_kinks, 0.0)
                if pushes:  # the deviation is bounded over the whole step, to first order only
                    scale = (total + width / (1 << self.level)) * 0.2 / 2**effort + allowed
                    excess = min(max(total - pushes[i] * step, 0.0) / scale, 1e3)
                    worst = max(worst, excess**self.order)
            worst = max(worst, error / allowed)
        if crawls:  # then the set's width causes the error, and halving the set is the cure
            return min(worst, 1.0)
        return math.inf if math.isnan(worst) else worst

    def _jump_error(self, plan: Plan) -> float:
        """The same for the signals that stand for jumps, whose error is of first order in the step.

        A set that sticks or slides is at the jump in every step, however short. So shorter steps
        than the pinned ones serve only to close in on a jump that still lies ahead.
        """
        if not (plan.deviation and self._is_swept(plan, plan.jumps)):
            return 0.0
        period, worst = float(plan.step) * 2**self.level, 0.0
        for i, (slow, fast) in enumerate(plan.true.ranges.derivatives):
            width = float(plan.start[i][1] - plan.start[i][0])
            motion = max(-float(slow), float(fast)) * period
            allowed = (_JUMP_OF_WIDTH * width + _JUMP_OF_MOTION * motion) / 3**self.effort
            worst = max(worst, float(plan.deviation.from_kinks[i]) / (allowed + _NEGLIGIBLE))
        still = self.field.ranges(plan.start, extended=True)
        values = (self.field.value(node, still) for node in plan.jumps)
        has_arrived = any(low < high for low, high in values)
        return min(worst, 1.0 if self.may_pin and has_arrived else 2.0)

    def _is_swept(self, plan: Plan, nodes: list[int]) -> bool:
        """Whether a stand-in owes its error more to the step's length than to the set's width."""
        if not nodes:
            return False
        still, moving = self.field.ranges(plan.start, extended=True), plan.true.ranges
        return any(
            ball(*_driver(self.field, moving, node)).rad()
            > 1.5 * ball(*_driver(self.field, still, node)).rad()
            for node in nodes
        )


def _driver(field: Program, ranges: Ranges, node: int) -> Range:
    """The range that sets the size of a node's signal: its argument's, or a ratio's pivot's."""
    if node in field.ratios:
        return field.ratios[node].reads[0].range(ranges.slots)
    return ranges.arguments[node][-1]


def _halfway(plan: Plan) -> list[Range]:
    """A guess at the box in the middle of the step."""
    shifts = (((slow + fast) * plan.step / 4).mid() for slow, fast in plan.true.ranges.derivatives)
    return [(shift + a, shift + b) for (a, b), shift in zip(plan.start, shifts, strict=True)]
