"""Decides the enclosure claim of cells: refines until it is confirmed, refuted or out of budget."""

from dataclasses import replace
from threading import Lock

from flint import ctx

from checker.flow import Claim, MissError, Run
from checker.geometry import Box, with_side

CONFIRMED = ("confirmed", "")
_LEVELS, _DEPTH = 8, 60
_ARB = Lock()  # Arb's settings belong to the whole process


def decide_all(task: tuple[int, int, list[Claim]]) -> tuple[int, list[tuple[str, str]]]:
    """A worker's task: (its number, the budget, claims) to (its number, statuses and details)."""
    number, budget, claims = task
    with _ARB:
        saved = ctx.prec, ctx.cap
        try:
            return number, [decide(claim, budget) for claim in claims]
        finally:
            ctx.prec, ctx.cap = saved


def decide(claim: Claim, budget: int) -> tuple[str, str]:
    """Confirmed once every piece of the starting box has been followed to the end."""
    steps = 10_000 + 400 * sum(map(len, claim.tube))
    pieces, work, misses = [(claim.start, 0, 0)], budget * steps, 0
    while pieces:
        piece, level, depth = pieces.pop()
        run = Run(claim, piece, level, work)
        try:
            run.follow()
        except MissError as miss:
            misses += 1
            finer = _refined(run, piece, depth) if run.work > 0 else []
            if miss.apart or not finer or misses in (4, 64, 1024):
                witness = _witness(run, piece, miss, steps // 10)
                if witness:
                    return "false", witness
            if not finer:
                return "unconfirmed", str(miss)
            pieces += finer
        work = run.work
    return CONFIRMED


def _refined(run: Run, piece: Box, depth: int) -> list[tuple[Box, int, int]]:
    """What to try in place of a piece: its halves if nonlinearity matters, or a higher level."""
    axes = [axis for axis, blame in enumerate(run.blame) if blame > 0]
    if axes and depth < _DEPTH and (run.bend > 0.002 or run.time == 0):
        axis = max(axes, key=run.blame.__getitem__)
        low, high = piece[axis]
        level = min(run.level + ((depth + 1) % (2 * len(axes) + 1) == 0), _LEVELS)
        halves = (low, (low + high) / 2), ((low + high) / 2, high)
        return [(with_side(piece, axis, *half), level, depth + 1) for half in halves]
    return [(piece, run.level + 1, depth)] if run.level < _LEVELS else []


def _witness(run: Run, piece: Box, miss: MissError, work: int) -> str | None:
    """Looks for one solution whose enclosure lies wholly outside a stored box."""
    claim, slopes = run.claim, run.set.generators.tolist()[miss.axis]
    outward = [side[(slopes[axis] > 0) == miss.above] for axis, side in enumerate(piece)]
    corner = [sum(side) / 2 if slopes[i] == 0 else outward[i] for i, side in enumerate(piece)]
    ranges = claim.pattern[0].disturbances
    for end in (0, 1) if ranges else (0,):
        held = [(side[end], side[end]) for side in ranges]
        modes = {mode: replace(mode, disturbances=held) for mode in claim.pattern}
        steady = replace(claim, pattern=[modes[mode] for mode in claim.pattern])
        try:
            Run(steady, [(x, x) for x in corner], min(run.level + 1, 2), work).follow()
        except MissError as found:
            if found.apart:
                given = f"from ({', '.join(map(str, corner))})"
                if ranges:
                    given += (
                        f" with the disturbances held at ({', '.join(str(d) for d, _ in held)})"
                    )
                return f"{given}: {found}"
    return None
