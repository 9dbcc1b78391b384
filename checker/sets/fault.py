"""Why something was not confirmed."""

from dataclasses import dataclass

from checker.boxes import Box


@dataclass(frozen=True, slots=True)
class Fault:
    """Any fault fails its claim. What it holds only goes into the message, so steering fills it."""

    known: bool  # that the claim is false, and not just unconfirmed
    text: str
    box: Box = ()  # what the text speaks of, if it speaks of a box
