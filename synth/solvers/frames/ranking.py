"""Which strides are worth a route, and in which order."""

import itertools

import numpy as np

from synth.solvers.frames.equilibrium import Point
from synth.solvers.frames.errand import Errand
from synth.solvers.frames.holding import Hold
from synth.tuning import frames as tuning


def ranked(errand: Errand, holds: list[Hold]) -> list[Hold]:
    """A middle stride, a longer one and a shorter one.

    Short strides need many stages, and have coarse inputs. Long ones need many cells, and lose a
    wide start.
    """
    usable = [hold for hold in holds if hold.strain <= tuning.NEARLY]
    if not (usable or errand.is_held):
        usable = _unheld(errand)
    longest = max((hold.stride.blocks for hold in usable), default=0)
    chosen: list[Hold] = []
    for share, fewest in zip(tuning.SHARES_OF_LONGEST, tuning.FEWEST_BLOCKS, strict=True):
        ideal = max(fewest, share * longest)
        usable.sort(key=lambda hold: (hold.strain > 0, abs(np.log(hold.stride.blocks / ideal))))
        chosen, usable = chosen + usable[:1], usable[1:]
    return chosen


def _unheld(errand: Errand) -> list[Hold]:
    """Some short strides, for an errand that needs no hold and has none to tell them apart."""
    point = Point(errand.stops[0], errand.usual_input)
    short = itertools.takewhile(lambda s: s.blocks <= tuning.UNTESTED_BLOCKS, errand.strides())
    return [Hold(stride, point, None) for stride in short]
