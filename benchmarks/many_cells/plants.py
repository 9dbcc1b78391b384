"""Plants of two states for format 2, each with a law of a few rules and a grid for its parts.

`fineness` multiplies the cells along each axis, and 1 gives about 10,000 parts. On finer grids the
noise shrinks with the cells, so that a post meets some tens of parts at every size.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf, pi

import numpy as np

from benchmarks.many_cells.boxes import Floats, Json, Rates, spell
from benchmarks.many_cells.grid import Grid

Box = list[list[float]]
ANY = [-inf, inf]


@dataclass(frozen=True)
class Rule:
    stage: str
    box: Box
    pattern: list[str]
    next: str


@dataclass(frozen=True)
class Plant:
    text: Json
    """The keys of the certificate's problem that the floats here do not use."""
    period: float
    rates: Rates
    disturbances: dict[str, list[float]]
    sensor_error: list[float]
    start: Box
    safe: Box
    goal: Box
    objective: str
    """What to do with the goal: `stay` or `visit`."""
    rules: list[Rule]
    """The controller begins in the first one's stage."""
    grid: Grid
    turn: list[float] = field(default_factory=lambda: [0, 0])
    """Of each periodic state, and 0 for the others."""
    frame: Floats | None = None
    with_outputs: Callable[[Floats], Floats] = lambda boxes: boxes
    """Adds to boxes of states an interval for each output."""


def _grid(domain: Box, shape: tuple[int, int], fineness: float) -> Grid:
    return Grid(domain, [round(count * fineness) for count in shape])


def _noise(size: float, fineness: float) -> float:
    return float(spell(size / max(fineness, 1)))


def _around(middle: float, size: float, fineness: float) -> list[float]:
    return [middle - _noise(size, fineness), middle + _noise(size, fineness)]


def fridge(fineness: float) -> Plant:
    """Affine, with a state that is not measured, a deadline, and a hold that spans two stages."""

    def rates(mode: str, air: Floats, coil: Floats, door: Floats, leak: Floats) -> list[Floats]:
        cooling = 90 if mode == "on" else 0
        exchange = 6 * (air - coil)
        return [(1.2 * (23 - air) + door - exchange) / 15000, (exchange + leak - cooling) / 1500]

    return Plant(
        text={
            "name": "fridge",
            "dynamics": {
                "air": "(1.2*(23 - air) + door - 6*(air - coil))/15000",
                "coil": "(6*(air - coil) + leak - Q)/1500",
            },
            "modes": {"on": {"Q": "90"}, "off": {"Q": "0"}},
            "switching": {"hold": [{"modes": [mode], "periods": "5"} for mode in ("on", "off")]},
        },
        period=60,
        rates=rates,
        disturbances={"door": _around(5, 5, fineness), "leak": _around(0, 4, fineness)},
        sensor_error=[_noise(0.1, fineness), inf],
        start=[[3.5, 8], [-8, 8]],
        safe=[[0, 10], [-20, 12]],
        goal=[[1, 6], ANY],
        objective="stay",
        rules=[
            Rule("free", [[-inf, 4.2], ANY], ["off"] * 5, "free"),
            Rule("free", [[4.2, inf], ANY], ["on"] * 3, "running"),
            Rule("running", [ANY, ANY], ["on"] * 2, "free"),
        ],
        grid=_grid([[0, 10], [-20, 12]], (173, 157), fineness),
    )


def rotor(fineness: float) -> Plant:
    """Nonlinear in both states, one of them periodic, with a mark to pass on time for ever."""

    def rates(mode: str, angle: Floats, w: Floats, load: Floats) -> list[Floats]:
        drive = 8 if mode == "drive" else 0
        return [w, drive - 0.16 * w**2 - 2 * np.sin(2 * angle) + load]

    angles = [-3.15, 3.15]  # all readings
    return Plant(
        text={
            "name": "rotor",
            "periodic": {"angle": ["-pi", "pi"]},
            "dynamics": {"angle": "w", "w": "u - 0.16*w^2 - 2*sin(2*angle) + load"},
            "modes": {"drive": {"u": "8"}, "coast": {"u": "0"}},
        },
        period=0.05,
        rates=rates,
        disturbances={"load": _around(0, 1.2, fineness)},
        sensor_error=[_noise(0.01, fineness), _noise(0.03, fineness)],
        start=[angles, [4.3, 5.7]],
        safe=[ANY, [4, 6]],
        goal=[[1.5, 2.5], ANY],
        objective="visit",
        rules=[
            Rule("run", [angles, [-inf, 4.5]], ["drive"] * 2, "run"),
            Rule("run", [angles, [4.5, 5]], ["drive"], "run"),
            Rule("run", [angles, [5, inf]], ["coast"], "run"),
        ],
        grid=_grid([[-3.2, 3.2], [4, 6]], (141, 93), fineness),
        turn=[2 * pi, 0],
    )


def pendulum(fineness: float) -> Plant:
    """Upside down, so its parts lean. Its zones are discs, bounds on an output."""

    def rates(mode: str, x: Floats, v: Floats, wind: Floats) -> list[Floats]:
        return [v, np.sin(x) + (1.5 if mode == "right" else -1.5) + wind]

    def with_outputs(boxes: Floats) -> Floats:
        most = np.sum(np.max(boxes**2, axis=-1), axis=-1)
        return np.concatenate([boxes, most[..., None, None] * [0, 1]], axis=-2)

    return Plant(
        text={
            "name": "pendulum",
            "definitions": {"r2": "x^2 + v^2"},
            "outputs": ["r2"],
            "dynamics": {"x": "v", "v": "sin(x) + u + wind"},
            "modes": {"right": {"u": "1.5"}, "left": {"u": "-1.5"}},
        },
        period=0.1,
        rates=rates,
        disturbances={"wind": _around(0, 0.2, fineness)},
        sensor_error=[_noise(0.004, fineness)] * 2,
        start=[[-0.5, 0.5], [-0.5, 0.5], ANY],
        safe=[ANY, ANY, [-inf, 2.25]],
        goal=[ANY, ANY, [-inf, 0.64]],
        objective="stay",
        rules=[
            Rule("lean", [[-inf, 0], ANY], ["right"], "lean"),
            Rule("lean", [[0, inf], ANY], ["left"], "lean"),
        ],
        grid=_grid([[-1.2, 1.2], [-2, 2]], (105, 175), fineness),
        frame=np.array([[1.0, 1.0], [1.0, -1.0]]),
        with_outputs=with_outputs,
    )
