"""Proving a given law by parts: follow boxes of true states until nothing new is reached.

This is abstraction refinement (Clarke, Grumberg, Jha, Lu and Veith, CAV 2000). Floats guess each
part's tube and post while the parts are cut; only the parts of the last graph get validated flows.

    setting    what all laws of a problem share     runs, trials  simulation, and what it shows
    guesses    tubes and posts in floats            partition     the parts, and their edges
    faults     where the graph fails a claim        blame         which parts are too wide
    cuts       where to cut those                   yardsticks    the shape that parts are given
    storing    validated tubes and posts            slack         the room left for the checker
    closure    the loop                             direct        a first try, with no guesses
    deepening  the loop, for a law that is given
"""
