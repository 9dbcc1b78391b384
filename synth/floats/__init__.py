"""The plant in floating point, vectorised. All that is computed here is a guess."""

from synth.floats.program import compile_field

__all__ = ["compile_field"]
