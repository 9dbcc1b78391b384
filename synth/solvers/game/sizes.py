"""How large the game of each level is, and whether this machine can hold it."""

from pathlib import Path

import psutil

from synth.tuning import game as tuning

_CONTAINER_FILES = (
    ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory.current"),
    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "/sys/fs/cgroup/memory/memory.usage_in_bytes"),
)


def cells_at(level: int, states: int) -> float:
    first: int = tuning.FIRST_CELLS * tuning.CELLS_PER_STATE**states
    return first * tuning.LEVEL_GROWTH**level


def tracks_at(level: int) -> int:
    return min(round(tuning.FIRST_TRACKS * tuning.TRACK_GROWTH**level), tuning.MOST_TRACKS)


def flows_at(level: int) -> float:
    """The most periods that all the blocks are followed for, along all the tracks."""
    return min(tuning.FIRST_FLOWS * tuning.FLOW_GROWTH**level, tuning.MOST_FLOWS)


def bytes_at(level: int, states: int, cells: float, targets: int) -> float:
    """A generous estimate of the memory that a game takes."""
    of_cell = tuning.TARGET_BYTES * (targets + 1) + tuning.TRACK_BYTES * tracks_at(level)
    return cells * of_cell + flows_at(level) * tuning.MODEL_BYTES * states * (states + 3)


def spare_memory() -> float:
    """The bytes that a game may take: a share of what is free without swapping."""
    free = float(psutil.virtual_memory().available)
    for limit, used in _CONTAINER_FILES:
        try:
            most = int(Path(limit).read_text())
            # A container's use includes cached files, which would give way.
            taken = min(int(Path(used).read_text()), most // 2)
        except (OSError, ValueError):  # no such container, or it has no limit
            continue
        free = min(free, most - taken)
    return tuning.MEMORY_SHARE * free
