"""How the solvers whose cells have one tube each take a problem of format 2.

They are given a *plain* problem: its zones are boxes of states, and any mode may follow any other.

    boxing     zones over outputs, as boxes       holding   `min_time`, by a longer period
    reduction  the plain problem, and back        room      whether its zones rule all out
    timetable  the times that stages prove        turns     a solver's turn, with all of that
"""
