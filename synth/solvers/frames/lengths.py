"""Which length of route to try next, by how the strain has fallen so far."""

import numpy as np

from synth.tuning import frames as tuning


def next_length(length: int, strains: dict[int, float]) -> int | None:
    """`strains` are by length, the shortest first. None if longer routes have stopped helping."""
    least, usual, most = (round(growth * length) for growth in tuning.ROUTE_GROWTHS)
    if len(strains) < 2:
        return usual
    (shorter, before), (last, after) = list(strains.items())[-2:]
    is_early = last < tuning.PATIENT_ROUTE
    if not is_early and _has_stalled(strains):
        return None
    if after >= before:
        return most if is_early else usual
    # Where the line through the last two comes to no strain, and a little further.
    wanted = last + (after + tuning.NEARLY) * (last - shorter) / (before - after)
    return int(np.clip(np.nan_to_num(wanted), least, most).round())


def shortest_good(strains: dict[int, float]) -> int:
    """The least length whose strain is near the least of all; 0 if there is none."""
    good = min(strains.values(), default=0) + tuning.NEARLY_AS_GOOD
    return min((length for length, strain in strains.items() if strain < good), default=0)


def _has_stalled(strains: dict[int, float]) -> bool:
    """Whether a few more doublings, each with the gain of the last, would still leave strain."""
    half, least = max(strains) / 2, min(strains.values())
    earlier = [strain for length, strain in strains.items() if length <= half]
    return least > tuning.DOUBLINGS * (min(earlier, default=np.inf) - least)
