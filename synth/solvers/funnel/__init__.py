"""Intermediate stages, for goals that no single pattern reaches."""

from synth.solvers.funnel.solver import Funnels

__all__ = ["Funnels"]
