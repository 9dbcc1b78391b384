"""Makes the choices that one step of a mode needs, and has the kernel take it."""

from contextlib import suppress
from enum import Enum, auto
from functools import cache, cached_property, lru_cache, partial
from itertools import repeat
from operator import truediv
from typing import NamedTuple, cast

from flint import arb, arb_mat, fmpq

from checker.boxes import ONE, ZERO, Box
from checker.equations.graph import MOVING
from checker.equations.program import Program
from checker.equations.ranges import add, multiply, subtract
from checker.equations.system import Mode
from checker.flow.affine import AffineMap
from checker.flow.chain import Flow
from checker.flow.curves import Curve
from checker.flow.expansion import Expansion
from checker.flow.extension import EXTENDED
from checker.flow.field import Field
from checker.flow.taylor import SmallGuessError
from checker.flow.variant import Variant
from checker.steering.floats import LARGEST, fraction, magnitude, middle, near
from checker.steering.paths import centre_path
from checker.steering.spelling import formulas
from checker.steering.squares import Squares
from checker.steering.steep import Situation, Steep, find_curves

GUESSES = 5
"""Tries at a bound on the response. If they do not settle, a shorter step is cheaper."""
INFLATION = 1.5
"""A guess is this many times the bound last found, since it must be strictly larger."""
LEAST_GUESS = 2.0**-300
"""Lets a response of exactly 0 be strictly inside its guess."""
TURNING = 4
"""A signal keeps its direction if that turns by less than the inverse of this in a step."""
STEPPERS = 4096
"""That are remembered: enough for hundreds of modes at a few levels."""
NODES_IN_A_STEP = 3000
"""A step counts once more against the budget for this much of `cost`."""


class DefectError(ArithmeticError):
    """The polynomials of a step are too far from a solution."""


class Lines(Enum):
    """Which curves a step replaces by lines."""

    SQUARES = auto()  # and no steep curve
    STEEP = auto()
    ALL = auto()  # that may be steep


class Aim(NamedTuple):
    """For each state, the sizes by which a Taylor step is steered."""

    guess: list[arb]  # at the response
    tolerances: list[float]  # for the defect
    units: list[float] | None  # for `_kept`


class Errors(NamedTuple):
    """The size of what a step added to each state."""

    response: list[arb]
    bend: list[float]  # the part of it that is due to nonlinearity, and would shrink with the set


