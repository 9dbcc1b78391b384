"""The two claims about the equations, `enclosure` and `periodic`, which others decide."""

from collections.abc import Callable

from checker.claims.case import Case, Faults
from checker.enclosure import Claim, Executor, Plant, enclosure_failures
from checker.equations.periodic import aperiodic_modes
from checker.sets.fault import Fault

Progress = Callable[[int, int], None] | None  # is told how many parts are done, of how many


def enclosure_faults(case: Case, executor: Executor | None, progress: Progress) -> Faults:
    """Each part keeps to its tube and ends in its post, which is in the frame of its `next`."""
    problem, space = case.problem, case.space
    frames = {label: frame.matrix for label, frame in case.certificate.frames.items()}
    parameters = list(problem.parameters.values())
    plant = Plant(problem.states, problem.period, parameters, case.equations.modes, dict(frames))
    claims = [
        Claim(p.pattern, p.starts[0], p.tube, p.post, p.frame.label, p.post_frame.label)
        for p in case.parts
    ]
    failures = enclosure_failures(plant, claims, space.budget, executor, progress, space.deadline)
    for index, status, detail in failures:
        yield None if index is None else case.parts[index], Fault(status == "false", detail)


def periodic_faults(case: Case) -> Faults:
    """No derivative changes when a periodic state moves by a whole turn."""
    for state, (low, high) in case.problem.periodic.items():
        axis = case.problem.states.index(state)
        for mode in aperiodic_modes(case.equations, axis, low, high):
            yield None, Fault(False, f"mode {mode!r} may change when {state} moves by a turn")
