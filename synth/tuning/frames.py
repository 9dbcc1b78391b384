"""The constants of the search for frames. None of them can make a proof wrong."""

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
NUDGE = 1e-4
"""In a variable's unit, for finite differences."""
BEND_NUDGES = 100
"""The step for second differences, in nudges. They lose twice the digits."""
WEAKEST_INPUT = 0.02
"""A direction in which the modes differ less, against the strongest, is no input."""
FACET_DIGITS = 9
"""Facets that agree to so many digits are one."""
LONGEST_STEP, MOST_STEPS = 0.5, 64
"""For affine modes: a Runge-Kutta step in the fastest time constant, and the steps in a period."""

# Equilibria

BOXES_FOR_A_STOP = 8
"""Of a zone's boxes, so many are searched for an equilibrium."""
INPUT_UNIT = 100.0
"""Moving an input by so much counts as much as moving a state by its unit."""
NEWTON_STEPS = 20
AT_REST = 1e-9
"""The motion that is left at an equilibrium, in the states' units."""

# Patterns

BLOCKS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
"""The lengths of pattern to try. Longer ones give finer inputs, but correct less often."""
UNTESTED_BLOCKS = 4
"""The longest, where there is no equilibrium at which to try them out."""
LISTED_WORDS, DRAWN_WORDS = 7000, 1000
"""All patterns are listed if they are at most so many. Otherwise so many are drawn."""
JITTER = 1.0
"""By how many places the blocks of a drawn pattern are shuffled, to give another."""
PATTERNS, FEWEST_ORDERS, MEAN_DIGITS = 500, 2, 2
"""About so many are kept; but at least 2 for each mean input, rounded to so many decimals."""

# Routes

ROUTE_LENGTHS = (4, 8, 13, 19, 27, 38, 54, 80)
"""In strides. The shortest that works gives the fewest cells."""
WORSE_ROUTES = 3
"""Longer routes are not tried once so many in a row have gained little."""
DETOURS, DETOUR = 5, 0.4
"""Among obstacles: the first guesses, and how far they bulge as a share of the distance."""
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

WIDEST_ROOM, NARROWEST_ROOM = 8.0, 1e-3
"""In the states' units."""
ROOM_GROWTHS = (2.0, 2.0, 2.0, 2.0, 4.0, 1.4, 1.2, 1.1)
"""Each axis of a room tries to grow by each in turn."""
ROOM_MARGIN = 0.15
"""The share of a room that is left for the motion between readings, and for the tubes' slack."""
GRAIN_SAMPLES, GRAIN_REACH = 48, 0.3
"""The inputs that are compared with patterns, and how far each of two steps goes toward a mode."""
GRAIN_SIGMAS = 1.7
"""An even spread reaches √3 standard deviations."""
DISTURBANCE_WEIGHT = 1.5
"""A proof pads what a disturbance adds by half."""
OFF_THE_ROUTE = 0.5
"""The share of a box's hull at which its Hessians are taken."""
ERRORS_AT_A_STOP = 4
"""Sensor errors by which a final stage keeps off its zone's edge: two, and as many for its lean."""
BEND_WEIGHT = 1.5
"""From the Frobenius norm of a Hessian to the range of its term: half, for a few entries."""

STRICT_BEND_WEIGHT = 4.0
"""What a design then aims for, where it can."""

# Designs

CUTS = (8, 16, 32)
"""The cells that a design may count on in a stage, for one input. Each is tried in turn."""
CUT_POWERS = (1, 0.75, 0.55)
"""For one, two and three inputs: the cuts on each axis are this power of those."""
FIRST_MARGIN, MARGIN_STEP = 0.006, 0.005
"""The share of each stride that is left to the proof's slack, and its growth after a failure."""
REGULATORS, WEIGHT_SPREAD = 2, 3.0
"""The random regulators that are tried for a box that holds itself, and their weights' spread."""
SHARE_OF_LONGEST, FEWEST_BLOCKS = 0.55, 2
"""The first stride for a route, against the longest that holds a box. One block mixes no modes."""
STRIDES_TRIED = 3
WORSE_STRIDES = 2
"""Longer strides are not tried once so many in a row have done worse than a shorter one."""
SETTLING_STRIDES = 100
"""So often a recursion goes round a loop."""
THINNEST = 0.003
"""Of the room: the least that a sketch adds in a stride, lest an ellipsoid be flat."""
ERRORS_IN_A_SKETCH = 8.0
"""Errors add up by their sizes, not as variances, so they are counted so many times."""
BLURS = (0.03, 0.01, 0.003, 0.001)
"""Much blur is quick to descend, and little is true."""
FITTING_ROUNDS, FITTING_STEPS = 30, 80
STALLED = 0.85
"""A round that leaves more than this share of the loss has stalled."""
HOPELESS = 0.2
"""A stalled design whose worst ratio is so far over is given up."""
NEARLY = 0.01
"""One that is no further over is still built: more cells may make up for it."""
SPARE, STRIDE_SPARE = 0.005, 0.015
"""The descent aims so far below each bound, and further for a stride, where a proof adds most."""
WEIGHT_OF_THE_LAST_BOX = 30.0
"""Otherwise a route would rather spoil that box than give up a little of what it has to spare."""
ENOUGH = 0.5
"""It ends once no ratio lacks more than this share of that."""
ROUNDS_WITH_A_SURVEY = (0, 1, 2, 4, 7)
"""In these the patterns and the bends are fitted to the design. Always would only add noise."""
FIRST_CHANGE = 0.1
"""The length of a descent's first step."""
LEAST_GAIN = 0.01
"""A gain that is smaller still changes in steps of this size."""

# Stages

FRAME_GRAIN = 1e-4
"""How far the rounding of one entry may move a face, as a share of the box's radius."""
BOX_DIGITS = 4
"""A box in a frame has a radius of about 1, and so many decimals."""
LARGEST_REGION = 10
"""A frame's `error` serves for a region of this radius."""
MORE_CUTS = 3
"""A stage may take so many times the design's cuts."""
CUT_STEP, CUT_SKEW = 4, 4
"""Cells grow by one and a quarter of their number, and to at most 4 times another axis's."""
WORTH_CELLS = 0.002
"""What more cells must gain, if the posts do not fit even then."""
SHORTLIST = 4
"""The patterns that a cell tries on the true plant."""
SOFTNESS = 0.02
"""Of the maximum over a post's axes."""
SPARE_IN_A_POST = 0.002
"""For the slack of a proof."""
SLACK_IF_FREE = 0.02
"""Added to the posts where the plan allows, since the checker is then much quicker."""
WORTH_SECOND_ORDER = 0.1
"""Once proofs are so much wider than the floats, they keep the terms of second order."""
WORTH_A_SECOND_TRY = 0.04
"""A stage whose posts stick out so far is cut again."""
LOST = 1.25
"""Posts that reach so many times further than planned will not come back."""
LAPS = 6
"""Tries to close a loop."""

# Work, in the notional microseconds of `Plant.work`

RATES_WORK, RATES_PER_WORK = 40, 50
ROUTE_STEP_WORK = 3000
SCORE_WORK, BENDS_PER_WORK = 300, 20
