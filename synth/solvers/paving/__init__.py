"""The largest part of the start from which the objective can be met, by bisection."""

from synth.solvers.paving.solver import Paving

__all__ = ["Paving"]
