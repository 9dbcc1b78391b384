"""The nodes of the graph, which are also what the claims are made of."""

from dataclasses import dataclass

from checker.boxes import Box, Boxes, Labels, Tube
from checker.sets.frames import Frame


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    """A part, or else a whole stage, which takes no time. A cell with a tube is one part.

    A stage's node has only a name, a frame and `starts`. `Case` makes each node once, and a node
    equals only itself: two parts with the same numbers are two nodes, and hashing one is cheap.
    """

    stage: str  # the name of the stage that it is, or is in
    frame: Frame  # the stage's
    post_frame: Frame  # that of a part's `next`
    cell: int | None = None  # the index of its cell in the stage, for messages
    pattern: Labels = ()  # the cell's modes, one for each period
    next: Labels = ()  # the stages that the cell may lead to
    starts: Boxes = ()  # hold the true state, in `frame`: a part's `from`, or a stage's region⁺
    tube: Tube = ()  # in the plain states
    post: Box = ()  # in `post_frame`
    part: int | None = None  # its index in the cell's `parts`, for messages
