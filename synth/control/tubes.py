"""Comparing a run with the boxes that the certificate stores for it."""

from collections.abc import Iterator, Sequence

from certify.sets.boxes import Box
from certify.sets.numbers import to_float
from synth.control.controller import Decision
from synth.control.doubles import Floats


def stored_boxes(decision: Decision, sample: int, samples: int) -> Iterator[tuple[str, Box]]:
    """The boxes that must hold the state `sample`/`samples` of the way through a period."""
    slices = decision.cell.tube[decision.position]
    # Slices are closed, so an instant between two of them belongs to both.
    index, remainder = divmod(sample * len(slices), samples)
    for place in range(max(0, index - (remainder == 0)), min(index + 1, len(slices))):
        yield f"tube[{decision.position}][{place}]", slices[place]
    if sample == samples and decision.ends_pattern:
        yield "post", decision.cell.post


def first_escape(
    decision: Decision, times: Floats, states: Floats, names: Sequence[str], slack: Floats
) -> str | None:
    """In words, the first sample of a period that is outside its stored box; NaN is outside."""
    for sample, state in enumerate(states.tolist()):
        for label, box in stored_boxes(decision, sample, len(states) - 1):
            for name, x, side, room in zip(names, state, box, slack.tolist(), strict=True):
                low, high = to_float(side[0]), to_float(side[1])
                if not low - room <= x <= high + room:
                    return (
                        f"at t = {times[sample]:.9g}, in mode {decision.mode!r}, {name} = {x:.9g} "
                        f"is outside [{low:.9g}, {high:.9g}], the {label} of cell "
                        f"{decision.number} of stage {decision.stage.name!r}"
                    )
    return None
