"""The words for a claim that has failed, and whether it is known to be false.

The kernel has by then decided that there is a failure.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from flint import fmpq

from checker.boxes import Box
from checker.sets.fault import Fault
from checker.sets.frames import Frame
from checker.sets.infinity import INFINITY, bounded
from checker.sets.space import Space
from checker.steering import limits
from checker.steering.display import show, show_box

if TYPE_CHECKING:
    from checker.claims.arrival import Selection
    from checker.claims.graph import Graph
    from checker.claims.targets import Target
    from checker.node import Node
    from checker.reading.schema import Hold


def _beyond_rounding(gap: Box, box: Box, frame: Frame, space: Space) -> bool:
    """Whether the middle of a gap is in a true shift of the box, and not only in a rounded one."""
    for axis, outer, (least, most) in space.angles:
        if 2 * frame.margins[axis] > (limits.SHIFTS - 2) * least:
            return False
        ends = [*outer, *(box[axis] if bounded([box[axis]]) else ())]
        turns = (2 * max(map(abs, ends)) + 2 * frame.margins[axis]) / least + 2
        if gap[axis][1] - gap[axis][0] < 4 * turns * (most - least):
            return False
    return True


def _where(frame: Frame) -> str:
    """Names the coordinates of a box, unless they are the plain states."""
    return f"in frame {frame.label!r} " if frame.label else ""


def missed(
    fault: Fault, box: Box, frame: Frame, space: Space, cell: "Selection | None"
) -> tuple[bool, str, Box]:
    """For states of a box that no part of a cell holds, or else for readings in no region."""
    known = fault.known and _beyond_rounding(fault.box, box, frame, space)
    holders = f"parts of stage {cell.stage!r}, cell {cell.cell}" if cell else "regions"
    return known, f"{_where(frame)}{fault.text} by the {holders}", fault.box


def _exact_edges(graph: "Graph") -> bool:
    """Whether no edge can be there only because a turn was rounded."""
    return all(least == most for _, _, (least, most) in graph.case.space.angles)


def _exact_paths(graph: "Graph") -> bool:
    """Whether each edge and each entry is known to be real."""
    return _exact_edges(graph) and all(fault.known for fault in graph.entries.values())


def _known_late(target: "Target", nodes: Iterable["Node"]) -> bool:
    """Whether none of these nodes is late only for want of a proof."""
    return all(fault.known for node in nodes for fault in target.late[node])


def cycle(graph: "Graph", target: "Target") -> Fault:
    """For late nodes on cycles."""
    known, label = _exact_edges(graph) and _known_late(target, target.looping), target.label
    if target.kind == "reach":
        return Fault(known, "a cycle through here may be followed for ever")
    if target.kind == "stay":
        verb = "is not" if known else "was not shown to be"
        return Fault(known, f"it is on a cycle, and its tube {verb} within {label!r}")
    node = "stage" if graph.case.version == 1 else "part"
    how = "within" if known else "confirmed to be within"
    return Fault(known, f"a cycle through here has no {node} {how} {label!r}")


def too_long(graph: "Graph", target: "Target", key: str) -> Fault:
    """For a time above `within` or `every`."""
    problem = graph.case.problem
    time = target.first if key == "within" else target.every
    what = {"reach": "to reach", "stay": "to settle in", "visit": "to first visit"}[target.kind]
    what = what if key == "within" else "between visits of"
    bound = "no bound" if time is INFINITY else f"a bound of {show(time)}"
    limit = show(getattr(problem.objective, key))
    text = f"the graph gives {bound} on the time {what} {target.label!r}, but `{key}` is {limit}"
    if key == "every" and _confirmed_gap(graph, target) <= problem.objective.every:
        return Fault(False, f"{text}: a run may touch the zone long before a part is within it")
    return Fault(_exact_paths(graph) and _known_late(target, target.late), text)


def _confirmed_gap(graph: "Graph", target: "Target") -> fmpq:
    """The longest time between the starts of successive parts that are at the zone."""
    gaps = [
        len(node.pattern) + max(map(target.periods.__getitem__, graph.successors[node]), default=0)
        for node in graph.reachable
        if node not in target.late
    ]
    return graph.case.problem.period * max(gaps, default=0)


def forbidden(graph: "Graph", pairs: set[tuple[str, ...]]) -> Fault:
    """For forbidden pairs on a path."""
    first, second = min(pairs)
    return Fault(_exact_paths(graph), f"the mode {first!r} may be followed by {second!r}")


def short_run(graph: "Graph", hold: "Hold", lengths: list[int]) -> Fault:
    """For runs that a path ends, of which one is too short."""
    length = min(length for length in lengths if length > 0)
    text = f"a run in {hold.modes} may end here after {length} of its {hold.periods} periods"
    return Fault(_exact_paths(graph), text)


def described(node: "Node | None", fault: Fault) -> tuple[str | None, int | None, str, str]:
    """The stage, cell, status and detail of a failure. A part is named in the detail."""
    stage, cell = (node.stage, node.cell) if node else (None, None)
    part = "" if node is None or node.part is None else f"part {node.part}: "
    detail = part + f"{show_box(fault.box)} {fault.text}".lstrip()
    return stage, cell, "false" if fault.known else "unconfirmed", detail[: limits.DETAIL]
