"""The nodes of the graph, which are also what the claims are made of."""

from dataclasses import dataclass

from checker.boxes import Box, Boxes, Labels, Tube
from checker.sets.frames import Frame


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    """A part, or else a whole stage, which takes no time. A cell with a tube is one part."""

    stage: str
    frame: Frame  # the stage's
    post_frame: Frame  # that of a part's `next`
    cell: int | None = None
    pattern: Labels = ()
    next: Labels = ()
    starts: Boxes = ()  # hold the true state, in `frame`: a part's `from`, or a stage's region⁺
    tube: Tube = ()
    post: Box = ()
    part: int | None = None  # its place in `parts`
