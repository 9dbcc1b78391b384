"""The constants of the search for frames. None of them can make a proof wrong."""

from fractions import Fraction
from typing import NamedTuple

# When it is tried

MOST_STATES = 10
"""A design has the square of this many numbers for each stage."""
MOST_INPUTS = 3
"""The cells of a stage grow as a power of this."""
FEWEST_STATES = 3
"""With fewer, upright boxes do well, and keep to format 1."""
MANY_STATES = 4
"""From so many on, they seldom hold even a plant that is only undamped."""
UNSTABLE = 1e-4
"""A mode that grows by this share in a period is unstable."""
LIGHT_DAMPING = 0.1
"""The damping ratio below which a mode is too slow to undo what boxing adds."""

# The blend of the modes

ROUNDING = 1e-10
"""A share that may be only the rounding of floats."""
LOST = 1e10
"""In place of a value of a flow that is not finite."""
NUMBERS_IN_A_BATCH = 5_000_000
"""The most in one array of paths or of limits. It bounds the memory."""
NUDGE = 1e-4
"""In a variable's unit, for finite differences."""
BEND_NUDGE = 1e-3
"""The same for second differences, which lose twice the digits."""
WEAKEST_INPUT = 0.02
"""A direction in which the modes differ less, against the strongest, is no input."""
ALIKE_DIGITS = 9
"""Numbers that agree to so many digits differ only by rounding."""
PLANE_DIGITS = 5
"""Facets that agree to so many digits are one."""
LONGEST_STEP, MOST_STEPS = 0.5, 64
"""For affine modes: a Runge-Kutta step in the fastest time constant, and the steps in a period."""
PERIODS_IN_A_STEP, STEP_ERROR = 8, 1e-5
"""A step of the blend spans at most so many periods, if it errs by less than this many units."""

# Equilibria

STEPS_TO_A_STOP, DEEP_ENOUGH = 300, 1.0
"""The search for a state within bounds on outputs: its steps, and the depth at which it ends."""
BOXES_FOR_A_STOP = 8
"""Of a zone's boxes, so many are searched for an equilibrium."""
FREEST = 30.0
"""In its units: the leeway of a state that no zone bounds."""
INPUT_UNIT = 1000.0
"""Moving an input by so much counts as much as moving a state by its unit."""
NEWTON_STEPS = 20
"""Near an equilibrium a handful is enough."""
AT_REST = 1e-9
"""The motion that is left at an equilibrium, in the states' units."""

# Patterns

BLOCKS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
"""The lengths of pattern to try. Longer ones give finer inputs, but correct less often."""
LONGEST_STRIDE = 256
"""In periods. Only a few blocks of a long `min_time` may last longer."""
UNTESTED_BLOCKS = 4
"""The longest, where there is no equilibrium at which to try them out."""
LISTED_WORDS, DRAWN_WORDS = 7000, 1000
"""All patterns are listed if they are at most so many. Otherwise so many are drawn."""
SHIFTED_RUNS = 4
"""With a `min_time`, patterns of up to so many runs are drawn with their switches anywhere."""
BLOCKS_FOR_A_TILT = 6
"""From so many on, the order of the blocks is fine enough to be designed for as a second input."""
MOST_PATTERNS = 1500
"""Beyond so many, the most uneven are left out."""
LIKE_MEANS = 0.3
"""Two means are alike if they differ by less than this much input in one block."""
JITTER = 1.0
"""By how many places the blocks of a drawn pattern are shuffled, to give another."""
PATTERNS, FEWEST_ORDERS, MEAN_DIGITS = 500, 2, 2
"""About so many are kept; but at least 2 for each mean input, rounded to so many decimals."""

# Routes

SHORTEST_ROUTE, LONGEST_ROUTE = 3, 400
"""In strides. The shortest that works gives the fewest cells."""
STATES_FOR_THE_LONGEST = 6
"""With more, routes are shorter: a fit's memory grows as the states to the power of 4 or more."""
ROUTE_GROWTHS = (1.25, 1.5, 2.5)
"""From one length to the next: the least, that with nothing to go by, and the most."""
PATIENT_ROUTE, DOUBLINGS = 30, 3
"""A set often spreads before it shrinks. But from this length on, so many more doublings, each
with the gain of the last, must be enough to end the strain."""
PERIODS_WORTH_A_FIT = 25
"""To prove and check so many periods of a route takes about as long as to fit a shorter one."""
NEARLY_AS_GOOD = 0.3
"""The next stride begins at half the time that brought the strain so near to its least."""
DETOURS, DETOUR = (1, 1, 2), 0.4
"""The half waves of each pair of first guesses, and their bulge as a share of the distance."""
FAR = 4.0
"""In the states' units. Over a shorter distance, and with no obstacle, a straight guess will do."""
GAP_WEIGHTS = (3.0, 30.0, 1000.0)
"""Light at first, so that the route can change its shape."""
CLOSED_GAP = 1e-3
"""In the states' units. The design allows for what is left."""
ROUTE_STEPS, LEAST_ROUTE_GAIN = 40, 1e-3
"""For each weight: the most steps, and the share of the cost that a step must save."""
FIRST_DAMPING, DAMPING_STEP = 0.01, 3.0
"""Levenberg's damping falls by this factor after a good step, and rises twice after a bad one."""
ROUTE_INPUT, INPUT_WEIGHT = 0.6, 10.0
"""The share of the inputs that a route should keep to, since feedback needs the rest."""
CLEARANCES = ((1.0, 0.5), (0.3, 5.0))
"""Distances from a zone's edge in the states' units, and the weight on coming closer."""

