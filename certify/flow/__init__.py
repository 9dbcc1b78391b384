"""Validated simulation: Runge-Kutta on affine forms over Arb. See docs/enclosures.md."""
