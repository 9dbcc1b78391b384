"""The constants that steer the game. No proof rests on them: a bad value only costs time."""

# The size of each level

MOST_STATES = 6
"""With more, even the first grid has too few cells along each axis."""
FIRST_CELLS, CELLS_PER_STATE = 160, 4
"""The first grid has the one times the other for each state: 50 x 50, or 14 cells on 4 axes."""
LEVEL_GROWTH = 2.5
"""Of the cells. All the lost levels together then take less time than the one that wins."""
MOST_CELLS_ALONG = 50_000
"""Along one axis. Each edge is an exact fraction."""
FIRST_TRACKS, TRACK_GROWTH, MOST_TRACKS = 16, 1.1, 64
"""A finer grid can tell more modes apart."""
FIRST_FLOWS, FLOW_GROWTH, MOST_FLOWS = 50_000, 1.8, 4e6
"""The periods of all models. It bounds their time and memory, and the flows of the proof."""
TARGET_BYTES, TRACK_BYTES, MODEL_BYTES = 32, 4, 8
"""A cell's bytes for each target and track, and a model's for each number and period."""
MEMORY_SHARE = 0.5
"""Of the memory that is free. The rest is for the proofs and the check."""

# The grid

LEAST_REACH = 8
"""Periods of motion. The zones count as at least so wide, when the domain is chosen."""
REACH, REACH_GROWTH = 0.6, 1.2
"""How far the domain goes beyond the zones, as a share of their extent; and that for each level."""
MOST_SCALE = 100
"""The zones count as wide as the plant's scale too, but at most so many times their own extent."""
VAST = 8
"""A face of the safe zone bounds the domain, unless it is so many times further off."""
SAMPLE_STATES = 64
"""At so many places the plant is tried, to choose the widths, the tracks and the blocks."""
ASPECT_POWERS = (0.5, 1.0)
"""An axis gets cells as the periods to cross it, to this power. The levels take them in turn:
a slow state needs narrow cells to make progress, and a fast one to be steered precisely."""
MOST_ASPECT = 200
"""Between the slowest axis and the fastest. A state that never moves must not take all cells."""
TARGET_CELLS = (12, 9, 3.6, 3)
"""At least so many lie across a target at the first level, for 1, 2, 3 and more states."""
SOLID_TARGET = 0.5
"""A target that fills this share of its hull, as a disc does, is sized by that hull."""
GRADING = 1.0
"""A target's width away from it, cells are wider by this share."""
WALL_GAP = 0.05
"""Of a cell: at most so far from an obstacle lies the edge beside it, since it may not touch."""
SLIVER = 0.3
"""Of a cell: a face of a zone that is nearer than this to another edge gets none."""
END_GRAIN = 1e-8
"""Of its magnitude: by at most this an end of the domain moves in, to be a short decimal."""
EDGE_GRAIN = 0.1
"""Of a cell: by at most half of this an edge moves, to be a short decimal."""

# The actions

LONGEST_ACTION = 64
"""Periods. A certificate stores a box for each."""
SHORTEST_HORIZON = 4
"""The longest action has at least so many periods: fewer decisions lose less to the grid."""
CELLS_CROSSED, SLOW_QUANTILE = 4, 0.3
"""The longest action crosses so many cells along each axis, at all but this share of places."""
STRONG_SHARE = 0.7
"""Of the tracks: those that are spread evenly over what the modes can do."""
GENTLE_MOVE = 2
"""Cells. Modes whose longest moves are shorter than this are told apart on a linear scale."""
SAME_MOVES = 1e-6
"""Modes that differ by less are the same."""

# The models

INSTANTS_PER_DOUBLING = 2
"""A track has a model at so many instants between one action's end and the next's."""
BLOCK_CURVATURE, BLOCK_QUANTILE = 0.1, 0.7
"""Of a cell: what a block's curvature may add to an image, at this share of places."""
FAR_MOVE = 12
"""Cells. The curvature of a move that goes further does not count."""
USELESS_CURVATURE = 0.3
"""Of a cell. If there cannot be enough blocks to stay below this, the actions are shortened."""
CURVATURE_ALLOWANCE = 2.0
"""A proof's remainder, over the true curvature."""
DISTORTION_ALLOWANCE = 10
"""What is added to that, times the share of a block's image that is due to curvature."""
PUSH_ALLOWANCE = 1.1
"""What a proof makes of a disturbance, over the effect of one that is constant in each period."""
BEND_ALLOWANCE = 1.5
"""What a proof adds between two instants, over the true bend."""
MOTION_ALLOWANCE = 1e-3
"""Of the distance moved: the error of Runge-Kutta steps, in floats and in the proof."""
ROUNDING_ALLOWANCE = 1e-5
"""Of a block's image: models have single precision, and proofs place a cell to a millionth."""
IMAGE_SLACK = 0.04
"""Of an image's radius: the room that the checker has at the least."""

# Time

LEAST_TICKS = 64
"""A deadline is at least so many ticks, unless it is fewer periods. Each is a pass and a stage."""
MUCH_QUICKER = 0.9
"""A controller that is too slow is proved only if it takes this share of the last one's time."""

# The controller

PERIOD_PRICE, FLOW_PRICE, DEMAND_PRICE = 0.1, 1.0, 0.1
"""See `kernels.covering.Prices`."""
CANDIDATES = 8
"""The actions for which a box is grown from each seed."""
STRIKE_ROUNDS, STRIKES_OF_A_CELL = 8, 2
"""So often a level is played again without the moves whose proofs failed; and after so many
failures a cell is lost."""

# `--maximal`

WORK_PER_SECOND, LONGEST_PLAN = 1e6, 3600
"""The time limit, up to so many seconds, becomes an amount of work at this rate."""
PROOF_TIME, FALLBACK_TIME = 0.5, 0.2
"""Shares of the time left: what is kept for the proof, and of that for a smaller proof."""
PLAY_TIME = 0.4
"""Of the time limit: once something is won, no level is begun that would end later."""
PRICE_OF_TIME = 0.04
"""The share of the start that is worth the whole time limit. The check takes as long again."""
LEAST_GAIN = 0.0005
"""Of the start: less is not worth another level, however cheap."""
CHEAP_LEVEL = 0.03
"""Of the time limit: a level that takes less to play is played whatever it is expected to gain."""
LITTLE_LOST, MUCH_UNDECIDED = 0.03, 0.1
"""Shares of the start."""
CELL_BYTES, TUBE_BYTES = 6000, 1200
"""For each cell and each period of its tube, while it is proved and checked."""

# Work, and how it is cut up

TRY_WORK, LOOK_WORK, PASS_WORK = 0.01, 0.002, 100
"""For each gain of a move from a cell, for a tile's move that is passed over, and for a pass."""
CELL_WORK, TUBE_WORK, SHARED_FLOW_WORK = 100, 15, 2000
"""In a proof: for a cell, for each period of its tube, and for each period of a block's flow."""
TILE_BITS = 6
"""A tile has up to 2^6 cells."""
TRIES_IN_A_CALL, SEEDS_IN_A_CALL = 1e6, 256
"""A compiled loop cannot be interrupted, so each call is a fraction of a second."""
POINTS_IN_A_CALL = 16_384
"""Larger arrays fall out of the cache."""
MOVES_IN_A_TASK = 2000
"""More could share a flow, but would leave workers idle."""
