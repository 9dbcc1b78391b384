"""A vector field as nonlinear nodes joined by linear combinations, and its range over a box.

Slots number the variables (the states, then the parameters, whose derivative is 0) and then the
nodes. A disturbance has no slot: it is a constant at its centre, plus a bounded signal.

With `sign`, a point has a set of derivatives: the convex hull of those for each value that the
signs may take there (Filippov). A range holds each of those, and is convex, so it holds the hull.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol

from flint import arb, fmpq

from certify.flow.functions import DomainError, Function
from certify.flow.intervals import End, Range, greatest, least, magnitude, product, shorten

_UNKNOWN = (arb.neg_inf(), arb.pos_inf())
_PLUS, _MINUS = fmpq(1), fmpq(-1)


class UndefinedError(ArithmeticError):
    """A term of the vector field may be undefined."""

    def __init__(self, term: int, cause: str) -> None:
        super().__init__(cause)
        self.term = term


@dataclass(frozen=True)
class Combination:
    """constant + sum of weight * slot + sum of weight * signal, each signal within [-1, 1]."""

    constant: End
    terms: tuple[tuple[int, End], ...] = ()
    signals: tuple[tuple[int, End], ...] = ()

    @cached_property
    def spread(self) -> End:
        """How far the signals can move it."""
        return sum((abs(weight) for _, weight in self.signals), fmpq(0))

    @cached_property
    def alias(self) -> int | None:
        """The slot that it equals while each signal is at its centre, if any."""
        plain = len(self.terms) == 1 and self.terms[0][1] == 1 and self.constant == 0
        return self.terms[0][0] if plain else None

    @cached_property
    def _signed(self) -> tuple[End, End, list[tuple[int, End, int]]]:
        signs = [(slot, w, 1 if w >= 0 else -1 if w <= 0 else 0) for slot, w in self.terms]
        return self.constant - self.spread, self.constant + self.spread, signs

    def range(self, slots: Sequence[Range]) -> Range:
        low, high, terms = self._signed
        for slot, weight, sign in terms:
            a, b = slots[slot]
            if sign > 0:
                low, high = low + weight * a, high + weight * b
            elif sign < 0:
                low, high = low + weight * b, high + weight * a
            else:
                a, b = weight * a, weight * b
                low, high = low + least(a, b), high + greatest(a, b)
        return low, high

    def in_balls(self) -> "Combination":
        return Combination(
            arb(self.constant),
            tuple((slot, arb(weight)) for slot, weight in self.terms),
            tuple((signal, arb(weight)) for signal, weight in self.signals),
        )


def combine(parts: Iterable[tuple[End, Combination]]) -> Combination:
    """The sum of factor * combination, with like terms collected."""
    constant = fmpq(0)
    terms: dict[int, End] = {}
    signals: dict[int, End] = {}
    for factor, part in parts:
        constant = constant + factor * part.constant
        for total, weights in ((terms, part.terms), (signals, part.signals)):
            for key, weight in weights:
                total[key] = total[key] + factor * weight if key in total else factor * weight
    return Combination(shorten(constant), _nonzero(terms), _nonzero(signals))


def _nonzero(weights: dict[int, End]) -> tuple[tuple[int, End], ...]:
    # `!=` is false for a ball around 0, which must stay.
    return tuple((key, shorten(w)) for key, w in weights.items() if not w == 0)  # noqa: SIM201


class Node(NamedTuple):
    """`op` is "call" (of `function`), "mul", "line" (its argument itself), "sign", or a kink.

    The kinks are "abs", "min" and "max". Their last argument changes sign at the kink: a - b for
    min(a, b).
    """

    op: str
    args: tuple[Combination, ...]
    term: int
    """Where it stands in the `VectorField`, for messages."""
    function: Function | None = None

    def image(self, args: Sequence[Range], extended: bool = False) -> Range:
        if self.function is not None:
            low, high = args[0]
            if extended and self.function.closed_domain:
                low, high = _clamp(low, high, *self.function.closed_domain)
            try:
                return self.function.image(low, high)
            except DomainError as error:
                raise UndefinedError(self.term, str(error)) from None
        if self.op == "mul":
            low, high = product(args[0], args[1])
            return shorten(low), shorten(high)
        if self.op == "line":
            return args[0]
        if self.op == "abs":
            return magnitude(*args[0])
        if self.op == "sign":  # an argument that only touches 0 allows every value
            return _PLUS if args[0][0] > 0 else _MINUS, _MINUS if args[0][1] < 0 else _PLUS
        pick = least if self.op == "min" else greatest
        return pick(args[0][0], args[1][0]), pick(args[0][1], args[1][1])


def _clamp(low: End, high: End, floor: int, ceiling: int | None) -> list[End]:
    """The nearest points of a domain, from exact ends, so that each comparison is decided."""
    return [
        fmpq(floor)
        if end < floor
        else fmpq(ceiling)
        if ceiling is not None and end > ceiling
        else end
        for end in (arb(low).lower(), arb(high).upper())
    ]


class Ranges(NamedTuple):
    """Of a program over a box, for all disturbances."""

    arguments: list[list[Range]]
    derivatives: list[Range]
    slots: list[Range]


class Sharpener(Protocol):
    """Knows a node's range better than its arguments' ranges tell. See `ratios.py`."""

    @property
    def reads(self) -> Sequence[Combination]: ...
    def swing(self, slots: Sequence[Range]) -> float: ...
    def sharpen(self, plain: Range, slots: Sequence[Range], extended: bool) -> Range: ...


class Chooser(Protocol):
    """Knows which branch of each choice a derivative takes. See `branches.py`."""

    def range(self, axis: int, slots: Sequence[Range]) -> Range: ...
    def decided(self, slots: Sequence[Range]) -> tuple[Combination, ...]: ...


@dataclass(frozen=True)
class Program:
    nodes: tuple[Node, ...]
    derivatives: tuple[Combination, ...]
    """One for each variable."""
    ratios: Mapping[int, Sharpener] = field(default_factory=dict)
    """By the number of the node. They hold for these very nodes, and not for stand-ins."""
    branches: Chooser | None = None
    """It too holds for these very nodes."""

    @cached_property
    def moving(self) -> tuple[bool, ...]:
        """For each variable, false if its derivative is exactly 0."""
        return tuple(bool(f.terms or f.signals) or not f.constant == 0 for f in self.derivatives)  # noqa: SIM201

    @cached_property
    def feedback(self) -> list[int]:
        """The variables that move and that the field reads. Only these need intermediate values."""
        read = {slot for part in self._combinations for slot, _ in part.terms}
        return [i for i, moving in enumerate(self.moving) if moving and i in read]

    @cached_property
    def is_disturbed(self) -> bool:
        return any(part.signals for part in self._combinations)

    @property
    def _combinations(self) -> list[Combination]:
        return [*(arg for node in self.nodes for arg in node.args), *self.derivatives]

    @cached_property
    def in_balls(self) -> "Program":
        """The same program with its fractions as balls, which is faster but never exact."""
        nodes = (n._replace(args=tuple(arg.in_balls() for arg in n.args)) for n in self.nodes)
        derivatives = tuple(f.in_balls() for f in self.derivatives)
        return Program(tuple(nodes), derivatives, self.ratios, self.branches)

    def ranges(self, box: Sequence[Range], extended: bool = False) -> Ranges:
        """Raises `UndefinedError` unless every node is defined on all of `box`.

        With `extended`, sqrt, powers and asin are continued as constants beyond their domains.
        """
        slots, arguments = list(box), []
        for index, node in enumerate(self.nodes):
            arguments.append([arg.range(slots) for arg in node.args])
            slots.append(self._image(index, arguments[-1], slots, extended))
        return Ranges(arguments, [self._rate(axis, slots) for axis in range(self.variables)], slots)

    def rate(self, axis: int, box: Sequence[Range], extended: bool = False) -> Range:
        """The range of one derivative, as in `ranges`. The nodes that it needs must be defined."""
        slots = list(box)
        for index, node in enumerate(self.nodes):
            if index in self._needs[axis]:
                arguments = [arg.range(slots) for arg in node.args]
                slots.append(self._image(index, arguments, slots, extended))
            else:
                slots.append(_UNKNOWN)
        return self._rate(axis, slots)

    def _rate(self, axis: int, slots: Sequence[Range]) -> Range:
        if self.branches:
            return self.branches.range(axis, slots)
        return self.derivatives[axis].range(slots)

    def _image(self, index: int, args: list[Range], slots: list[Range], extended: bool) -> Range:
        image = self.nodes[index].image(args, extended)
        return self.ratios[index].sharpen(image, slots, extended) if index in self.ratios else image

    @cached_property
    def _needs(self) -> list[set[int]]:
        """For each derivative, the nodes that its range is worked out from."""
        found = []
        for derivative in self.derivatives:
            read = {slot - self.variables for slot, _ in derivative.terms}
            for index in reversed(range(len(self.nodes))):
                if index in read:
                    more = self.ratios[index].reads if index in self.ratios else ()
                    parts = (*self.nodes[index].args, *more)
                    read.update(slot - self.variables for part in parts for slot, _ in part.terms)
            found.append(read)
        return found

    @property
    def variables(self) -> int:
        return len(self.derivatives)

    def value(self, index: int, ranges: Ranges) -> Range:
        """The range of a node."""
        return ranges.slots[self.variables + index]
