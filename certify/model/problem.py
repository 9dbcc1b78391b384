"""A control problem, with every number exact."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from certify.model.field import VectorField, compile_field
from certify.sets.boxes import Interval, Zone


@dataclass(frozen=True)
class Objective:
    """Labels of zones. Exactly one of `visit` and `reach` is given."""

    start: tuple[str, ...]
    visit: tuple[str, ...] = ()
    reach: str | None = None
    safe: str | None = None
    avoid: tuple[str, ...] = ()

    @property
    def recurrent(self) -> bool:
        """Whether the controller runs for ever. Otherwise it stops in its target."""
        return self.reach is None

    @property
    def targets(self) -> tuple[str, ...]:
        """The zones to visit, or the one to reach."""
        return self.visit if self.reach is None else (self.reach,)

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
    sensor_error: Mapping[str, Fraction]
    dynamics: Mapping[str, str]
    modes: Mapping[str, Mapping[str, str]]
    zones: Mapping[str, Zone]
    objective: Objective | None
    """None if the file states none, which is enough to enclose a flow."""
    search: SearchLimits = field(default=SearchLimits(), compare=False)
    cost: Cost | None = field(default=None, compare=False)
    notices: tuple[str, ...] = field(default=(), compare=False)
    """What the reader rounded, or found suspect."""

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

    @cached_property
    def reading_error(self) -> tuple[Fraction, ...]:
        """The sensor error of each state, in order."""
        return tuple(self.sensor_error.get(state, Fraction(0)) for state in self.states)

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
