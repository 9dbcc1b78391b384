"""`min_time`, by a longer period: if each mode is held for the longest of them, all are kept."""

from dataclasses import replace

from certify.certificate.model import Cell, Tube
from certify.model.problem import Problem
from certify.model.switching import Switching
from certify.sets.boxes import Box


def longest_hold(problem: Problem) -> int:
    """In periods."""
    return max((hold.periods for hold in problem.switching.holds), default=1)


def with_long_period(problem: Problem) -> Problem:
    """The same plant with no holds, for which one period is the longest of them."""
    if (count := longest_hold(problem)) == 1:
        return replace(problem, switching=Switching())
    search, cost = problem.search, problem.cost
    if search.max_length:
        search = replace(search, max_length=max(1, search.max_length // count))
    if cost:
        cost = replace(cost, modes={mode: count * each for mode, each in cost.modes.items()})
    period = count * problem.period
    return replace(problem, period=period, switching=Switching(), search=search, cost=cost)


def in_short_periods(cell: Cell, count: int) -> Cell:
    """The same cell, with each of its periods as so many."""
    if count == 1:
        return cell
    pattern = tuple(mode for mode in cell.pattern for _ in range(count))
    tube = tuple(short for period in cell.tube for short in _divided(period, count))
    return replace(cell, pattern=pattern, tube=tube)


def _divided(slices: tuple[Box, ...], count: int) -> Tube:
    """Each of m slices is cut into `count` equal ones, and each short period takes m of those."""
    cut = [box for box in slices for _ in range(count)]
    periods = (cut[first : first + len(slices)] for first in range(0, len(cut), len(slices)))
    return tuple((own[0],) if len(set(own)) == 1 else tuple(own) for own in periods)
