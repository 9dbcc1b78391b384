"""The constants that steer the search for a small law. No proof rests on them."""

from typing import NamedTuple


class Variation(NamedTuple):
    halvings: int
    """Of the longest stride that costs a controller with a perfect sensor little."""
    caution: float
    """The cost of a period at the very edge of what is safe. One spent waiting costs 1."""
    remembers: bool
    """Whether the law has a stage for each last mode, which allows a hysteresis."""


# The attempts

MOST_STATES, FAVOURED_STATES = 6, 3
"""With more than the first, a mesh has too few points along each axis. With more than the second,
the solver waits for its turn until the others have had theirs."""
ATTEMPTS = 16
"""By then the mesh has stopped growing."""
BARREN_ATTEMPTS = 4
"""After so many, the search ends if none has had a word, a gate or a start that keeps safe."""
VARIATIONS = (
    Variation(1, 2, False),
    Variation(0, 6, False),
    Variation(2, 2, True),
    Variation(1, 0.5, True),
)
"""They are taken in turn. Short words bear noise well, and long ones make for few parts."""
MORE_MODES = 2
"""Of many modes, so many more are used in each attempt."""
WEAKEST_DIRECTION = 0.2
"""Of the strongest: a direction in which the modes differ by less is not theirs to push in."""
MODES_WITH_PAIRS = 27
"""As many as this are used at once, if some pairs are forbidden."""

# The mesh

FIRST_POINTS, POINTS_PER_STATE = 200, 5
"""The first mesh has the one times the other for each state: 70 x 70, or 29 on each of 3 axes."""
POINT_GROWTH = 1.6
"""From one attempt to the next."""
MOST_FIRST_POINTS, MOST_POINTS = 80_000, 400_000
"""With many states a mesh begins with the first, and grows slowly. The second bounds memory."""
SURVEY_POINTS = 0.6
"""Of the first mesh: that of the survey."""
FEWEST_TICKS = 5
"""Along any axis."""
GRADING = 0.3
"""A target gets at least this share of the points that the whole busy box would."""
THINNING = 2
"""How fast points thin out beyond the busy box: all beyond one side get 1/this as many."""
PASSIVE = 0.3
"""A state that no zone bounds counts as at most this share as slow as the slowest that is."""
NEED_OF_A_WIDTH = 4
"""A target that outputs bound makes an axis need so much for each time that it fits along it."""
LIKELY = 0.02
"""Of the mean: a point that the runs come to less often is not in the busy box."""
RIM = 0.15
"""Of its extent: how far the busy box goes beyond those points."""
SAMPLE_STATES = 64
"""At so many places the plant is tried, to measure its motion and to choose modes."""
LONGEST_CROSSING = 1000
"""The periods that a state counts as taking to cross the busy box, at the most."""

# Words and time

STRIDE, LONGEST_STRIDE = 0.4, 64
"""The longest word crosses this share of a target, in at most so many periods."""
WORTH_HALVING = 0.04
"""A stride is halved if that lowers the cost by this much for each period."""
CROSSINGS = 2
"""With no time given, the horizon is so many crossings of the busy box."""
WORDS_IN_A_HORIZON = (30, 1500)
"""The fewest and the most."""
TRIAL_TIME = 2.5
"""A simulated run may take so many times its cost, which is at least its time, to settle."""

# Costs

SAFETY_BAND, THINNEST_BAND = 0.4, 0.02
"""Of the safe zone's half width: the clearance from which on caution costs nothing."""
BERTH = 2.5
"""Beside an obstacle, that is so many times the sensor's error and a period's motion."""
COST_AT_RIM, SLOPE_OUTSIDE = 0.5, 0.2
"""A period at the rim of the zone to stay in; and what is added to 1 a half width outside it."""
LEAVING = 0.15
"""Of the horizon: the cost of each step out of that zone."""
FAILURE, HOPELESS = 2, 0.5
"""An unsafe state costs so many times the dearest safe run; and from this share on all is lost."""
SHALLOW_ARRIVAL = 4
"""Words: the cost of arriving at the rim of a target rather than in its middle."""
LATER_VISITS = 0.2
"""What the wait for the next visit counts, against this one. More would make a run linger."""
USER_COST = 0.2
"""A period in the dearest mode of a `[cost]`."""
PRICED_INSTANTS = 8
"""The cost along a long word is summed at about so many instants."""

