"""The largest part of the start zone from which the objective can be met."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from certify import deadline
from certify.certificate.model import AnyStage, Stage
from certify.model.specification import objective_of
from certify.sets.boxes import Box, Zone, ZoneBox, everywhere
from certify.sets.zones import disjoint, intersect, subtract
from synth import tuning
from synth.planner.laws import Prospect
from synth.planner.plain.reduction import Reduction, Reductions, beyond_plain
from synth.planner.plain.room import empty_target
from synth.planner.schedule import Schedule, in_time, take_turn
from synth.solvers.folding import folded
from synth.solvers.paving import Paving
from synth.solvers.protocol import Failure, Solution
from synth.solvers.session import Session
from synth.solvers.start import StartZone


class WonPart(NamedTuple):
    """Stages, and the part of the start zone that they win."""

    stages: tuple[AnyStage, ...]
    start: Zone
    """As a zone of the problem. It may be left empty if the share is 1."""
    share: Fraction
    undecided: float = 0.0
    """The share that is not won, and that floats did not find to be lost either."""
    timed_out: bool = False
    initial: tuple[str, ...] | None = None
    """As in `Solution`."""


class _Won(NamedTuple):
    """What one method has won of a plain problem."""

    stages: Sequence[Stage]
    readings: Sequence[ZoneBox]
    """Those with which the controller may begin."""
    winnable: float
    """An estimate of the share of the start that is not lost."""
    timed_out: bool


def solve_maximal(session: Session, seconds: float) -> WonPart | Failure:
    """All of the start if the quick solvers win it; or else the most that a paving or a game wins.

    `seconds` is the time limit, which says how large a certificate may be.
    """
    schedule = Schedule(session, game=False)
    whole = schedule.solve(rounds=1)
    if isinstance(whole, Solution):
        return WonPart(whole.stages, (), Fraction(1), initial=whole.initial)
    if whole.timed_out or whole.reason == "drift":
        return whole
    results = in_time(session, partial(_by_all_methods, session, schedule, seconds))
    if isinstance(results, Failure):
        return replace(whole, timed_out=True)
    timed_out = any(result.timed_out for result in results)
    best = max(results, key=lambda result: result.share, default=None)
    if best is None or not best.start:
        return replace(whole, timed_out=timed_out)
    return best._replace(timed_out=timed_out)


def _by_all_methods(session: Session, schedule: Schedule, seconds: float) -> list[WonPart]:
    """A game on readings forgets the state at each decision, so under noise a law may win more."""
    problem, prospect = session.problem, schedule.prospect
    if prospect is Prospect.ONLY:
        return _by_law(session, schedule, seconds)
    if prospect is not Prospect.FIRST or not any(problem.error_bounds):
        results = _by_plain_methods(session, schedule, seconds)
        # A problem of format 1 keeps to that format, wherever that wins anything.
        if prospect is Prospect.DEFERRED and not any(r.start or r.timed_out for r in results):
            return results + _by_law(session, schedule, seconds)
        return results
    with deadline.reserving(tuning.TIME_AFTER_A_LAW):
        found = in_time(
            session, partial(_by_law, session, schedule, tuning.TIME_AFTER_A_LAW * seconds)
        )
    results = [] if isinstance(found, Failure) else found
    if results and results[0].undecided < tuning.LITTLE_UNDECIDED:
        return results
    others = in_time(
        session, partial(_by_plain_methods, session, schedule, tuning.TIME_AFTER_A_LAW * seconds)
    )
    if isinstance(others, Failure):
        return [result._replace(timed_out=True) for result in results]
    return results + others


def _by_law(session: Session, schedule: Schedule, seconds: float) -> list[WonPart]:
    from synth.solvers.law.maximal import MaximalLaw

    search = MaximalLaw(session, schedule.laws.survey(session), seconds)
    if (most := search.solve()) is None:
        return [WonPart((), (), Fraction(0), timed_out=search.is_cut_short)]
    undecided = max(0.0, most.winnable - float(most.share))
    return [
        WonPart(most.stages, most.start, most.share, undecided, search.is_cut_short, most.initial)
    ]


def _by_plain_methods(session: Session, schedule: Schedule, seconds: float) -> list[WonPart]:
    """A result for each method that is tried. None is, if the zones leave no room."""
    if beyond_plain(session.problem):
        return []
    reduction = session.shared.derived(Reductions).at(tuning.FINEST_BOXING)
    if reduction.thin_zone:
        return []
    results: list[WonPart] = []
    with session.posing(reduction.problem):
        if empty_target(session.problem, session.specification):
            return []
        start = StartZone(session)
        for method in schedule.maximal_methods():
            if method == "paving":
                won = _by_paving(session, start, schedule)
            else:
                won = _by_game(session, start, seconds)
            results.append(_part(reduction, start, won))
            if won.timed_out or _is_enough(results[-1], method):
                break
    return results


def _is_enough(result: WonPart, method: str) -> bool:
    """Whether the other method would not be worth its time."""
    has_cells = any(stage.cells for stage in result.stages)
    return has_cells and (method == "game" or result.undecided < tuning.LITTLE_UNDECIDED)


def _by_paving(session: Session, start: StartZone, schedule: Schedule) -> _Won:
    """The first paving that wins any."""
    paving = Paving(schedule.quick.small_cycle if session.problem.search.waypoints else None)
    for effort in schedule.paving_efforts():
        found = take_turn(session, paving, effort)
        timed_out = isinstance(found, Failure) and found.timed_out
        stages = folded(session.problem, paving.stages)
        won = start.won_by(stages)
        if won or timed_out:
            break
    undecided = start.share(start.solid(subtract(start.safe, [*won, *paving.trapped])))
    readings = [box for stage in stages for box in stage.region]
    return _Won(stages, readings, float(start.share(won) + undecided), timed_out)


def _by_game(session: Session, start: StartZone, seconds: float) -> _Won:
    from synth.solvers.game.maximal import MaximalGame

    game = MaximalGame(session, float(start.share(start.safe)), seconds)
    if (most := game.solve()) is None:
        return _Won((), (), 0.0, game.is_cut_short)
    # The grid may leave out slivers of a target to reach, which its final stage has.
    finals = [box for stage in most.stages if not stage.cells for box in stage.region]
    readings = [*most.readings, *subtract(finals, most.readings)]
    return _Won(most.stages, readings, most.winnable, game.is_cut_short)


def _part(reduction: Reduction, start: StartZone, won: _Won) -> WonPart:
    """What is in time of it, in the terms of the user's own problem."""
    stages, boxes, initial = reduction.restored(won.stages), start.won(won.readings), None
    if boxes and objective_of(reduction.original).is_timed:
        initial = _in_time(reduction, stages, boxes)
        regions = [box for stage in stages if stage.name in initial for box in stage.region]
        boxes = start.won(intersect(won.readings, regions)) if regions else ()
    share = _share(reduction, start, boxes)
    undecided = max(0.0, won.winnable - float(share))
    return WonPart(stages, _as_zone(reduction, boxes), share, undecided, won.timed_out, initial)


