"""Looks for one solution that shows an enclosure claim to be false, or hopeless."""

from dataclasses import replace

from checker.steering.effort import Allowance
from checker.steering.run import Method, MissError, Run

TOP_LEVEL = 2
"""One point needs no bisection, and this level follows it to about ten digits."""


def find_witness(run: Run, steps: int) -> tuple[bool, str] | None:
    """Whether the claim is false, and why it cannot be confirmed; or None if no reason is found.

    It follows the corner that the run suspects, with all disturbances low, and then all high. The
    claim is false if the kernel's enclosure of that solution is wholly outside a stored box.
    """
    disturbances = run.modes[0].disturbances
    level = min(run.method.level + 1, TOP_LEVEL)
    for end in (0, 1) if disturbances else (0,):
        held = {place: (side[end], side[end]) for place, side in disturbances.items()}
        modes = run.ledger.plant.modes
        modes = {
            label: replace(modes[label], disturbances=held) for label in set(run.claim.pattern)
        }
        point = [(value, value) for value in run.corner]
        own = Allowance(steps)
        probe = Run(run.ledger, run.claim, point, Method(level), own, modes)
        try:
            probe.follow()
        except MissError as miss:
            if probe.is_apart or (probe.is_stuck and (probe.time == 0 or level == TOP_LEVEL)):
                frame = run.claim.frame.label
                where = f"from {run.corner}" + (f" in frame {frame!r}" if frame else "")
                if held:
                    where += f" with disturbances {[value for value, _ in held.values()]}"
                return probe.is_apart, f"{where}: {miss}"
    return None
