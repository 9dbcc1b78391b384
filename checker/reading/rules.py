"""The rules that tie the values of a certificate together, but for those on expressions."""

from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import chain

from checker.reading.schema import NEW_KEYS, Cell, Certificate, Frame, Objective, Problem, Stage
from checker.require import require, require_distinct, require_known
from checker.sets.infinity import INFINITY, bounded


def require_rules(certificate: Certificate) -> None:
    """Raises unless every rule of the certificate's format holds."""
    problem, stages = certificate.problem, certificate.stages
    if certificate.format == "switchcert/1":
        _format_1(certificate)
    _problem(problem)
    _objective(problem.objective, problem.zones)
    for label, frame in certificate.frames.items():
        _frame(label, frame, problem)
    require_distinct([stage.name for stage in stages], "the stage {!r} is given twice")
    require_distinct(certificate.initial, "the initial stage {!r} is given twice")
    frames = {stage.name: stage.frame for stage in stages}
    require_known(filter(None, frames.values()), certificate.frames, "unknown frame {!r}")
    _destination(certificate.initial or list(frames), frames)
    for stage in stages:
        _dimension(stage.region, len(problem.states), f"stage {stage.name!r}")
        for cell in stage.cells:
            _destination(cell.next, frames)
            _cell(cell, stage, problem)


def _dimension(rows: Iterable[Sequence[object]], size: int, place: str) -> None:
    """Each row, or box, has this size."""
    require(set(map(len, rows)) == {size}, "in {} a dimension is wrong", place)


def _format_1(certificate: Certificate) -> None:
    """Nothing of format 2 is used."""
    problem, goal = certificate.problem, certificate.problem.objective
    cells = [cell for stage in certificate.stages for cell in stage.cells]
    for table in [certificate, problem, goal, *certificate.stages, *cells]:
        new = NEW_KEYS & table.model_fields_set
        require(not new, "{} needs format 2", sorted(new))
    require(bool(goal.visit) == (goal.reach is None), "give exactly one of visit and reach")
    require(INFINITY not in problem.sensor_error.values(), "an infinite error needs format 2")
    for stage in certificate.stages:
        fits = not stage.cells or all(map(bounded, stage.region))
        require(fits, "in stage {!r} the region is unbounded, but has cells", stage.name)


def _problem(problem: Problem) -> None:
    """The period, the sensors, the zones and the switching rules."""
    require(problem.period > 0, "the period must be positive")
    require_known([*problem.sensor_error, *problem.periodic], problem.states, "unknown state {!r}")
    for state, error in problem.sensor_error.items():
        require(error >= 0, "a sensor error is negative")
        require(error < INFINITY or state not in problem.periodic, "an angle must be measured")
    require_distinct(problem.outputs, "the output {!r} is given twice")
    for label, zone in problem.zones.items():
        _dimension(zone, len(problem.states) + len(problem.outputs), f"zone {label!r}")
    for hold in problem.switching.hold:
        require_distinct(hold.modes, "a hold has the mode {!r} twice")
        require_known(hold.modes, problem.modes, "unknown mode {!r}")
    require_known(chain(*problem.switching.forbid), problem.modes, "unknown mode {!r}")


def _objective(goal: Objective, zones: Container[str]) -> None:
    """Something is asked for, and its keys go together."""
    require_known(filter(None, goal.zones()), zones, "unknown zone {!r}")
    lasting = goal.visit or goal.stay
    require(not (goal.reach and lasting), "reach goes with neither visit nor stay")
    require(lasting or goal.reach or goal.safe or goal.avoid, "the objective is empty")
    require(min(goal.within, goal.every) >= 0, "a time is negative")
    require(goal.every is INFINITY or goal.visit, "every needs visit")
    require(goal.within is INFINITY or lasting or goal.reach, "within needs a target")


def _frame(label: str, frame: Frame, problem: Problem) -> None:
    """The matrix is square, and leaves the periodic states alone. `Case` inverts it."""
    matrix, size = frame.matrix, len(problem.states)
    _dimension([matrix, *matrix, frame.error], size, f"frame {label!r}")
    require(min(frame.error) >= 0, "in frame {!r} an error is negative", label)
    for state in problem.periodic:
        axis = problem.states.index(state)
        unit = [int(other == axis) for other in range(size)]
        column = [row[axis] for row in matrix]
        untouched = matrix[axis] == unit and column == unit and frame.error[axis] == 0
        require(untouched, "frame {!r} changes the periodic state {!r}", label, state)


def _destination(names: Sequence[str], frames: Mapping[str, str]) -> None:
    """The stages of a `next`, or of `initial`, exist and have one frame."""
    require_known(names, frames, "unknown stage {!r}")
    require(len({frames[name] for name in names}) == 1, "the frames of {} differ", names)


def _cell(cell: Cell, stage: Stage, problem: Problem) -> None:
    """The cell has one kind of proof, of the right shape. `Case` sees that box⁺ is bounded."""
    place, size = f"stage {stage.name!r}", len(problem.states)
    require_known(cell.pattern, problem.modes, "unknown mode {!r}")
    _dimension([cell.box, *(part.start for part in cell.parts)], size, place)
    proof = cell.model_fields_set - {"box", "pattern", "next"}
    require(proof in ({"parts"}, {"tube", "post"}), "give a cell tube and post, or else parts")
    for part in [cell] if cell.tube else cell.parts:
        require(len(part.tube) == len(cell.pattern), "in {} a tube has the wrong length", place)
        _dimension(chain([part.post], *part.tube), size, place)