class Stepper:
    """One mode at one level of effort."""

    def __init__(self, variant: Variant, level: int) -> None:
        self.variant = variant
        self.plain = Field(variant, [])
        self._steep = []
        for root, pivot in find_curves(variant):
            with suppress(ValueError):  # it is constant, as log(x)^0 is
                self._steep.append(Steep(variant, root, pivot, level))
        roots = [steep.strips.curve.root for steep in self._steep]
        self.has_uncertain_curve = bool(variant.parameters.keys() & variant.graph.beneath(roots))
        self.steep_axes = [p for p in variant.graph.beneath(roots) if p < len(variant.rates)]
        self.may_be_steep = bool(self._steep)
        self._fields: dict[tuple[Curve, ...], Field] = {(): self.plain}
        self.steep_fields: set[Field] = set()  # those with a line for a curve that may be steep
        self._map = cache(self._new_map)
        self._for_rates = Program(variant.graph, variant.rates, EXTENDED)
        self.bent_axes = bent_axes(variant.mode)
        kinds = [variant.graph.kinds[term.place] for term in self.plain.terms]
        self._is_smooth = MOVING not in kinds
        self._size = size = len(variant.rates)
        nodes = len(self.plain.g.nodes) + len(self.plain.hessian) // 2
        self._cost = (
            30 * nodes + size * (nodes if self.bent_axes else len(self.plain.terms)) + size**3 // 4
        )

    def cost(self, flow: Flow) -> int:
        """What a step counts as: by the nodes to evaluate, and by the matrices to multiply."""
        return 1 + (self._cost + self._size * flow.set.noise.ncols()) // NODES_IN_A_STEP

    def leverage(self, box: Box, sizes: list[float], weights: list[float]) -> list[float] | None:
        """For each state, how much its width adds to the weighted bend, if the others have `sizes`.

        None where the Hessian does not tell: with kinks, or outside the domain.
        """
        if not self._is_smooth:
            return None
        try:
            signals = self.plain.signals(box, {})
            values = self.plain.for_hessian.ranges(signals | dict(enumerate(box)))
        except ArithmeticError:
            return None
        found = [0.0] * self._size
        for i, j, k, place in self.plain.hessian:
            if max(j, k) < self._size:
                found[j] += magnitude(values[place]) * (sizes[k] * weights[i])
        return found if 0 < max(found) < LARGEST else None

    def affine(self, flow: Flow, length: fmpq, units: list[float] | None) -> Flow:
        key = int(length.p), int(length.q)  # quicker to hash than a fraction
        step = self._map(key, None)
        if units and self.plain.terms:
            step = self._map(key, _kept(step.a, step.b, units))
        return flow.affine(step)

    def _new_map(self, length: tuple[int, int], kept: frozenset[int] | None) -> AffineMap:
        """By default it keeps the signals that suit a post in the plain states."""
        if kept is not None:
            return AffineMap(self.plain, fmpq(*length), kept)
        bare = self._map(length, frozenset())
        return self._map(length, _kept(bare.a, bare.b, None))

    def taylor(self, flow: Flow, length: fmpq, aim: Aim, which: Lines) -> tuple[Flow, Errors]:
        """A defect above the tolerances is a DefectError."""
        guess, tolerances, units = aim
        lines, soon = self._lines(flow, length, tolerances, which)
        field = self._field(tuple(lines))
        held = _held(field, flow.box, soon, {curve.root: slope for curve, slope in lines.items()})
        path = centre_path(field, flow.set.centre, length, held)
        expansion = Expansion(field, flow.set, length, held, path)
        defects = expansion.defect.entries()
        if not all(abs(d) <= most for d, most in zip(defects, tolerances, strict=True)):
            raise DefectError("the solution changes too fast")
        kept = _kept(expansion.a.mid(), expansion.b, units)
        for attempts_left in reversed(range(GUESSES)):
            try:
                room = [size.abs_upper() * INFLATION + LEAST_GUESS for size in guess]
                after = flow.taylor(expansion, room, kept)
                break
            except SmallGuessError as error:
                if not attempts_left:
                    raise ArithmeticError("no bound on the errors of a step was found") from None
                guess = error.args[0].entries()
                if attempts_left == 1:  # under a root, guesses that start from 0 grow too slowly
                    guess = list(map(arb.union, guess, map(arb, tolerances)))
        return after, self._errors(expansion)

    def _lines(
        self, flow: Flow, length: fmpq, tolerances: list[float], which: Lines
    ) -> tuple[dict[Curve, fmpq], Box]:
        """The slope for each curve that is to be replaced, and where the step is expected to go."""
        if which is Lines.SQUARES:
            foresee = partial(self._soon, flow.box, length)
            return self._squares.lines(flow.box, foresee, near(length), tolerances), flow.box
        if not self._steep:
            return {}, flow.box
        soon = self._soon(flow.box, length)
        step = Situation(flow.box, soon, near(length), tolerances)
        insist = which is Lines.ALL
        slopes = {steep.strips.curve: steep.line(step, insist) for steep in self._steep}
        return {curve: slope for curve, slope in slopes.items() if slope is not None}, soon

    def _soon(self, box: Box, length: fmpq) -> Box:
        """What the box sweeps in a step, if all of it moves as its centre does now."""
        centre = [(middle(side),) * 2 for side in box]
        values = self._for_rates.ranges(self.variant.uncertain | dict(enumerate(centre)))
        moves = [multiply((ZERO, length), values[place]) for place in self.variant.rates]
        return list(map(add, box, moves))

    @cached_property
    def _squares(self) -> Squares:
        return Squares(self.variant)

    def _field(self, curves: tuple[Curve, ...]) -> Field:
        if curves not in self._fields:
            self._fields[curves] = Field(self.variant, curves)
            if any(steep.strips.curve in curves for steep in self._steep):
                self.steep_fields.add(self._fields[curves])
        return self._fields[curves]

    def _errors(self, expansion: Expansion) -> Errors:
        response, bend, moves = cast(tuple[arb_mat, arb_mat, list[arb]], expansion.notes)
        kinds = [self.variant.graph.kinds[term.place] for term in expansion.field.terms]
        gaps = [move if kind == MOVING else 0 for kind, move in zip(kinds, moves, strict=True)]
        bend += expansion.b * arb_mat(len(gaps), 1, gaps)
        return Errors(response.entries(), [near(entry.rad()) for entry in bend.entries()])


