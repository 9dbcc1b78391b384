"""Figures of closed-loop runs."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D

from certify.model.problem import Problem
from certify.sets.numbers import to_float
from synth.control.simulate import Run
from synth.report.canvas import RUN_COLOURS, Style, add_legend, label, new_figure
from synth.report.scene import Scene, View

MAX_STATES = 12
_MAX_NAMED_MODES = 8


def runs_figure(problem: Problem, runs: Sequence[Run]) -> Figure:
    """Each state over time, and the modes of the first run."""
    scene = _scene(problem, runs)
    figure = new_figure(_height(scene))
    _over_time(figure, scene, runs)
    lines = [Line2D([], [], color=colour, lw=1) for colour in RUN_COLOURS[: len(runs)]]
    named = [(line, f"run {number}") for number, line in enumerate(lines, 1)]
    zones = zip(scene.legend(), scene.roles, strict=True)
    add_legend(
        figure, [*(e for e, role in zones if role.kind != "avoid" or scene.dimension == 1), *named]
    )
    return figure


def run_figure(problem: Problem, run: Run) -> Figure:
    """One run: over time on the left, and in the state space on the right."""
    scene = _scene(problem, [run])
    if scene.dimension == 1:
        figure = new_figure(_height(scene))
        _over_time(figure, scene, [run])
    else:
        figure = new_figure(max(4.6, _height(scene)), 11.5)
        left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=(6.5, 5))[0]
        _over_time(left, scene, [run])
        views = scene.views()[: 1 if problem.obstacles else 2]
        for axes, view in zip(right.subplots(len(views), squeeze=False)[:, 0], views, strict=True):
            scene.frame(axes, view)
            draw_path(axes, view, run, RUN_COLOURS[0])
    add_legend(figure, scene.legend())
    return figure


def draw_path(axes: Axes, view: View, run: Run, colour: str) -> None:
    """A run in the plane of two states, with a dot where it starts."""
    path = run.states[:, np.array(view)].T
    axes.plot(*path, color=colour, lw=0.9, zorder=5, marker="o", markevery=[0], markersize=4)


def _scene(problem: Problem, runs: Sequence[Run]) -> Scene:
    return Scene(
        problem,
        np.array([[r.states.min(0), r.states.max(0)] for r in runs]).swapaxes(1, 2),
        with_starts=False,
    )


def _grid(scene: Scene) -> tuple[int, int]:
    states = min(scene.dimension, MAX_STATES)
    columns = 1 if states <= 4 else 2
    return math.ceil(states / columns), columns


def _height(scene: Scene) -> float:
    rows = _grid(scene)[0]
    return 1.4 + rows * {1: 2.0, 2: 1.6}.get(rows, 1.15)


def _over_time(figure: Figure | SubFigure, scene: Scene, runs: Sequence[Run]) -> None:
    problem, (rows, columns) = scene.problem, _grid(scene)
    ratios = [1] * rows + [0.5 if rows < 3 else 0.85]
    panels = figure.subplots(rows + 1, columns, sharex=True, squeeze=False, height_ratios=ratios)
    panels[0, 0].set_xlim(0, max(run.times[-1] for run in runs) or to_float(problem.period))
    for axis, axes in enumerate(panels[:-1].ravel()):
        if axis >= scene.dimension:
            axes.set_axis_off()
            continue
        scene.frame(axes, (None, axis))
        for number, (run, colour) in enumerate(zip(runs, RUN_COLOURS, strict=False)):
            line: Style = {"color": colour, "lw": 0.7 if number else 1, "zorder": 8 - number}
            axes.plot(run.times, run.states[:, axis], marker="o" * (not run.modes), **line)
    for column, axes in enumerate(panels[-1]):
        _modes(axes, problem, runs[0])
        if column:
            axes.set(ylabel="")
            axes.tick_params(labelleft=False)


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
    axes.set(xlabel="time", ylabel="mode" if named else "mode no.")
    axes.set_ylim(-0.5, max(1, len(order)) - 0.5)
    figure = axes.get_figure()
    if figure:
        figure.align_ylabels()
