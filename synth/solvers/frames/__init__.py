"""Boxes that lean: a linear feedback along a route, and frames in which few cells can follow it.

    blend, stride, words      the plant with continuous inputs, and the patterns that stand for them
    errand, equilibrium       where the objective wants it to go, and to rest
    route, itinerary          a run of the blend, and the chain of nodes along it
    course, derivatives,      what a design must know of that chain: local models, the errors of
      grain, rooms            the patterns, and the room that the zones leave
    design, ratios, images    a box for each node, and the promises that it must keep
    sketch, fitting, band     a first design, and its improvement
    holding, ranking          boxes that hold an equilibrium for ever, and the best strides
    designing, lengths        the order in which designs are tried
    passage, cutting,         cells and patterns for one box, in floats; and for a whole design
      rehearsal
    exact, staging,           exact frames and cells, and their proofs
      proving, building

Only the last row decides anything.
"""

from synth.solvers.frames.solver import Frames

__all__ = ["Frames"]
