"""The rules that tie the values of a certificate together, but for those on expressions."""

from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import chain

from checker import limits
from checker.deadline import Deadline
from checker.reading.document import require_distinct
from checker.reading.schema import NEW_KEYS, Cell, Certificate, Frame, Objective, Problem, Stage
from checker.require import require
from checker.sets.infinity import INFINITY, bounded


def require_rules(certificate: Certificate, deadline: Deadline) -> None:
    """Raises unless every rule of the certificate's format holds."""
    problem, stages = certificate.problem, certificate.stages
    if certificate.format == "switchcert/1":
        _format_1(certificate)
    _problem(problem)
    _objective(problem.objective, problem.zones)
    for label, frame in certificate.frames.items():
        deadline.check()
        _frame(label, frame, problem)
    require_distinct([stage.name for stage in stages], "the stage {!r} is given twice")
    require_distinct(certificate.initial, "the initial stage {!r} is given twice")
    frames = {stage.name: stage.frame for stage in stages}
    _destination(certificate.initial or list(frames), frames)
    count = sum(max(len(cell.parts), 1) for stage in stages for cell in stage.cells)
    require(count <= limits.CELLS, "there are over {} cells and parts", limits.CELLS)
    for stage in stages:
        _known([stage.frame], certificate.frames, "unknown frame {!r}")
        _dimension(stage.region, len(problem.states), f"stage {stage.name!r}")
        for cell in stage.cells:
            _destination(cell.next, frames)
            _cell(cell, stage, problem, deadline)


def _known(items: Iterable[str | None], known: Container[str], complaint: str) -> None:
    """Each item is known, or stands for a label that is not given."""
    for item in items:
        require(not item or item in known, complaint, item)


def _dimension(rows: Iterable[Sequence[object]], size: int, place: str) -> None:
    """Each row, or box, has this size."""
    require(set(map(len, rows)) == {size}, "in {} a dimension is wrong", place)


def _format_1(certificate: Certificate) -> None:
    """Nothing of format 2 is used."""
    problem, goal = certificate.problem, certificate.problem.objective
    cells = [cell for stage in certificate.stages for cell in stage.cells]
    for table in [certificate, problem, goal, *certificate.stages, *cells]:
        for key in sorted(NEW_KEYS & table.model_fields_set):
            raise ValueError(f"the key {key!r} needs format 2")
    require(bool(goal.visit) == (goal.reach is None), "give exactly one of visit and reach")
    require(INFINITY not in problem.sensor_error.values(), "an infinite error needs format 2")
    for stage in certificate.stages:
        fits = not stage.cells or all(map(bounded, stage.region))
        require(fits, "in stage {!r} the region is unbounded, but has cells", stage.name)


def _problem(problem: Problem) -> None:
    """The period, the sensors, the units, the zones and the switching rules."""
    require(problem.period > 0, "the period must be positive")
    for state in [*problem.sensor_error, *problem.periodic]:
        require(state in problem.states, "unknown state {!r}", state)
    for state, error in problem.sensor_error.items():
        require(error >= 0, "a sensor error is negative")
        require(error < INFINITY or state not in problem.periodic, "an angle must be measured")
    declared = {*problem.states, *problem.parameters, *problem.disturbances, *problem.definitions}
    declared.update(*problem.modes.values())
    for name in problem.units:
        require(name in declared, "unknown name {!r}", name)
    require_distinct(problem.outputs, "the output {!r} is given twice")
    for label, zone in problem.zones.items():
        _dimension(zone, len(problem.states) + len(problem.outputs), f"zone {label!r}")
    for hold in problem.switching.hold:
        require_distinct(hold.modes, "a hold has the mode {!r} twice")
        _known(hold.modes, problem.modes, "unknown mode {!r}")
    _known(chain(*problem.switching.forbid), problem.modes, "unknown mode {!r}")


def _objective(goal: Objective, zones: Container[str]) -> None:
    """Something is asked for, and its keys go together."""
    labels = [*goal.start, *goal.visit, *goal.avoid, goal.reach, goal.safe, goal.stay]
    _known(labels, zones, "unknown zone {!r}")
    lasting = bool(goal.visit or goal.stay)
    require(not (goal.reach and lasting), "reach goes with neither visit nor stay")
    require(bool(lasting or goal.reach or goal.safe or goal.avoid), "the objective is empty")
    require(goal.within >= 0 and goal.every >= 0, "a time is negative")
    require(goal.every is INFINITY or bool(goal.visit), "every needs visit")
    require(goal.within is INFINITY or bool(lasting or goal.reach), "within needs a target")


def _frame(label: str, frame: Frame, problem: Problem) -> None:
    """The matrix is square, and leaves the periodic states alone. `Case` inverts it."""
    matrix, size = frame.matrix, len(problem.states)
    _dimension([matrix, *matrix, frame.error], size, f"frame {label!r}")
    bits = sum(entry.height_bits() for entry in chain(*matrix))
    require(bits <= limits.FRAME_BITS, "the numbers of frame {!r} are too long", label)
    require(min(frame.error) >= 0, "in frame {!r} an error is negative", label)
    for state in problem.periodic:
        axis = problem.states.index(state)
        unit = [int(other == axis) for other in range(size)]
        column = [row[axis] for row in matrix]
        untouched = matrix[axis] == unit and column == unit and frame.error[axis] == 0
        require(untouched, "frame {!r} changes the periodic state {!r}", label, state)


def _destination(names: Sequence[str], frames: Mapping[str, str]) -> None:
    """The stages of a `next`, or of `initial`, exist and have one frame."""
    _known(names, frames, "unknown stage {!r}")
    require(len({frames[name] for name in names}) == 1, "the frames of {} differ", names)


def _cell(cell: Cell, stage: Stage, problem: Problem, deadline: Deadline) -> None:
    """The cell has one kind of proof, of the right shape. `Case` sees that box⁺ is bounded."""
    place, size = f"stage {stage.name!r}", len(problem.states)
    _known(cell.pattern, problem.modes, "unknown mode {!r}")
    _dimension([cell.box, *(part.start for part in cell.parts)], size, place)
    proof = cell.model_fields_set - {"box", "pattern", "next"}
    require(proof in ({"parts"}, {"tube", "post"}), "give a cell tube and post, or else parts")
    for part in [cell] if cell.tube else cell.parts:
        deadline.check()
        require(len(part.tube) == len(cell.pattern), "in {} a tube has the wrong length", place)
        _dimension(chain([part.post], *part.tube), size, place)