# A route's room and models

NARROWEST_ROOM, USUAL_ROOM, WIDEST_ROOM = 1e-3, 8.0, 500.0
"""In the states' units. The search for a room begins at the usual one."""
ROOM_GROWTHS = (2.0, 2.0, 2.0, 2.0, 4.0, 16.0, 4.0, 2.0, 1.4, 1.2, 1.1, 1.05, 1.025)
"""Each axis of a room tries to grow by each in turn."""
ERRORS_AT_A_STOP = 4
"""Sensor errors by which a final stage keeps off its zone's edge: two, and as many for its lean."""
GRAIN_SAMPLES = 40
"""The inputs that are compared with patterns: so many near the route's, and so many a design's."""
LOPSIDED = 0.5
"""Dirichlet's parameter, for mixing patterns. Below 1, a mixture is mostly of two."""
WISH_REACH = 1.2
"""With a design, they are drawn from a box this much larger than its own, and moved onto that."""
LEAST_TOLERANCE = 0.002
"""The share of an axis that is taken to be left for errors, however slowly it shrinks."""
GRAIN_IN_A_DESIGN = 0.75
"""The share of the greatest error that a design counts. A cut can choose where errors fall."""
GRAINS_FOR_A_STATE, ALIKE_GRAINS = 2, 0.12
"""So many errors stand for all. One that is within this share of another adds nothing."""
PARTS_OF_A_PUSH = 4
"""A disturbance is taken to be constant in each of so many parts of a stride."""
OFF_THE_ROUTE = 0.5
"""The share of a box's hull at which its Hessians are taken."""

# Holding

REGULATORS, WEIGHT_SPREAD = 2, 5.0
"""The regulators from which a hold is sought, and the spread of all but the first one's weights."""
NEARLY_SQUARE = 0.03
"""In radians. A box that turns so much too far sticks out of itself by that share."""
LONGEST_LOOP = 64
"""In strides."""
WORSE_STRIDES, CLEARLY_WORSE = 2, 0.15
"""Longer strides are not tried once so many in a row have failed, and with so much more strain."""
FAR_WORSE = 2.5
"""Strides of one phase lead on to those of two, unless one has so much more."""
SHARES_OF_LONGEST, FEWEST_BLOCKS = (0.25, 0.55, 0.12), (3, 6, 1)
"""The strides for a route, in turn: against the longest that holds a box, and at least."""
SLOW_SWING = 0.3
"""The damping ratio below which a loop of boxes may hold a plant that one box does not."""

# Designs

LIKE_THE_HOLD = 0.1
"""Where a stride's slopes differ less from those at the end, the hold is guess enough."""
CUTS = ((16, ()), (24, (3,)), (16, (4, 3)))
"""The cells that a design may count on: for one input, and along further axes. Each is tried."""
CUT_POWERS = (1, 0.65, 0.5)
"""For one, two and three inputs: the cuts on each input's axis are this power of those for one."""
FIRST_MARGIN, MARGIN_STEP = 0.003, 0.004
"""The share of each stride that is left to the proof's slack, and its growth after a failure."""
MARGINS_IN_A_ROOM = 10
"""A room is made smaller by so many times that share."""
FAILED_PROOFS = 2
"""After so many, the next stride is tried."""
REMAINDER_IN_A_DESIGN = 0.9
"""What a proof adds and the checker needs, against the bends over a cell's upright hull."""
SETTLING_STRIDES = 100
"""For so many, the ellipsoids of a sketch go round a loop."""
THINNEST = 0.003
"""Of the room: the least that a sketch adds in a stride, lest an ellipsoid be flat."""
ERRORS_IN_A_SKETCH = 8.0
"""Errors add up by their sizes, not as variances, so they are counted so many times."""
NEARLY = 0.05
"""A design with no more strain is still built: more cells may make up for it."""

# Fitting


class Round(NamedTuple):
    """Early rounds are smooth and quick to descend, and late ones are true."""

    blur: float
    softness: float
    """Of the onset of an excess."""
    image_weight: float
    steps: int
    hopeless: float
    """A design with more strain after it is given up."""


