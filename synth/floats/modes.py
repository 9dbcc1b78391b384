"""One period of many modes from many points, in a few numpy calls.

Modes that differ only in the constant values of their inputs share a program, with the inputs as
arrays. Points have the shape (points of a set, states, sets), and a flow has the shape (points,
instants, states, modes, sets).
"""

import math
from collections.abc import Sequence

import numpy as np

from certify import deadline
from certify.model.expression import parse_expression
from certify.model.field import VectorField, compile_field
from certify.model.problem import Problem
from certify.sets.numbers import to_float
from synth.floats.jumps import RUNS_FOR_A_JUMP, Signs, fit_signs
from synth.floats.program import Array, Indices, Program

_VARYING = ("state", "parameter", "disturbance")

EARLY = 1e-3
"""The share of a period after which a set that touches a face has left it, to one side."""


class ModeGroup:
    """Modes with one program, integrated by the classical Runge-Kutta method."""

    def __init__(self, field: VectorField, modes: Sequence[int], inputs: Array, period: float):
        self.field, self.inputs, self.period = field, inputs, period
        self.modes = np.array(modes)
        self.program = Program(field, _VARYING, {"input": inputs[:, :, None]})
        self.steps = 1

    @property
    def operations(self) -> int:
        """Array operations in one period."""
        runs = 4 + RUNS_FOR_A_JUMP * len(self.program.jumps)
        return runs * self.steps * (len(self.field.terms) + 2 * len(self.field.derivatives))

    def slopes(self, variables: Array, axis: int) -> Array:
        """One state's derivative, as (modes, points). Each column has all the variables."""
        sizes = [len(self.field.names[kind]) for kind in _VARYING]
        slopes = self.program(*np.split(variables, np.cumsum(sizes)[:2]))[axis]
        return np.broadcast_to(slopes, (len(self.modes), variables.shape[1]))

    def flow(self, x: Array, p: Array, d: Array, samples: int, own: Indices | None) -> Array:
        """The states at EARLY and at the ends of `samples` equal slices of the period.

        Each set takes every mode, or only the one that `own` gives it.
        """
        program, count = self.program, len(self.modes)
        if own is not None:
            program, count = Program(self.field, _VARYING, {"input": self.inputs[:, own]}), 1
        shape = (x.shape[1], x.shape[0], count, x.shape[2])
        p, d = p[:, :, None, None], d[:, :, None, None]

        # A stage may overshoot the bottom of a tank that the solution itself stays clear of.
        exact, continued = program.with_signs_given(), program.continued().with_signs_given()

        def slope(at: Array, signs: Signs, rates: Program = continued) -> Array:
            slopes = np.empty(shape)
            for axis, value in enumerate(rates(at, p, d, signs)[: len(slopes)]):
                slopes[axis] = value
            return slopes

        steps = -(-self.steps // samples)
        h = self.period / (steps * samples)
        flow = np.empty((shape[1], samples + 1, shape[0], count, shape[3]))
        by_instant = flow.transpose(1, 2, 0, 3, 4)
        state = x.transpose(1, 0, 2)[:, :, None]
        for step in range(steps * samples):
            deadline.check()
            early, middle, late = fit_signs(continued, state, p, d, h)
            k1 = slope(state, early, exact)
            if step == 0:
                by_instant[0] = state + min(h, EARLY * self.period) * k1
            k2 = slope(state + h / 2 * k1, middle)
            k3 = slope(state + h / 2 * k2, middle)
            k1 += slope(state + h * k3, late)
            k2 += k3
            state = state + (h / 6 * k1 + h / 3 * k2)
            if (step + 1) % steps == 0:
                by_instant[(step + 1) // steps] = state
        return flow


class AffineGroup:
    """The modes that are affine in every variable: a period is a matrix product, stiff or not."""

    def __init__(self, groups: Sequence[ModeGroup]) -> None:
        modes = np.concatenate([group.modes for group in groups])
        self.modes = np.sort(modes)
        self.generator = np.concatenate([_generator(group) for group in groups])[modes.argsort()]
        self.period, self.operations = groups[0].period, 4 * len(groups[0].field.derivatives)
        self.matrices: dict[int, Array] = {}

    def slopes(self, variables: Array, axis: int) -> Array:
        """See `ModeGroup.slopes`."""
        rows = self.generator[:, axis]
        slopes: Array = rows[:, :-1] @ variables + rows[:, -1:]
        return slopes

    def flow(self, x: Array, p: Array, d: Array, samples: int, own: Indices | None) -> Array:
        """See `ModeGroup.flow`."""
        deadline.check()
        points, states, sets = x.shape
        if samples not in self.matrices:
            shares = [EARLY, *(np.arange(1, samples + 1) / samples)]
            flows = [_exponential(self.generator * (share * self.period)) for share in shares]
            self.matrices[samples] = np.stack(flows)[:, :, :states].transpose(0, 2, 1, 3).copy()
        matrices = self.matrices[samples]
        z = np.ones((points, matrices.shape[-1], sets))
        z[:, :states] = x
        z[:, states:-1] = np.concatenate([p, d]).T[:, :, None]
        flow: Array
        if own is None:
            flow = matrices.reshape(-1, z.shape[1]) @ z
        else:
            flow = np.einsum("sicj,pjc->psic", matrices[:, :, own], z)
        return flow.reshape(points, samples + 1, states, -1, sets)


def group_modes(problem: Problem) -> list[ModeGroup | AffineGroup]:
    """The modes by their programs, with all the affine ones in a last group."""
    found: dict[tuple[object, ...], list[tuple[int, dict[str, float]]]] = {}
    values: dict[str, float | None] = {}
    for number, given in enumerate(problem.modes.values()):
        for text in given.values():
            if text not in values:
                values[text] = _constant(text)
        inputs = {
            name: value
            for name, text in sorted(given.items())
            if name not in problem.states and (value := values[text]) is not None
        }
        texts = sorted((name, text) for name, text in given.items() if name not in inputs)
        found.setdefault((*inputs, *texts), []).append((number, inputs))
    modes = list(problem.modes.values())
    groups, affine = list[ModeGroup | AffineGroup](), list[ModeGroup]()
    for members in found.values():
        deadline.check()
        first, inputs = members[0]
        derivatives = {**problem.dynamics, **modes[first]}
        names = {
            "state": problem.states,
            "parameter": tuple(problem.parameters),
            "disturbance": tuple(problem.disturbances),
            "input": tuple(inputs),
        }
        field = compile_field(
            [derivatives[state] for state in problem.states],
            {**problem.definitions, **modes[first]},
            names,
        )
        table = np.array([list(inputs.values()) for _, inputs in members]).T
        group = ModeGroup(field, [n for n, _ in members], table, to_float(problem.period))
        (affine if field.is_affine_in(_VARYING) else groups).append(group)
    return [*groups, AffineGroup(affine)] if affine else groups


def _generator(group: ModeGroup) -> Array:
    """For each affine mode, the A of z' = A z, where z is all the variables and a final 1."""
    sizes = [len(group.field.names[kind]) for kind in _VARYING]
    size = sum(sizes) + 1
    # The unit vectors and the origin, whose slopes are the columns and the constant term.
    basis = np.split(np.eye(size - 1, size), np.cumsum(sizes)[:2])
    generator = np.zeros((len(group.modes), size, size))
    for axis, slopes in enumerate(group.program(*basis)):
        generator[:, axis] = slopes
    generator[:, :, :-1] -= generator[:, :, -1:]
    return generator


def _constant(text: str) -> float | None:
    """The value of an expression that names nothing."""
    if parse_expression(text).names:
        return None
    return float(Program(compile_field([text], {}, {}), (), {})()[0])


def _exponential(matrices: Array) -> Array:
    """By scaling and squaring. SciPy's would cost more to import than most searches take."""
    square = np.nan_to_num(matrices[:, :-1, :-1], posinf=0, neginf=0)
    halvings = max(0, math.frexp(float(np.abs(square).sum(axis=2).max()))[1] + 1)
    scaled, identity = np.ldexp(matrices, -halvings), np.eye(matrices.shape[1])
    result: Array = identity + scaled / 14
    for order in range(13, 0, -1):
        result = identity + scaled @ result / order
    for _ in range(halvings):
        result = result @ result
    return result
