"""Steers the enclosure claims of one task: together where that works, and then each alone."""

from checker.flow.claim import Ledger
from checker.sets.fault import Fault
from checker.steering import batches, limits, session
from checker.steering.forecast import Slack
from checker.steering.refinement import GiveUpError, find_plan
from checker.steering.sharing import prove_together


def prove(ledger: Ledger, terms: session.Terms) -> list[tuple[int, Fault]]:
    """Offers plans, and says why for each claim that it has none."""
    session.adopt(terms)
    with session.arb_settings():
        return _prove(ledger)


def _prove(ledger: Ledger) -> list[tuple[int, Fault]]:
    slack = Slack()
    for group in batches.alike(ledger.claims):
        prove_together(ledger, group, slack)
    excuses = []
    confirmed = ledger.confirmed()
    for index, claim in ledger.claims.items():
        try:
            if index not in confirmed and not ledger.offer(index, find_plan(ledger, claim)):
                excuses.append((index, Fault(False, "the proof that was found did not hold")))
        except GiveUpError as reason:
            excuses.append((index, Fault(reason.is_false, reason.detail)))
        if len(excuses) == limits.FAILURES:
            break
    return excuses
