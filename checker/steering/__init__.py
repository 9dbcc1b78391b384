"""All that the checker only chooses. A reviewer need not read it.

Steering proposes, and the kernel proves or refuses. So the code here may use floats, heuristics
and budgets, and a mistake in it can leave a true claim unconfirmed, but cannot let a false one
pass. Work is counted, not timed, so that a verdict does not depend on the machine.
"""
