"""Figures of closed-loop runs."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D

from certify.model.problem import Problem
from certify.sets.numbers import to_float
from synth.control.doubles import Floats
from synth.control.simulate import Run
from synth.floats.zones import Space
from synth.report.canvas import (
    GREEN,
    GREY,
    INK,
    RED,
    RUN_COLOURS,
    Style,
    add_legend,
    label,
    new_figure,
    with_unit,
)
from synth.report.scene import Scene, View
from synth.report.turns import broken_at_seams

MAX_STATES = 12
"""The most panels over time. The outputs follow the states."""
_MAX_NAMED_MODES = 8
_SETTLING: Style = {"color": GREEN, "lw": 1, "ls": "-.", "zorder": 4}
_MOMENT: Style = {"ls": "", "marker": "o", "ms": 9, "mfc": "none", "mec": RED, "mew": 1.4}
_INPUT_HEIGHT = 0.7
"""In inches."""


class Moment(NamedTuple):
    """An instant of a run that is to be marked."""

    time: float
    state: Floats
    text: str


class Input(NamedTuple):
    """A signal that holds each value until the next time."""

    title: str
    times: Floats
    values: Floats
    bounds: tuple[float, float]


def runs_figure(problem: Problem, runs: Sequence[Run], settling_time: Fraction | None) -> Figure:
    """Each state and output over time, and the modes of the first run."""
    scene = _scene(problem, runs)
    figure = new_figure(_height(scene))
    marks = _over_time(figure, scene, runs, settling_time)
    lines = [Line2D([], [], color=colour, lw=1) for colour in RUN_COLOURS[: len(runs)]]
    named = [(line, f"run {number}") for number, line in enumerate(lines, 1)]
    add_legend(figure, [*scene.legend(), *marks, *named])
    return figure


def run_figure(
    problem: Problem,
    run: Run,
    settling_time: Fraction | None = None,
    moment: Moment | None = None,
    inputs: Sequence[Input] = (),
) -> Figure:
    """One run: over time on the left, and in the state space on the right."""
    scene = _scene(problem, [run])
    height = _height(scene) + _INPUT_HEIGHT * math.ceil(len(inputs) / _grid(scene)[1])
    if scene.dimension == 1:
        figure = new_figure(height)
        marks = _over_time(figure, scene, [run], settling_time, moment, inputs)
    else:
        figure = new_figure(max(4.6, height), 11.5)
        left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=(6.5, 5))[0]
        marks = _over_time(left, scene, [run], settling_time, moment, inputs)
        views = scene.views()[: 1 if problem.obstacles else 2]
        for axes, view in zip(right.subplots(len(views), squeeze=False)[:, 0], views, strict=True):
            scene.frame(axes, view)
            draw_path(axes, scene, view, run, RUN_COLOURS[0])
            if moment:
                at = scene.space.values(moment.state[:, None])
                axes.plot(*(at[axis] for axis in view if axis is not None), zorder=9, **_MOMENT)
    add_legend(figure, [*scene.legend(), *marks])
    return figure


def draw_path(axes: Axes, scene: Scene, view: View, run: Run, colour: str) -> None:
    """A run in the plane of two states, with a dot where it starts."""
    path = _path(scene, run, [axis for axis in view if axis is not None])[:, :2].T
    axes.plot(*path, color=colour, lw=0.9, zorder=5, marker="o", markevery=[0], markersize=4)


def _scene(problem: Problem, runs: Sequence[Run]) -> Scene:
    values = Space(problem).values(np.concatenate([run.states for run in runs]).T)
    hull = np.stack([np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)], axis=1)
    return Scene(problem, hull[None], with_starts=False)


def _path(scene: Scene, run: Run, columns: Sequence[int]) -> Floats:
    """A row for each point to draw: some of the scene's columns, and then the time."""
    values = scene.space.values(run.states.T)[list(columns)]
    ranges = scene.space.ranges
    own = {place: ranges[column] for place, column in enumerate(columns) if column in ranges}
    return broken_at_seams(own, np.column_stack([*values, run.times]))


