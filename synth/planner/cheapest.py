"""With a `[cost]`: give each cell the cheapest pattern that works for its box."""

from collections.abc import Sequence
from dataclasses import replace

from certify.certificate.model import Cell, Stage
from certify.sets.boxes import hull
from certify.sets.joining import neighbours
from synth.patterns.goals import Goal
from synth.patterns.validated import pattern_cost
from synth.solvers.session import Session
from synth.solvers.tasks import Claim

_BREADTH = 8192  # so that with few modes or short patterns every pattern is tried


def cheapen(session: Session, stages: Sequence[Stage], length: int) -> list[Stage]:
    """The same stages. A cell may land in any stage that its own stage already leads to."""
    regions = {stage.name: stage.region for stage in stages}
    result = []
    for stage in stages:
        if stage.cells:
            session.activity = f"choosing the cheapest patterns for {stage.name}"
            following = {name: regions[name] for cell in stage.cells for name in cell.next}
            goal = Goal(tuple(following.items()))
            cells = _merge(session, _cheapest(session, stage.cells, goal, length), goal)
            stage = replace(stage, cells=tuple(sorted(cells, key=lambda cell: cell.box)))
        result.append(stage)
    return result


def _cheapest(session: Session, cells: Sequence[Cell], goal: Goal, length: int) -> list[Cell]:
    problem, names = session.problem, tuple(session.problem.modes)
    length = max(length, *(len(cell.pattern) for cell in cells))
    breadth = max(256, min(_BREADTH, 200 * _BREADTH // len(cells)))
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
    results = dict(zip(claims, session.prove(list(claims.values())), strict=True))
    return [new if isinstance(new := results.get(i), Cell) else old for i, old in enumerate(cells)]


def _merge(session: Session, cells: list[Cell], goal: Goal) -> list[Cell]:
    """Join neighbours whose cheapest pattern is the same: it is their union's cheapest too."""
    numbers = {mode: number for number, mode in enumerate(session.problem.modes)}
    while True:
        claims: dict[tuple[int, int], Claim] = {}
        used: set[int] = set()
        for pair in neighbours([cell.box for cell in cells]):
            one, other = (cells[index] for index in pair)
            if one.pattern == other.pattern and used.isdisjoint(pair):
                used.update(pair)
                modes = [numbers[mode] for mode in one.pattern]
                claims[pair] = Claim(hull([one.box, other.box]), [modes], goal)
        results = zip(claims, session.prove(list(claims.values())), strict=True)
        merged = {pair: cell for pair, cell in results if isinstance(cell, Cell)}
        if not merged:
            return cells
        gone = {index for pair in merged for index in pair}
        cells = [cell for index, cell in enumerate(cells) if index not in gone] + [*merged.values()]
