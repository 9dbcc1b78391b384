"""A run of plain rules under given conditions, and what it shows."""

from dataclasses import dataclass

import numpy as np

from synth.control.controller import Controller
from synth.control.promises import Promise, Samples, judge
from synth.control.simulate import Run
from synth.falsification.between import close_samples
from synth.falsification.breaches import Breach, find_breaches
from synth.falsification.conditions import Conditions
from synth.falsification.trace import Trace, follow


@dataclass(frozen=True)
class Replay:
    trace: Trace
    samples: Samples
    """The trace's own, and some between them."""
    breaches: tuple[Breach, ...]

    @property
    def breach(self) -> Breach | None:
        """The first that is certain, or else any."""
        return self.breaches[0] if self.breaches else None

    @property
    def is_broken(self) -> bool:
        return any(breach.is_certain for breach in self.breaches)

    def run(self) -> Run:
        """As `simulate` would give it."""
        trace, problem = self.trace, self.trace.problem
        signal = trace.conditions.signal(problem)
        felt = [[own[d] for d in problem.disturbances] for own in map(signal, trace.times.tolist())]
        return Run(
            times=trace.times,
            states=trace.states,
            disturbances=np.array(felt).reshape(len(felt), len(problem.disturbances)),
            modes=trace.modes,
            stages=tuple(decision.stage.name for decision in trace.decisions),
            cells=tuple(decision.number for decision in trace.decisions),
            parameters={name: float(p) for name, p in trace.conditions.parameters.items()},
            samples=trace.conditions.samples,
            final_stage=trace.final_stage,
            promises=self._promises(),
        )

    def _promises(self) -> tuple[Promise, ...]:
        """What the samples show of those that are kept, and then the breaches."""
        broken = [Promise(b.promise, True, b.account) for b in self.breaches if b.is_certain]
        seen = judge(self.samples, self.trace.modes, stopped=bool(self.trace.final_stage))
        names = {promise.name for promise in broken}
        return (*(promise for promise in seen if promise.name not in names), *broken)


def replay(controller: Controller, conditions: Conditions) -> Replay:
    trace = follow(controller, conditions)
    samples = close_samples(trace)
    return Replay(trace, samples, tuple(find_breaches(trace, samples)))
