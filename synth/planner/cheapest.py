"""With a `[cost]`: give each cell the cheapest pattern that works for its box."""

from collections.abc import Sequence
from dataclasses import replace

from certify.certificate.model import AnyStage, Cell, Stage
from synth import tuning
from synth.patterns.goals import Goal
from synth.patterns.validated import pattern_cost
from synth.solvers.merging import Pair, merge_pairs
from synth.solvers.session import Session
from synth.solvers.tasks import Claim


def cheapen(session: Session, stages: Sequence[AnyStage], length: int) -> list[AnyStage]:
    """The same stages. A cell may land in any stage that its own stage already leads to.

    Cells with parts are kept as they are, since a part's proof leans on the patterns before it.
    """
    plain = [Stage(s.name, s.region, _with_tubes(s)) for s in stages]
    if plain != list(stages):
        return list(stages)
    regions = {stage.name: stage.region for stage in stages}
    result: list[AnyStage] = []
    for stage in plain:
        if stage.cells:
            session.activity = f"choosing the cheapest patterns for {stage.name}"
            following = {name: regions[name] for cell in stage.cells for name in cell.next}
            goal = Goal(tuple(following.items()))
            cells = _merge(session, _cheapest(session, stage.cells, goal, length), goal)
            stage = replace(stage, cells=tuple(sorted(cells, key=lambda cell: cell.box)))
        result.append(stage)
    return result


def _with_tubes(stage: AnyStage) -> tuple[Cell, ...]:
    return tuple(cell for cell in stage.cells if isinstance(cell, Cell))


def _cheapest(session: Session, cells: Sequence[Cell], goal: Goal, length: int) -> list[Cell]:
    """Each cell, or one on its box with a cheaper pattern."""
    problem, names = session.problem, tuple(session.problem.modes)
    length = max(length, *(len(cell.pattern) for cell in cells))
    shared = tuning.CHEAPEST_CELLS * tuning.CHEAPEST_BREADTH // len(cells)
    breadth = max(tuning.MIN_CHEAPEST_BREADTH, min(tuning.CHEAPEST_BREADTH, shared))
    findings = session.find([cell.box for cell in cells], goal, length, breadth, cheapest=True)
    claims = {}
    for index, (cell, finding) in enumerate(zip(cells, findings, strict=True)):
        bound = pattern_cost(problem, cell.pattern)
        cheaper = [
            modes
            for modes in finding.patterns
            if pattern_cost(problem, tuple(names[mode] for mode in modes)) < bound
        ]
        if cheaper:
            claims[index] = Claim(cell.box, cheaper, goal)
    proved = _proved(session, claims)
    return [proved.get(index, cell) for index, cell in enumerate(cells)]


def _merge(session: Session, cells: list[Cell], goal: Goal) -> list[Cell]:
    """Join neighbours whose cheapest pattern is the same: it is their union's cheapest too."""
    numbers = {mode: number for number, mode in enumerate(session.problem.modes)}

    def join(pairs: Sequence[Pair[Cell]]) -> list[Cell | None]:
        claims = {
            place: Claim(union, [[numbers[mode] for mode in one.pattern]], goal)
            for place, (one, other, union) in enumerate(pairs)
            if one.pattern == other.pattern
        }
        proved = _proved(session, claims)
        return [proved.get(place) for place in range(len(pairs))]

    return merge_pairs(cells, lambda cell: cell.box, join)


def _proved(session: Session, claims: dict[int, Claim]) -> dict[int, Cell]:
    results = zip(claims, session.prove(list(claims.values())), strict=True)
    return {place: cell for place, cell in results if isinstance(cell, Cell)}
