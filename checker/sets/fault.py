"""Why something was not confirmed."""

from dataclasses import dataclass

from checker.boxes import Box


@dataclass(frozen=True, slots=True)
class Fault:
    """Any fault fails its claim. What it holds only goes into the message, so steering fills it.

    A fault is always true in a test, even if it is not `known`. So `if fault:` tells it from None.
    One from steering is taken only if it is of just this class, since a subclass could be false.
    """

    known: bool  # that the claim is false, and not just unconfirmed
    text: str
    box: Box = ()  # what the text speaks of, if it speaks of a box