def _grid(scene: Scene) -> tuple[int, int]:
    states = min(len(scene.limits), MAX_STATES)
    columns = 1 if states <= 4 else 2
    return math.ceil(states / columns), columns


def _height(scene: Scene) -> float:
    rows = _grid(scene)[0]
    return 1.4 + rows * {1: 2.0, 2: 1.6}.get(rows, 1.15)


def _over_time(
    figure: Figure | SubFigure,
    scene: Scene,
    runs: Sequence[Run],
    settling_time: Fraction | None,
    moment: Moment | None = None,
    inputs: Sequence[Input] = (),
) -> list[tuple[Artist, str]]:
    """Returns the legend of what it has marked."""
    problem, (rows, columns) = scene.problem, _grid(scene)
    ratios = [1] * rows + [0.5 if rows < 3 else 0.85] * (1 + math.ceil(len(inputs) / columns))
    panels = figure.subplots(len(ratios), columns, sharex=True, squeeze=False, height_ratios=ratios)
    end = max(run.times[-1] for run in runs) or to_float(problem.period)
    panels[0, 0].set_xlim(0, end)
    settled = [to_float(settling_time)] if settling_time and settling_time <= end else []
    for axis, axes in enumerate(panels[:rows].ravel()):
        if axis >= len(scene.limits):
            axes.set_axis_off()
            continue
        scene.frame(axes, (None, axis))
        for number, (run, colour) in enumerate(zip(runs, RUN_COLOURS, strict=False)):
            line: Style = {"color": colour, "lw": 0.7 if number else 1, "zorder": 8 - number}
            values, times = _path(scene, run, [axis]).T
            axes.plot(times, values, marker="o" * (not run.modes), **line)
        for time in settled:
            axes.axvline(time, **_SETTLING)
        if moment:
            value = scene.space.values(moment.state[:, None])[axis]
            axes.plot(moment.time, value, zorder=9, clip_on=False, **_MOMENT)
    for axes, signal in itertools.zip_longest(panels[rows:-1].ravel(), inputs):
        _input(axes, signal)
    for column, axes in enumerate(panels[-1]):
        _modes(axes, problem, runs[0])
        if column:
            axes.set(ylabel="")
            axes.tick_params(labelleft=False)
    marks = [(_SETTLING, "proved settling time") for _ in settled]
    marks += [(_MOMENT, moment.text)] if moment else []
    return [(Line2D([], [], **style), text) for style, text in marks]


def _input(axes: Axes, signal: Input | None) -> None:
    if signal is None:
        axes.set_axis_off()
        return
    for bound in signal.bounds:
        axes.axhline(bound, color=GREY, lw=0.5, ls=":")
    axes.step(signal.times, signal.values, where="post", color=INK, lw=0.8)
    axes.set_ylabel(signal.title.replace(" (", "\n("), fontsize=7)


def _modes(axes: Axes, problem: Problem, run: Run) -> None:
    """Modes by name where few are used, and otherwise by their number in the problem."""
    used = set(run.modes)
    named = len(used) <= _MAX_NAMED_MODES and all(len(mode) <= 12 for mode in used)
    order = [mode for mode in problem.modes if mode in used or not named]
    level = {mode: number for number, mode in enumerate(order)}
    if used:
        levels = [level[mode] for mode in (*run.modes, run.modes[-1])]
        axes.step(run.times[:: run.samples], levels, where="post", color=RUN_COLOURS[0], lw=0.9)
    if named:
        axes.set_yticks(range(len(order)), [label(mode) for mode in order], fontsize=7)
    else:
        axes.locator_params(axis="y", integer=True, nbins=4)
    axes.set(xlabel=with_unit("time", problem.time_unit), ylabel="mode" if named else "mode no.")
    axes.set_ylim(-0.5, max(1, len(order)) - 0.5)
    figure = axes.get_figure()
    if figure:
        figure.align_ylabels()
