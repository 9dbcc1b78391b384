"""Runs that read a threshold itself, and take a rule there whose condition is strict.

A proof must cover such a run, and the exported controller makes it. But the law as it was written
may not, so any other run is better evidence.
"""

from synth.falsification.decisions import Decisions, around, periods_behind
from synth.falsification.replay import Replay
from synth.rules.model import Rules


def first_tie(found: Replay, rules: Rules) -> int | None:
    """The period of the first such reading that its first breach rests on."""
    trace, stages = found.trace, {stage.name: stage for stage in rules.stages}
    decisions = Decisions(trace)
    for period, taken in enumerate(trace.decisions[: periods_behind(found.breaches[0])]):
        faces = stages[taken.stage.name].rules[taken.number].open_faces
        if taken.position or not faces:
            continue
        for box in decisions.readings(around(trace, period), period, [taken.stage.name]):
            if any(box[axis][0] <= threshold <= box[axis][1] for axis, threshold in faces):
                return period
    return None
