"""Of one attempt's laws, one that serves the whole start, and is small together with its proof."""

import math
from collections.abc import Iterator

from certify.certificate.law import Law
from synth.closure.closure import Closure
from synth.closure.trials import Trial
from synth.floats.program import Array
from synth.solvers.law.attempt import Attempt
from synth.solvers.law.learning import Learner
from synth.solvers.protocol import Sought
from synth.tuning import law as tuning


def find_whole(attempt: Attempt, starts: Array) -> Closure | Sought:
    """A law whose graph has no fault in floats; or else how far the attempt got."""
    learner = attempt.learner(starts, whole=True)
    if isinstance(learner, Sought):
        return learner
    search = _Search(attempt, learner)
    for law in search.promising_laws():
        search.try_law(law)
        if search.is_over:
            break
    return search.best or search.furthest


class _Search:
    def __init__(self, attempt: Attempt, learner: Learner) -> None:
        self.attempt, self.learner = attempt, learner
        self.best: Closure | None = None
        self.furthest = Sought("runs")
        self._misses = 0

    @property
    def is_over(self) -> bool:
        """A larger law is worth a try only while the proof is much the larger."""
        if self.best is None:
            return self._misses >= tuning.MISSES
        return self._misses > 0 or self.best.size < max(_price(self.best.law), tuning.SMALL_PROOF)

    def promising_laws(self) -> Iterator[Law]:
        """Each that loses little on the mesh, and hardly more than any before it.

        If one that loses more is still the best at the end, it has its turn then.
        """
        runner_up, least = None, math.inf
        for law, losses in self.attempt.laws(self.learner):
            loss = float(losses.max())
            if loss < min(tuning.PROMISING, tuning.NEARLY_AS_GOOD * least):
                runner_up = None
                yield law
            elif self.best:
                return
            elif loss < least:
                runner_up = law
            least = min(least, loss)
        if runner_up and least < tuning.FAINT_HOPE:
            yield runner_up

    def try_law(self, law: Law) -> None:
        attempt, best = self.attempt, self.best
        trial = attempt.trial(law, self.learner, self.learner.starts)
        if trial.fails.any():
            self.furthest = _refuted(trial).further(self.furthest)
            return
        closure = Closure(attempt.setting, law, trial)
        most = min(attempt.size * tuning.SIZE_AFTER_A_MISS**self._misses, tuning.LARGEST_SIZE)
        if closure.refine(best.size + _price(best.law) - _price(law) if best else most):
            if not best or closure.size + _price(law) < best.size + _price(best.law):
                self.best = closure
            self._misses = 0 if self.best is closure else 1
            return
        self._misses += 1
        self.furthest = self.furthest.further(unproved(closure))
        self.learner.learn_from_parts(closure)


def unproved(closure: Closure) -> Sought:
    """What is left wrong with its graph."""
    if not closure.faults:
        return Sought("proof", cause="lost")
    fault = closure.faults[0]
    return Sought("proof", zone=fault.zone, cause=fault.cause, periods=fault.periods)


def _refuted(trial: Trial) -> Sought:
    if (trial.is_broken & ~trial.is_slow).any():
        cause = "unsafe"
    else:
        cause = "slow" if trial.is_slow.any() else "unsettled"
    return Sought("runs", 1 - float(trial.fails.mean()), cause=cause)


def _price(law: Law) -> float:
    return tuning.RULE_SIZE * len(law.rules)