def _in_time(reduction: Reduction, stages: Sequence[Stage], start: Zone) -> tuple[str, ...]:
    """The stages in which the controller may begin; none if the visits are too far apart."""
    from synth.planner.plain.timetable import Timetable

    timetable = Timetable(reduction, stages, start)
    initial = timetable.in_time()
    return () if timetable.times(initial).excess(objective_of(reduction.original)) else initial


def _share(reduction: Reduction, start: StartZone, won: Sequence[Box]) -> Fraction:
    """A lower bound, if outputs cut the start: what is surely won, beside what may be lost."""
    labels = objective_of(reduction.original).start
    if all(reduction.inner(label) == reduction.outer(label) for label in labels):
        return start.share(won)
    wrapping = reduction.wrapping
    inner = wrapping.cut(wrapping.unrolled([b for label in labels for b in reduction.inner(label)]))
    sure, lost = start.share(start.solid(intersect(won, disjoint(inner)))), 1 - start.share(won)
    return sure / (sure + lost) if sure else Fraction(0)


def _as_zone(reduction: Reduction, won: Sequence[Box]) -> Zone:
    """The boxes, with the start's own bounds on outputs."""
    problem, count = reduction.original, len(reduction.original.states)
    given = [box for label in objective_of(problem).start for box in problem.zones[label]]
    if all(box[count:] == everywhere(len(problem.outputs)) for box in given):
        return tuple(box + everywhere(len(problem.outputs)) for box in won)
    return tuple(
        part + box[count:]
        for box in given
        for part in intersect(won, reduction.wrapping.wrapped([box[:count]]))
    )
