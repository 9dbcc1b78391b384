"""The zones that the objective uses, and how each kind looks."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.colors import to_rgba

from certify.model.problem import Problem
from synth.control.doubles import Floats, box_array
from synth.report.canvas import GREEN, INK, RED, Style, label
from synth.report.turns import Ranges, shifted_into

_TARGET_COLOURS = (GREEN, "#8e44ad", "#00838f", "#a0522d")
_OBSTACLE = "#3d4552"


class Role(NamedTuple):
    """A zone, as the objective uses it."""

    text: str
    boxes: Floats
    """With a side for each state and each output, and shifted into the ranges of the angles."""
    style: Style
    kind: str


def roles_of(problem: Problem, ranges: Ranges) -> list[Role]:
    goal, roles = problem.objective, []
    if goal is None:
        return []

    def add(kind: str, text: str, labels: Sequence[str], **style: Any) -> None:
        exact = [box for name in labels for box in problem.zones[name]]
        boxes = shifted_into(ranges, box_array(exact, len(problem.states + problem.outputs)))
        if len(boxes):
            roles.append(Role(f"{text} {label(', '.join(labels), 20)}", boxes, style, kind))

    starts = [name for name in goal.start if name not in (*goal.targets, goal.stay)]
    add("start", "start:", starts, fc="none", ec=INK, lw=1.1, ls=":", zorder=4)
    groups = [("stay in:", [goal.stay])] if goal.stay else []
    if len(groups) + len(goal.targets) <= len(_TARGET_COLOURS):
        groups += [(f"{goal.verb}:", [name]) for name in goal.targets]
    else:
        groups.append((f"{goal.verb}:", list(goal.targets)))
    for (text, labels), colour in zip(groups, _TARGET_COLOURS, strict=False):
        add("target", text, labels, fc=to_rgba(colour, 0.1), ec=colour, lw=1.3, zorder=3)
    safe = [goal.safe] if goal.safe else []
    add("safe", "safe:", safe, fc="none", ec=RED, lw=1, ls="--", zorder=3)
    add("avoid", "avoid:", goal.avoid, fc=_OBSTACLE, ec=_OBSTACLE, lw=0.4, zorder=3)
    return roles
