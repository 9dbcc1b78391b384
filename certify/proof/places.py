"""Where a box of states is: within a zone, or safe and clear. Zones may bound outputs."""

import math

from certify.flow.outputs import Outputs
from certify.model.problem import Problem
from certify.sets.boxes import Box, Zone, ZoneBox, covers, meets


class Places:
    """A box is tested as the product of its states and the ranges of its outputs.

    That product holds every point of the box, with its outputs. So what is shown of it holds.
    """

    def __init__(self, problem: Problem) -> None:
        if problem.periodic:
            raise ValueError("zones are taken as they are written, not by whole turns")
        self.problem, self._outputs = problem, Outputs(problem)

    def is_within(self, box: Box, zone: Zone) -> bool:
        product = self._product(box, zone)
        return product is not None and covers(zone, product)

    def is_apart(self, box: Box, zone: Zone) -> bool:
        product = self._product(box, zone)
        return product is not None and not any(meets(product, other) for other in zone)

    def is_free(self, box: Box, zone: Zone | None = None) -> bool:
        """Whether it is safe, clear of the obstacles, and within `zone` if one is given."""
        around = (each for each in (self.problem.safe_zone, zone) if each is not None)
        is_inside = all(self.is_within(box, each) for each in around)
        return is_inside and self.is_apart(box, self.problem.obstacles)

    def _product(self, box: Box, zone: Zone) -> ZoneBox | None:
        """None if an output that the zone bounds may be undefined on the box."""
        whole_line = (-math.inf, math.inf)
        product: ZoneBox = box
        for number in range(len(self.problem.outputs)):
            is_bounded = any(other[len(box) + number] != whole_line for other in zone)
            side = self._outputs.range(number, box) if is_bounded else whole_line
            if side is None:
                return None
            product = (*product, side)
        return product