ROUNDS = (
    Round(0.02, 0.025, 20, 35, float("inf")),
    Round(0.01, 0.01, 150, 35, 1.6),
    Round(0.004, 0.004, 1000, 30, 0.4),
    Round(0.0015, 0.002, 3000, 30, 0.2),
    Round(0.001, 0.001, 10000, 30, 0.0),
)
SPARE, ENOUGH = 0.05, 0.02
"""The descent aims so far below each bound, and ends once the strain is so far below."""
BLUR_OF_SMALL_TERMS = 0.1
"""Against that of the cells. Pushes and bends are small, and more blur would hide them."""
POWER_FOR_GREATEST = 12
"""Of the norm that stands for the greatest of some errors. Two that are equal count 6 % more."""
KEPT_ALONG_A_CHAIN, LAPS_OF_AN_EXCESS = 0.9, 15.0
"""The share of an image's excess that the next stride keeps; and how often a loop's adds up."""
FIRST_FITTING_DAMPING = 1.0
"""Levenberg's. It is about the curvature of one ratio that is too large."""
LONGEST_CHANGE = 1.5
"""Of any variable, in a step."""
HALVINGS = 4
"""A step that gains nothing is halved so many times."""
STALLS, LEAST_GAIN_OF_A_STEP = 3, 0.002
"""A round ends after so many steps in a row that save less than this share of the loss."""
NEGLIGIBLE_LOSS = 1e-5
"""Every ratio then has nearly all that it should to spare."""
LEAST_GAIN = 0.01
"""A gain that is smaller still changes in steps of this size."""

# Cutting

USEFUL_EFFECT = 1.1
"""A pattern is left out if it moves a state so many times further than any could need."""
SPARE_IN_A_TUBE = 0.005
"""Of the room."""
PUSH_IN_A_PROOF = 1.15
"""What a proof makes of the disturbances, with the checker's slack, against the floats."""
MORE_CUTS, MORE_STRIPS = 3, 2
"""A stage may take so many times the design's cuts: along the first axis, and along each other."""
CUT_STEP = 4
"""Strips change by one and a quarter of their number."""
EXCESSES = (0.3, 0.2, 0.13, 0.08, 0.05, 0.03, 0.02, 0.01, 0.005)
"""By how much the posts may stick out, if they do not fit. With more they would not return."""
WORTH_CELLS = 0.03
"""So much less of that is worth e times the cells."""
MOST_LOWERING, LOWERINGS = 0.25, 5
"""How far below the aim the same number of cells is tried, and in how many bisections."""
NARROWEST_CELL = 1e-3
"""In radii of the box: ten times the grain of a cell's ends."""

# Rehearsals

REHEARSALS, ROUNDS_OF_A_REFIT = 4, 3
"""Mending moves a design a little, so it takes only the last rounds, and a new rehearsal."""
BEARABLE_EXCESS = 0.03
"""By so much the posts of a stage in a chain may stick out. Later stages make up for it."""
MORE_GRAIN, MORE_CAUTION, MORE_RIPPLE = 1.1, 0.003, 0.03
"""Where they stick out further: a factor on the grain, the most that the image grows by, and the
share of the room that is given up."""

# Stages

FRAME_GRAIN = 1e-4
"""How far the rounding of one entry may move a face, as a share of the box's radius."""
BOX_DIGITS = 4
"""A box in a frame has a radius of about 1, and so many decimals."""
LARGEST_REGION = 10
"""A frame's `error` serves for a region of this radius."""
LEAST_ERROR = Fraction(1, 10**9)
"""That `error` is at least this. It costs nothing, and is thousands of times the usual rounding."""
FIRST_LOOSENESS, MOST_LOOSENESS, LEAST_LOOSENESS = 0.5, 4.0, 0.0005
"""What a proof is expected to add: at first and at most, in remainders; and at least, in radii."""
LEAST_SLACK, SLACKS = 0.001, (1.2, 0.4)
"""What is left for the checker: in radii; and in remainders, the first that fits. With less it
must cut a cell many times."""
SLACK_IF_FREE = (0.02, 2.0)
"""The same two, where the plan leaves room for them anyway."""
ALIKE_AXES = 0.8
"""An axis is like that of the last stage if no entry of its row differs by so much."""
CALM_SHARES, CELLS_FOR_CALM = (0.1, 0.2, 0.4), 2
"""A loop tries these shares of its patterns, the calmest, with up to twice the cells."""
TRIES_AT_A_STAGE = 3
"""As expected; with the terms of second order; and with what those proofs added."""
WORTH_SECOND_ORDER = 0.03
"""Once proofs are so much wider than the floats, they keep the terms of second order."""
LAPS = 4
"""Tries to close a loop."""

# Work, in the notional microseconds of `Plant.work`

RATES_WORK, RATES_PER_WORK = 40, 50
ROUTE_STEP_WORK = 1000
ROOM_WORK = 50
STEP_WORK, ENTRY_WORK = 1000, 5
CUT_WORK, CUTS_PER_WORK = 200, 100
