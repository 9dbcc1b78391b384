"""From a replay that breaks a promise to what the user gets of it."""

import math
from typing import Literal

import numpy as np

from certify.sets.numbers import to_float
from synth.falsification.breaches import Breach
from synth.falsification.replay import Replay
from synth.falsification.run_file import write_conditions
from synth.floats.zones import Space
from synth.result import Counterexample
from synth.rules.findings import rule_text
from synth.rules.model import Rules

BORDERLINE = "a reading is within rounding of a threshold, so the exact plant may take another rule"
_ROUNDING = 1e-9
"""Of a period: a time so near to the end of one still belongs to it."""


def counterexample_of(
    found: Replay, rules: Rules | None, standing: Literal["proved", "clear", "suspect"]
) -> Counterexample:
    """Of its first breach. `rules` are those that were run, if their places are to be named."""
    trace, problem, breach = found.trace, found.trace.problem, found.breaches[0]
    row = int(abs(found.samples.times - breach.time).argmin())
    state = Space(problem).wrap(found.samples.states[row])
    periods = range(len(trace.decisions) + 1)
    errors = [[*map(to_float, trace.conditions.errors_at(problem, k))] for k in periods]
    return Counterexample(
        promise=breach.promise,
        time=breach.time,
        account=breach.account,
        state=dict(zip(problem.states, state.tolist(), strict=True)),
        rule=_last_rule(found, breach, rules) if rules else None,
        is_certain=standing != "suspect",
        is_proved=standing == "proved",
        run=found.run(),
        sensor_errors=np.array(errors),
        data=write_conditions(problem, trace.conditions, [str(breach)]),
    )


def _last_rule(found: Replay, breach: Breach, rules: Rules) -> str | None:
    """No single rule is to be named for a run that is only late."""
    problem, decisions = found.trace.problem, found.trace.decisions
    if breach.promise in ("hold", "forbid"):
        period = breach.periods - 1
    else:
        period = math.ceil(breach.time / to_float(problem.period) - _ROUNDING) - 1
    is_sudden = breach.is_certain and not breach.lap and breach.promise not in ("within", "every")
    if period < 0 or not is_sudden:
        return None
    decision = decisions[period]
    stage = next(stage for stage in rules.stages if stage.name == decision.stage.name)
    return rule_text(problem, stage.name, stage.rules[decision.number], rules.frame_of(stage))


def describe(found: Replay, run: Counterexample) -> list[str]:
    """What it breaks, and how sure that is."""
    state = ", ".join(f"{name} = {value:.6g}" for name, value in run.state.items())
    lines = [f"{run.promise}: {run.account}", f"the true state is then {state}"]
    if run.rule:
        lines.append(f"the last rule taken is {run.rule}")
    if run.is_proved:
        return [*lines, "a validated flow confirms this, so it is no error of floating point"]
    if run.is_certain:
        return [*lines, "this is so in accurate floating point; no validated flow confirmed it"]
    if found.is_broken:
        return [*lines, BORDERLINE]
    if found.trace.failure:
        return [*lines, "soon after, it may blow up or leave the domain of a function"]
    return [*lines, "this run does not repeat itself, so a longer one might yet meet the goal"]
