"""Long patterns that go all the way from small cells, for places too tight to steer a box in."""

from synth.solvers.manoeuvres.solver import Manoeuvres

__all__ = ["Manoeuvres"]