# Value iteration

HORIZONS, MOST_SWEEPS = 1.5, 3000
"""It looks at most so many horizons ahead, in at most so many sweeps."""
SWEEPS_OF_A_LAW = 2
"""A law's values and occupancy take at most so many times the sweeps that went before."""
SWEEPS_PER_LOOK, SETTLED = 16, 0.01
"""So often it is asked whether the values rise alike, to within this cost for each period."""
MOST_POINTS_BETWEEN = (0.01, 0.99)
"""The quantiles of the rises that are compared. A few points by the edge settle much later."""
BAD_LUCK = 0.6
"""The chance that a run gets the worst reading, and the worst disturbance, for a word."""
ERROR_MARGIN = 1.2
"""The sensor's error counts so many times, since parts blur a threshold too."""

# Trees

SPLITS, SPLITS_PER_TREE = (0, 4, 6, 9, 13, 13, 20, 30, 45, 68), 2
"""Of an attempt's laws in turn, and so many more for each further tree. A split adds two rules,
and with none each tree is one threshold."""
SPLIT_GROWTH = 1.15
"""From one attempt to the next."""
DRAWN = 4000
"""Examples, for each law."""
FLATTENING = 0.4
"""They are drawn by occupancy to this power, since the worst case matters more than the mean."""
BACKGROUND = 0.03
"""The weight of those from all that can be won. They give a law rules far from its own route."""
START_WEIGHT, PART_WEIGHT = 0.05, 0.5
"""The weights of those at the start, and at the parts that a failed proof blames."""
NEWER = 1.1
"""Each law's examples weigh so many times those of the law before."""
GRAVE_REGRET = 1.0
"""A word's loss grows only as the logarithm, from this cost for each period on."""
BINS, FEWEST_EXAMPLES = 24, 8
"""For the look ahead, along each axis; and the fewest examples that are cut apart."""
LEAST_GAIN = 0.2
"""Of what the latest split gained: a tip's last cut that gains less is left out."""
NEARLY_BEST = 0.98
"""A threshold may give up the rest of its gain, to be a shorter decimal."""
NEARLY_AS_DEEP, GRAINS_IN_A_GATE = 0.05, 50
"""Points within this of the deepest may centre a gate, whose ends are rounded to such a share."""

# Which laws are proved

PROMISING, NEARLY_AS_GOOD, FAINT_HOPE = 0.15, 1.1, 1.0
"""Losses: below which a law is tried; over the least so far; below which the best of all is."""
FIRST_SIZE, SIZE_GROWTH, SIZE_AFTER_A_MISS = 20_000, 1.3, 1.7
"""Of a proof: at first; the factor for each attempt; and for each law whose proof was larger."""
LARGEST_SIZE = 80_000
"""That takes about half a minute to check."""
MISSES = 3
"""After so many laws whose proofs grew too large, the attempt ends."""
RULE_SIZE, SMALL_PROOF = 60, 3000
"""A rule is worth so many parts; and a proof that is smaller than this is worth no more rules."""

# `--maximal`

START_CELLS, START_SAMPLE, GRAINS_IN_A_CELL = 4096, 1024, 10
"""The start is cut into so many cells, laws are fitted from so many, and their ends are rounded."""
LATE = 1.5
"""A cell whose cost is beyond so many times `within` is given up at once."""
MOST_STARTS = 0.8
"""A law is judged by its loss at this quantile of the starts, as the others can be given up."""
LITTLE_LEFT = 0.02
"""Of the start: less is not worth another proof."""
WORK_PER_SECOND, LONGEST_PLAN, PROOF_TIME = 3e5, 3600, 0.3
"""No attempt is begun once this work for each second of the limit is spent; and the share of the
time that is kept for the proof."""

# Work

ROW_WORK, ENTRY_WORK, FIT_WORK = 1, 0.002, 8
"""For making a row of the matrix, for an entry of it in a sweep, and for an example in a fit."""
POINTS_IN_A_CALL = 32_768
"""Larger arrays fall out of the cache."""
