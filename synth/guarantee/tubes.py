"""The boxes that hold the state, and when each of them may do so."""

from fractions import Fraction

import numpy as np

from certify.certificate.frame import plain_hull
from certify.model.angles import angles_of
from certify.sets.boxes import ZoneBox, hull, intersection, meets
from synth.guarantee.boxes import Boxes, Flags
from synth.guarantee.graph import Node, PartGraph


class Tubes:
    """At every instant of every run, the wrapped state is in one of `boxes`."""

    def __init__(self, graph: PartGraph) -> None:
        self.graph = graph
        exact: list[ZoneBox] = []
        places: list[tuple[int, int]] = []
        for number, node in enumerate(graph.nodes):
            if node.part:
                for period, slices in enumerate(node.part.tube):
                    exact += slices
                    places += [(number, period)] * len(slices)
            elif graph.is_entry[number]:  # a later stop is at the end of some tube
                stops = self._stops_at_once(node)
                exact += stops
                places += [(number, 0)] * len(stops)
        problem = graph.problem
        self.boxes = Boxes.of(exact, len(problem.states)).wrapped(angles_of(problem))
        self.nodes, self.periods = np.array(places, np.intp).reshape(-1, 2)[self.boxes.owners].T
        """For each box its node, and the place of its period in the pattern."""

    def from_time(self, time: Fraction) -> Flags:
        """The boxes that may hold the state at `time` or later.

        Such an instant is in a period that ends after `time`, and no period of a node ends later
        than it does on the longest path to that node.
        """
        graph = self.graph
        latest_start = graph.most_before(graph.periods[graph.sources])
        periods_before = time // graph.problem.period
        return np.asarray(latest_start[self.nodes] + self.periods >= periods_before)

    def in_the_long_run(self) -> Flags:
        """From some time on, a run that never stops keeps to these."""
        return np.asarray(self.graph.is_on_cycle[self.nodes])

    def _stops_at_once(self, final: Node) -> list[ZoneBox]:
        """Boxes that hold the start states whose first reading is in a final stage."""
        problem = self.graph.problem
        labels = problem.objective.start if problem.objective else ()
        sides = hull(box for label in labels for box in problem.zones[label])
        around = tuple(
            (-np.inf, np.inf) if state in problem.periodic else side  # it may be a turn away
            for state, side in zip(problem.states, sides, strict=False)
        )
        frame = self.graph.certificate.frame_of(final.stage)
        boxes = (plain_hull(frame, box) for box in final.starts)
        return [intersection(box, around) for box in boxes if meets(box, around)]
