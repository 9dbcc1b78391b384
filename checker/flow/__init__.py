"""The kernel of the `enclosure` claim: lemmas that enclose solutions, one step at a time.

Nothing here chooses. Steering proposes each length, slope, guess and cut, and a lemma either
proves what follows from it or raises an error. Start at `claim`, then read `chain`.

A *solution* is absolutely continuous, and obeys x' = f(x, d) at almost all times, for some
measurable disturbances d within their ranges. Where the operand of a sign is 0, x' may be anything
in the convex hull of the values of f. Every bound on x' here is convex, so it holds for those too.

The *extended* equations are those of `extension`, and δ is the offset of a start in `zonotope`.
Except in `barriers`, a step of length h has a time t that runs over [0, 1], and rates times h.
A matrix of balls stands for some matrix of numbers within them, which may vary with the solution.
"""
