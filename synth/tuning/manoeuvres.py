"""The constants of the search for manoeuvres. No proof rests on them.

Lengths are in the plant's scale, about a target's width, and costs are in periods.
"""

# The rounds: `solvers/manoeuvres/solver.py`

ROUNDS = 3
"""Each doubles the tree, the beams and the number of cells. A fourth would outlast the others."""
LONGEST = 256
"""The most periods of a pattern, as for the guided search."""
DETOUR = 2
"""A pattern may be so many times as long as the tree's way to the start."""
PILOT_SHARE = 1 / 64
"""Of the start's widths: small enough to pass anywhere, yet it shows which way spreads less."""
PILOT_BEAM, BEAM = 1024, 200
"""The sets that are kept for a box. All depends on the pilot, and there is only one."""
BOXES_IN_A_TASK, BATCH = 8, 16
"""A task shares numpy's overhead between its boxes. After each batch the solver may give up."""
MOST_CELLS = 300
"""In the first round. More would not be proved and checked within the default time limit."""
GOAL_FILL = 0.75
"""The share of the goal's width that a cell's spread may fill. The rest is for the aim's error."""
FAILING_SHARE, EXCUSED_FAILURES = 0.5, 16
"""If more of the cells fail, then halving them makes ever more. Two batches may fail whole."""
MOST_HALVINGS = 5
"""A cell that is so much smaller than the pilot asked fails for another reason than its size."""

# The cost to go: `solvers/manoeuvres/chart.py`

TREE_WIDTH = 4000
"""Nodes for each period, in the first round."""
SEEDS, SEED_SHARE = 512, 0.4
"""The tree's roots, and the share of the goal's width that they fill."""
GRIDS, GRID_RATIO, FINEST_CELL = 5, 1.6, 0.5
"""The finest grid tells a hit from a miss. The coarsest, 6 times as wide, covers five states."""
TABLE_BITS = 21
"""A grid's hash table has 8 MB, and several places for each node of a usual tree."""
BLANK_PENALTY = 3
"""For a cell that the tree has not entered, over the cost on the next coarser grid. It grows
with the cells, as the time to cross one does."""
LEAST_GAIN = 1
"""A cost that is lower by less is no news."""
ARRIVAL_GRID, OVERGROWTH = 4, 1.3
"""Once the tree is in the start's cell of this grid, it grows to so many times its periods."""
SPREAD_PRICE = 1.5
"""The periods of detour that are worth a set e times smaller."""
LEAST_PERIOD_COST = 0.25
"""However much it contracts. At 0 the tree would go round in circles."""

# The beam: `solvers/manoeuvres/search.py`

BEAM_CELLS = (0.25, 1)
"""In the chart's finest cells. Each size picks an equal part of the beam, one set to a cell."""
VISITED_BITS = 23
"""The hash table of the cells where a task's sets have been."""
PATIENCE = 40
"""A box is given up after so many periods that bring it no nearer."""
CLEARANCE, MARGIN = 0.01, 0.07
"""The room that floats leave for the proofs: around a tube, and around a post. The latter is a
share of the goal's width."""
FINER_STEPS = 8
"""For a set's centre. Errors fall 4,000 times, about what 8 m of reversing a trailer adds."""

# The stored boxes: `solvers/manoeuvres/easing.py`

SLACK = 0.5
"""On each side of a stored box, where the zones leave that much."""
HARMLESS_GROWTH = 2.5
"""An error that grows no more by the end of the pattern needs no shorter step."""
CHECKER_ORDER, MOST_SLICES = 4, 8
"""With n slices, the checker's error in a period is n^4 times smaller."""

# Work

NODES_PER_WORK = 4
"""For choosing among the children of a tree or of a beam."""
LAYERS_IN_A_PERIOD = 3
"""A period of this beam has the overhead of so many layers of the guided one."""
