"""A control problem, with every number exact."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from certify.model.field import VectorField, compile_field
from certify.model.switching import Switching
from certify.sets.boxes import Interval, Zone
from certify.sets.numbers import Bound


@dataclass(frozen=True)
class Objective:
    """Labels of zones, and times. `reach` goes with neither `visit` nor `stay`.

    With none of those three, the objective is safety for ever.
    """

    start: tuple[str, ...]
    visit: tuple[str, ...] = ()
    reach: str | None = None
    safe: str | None = None
    avoid: tuple[str, ...] = ()
    stay: str | None = None
    within: Fraction | None = None
    """By this time: reached, or staying, and each zone to visit visited."""
    every: Fraction | None = None
    """The longest time from one visit of a zone to its next."""

    @property
    def recurrent(self) -> bool:
        """Whether the controller runs for ever. Otherwise it stops in its target."""
        return self.reach is None

    @property
    def targets(self) -> tuple[str, ...]:
        """The zones to visit, or the one to reach."""
        return self.visit if self.reach is None else (self.reach,)

    @property
    def is_timed(self) -> bool:
        return self.within is not None or self.every is not None

    @property
    def verb(self) -> str:
        """The key under which a file lists the targets."""
        return "visit" if self.recurrent else "reach"


@dataclass(frozen=True)
class SearchLimits:
    """The paper's K and D. None lets a limit grow as needed."""

    max_length: int | None = None
    max_depth: int | None = None
    waypoints: bool = True


@dataclass(frozen=True)
class Cost:
    """What a pattern costs: per change of mode, and per period in a mode. None is negative."""

    switch: Fraction = Fraction(0)
    modes: Mapping[str, Fraction] = field(default_factory=dict)


@dataclass(frozen=True)
class Problem:
    """A problem as a certificate spells it, plus the advice to the search.

    Constants are among the `definitions`, `[inputs]` are expanded into `modes`, and each
    expression is text in the certificate's syntax. Make one with `load_problem` or
    `build_problem`, which validate it.
    """

    name: str
    states: tuple[str, ...]
    period: Fraction
    definitions: Mapping[str, str]
    parameters: Mapping[str, Interval]
    disturbances: Mapping[str, Interval]
    sensor_error: Mapping[str, Bound]
    """It is infinite for a state that is not measured."""
    dynamics: Mapping[str, str]
    modes: Mapping[str, Mapping[str, str]]
    zones: Mapping[str, Zone]
    """Each box has an interval for each state, and then one for each of the `outputs`."""
    objective: Objective | None
    """None if the file states none, which is enough to enclose a flow."""
    search: SearchLimits = field(default=SearchLimits(), compare=False)
    cost: Cost | None = field(default=None, compare=False)
    notices: tuple[str, ...] = field(default=(), compare=False)
    """What the reader rounded, or found suspect."""
    time_unit: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    periodic: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """For each periodic state the range of its readings, as two constant expressions."""
    outputs: tuple[str, ...] = ()
    """The definitions that zones bound."""
    switching: Switching = field(default_factory=Switching)

    def vector_field(self, mode: str) -> VectorField:
        if mode not in self._fields:
            given = self.modes[mode]
            derivatives = {**self.dynamics, **given}
            self._fields[mode] = compile_field(
                [derivatives[state] for state in self.states],
                {**self.definitions, **given},
                {
                    "state": self.states,
                    "parameter": tuple(self.parameters),
                    "disturbance": tuple(self.disturbances),
                },
            )
        return self._fields[mode]

    def output_field(self, output: str) -> VectorField:
        """A program over the states, whose one "derivative" is the output."""
        return compile_field([output], self.definitions, {"state": self.states})

    @cached_property
    def error_bounds(self) -> tuple[Bound, ...]:
        """The sensor error of each state, in order. It is infinite for one that is not measured."""
        return tuple(self.sensor_error.get(state, Fraction(0)) for state in self.states)

    @cached_property
    def measured(self) -> tuple[bool, ...]:
        return tuple(error != math.inf for error in self.error_bounds)

    @cached_property
    def reading_error(self) -> tuple[Fraction, ...]:
        """`error_bounds`, for code that needs every state to be measured."""
        if not all(self.measured):
            raise ValueError("a state is not measured, so a reading bounds no box of states")
        return tuple(Fraction(error) for error in self.error_bounds)

    @property
    def goes_beyond_format_1(self) -> bool:
        """In what it asks or what the controller knows; not only in its expressions or units."""
        goal = self.objective
        is_new_goal = goal is not None and (goal.stay or goal.is_timed or not goal.targets)
        has_new_sets = self.periodic or self.outputs
        return bool(is_new_goal or has_new_sets or self.switching or not all(self.measured))

    @cached_property
    def safe_zone(self) -> Zone | None:
        """None where everywhere is safe."""
        return self.zones[self.objective.safe] if self.objective and self.objective.safe else None

    @cached_property
    def obstacles(self) -> Zone:
        avoid = self.objective.avoid if self.objective else ()
        return tuple(box for label in avoid for box in self.zones[label])

    @cached_property
    def _fields(self) -> dict[str, VectorField]:
        return {}
