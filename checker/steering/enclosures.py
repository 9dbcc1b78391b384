"""Steers the enclosure claims of one task: together where that works, and then each alone."""

from checker import limits
from checker.deadline import Deadline
from checker.flow.claim import Ledger
from checker.steering import batches
from checker.steering.refinement import GiveUpError, find_plan
from checker.steering.sharing import prove_together


def prove(ledger: Ledger, budget: int, deadline: Deadline) -> list[tuple[int, bool, str]]:
    """Offers plans. For each claim without one: its index, whether it is false, and why."""
    for group in batches.alike(ledger.claims):
        prove_together(ledger, group, deadline)
    excuses = []
    for index, is_confirmed in enumerate(ledger.confirmed()):
        if is_confirmed:
            continue
        try:
            if not ledger.offer(index, find_plan(ledger, ledger.claims[index], budget, deadline)):
                excuses.append((index, False, "the proof that was found did not hold"))
        except GiveUpError as reason:
            excuses.append((index, reason.is_false, reason.detail))
        if len(excuses) == limits.FAILURES:
            break
    return excuses
