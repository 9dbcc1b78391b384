"""Decides the enclosure claim of cells: refines until it is confirmed, refuted or out of budget."""

from contextlib import suppress
from dataclasses import replace
from threading import Lock

from flint import ctx

from checker.flow import Claim, MissError, Run
from checker.geometry import Box, with_side

CONFIRMED = ("confirmed", "")
_LEVELS, _DEPTH = 7, 60
_ARB = Lock()  # Arb's settings belong to the whole process


def decide_all(task: tuple[int, int, list[Claim]]) -> tuple[int, list[tuple[str, str]]]:
    """A worker's task: from (its number, the budget, claims) to (its number, the answers)."""
    with _ARB:
        saved = ctx.prec, ctx.cap
        try:
            return task[0], [_decide(claim, task[1]) for claim in task[2]]
        finally:
            ctx.prec, ctx.cap = saved


def _decide(claim: Claim, budget: int) -> tuple[str, str]:
    """Confirmed once every piece of the starting box has been followed to the end."""
    steps = 10_000 + 1000 * sum(map(len, claim.tube))
    pieces, work, misses = [(claim.start, 0, 0)], budget * steps, list[str]()
    while pieces:
        piece, level, depth = pieces.pop()
        run = Run(claim, piece, level, work)
        try:
            run.follow()
        except (MissError, ArithmeticError) as miss:
            misses.append(str(miss))
            finer = _refined(run, depth) if run.work >= 0 else []
            stuck = not finer or len(misses) in (16, 64, 256, 1024)
            if (stuck or run.apart) and (answer := _witness(run, steps // 10)):
                return answer
            if stuck:  # where the flow keeps the order of states, a plain box is tight at any width
                with suppress(MissError, ArithmeticError):
                    Run(claim, claim.start, 0, budget * steps // 4, 2 * len(misses)).follow()
                    return CONFIRMED
            if not finer:  # after a lack of budget, the miss before it says more
                return "unconfirmed", "; then ".join(misses[-2 if run.work < 0 else -1 :])
            pieces += finer
        work = run.work
    return CONFIRMED


def _refined(run: Run, depth: int) -> list[tuple[Box, int, int]]:
    """What to try in place of a piece: its halves if nonlinearity matters, or a higher level."""
    axes = [axis for axis, blame in enumerate(run.blame) if blame > 0]
    if axes and depth < _DEPTH and (run.bend > 0.004 / 4**run.level or run.time == 0):
        low, high = run.start[axis := max(axes, key=lambda axis: run.blame[axis])]
        cuts = len(axes) + 1 if run.claim.pattern[0].disturbances else 3 * len(axes)  # to a level
        level = min(run.level + (depth % cuts == cuts - 1), _LEVELS)
        halves = (low, (low + high) / 2), ((low + high) / 2, high)
        return [(with_side(run.start, axis, *half), level, depth + 1) for half in halves]
    return [(run.start, run.level + 1, depth)] if run.level < _LEVELS else []


def _witness(run: Run, work: int) -> tuple[str, str] | None:
    """Looks for one solution that is wholly outside a stored box, or that no step can follow."""
    for held in [*zip(*run.claim.pattern[0].disturbances, strict=True)] or [()]:  # lows, then highs
        modes = {m: replace(m, disturbances=[(d, d) for d in held]) for m in run.claim.pattern}
        claim = run.claim._replace(pattern=[modes[mode] for mode in run.claim.pattern])
        probe = Run(claim, [(x, x) for x in run.corner], min(run.level + 1, 2), work)
        try:
            probe.follow()
        except (MissError, ArithmeticError) as miss:
            if probe.apart or (probe.ticks == 1 and (probe.time == 0 or probe.level == 2)):
                where = f"from {run.corner}" + (f" with disturbances {[*held]}" if held else "")
                return "false" if probe.apart else "unconfirmed", f"{where}: {miss}"
    return None
