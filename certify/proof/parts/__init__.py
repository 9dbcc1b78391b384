"""The proof of a controller by parts: many boxes of true states to each rule.

All boxes are integer multiples of one decimal unit for each axis, in arrays of the shape
(boxes, low and high, states). So each comparison here is exact, and yet runs at numpy's speed.

    lattice    the units, and whole turns           roots      where each rule may be taken
    forest     those boxes, cut into parts          meetings   which parts a post meets
    enclosing  the tubes and posts of the parts     zones      that a box is in a zone, or apart
    claims     what the zones say of each part      graph      the paths through the parts
    switching  holds and forbidden pairs on those
    atlas      a lattice for each frame             regions    the readings that a list leaves out
    stops      where the controller may stop        flaws      what is wrong whatever the plant does
"""
