"""What one step proves, whichever lemma it came from.

Both lemmas write a solution as x(t) = c(t) + r(t). The *calm* part c follows the start, and the
*response* r holds disturbances and errors. The calm part is given by three *control points*:

    c(t) = (1 - t)²·p₀ + 2t·(1 - t)·p₁ + t²·p₂,

where p₀ = c(0), p₂ = c(1), and p₁ is some point of its set, which may vary with t. The weights
are not negative and sum to 1, so c(t) lies in the convex hull of the three.
"""

from typing import NamedTuple

from flint import arb_mat

from checker.boxes import Box, common
from checker.flow.balls import beside, box_of, union
from checker.flow.response import Response
from checker.flow.zonotope import Outline, Zonotope


class Motion(NamedTuple):
    """Where the extended solutions from a set go during a step. They exist, and last the step."""

    corners: list[Outline]  # each solution stays in the convex hull of these, at its own δ
    sweep: Box  # holds every solution throughout
    end: Zonotope  # holds every solution at the end


def combine(controls: list[Zonotope], calm: arb_mat, response: Response) -> Motion:
    """Adds the response to the calm part, given by its control points and by a bound `calm`.

    r(t) lies in t·rate, and t = (1 - t)²·0 + 2t·(1 - t)·(1/2) + t²·1. So the control points of the
    sum are those of the calm part plus none, half and all of the rate.
    """
    corners = [
        Outline(control.outline.centre + response.rate * halves / 2, control.axes)
        for halves, control in enumerate(controls)
    ]
    last = controls[-1]
    by_corners = box_of(union([corner.at(last.offsets) for corner in corners]))
    by_sum = box_of(calm + response.during)
    noise = beside(last.noise, response.noise)
    end = Zonotope(last.centre + response.end, last.axes, noise, last.offsets)
    return Motion(corners, common(by_corners, by_sum), end)
