"""Comparing a run with the boxes that the certificate stores for it."""

from collections.abc import Iterator

from certify.certificate.frame import Frame
from certify.certificate.model import Cell, Part
from certify.sets.boxes import Box
from certify.sets.numbers import to_float
from synth.control.controller import Controller
from synth.control.coordinates import slack_in, state_in
from synth.control.doubles import Floats
from synth.control.loop import Period
from synth.io.formulas import coordinate_names


def stored_boxes(
    part: Part | Cell, position: int, sample: int, samples: int
) -> Iterator[tuple[str, Box]]:
    """The boxes that must hold the state `sample`/`samples` of the way through a period."""
    slices = part.tube[position]
    # Slices are closed, so an instant between two of them belongs to both.
    index, remainder = divmod(sample * len(slices), samples)
    for place in range(max(0, index - (remainder == 0)), min(index + 1, len(slices))):
        yield f"tube[{position}][{place}]", slices[place]
    if sample == samples and position + 1 == len(part.tube):
        yield "post", part.post


def first_escape(controller: Controller, period: Period, slack: Floats) -> str | None:
    """In words, the first sample of a period that is outside a stored box; NaN is outside."""
    decision = period.decision
    if not decision:
        return None
    rule = f"cell {decision.number} of stage {decision.stage.name!r}"
    states = period.states.tolist()
    if not period.parts:
        values = zip(controller.states, states[0], strict=True)
        shown = ", ".join(f"{name} = {x:.9g}" for name, x in values)
        return f"at t = {period.times[0]:.9g}, the state ({shown}) is in no part of {rule}"
    post_frame = controller.certificate.frame_at(decision.cell.next)
    for sample, state in enumerate(period.states):
        for place, part in period.parts.items():
            for label, box in stored_boxes(part, decision.position, sample, len(states) - 1):
                frame = post_frame if label == "post" else None
                if outside := _outside(controller, state, box, frame, slack):
                    owner = rule if isinstance(decision.cell, Cell) else f"part {place} of {rule}"
                    return (
                        f"at t = {period.times[sample]:.9g}, in mode {period.mode!r}, "
                        f"{outside}, the {label} of {owner}"
                    )
    return None


def _outside(
    controller: Controller, state: Floats, box: Box, frame: Frame | None, slack: Floats
) -> str | None:
    """Whole turns do not count, so a simulator may wrap its angles or leave them be."""
    shifted, rooms = state_in(frame, state).tolist(), slack_in(frame, slack).tolist()
    names = coordinate_names(controller.states) if frame else controller.states
    for each in controller.periodic:
        shifted[each.axis] = each.shift_near(shifted[each.axis], box[each.axis])
    for name, x, side, room in zip(names, shifted, box, rooms, strict=True):
        low, high = to_float(side[0]), to_float(side[1])
        if not low - room <= x <= high + room:
            return f"{name} = {x:.9g} is outside [{low:.9g}, {high:.9g}]"
    return None
