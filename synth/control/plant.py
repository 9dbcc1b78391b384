"""A certificate's model of the plant, in floats."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from certify.certificate.frame import plain_hull
from certify.certificate.model import Cell, Certificate, PartedCell
from certify.model.problem import Problem
from certify.sets.boxes import Box
from synth.control.doubles import Floats, box_array
from synth.control.filippov import SignedField, Surfaces
from synth.control.integrate import Derivative, Integrator, SimulationError
from synth.control.signals import Disturbance, DrawnSignal, Signal, Values, within_bounds
from synth.floats import compile_field

_STEP_ERROR = 1e-10
_PROOFS_SAMPLED = 64
_LARGEST = 1e280

_Field = Callable[..., Sequence[float]] | SignedField


def state_scales(certificate: Certificate) -> Floats:
    """For each state, a positive length against which to judge an error, whatever the units.

    Every simulation starts here, so here one is refused if doubles cannot hold its numbers.
    """
    if not 1 / _LARGEST < certificate.problem.period < _LARGEST:
        raise SimulationError("the period is beyond the range of floating point")
    proofs = [
        (stage, cell, proof)
        for stage in certificate.stages
        for cell in stage.cells
        for proof in (cell.parts if isinstance(cell, PartedCell) else [cell])
    ]
    dimension = len(certificate.problem.states)
    if not proofs:
        return _scales_of_zones(certificate.problem)
    boxes: list[Box] = []
    for stage, cell, proof in proofs[:: 1 + len(proofs) // _PROOFS_SAMPLED]:
        start = proof.box if isinstance(proof, Cell) else proof.start
        boxes.append(plain_hull(certificate.frame_of(stage), start))
        boxes.append(plain_hull(certificate.frame_at(cell.next), proof.post))
        boxes.append(proof.tube[len(proof.tube) // 2][0])
    ends = box_array(boxes, dimension)
    if abs(ends).max() > _LARGEST:
        raise SimulationError("the states are beyond the range of floating point")
    extent, size = np.ptp(ends, axis=(0, 2)), abs(ends).max(axis=(0, 2))
    scales = extent + 1e-3 * size
    return np.where(scales > 1 / _LARGEST, scales, 1.0)


def _scales_of_zones(problem: Problem) -> Floats:
    """For rules with no proof: the middle one of the zones' widths along each state, or else 1."""
    count = len(problem.states)
    ends = box_array([box[:count] for zone in problem.zones.values() for box in zone], count)
    scales = np.ones(count)
    with np.errstate(all="ignore"):
        for axis, widths in enumerate((ends[..., 1] - ends[..., 0]).T):
            if usable := sorted(width for width in widths if 1 / _LARGEST < width < _LARGEST):
                scales[axis] = usable[(len(usable) - 1) // 2]
    return scales


class ModelPlant:
    """The certificate's equations, under given parameters and one disturbance signal."""

    def __init__(self, certificate: Certificate, parameters: Values, disturbance: Disturbance):
        self.problem, self.disturbance = certificate.problem, disturbance
        self.parameters = within_bounds(parameters, self.problem.parameters, "parameter")
        self.tolerance = _STEP_ERROR * state_scales(certificate)
        self.modes: dict[str, tuple[_Field, Integrator]] = {}
        self.held: tuple[float, ...] = ()
        self.held_until = -math.inf

    def __call__(self, state: Floats, mode: str, start: float, end: float) -> Floats:
        """The state at time `end`. Calls must go forward in time."""
        if mode not in self.modes:
            self.modes[mode] = self._compile(mode), Integrator(self.tolerance)
        field, integrator = self.modes[mode]
        while start < end:
            self.disturbance_at(start)
            if self.held_until <= start:  # any function of time
                f = self._derivative(field, self.disturbance_at, end - start)
                return integrator.advance(f, state, start, end)
            stop = min(end, self.held_until)  # no step may straddle a switch
            f = self._derivative(field, lambda _: self.held, stop - start)
            state, start = integrator.advance(f, state, start, stop), stop
        return state

    def _compile(self, mode: str) -> _Field:
        field = self.problem.vector_field(mode)
        has_sign = any(term.op == "sign" for term in field.terms)
        return SignedField(field) if has_sign else compile_field(field)

    def _derivative(
        self, field: _Field, felt: Callable[[float], Sequence[float]], span: float
    ) -> Derivative:
        if isinstance(field, SignedField):
            return Surfaces(field, self.parameters, felt, self.tolerance, span)
        # Python's floats give the same bits as numpy's, and are quicker one at a time.
        return lambda time, state: field(state.tolist(), self.parameters, felt(time))

    def disturbance_at(self, time: float) -> tuple[float, ...]:
        if time >= self.held_until:
            signal = self.disturbance
            self.held = within_bounds(signal(time), self.problem.disturbances, "disturbance")
            if isinstance(signal, Signal | DrawnSignal):
                self.held_until = signal.next_switch(time)
        return self.held
