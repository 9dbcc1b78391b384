"""The solver's units of work."""

from typing import NamedTuple

import numpy as np

from certify.sets.boxes import Box
from synth.floats.area import corners
from synth.patterns.finding import Finding
from synth.patterns.goals import Goal, Point
from synth.patterns.scoring import goal_area
from synth.solvers.manoeuvres.chart import chart_of
from synth.solvers.manoeuvres.search import Beam
from synth.solvers.manoeuvres.twins import precise
from synth.solvers.tasks import GUIDED, Context, Task


class ChartQuery(NamedTuple):
    """Names a chart: see `Chart`."""

    goal: Goal
    start: Point
    width: int


class PatternQuery(NamedTuple):
    """Find for each box a pattern into the chart's goal."""

    chart: ChartQuery
    boxes: tuple[Box, ...]
    length: int
    width: int


@np.errstate(all="ignore")
def _chart(context: Context, query: ChartQuery) -> int:
    """Only this task is charged for a chart, so that work does not depend on who has made one."""
    chart = chart_of(context.shared, *query)
    context.plant.work += chart.work
    return chart.periods


@np.errstate(all="ignore")
def _manoeuvres(context: Context, query: PatternQuery) -> list[Finding]:
    plant, chart = context.plant, chart_of(context.shared, *query.chart)
    goal, ends = goal_area(plant, query.chart.goal), corners(query.boxes, plant.states)
    finer = precise(context.shared.problem, plant)
    findings = Beam(plant, finer, chart, goal, ends, query.width).run(query.length)
    plant.work += finer.work
    return findings


CHART = Task(_chart, int)
PATTERNS = Task(_manoeuvres, GUIDED.decode)
