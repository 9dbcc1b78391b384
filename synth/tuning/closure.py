"""The constants that steer a proof by parts. No proof rests on them: a bad one only costs time."""

from typing import NamedTuple

TUBE_SLACKS = (0.25, 0.06, 0.015)
"""Of a box's width: the room for the checker. The most that the zones allow is taken."""


class Slack(NamedTuple):
    """Shares of a width, on each side."""

    guess: float
    """The room for a validated post to be wider than its guess."""
    check: float
    """The room beyond that, for the checker."""
    tubes: tuple[float, ...] = TUBE_SLACKS


# The domain

DOMAIN_REACH = 8
"""Where the safe zone does not end, parts may lie so many times the zones' extent beyond them."""
VAST = 4
"""A face of the safe zone bounds the domain, unless it is so many times further off than that."""

# Simulated runs

RUNS = 192
"""In a trial. Fewer would take as long, as numpy's calls outweigh its arithmetic."""
RAREST_CHANGE = 0.002
"""The least chance that a run draws new extremes in a period. Slow states need long pushes."""
TRIES_FOR_A_START = 64
"""Where outputs cut the start zone, so many points are drawn for each that is needed."""
SETTLED_BY = 0.6
"""A run has settled if it has met the objective within this share of the trial."""
TOUCH = 1e-8
"""Of a state's scale: a run that is outside the safe zone by less may only be touching it."""
UNITS_OF_ROUNDING = 4
"""Of the lattice: a start that is rounded outward may read as so far beyond its region."""
TYPICAL_MOVE = 0.75
"""The quantile of a state's moves that counts as its motion."""
LISTS_AT_HAND = 512
"""The boxes of so many lists of stages are kept ready. A large table has thousands of lists."""
SAMPLES = 30_000
"""So many of the runs' decisions are kept, to show which parts do occur."""

# Guesses

CURVATURE_ALLOWANCE = 1.5
"""A proof's remainder, over the true curvature."""
BEND_ALLOWANCE = 1.5
"""What a proof adds between two instants, over the true bend."""
LEAN, AMPLE = Slack(0.015, 0.02), Slack(0.05, 0.06)
"""Lean posts prove more. Ample ones let many more parts of a nonlinear plant share each flow."""
AMPLE_GROWTH, AMPLE_SIZE = 1.6, 1000
"""Ample posts are worth a proof that is larger by this factor, and by so much besides."""
TUBE_WISH = 0.05
"""Of its width: a validated tube that is beyond its guess by less needs no narrower flow."""
WALL_SLACK = 0.03
"""Of its width: the tube of a part in a frame is guessed to be so much wider on each side."""
START_SLACK = 0.05
"""Of its width: in a frame, a part that is nearer to the start counts as an entry."""
GRAINS_IN_A_PAD = 4
"""A stored end is a multiple of a power of ten, of which at least so many make up its slack."""
INHERITED_EXCESS = 0.8
"""The share of what a proof has added to a part's guess that is added for its halves."""

# Which parts are cut

SEEN_TOLL, UNSEEN_TOLL = 0.7, 0.1
"""Blame fades by e to minus this, at a part that runs were seen in and at any other."""
TOLL_OF_A_FALSE_PATH = 1.0
"""For given rules, by no more than this along the shortest path from a seen part to a fault."""
OFF_CYCLE_TOLL = 1.0
"""And by this on an edge that is on no cycle, if the fault is a cycle."""
LEAST_SHARE_CUT = 0.12
"""Of the blamed parts, in each round. Fewer give smaller proofs, in more rounds."""
URGENCY_RANGE = (1.5, 8)
"""A part within the first factor of the most urgent is always cut, and none beyond the second."""
CLOSE_ENOUGH = 0.1
"""Of the runs' range: a proved range that is wider by less on each side is left as it is."""

# Along which state

