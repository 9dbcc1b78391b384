"""Boxes that lean: a regulator along a route, and frames in which few cells can follow it.

`blend` and `stride` give a plant with continuous inputs. `route` takes it to an `equilibrium`, and
`course` linearises it on the way. `sketch` and `fitting` choose the frames, by the `ratios` that
they must keep. `cutting` and `building` make stages of them, which `proving` proves.
"""

from synth.solvers.frames.solver import Frames

__all__ = ["Frames"]
