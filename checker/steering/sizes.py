"""The limits that only bound the work which a file can cause. Past one, the file is malformed."""

from itertools import chain
from typing import TYPE_CHECKING

from flint import fmpq, fmpq_mpoly

from checker.require import require
from checker.steering import limits, session

if TYPE_CHECKING:
    from checker.reading.schema import Certificate


def of_certificate(certificate: "Certificate") -> None:
    """Each mode counts the definitions and the dynamics as its own text."""
    problem = certificate.problem
    cells = [cell for stage in certificate.stages for cell in stage.cells]
    tubes = [tube for cell in cells for tube in [part.tube for part in cell.parts] or [cell.tube]]
    counts = [
        ("states", len(problem.states), limits.VARIABLES),
        ("parameters", len(problem.parameters), limits.VARIABLES),
        ("disturbances", len(problem.disturbances), limits.VARIABLES),
        ("outputs", len(problem.outputs), limits.VARIABLES),
        ("modes", len(problem.modes), limits.MODES),
        ("zones to visit", len(problem.objective.visit), limits.VISITS),
        ("periodic states", len(problem.periodic), limits.ANGLES),
        ("holds", len(problem.switching.hold), limits.HOLDS),
        ("frames", len(certificate.frames), limits.FRAMES),
        ("cells and parts", len(tubes), limits.CELLS),
        ("periods of a pattern", max((len(c.pattern) for c in cells), default=0), limits.PATTERN),
        ("slices of a period", max(map(len, chain(*tubes)), default=0), limits.SLICES),
    ]
    for what, count, most in counts:
        require(count <= most, "there may be at most {} {}", most, what)
    shared = sum(map(len, [*problem.definitions.values(), *problem.dynamics.values()]))
    sizes = [shared + sum(map(len, mode.values())) for mode in problem.modes.values()]
    require(max(sizes, default=shared) <= limits.MODE_TEXT, "a mode has too much text")
    require(sum(sizes) <= limits.ALL_TEXT, "the modes have too much text")
    for label, frame in certificate.frames.items():
        bits = sum(entry.height_bits() for entry in chain(*frame.matrix))
        require(bits <= limits.FRAME_BITS, "the numbers of frame {!r} are too long", label)


class GraphSize:
    """The bits of all the constants that one graph has worked out."""

    def __init__(self) -> None:
        self.bits = 0

    def add_constant(self, value: fmpq, text: str) -> None:
        total = self.bits + value.height_bits()
        fits = value.height_bits() <= limits.CONSTANT_BITS and total <= limits.ALL_BITS
        require(fits, "the constants are too long in {!r}", text)
        self.bits = total


class ModeSizes:
    """What the modes that have been read so far come to."""

    def __init__(self) -> None:
        self._bits = self._nodes = 0

    def add(self, size: GraphSize, nodes: int) -> None:
        session.check_time()
        self._bits += size.bits
        self._nodes += nodes
        require(self._bits <= limits.ALL_BITS, "the constants are too long over all the modes")
        require(self._nodes <= limits.NODES, "the modes have over {} sub-expressions", limits.NODES)


def of_product(first: fmpq_mpoly, second: fmpq_mpoly) -> None:
    """Past this one the file is well formed, but an identity is not confirmed."""
    bits = sum(coefficient.height_bits() for coefficient in first.coeffs())
    if len(first) * len(second) > limits.TERMS or bits > limits.CONSTANT_BITS:
        raise OverflowError


def of_power(base: fmpq, exponent: int, text: str) -> None:
    fits = (base.height_bits() - 1) * abs(exponent) <= limits.CONSTANT_BITS
    require(fits, "a power is too long in {!r}", text)


def of_exponent(value: fmpq | None, text: str) -> None:
    """The value is None unless the exponent is a rational constant."""
    fits = value is None or value.q != 1 or abs(value) <= limits.POWER
    require(fits, "an exponent is too large in {!r}", text)


class Derivatives:
    """Counts the partial derivatives of a graph. Past the limit a claim is unconfirmed."""

    def __init__(self) -> None:
        self._count = 0

    def add(self, count: int) -> None:
        self._count += count
        if self._count > limits.DERIVATIVES:  # no shorter step would help
            raise MemoryError("the equations are too large to differentiate")


def of_number(text: str) -> None:
    require(len(text) <= limits.DIGITS, "a number has over {} characters", limits.DIGITS)
    _, _, exponent = text.lower().partition("e")
    require(abs(int(exponent or 0)) <= limits.DIGITS, "the exponent of {} is too large", text)


def of_nesting(depth: int) -> None:
    require(depth <= limits.NESTING, "an expression is nested over {} deep", limits.NESTING)
