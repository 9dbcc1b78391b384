"""A solver for noisy sensors, unmeasured states and rules of switching: few rules, many parts.

It solves the game on true states by dynamic programming, fits small decision trees on the readings
to that answer, and has `synth.closure` prove them. Everything here is a guess.

    survey       a first look at the plant        words     which patterns may follow which
    mesh         the points that carry values     costs     a price on time, and on thin margins
    moves        where each word leads            values    value iteration
    gates        readings that prove an arrival   stages    the controller's memory
    trees        trees that lose little value     learning  trees from values, values from trees
    attempt      one choice of all those          whole     a law for all of the start
    start_cells  the start, in pieces             maximal   a law for most of those
    solver       the attempts, and the proof

SciPy is imported only once an attempt is made.
"""

from synth.solvers.law.solver import Laws

__all__ = ["Laws"]
