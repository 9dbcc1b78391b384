"""The figures that an engineer signs, beside the checker's times."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from certify.certificate.model import Certificate
from certify.model.switching import Hold
from synth.guarantee.graph import PartGraph
from synth.guarantee.ranges import Ranges, ranges_over
from synth.guarantee.switching import most_changes, shortest_runs, sustained_rate
from synth.guarantee.tubes import Tubes


@dataclass(frozen=True)
class Consequences:
    """Each is true of every run from the start zones, between samples too, and is exact."""

    tubes: Tubes
    overall: Ranges | None
    """At all times. None only if the start zones are empty."""
    settled: Ranges | None
    """From the settling time on. None without one."""
    long_run: Ranges | None
    """From some time on, which may have no bound. None if every run stops."""
    shortest_runs: Mapping[str, int | None]
    """In periods, for each mode that can occur. None for one that no other mode ever follows."""
    shortest_holds: Mapping[Hold, int | None]
    """The same, for the modes of each hold together. One whose modes never occur is absent."""
    sustained_rate: Fraction | None
    """The most changes of mode to a period, on average in the long run. None if every run stops."""
    most_changes: int | None
    """Of mode, in a whole run. None unless every run stops."""

    @property
    def peak_rate(self) -> Fraction:
        """One over the fewest periods between two changes of mode, which enclose a whole run."""
        lengths = [periods for periods in self.shortest_runs.values() if periods]
        return Fraction(1, min(lengths)) if lengths else Fraction(0)


def consequences(certificate: Certificate, settling_time: Fraction | None) -> Consequences:
    """The certificate must be verified, and `settling_time` is the checker's time for `stay`."""
    problem, goal = certificate.problem, certificate.problem.objective
    graph = PartGraph(certificate)
    tubes = Tubes(graph)
    always = [problem.safe_zone] if problem.safe_zone else []
    at_last = [*always, problem.zones[goal.stay]] if goal and goal.stay else always
    settled = None
    if settling_time is not None:
        settled = ranges_over(problem, tubes.boxes.chosen(tubes.from_time(settling_time)), at_last)
    by_mode, by_hold = _shortest(graph)
    return Consequences(
        tubes=tubes,
        overall=ranges_over(problem, tubes.boxes, always),
        settled=settled,
        long_run=ranges_over(problem, tubes.boxes.chosen(tubes.in_the_long_run()), at_last),
        shortest_runs=by_mode,
        shortest_holds=by_hold,
        sustained_rate=sustained_rate(graph),
        most_changes=most_changes(graph),
    )


def _shortest(graph: PartGraph) -> tuple[dict[str, int | None], dict[Hold, int | None]]:
    """The shortest runs, by mode and by hold.

    Where outputs cut a start zone, the checker may rule out an entry that this graph keeps. So a
    figure is raised to the hold that the checker has proved.
    """
    found = shortest_runs(graph, str)
    by_mode = {mode: found[mode] for mode in graph.problem.modes if mode in found}
    by_hold = {}
    for hold in graph.problem.switching.holds:
        if not by_mode.keys().isdisjoint(hold.modes):
            periods = shortest_runs(graph, frozenset(hold.modes).__contains__)[True]
            by_hold[hold] = periods and max(periods, hold.periods)
            if len(hold.modes) == 1 and (own := by_mode[hold.modes[0]]):
                by_mode[hold.modes[0]] = max(own, hold.periods)
    return by_mode, by_hold