def stepper(mode: Mode, start: Box | None, level: int, settings: tuple[int, int]) -> Stepper:
    """The stepper for a flow from this start, or from any. Its constants have Arb's `settings`."""
    general = _stepper(mode, None, level, settings)
    if start is None or not general.has_uncertain_curve:
        return general
    # A strip holds for all the parameters of its variant, so a cut helps only with a new one.
    parameters = tuple((str(start[axis][0]), str(start[axis][1])) for axis in mode.parameters)
    return _stepper(mode, parameters, level, settings)


@lru_cache(maxsize=STEPPERS)
def _stepper(
    mode: Mode, parameters: tuple[tuple[str, str], ...] | None, level: int, settings: object
) -> Stepper:
    """The parameters are text, since that is quicker to hash than a fraction."""
    sides = [(fmpq(low), fmpq(high)) for low, high in parameters or ()]
    return Stepper(Variant(mode, formulas(mode), sides or list(mode.parameters.values())), level)


def bent_axes(mode: Mode) -> list[int]:
    """The states and parameters that act nonlinearly."""
    graph = mode.graph
    bent = [
        p for p in graph.beneath(mode.rates) if graph.kinds[p] == MOVING and not graph.is_linear(p)
    ]
    return [place for place in graph.beneath(bent) if place < len(mode.rates)]


def _held(field: Field, now: Box, soon: Box, of_curves: dict[int, fmpq]) -> dict[int, fmpq]:
    """The slope of each line, and the middle of each signal."""
    slopes = {term.slope: of_curves.get(term.place, ZERO) for term in field.terms}
    if kinks := [term for term in field.terms if term.is_line and term.place not in of_curves]:
        values = field.variant.ranges(_kink_program(field), now)
        slopes |= {term.slope: _chord(field, term.place, values) for term in kinks}
    signals = field.signals(soon, slopes)
    return slopes | {signal: middle(side) for signal, side in signals.items()}


@lru_cache(maxsize=STEPPERS)
def _kink_program(field: Field) -> Program:
    nodes = field.f.nodes
    kinks = [term.place for term in field.terms if nodes[term.place].operation in ("abs", "max")]
    return Program(field.f, kinks, EXTENDED | {"curve": lambda span, curve: curve.gap(span, ZERO)})


def _chord(field: Field, place: int, values: dict[int, tuple[fmpq, fmpq]]) -> fmpq:
    """The slope of the chord of |t| over the range that a kink has now."""
    spans = [values[operand] for operand in field.f.nodes[place].operands]
    low, high = subtract(*spans) if len(spans) == 2 else spans[0]
    if low >= 0 or high <= 0:
        return ONE if low >= 0 else -ONE
    return fraction(near((high + low) / (high - low)))


def _kept(a: arb_mat, b: arb_mat, units: list[float] | None) -> frozenset[int]:
    """The signals that move several states at once, in a direction that turns slowly.

    For a leaning post each state has its unit. There a signal that moves one state is kept too,
    since the others follow that one within the step.
    """

    def sizes(column: list[arb]) -> list[float]:
        return list(map(truediv, map(abs, map(near, column)), units or repeat(1)))

    kept = set()
    columns = zip(b.transpose().tolist(), (a * b).transpose().tolist(), strict=True)
    for index, (push, turn) in enumerate(columns):
        pushes = sizes(push)
        if (units or sum(pushes) > max(pushes)) and max(pushes) > TURNING * max(sizes(turn)):
            kept.add(index)
    return frozenset(kept)