MOTION_IN_YARDSTICK = 0.5
"""The weight of a state's motion in its yardstick, against that of its room."""
SLOWEST = 2000
"""The periods that a state counts as taking to cross its room, at the most."""
PATIENCE, LEAST_RELEVANCE = 10, 0.01
"""The patterns over which an unbounded state's effect is summed; and the least that it counts."""
YARDSTICK_IN_A_REGION = 0.25
"""Of its width, in a frame whose regions are bounded."""
PROBES, PROBE_WIDTH, PROBED_PATTERNS = 64, 0.1, 8
"""Those effects are measured on so many boxes, of this share of a yardstick, and patterns."""
COUPLING_WEIGHT = 4
"""What a side adds to another state counts so many times, since it adds up from step to step."""
OWN_WIDTH_WEIGHT = 0.7
"""A side that the flow contracts still counts so much, as the tube begins with all of it."""
BEND_BLAME = 4
"""Curvature counts so many times, since halving a side quarters it."""
NARROWEST = 1000
"""Units of the lattice. A narrower side is not cut, as rounding would outweigh the gain."""
GRAINS_IN_A_CUT = 8
"""A cut is a multiple of a power of ten, of which at least so many make up the side."""

# Rules that are given

PERIODS_OF_A_TRIAL, PATTERNS_OF_A_TRIAL = (400, 8000), 30
"""The fewest periods and the most; and the fewest of the longest pattern."""
SIZE_OF_GIVEN_RULES, SIZE_OF_A_REFUTATION, SIZE_OF_A_RULE = 300_000, 10_000, 20
"""Of the proof: at the usual effort; where a simulated run has failed; and more for each rule."""
SIZE_FOR_SETTLING = 50_000
"""Beyond it, a proof does without a settling time that the problem does not ask for."""
SIZE_IN_MEMORY = 1_500_000
"""The greatest, where only a time limit should end the proof."""
EDGES_IN_MEMORY = 25_000_000
"""At any effort. Each takes roughly a hundred bytes while the faults are sought."""
NODES_FOR_A_SIZE = 4
"""The parts that were cut, or are no longer reached, may be so many times the greatest size."""
GIVEN_SLACKS = (
    LEAN._replace(tubes=(*TUBE_SLACKS, 0.002)),
    Slack(0.004, 0.008, (*TUBE_SLACKS, 0.002)),
    Slack(0.001, 0.002, (*TUBE_SLACKS, 0.002, 0.0004)),
)
SIZES_FOR_SLACKS = (0, 25_000, 150_000)
"""From each size on, the proof takes the slack of that place. A leaner one shares fewer flows."""
LATER_FOR_TIMES = 6
"""If only times are too long, those sizes are so many times greater: cuts gain more there."""

DIRECT_ROUNDS = 8
"""Of validated flows for the rules that fail, before guesses take over."""
DIRECT_WISH = 0.25
"""Of its width: there a box that is beyond its guess by less needs no narrower flow."""
DIRECT_SLACKS = (0.1, 0.01)
"""Of a post's width: the room for the checker, and the least, if more makes false paths."""
HOPELESS_MISS = 0.2
"""Of its width: a guessed post that misses the next regions by more is not worth a finer flow."""
FINER_SLICES, FINEST_SLICES = 3, 5
"""A tube that fails there has its slices halved so many times; and any tube, at the most."""
SLICE_IN_WIDTHS = 2
"""A slice of a failing tube is halved if it moves a state by so many widths of its part."""

# Limits and work

TIGHTER, FREE_SIZE, LARGE_ENOUGH = 2, 1000, 6000
"""For narrower ranges a proof may grow by this factor, and by so much besides, up to this size."""
ROOM_TO_MEND = 1.5
"""By this factor a proof may grow where its validated flows are wider than their guesses."""
MOST_ROUNDS, PROOF_ROUNDS, TIGHTENING_ROUNDS = 400, 30, 40
"""Of cuts; of proofs, each of which may call for more cuts; and of cuts for narrower ranges."""
PERIOD_SIZE, EDGE_SIZE = 0.3, 0.02
"""What a further period of a tube and an edge take to check, as shares of a part."""
POINTS_IN_A_CALL = 32_768
"""Larger arrays fall out of the cache."""
PARTS_IN_A_TASK = 1500
"""More could share a flow, but would leave workers idle."""
SIMULATION_WORK, LOOK_WORK, EDGE_WORK = 200, 6000, 0.4
"""For a period of all the runs, besides their flow; for a round of cuts, and each edge in it."""
FLOW_WORK, TUBE_WORK = 3000, 20
"""For each period of a validated flow, and of a part's tube."""
