"""The constants that steer the search. No proof rests on them: a bad value only costs time.

Lengths are in the plant's scale, about a target's width, unless they are called shares. Work is
counted in operations (`Plant.work`); a unit takes one or two microseconds.

Those of the game are in `game.py`, beside this file.
"""

# The schedule: `planner/schedule.py`

ROUNDS = 40
"""More than any time limit allows, unless every turn fails at once."""
SETTLED_ROUNDS = 3
"""With K fixed and no waypoints, only the beam's breadth can grow. It gets so many rounds."""
PAVING_ROUNDS = 3
TIME_AFTER_A_LAW = 0.5
"""The share of the time that a search for a small law leaves to the paving and the game."""
LITTLE_UNDECIDED = 0.03
"""Of the start: a paving that leaves less undecided makes a game needless."""
DIAGNOSIS_TIME, LONGEST_DIAGNOSIS = 0.2, 12
"""The share of the time limit that is kept to explain a failure, and the most seconds."""
DEAR_GAME = 100_000
"""Once a game takes this work, only the more promising half of the changes gets a finer one."""
DIAGNOSIS_LEVELS, DIAGNOSIS_WORK, DIAGNOSIS_GAME_WORK = 4, 12e6, 30_000
"""The levels of the games that explain it, their work in all, and the least of each."""
ATTEMPT_WORK = 2e6
"""For one solver on one leg, in the first round."""
WORK_GROWTH = 3
"""From one round to the next."""
SHORT_TURN, LONG_TURN = 2.25, 12
"""In attempts. Of the quick solvers and the game, the likelier to win has the long turn."""
GAME_STATES = 4
"""Up to so many states, that is the game."""
VALIDATED_WORK, VALIDATED_GROWTH = 3e5, 1.5
"""For a turn of the validated search, which is only there for what floats misjudge."""
FIRST_LENGTH, MAX_LENGTH = 16, 256
"""K of the guided search, which doubles in each round."""
FIRST_DEPTH, DEPTH_STEP = 8, 2
FIRST_BREADTH, MAX_BREADTH = 128, 8192
"""The patterns of each length that the beam tries for a box. It doubles in each round."""
VALIDATED_LENGTH_STEP = 2
"""The paper's searches cost modes^K, so for them K starts here and grows by as much."""
VALIDATED_FIRST_DEPTH = 3

# Zones over outputs, as boxes: `planner/plain/boxing.py`

WALL_BITS, TARGET_BITS, START_BITS = (4, 5, 6, 6), (2, 4, 5, 6), (0, 2, 4, 6)
"""In each round, a disc is 2^bits slabs. Those of a target or a start each need cells or a funnel
of their own, so there are few at first. Those of the safe zone or an obstacle only slow tests."""
FINEST_BOXING = len(WALL_BITS) - 1
SLAB_STATES, MOST_SLAB_BITS = 4, 8
"""Slabs are for outputs that read at most so many states. Exact operations on unions of boxes
grow steeply with the boxes and the states."""
DIAGONAL_BITS = 8
"""With more states, one box is sought whose corners are among 2^8 places."""
LAST_AXIS_BITS = 3
"""A slab's ends are placed 2^3 times as finely as the slabs are."""
SLAB_GRAIN = 1e-5
"""Of a zone's width: by at most this an edge moves, to be a short decimal. It is below any cell."""
FAR_STATE = 10**12
"""So far a zone with no bounds on its states is searched for."""
SHAVINGS, SHAVING_BITS = 60, 4
"""At most so often are 2^4 slices of each axis tested, to close in on a zone."""
WORLD_REACH = 2
"""A half-plane is followed for so many times the zones' extent beyond them."""

# Work: what each operation is charged

FLOW_CALL_WORK = 150
FLOW_SAMPLE_OPERATIONS = 12
"""For each state and instant of a period."""
ELEMENTS_PER_WORK = 1000
"""Of an array operation."""
LAYER_WORK = 300
"""For a layer of a beam or of a route, whatever its size."""
BEAM_SETS_PER_WORK = 4
ROUTE_STATES_PER_WORK = 5
GOAL_TESTS_PER_WORK = 200
PROOF_WORK = 700
"""For a period of a validated flow."""
AFFINE_PROOF_SPEEDUP = 4
FAILED_PROOF_FACTOR = 4
"""A proof refines before it fails."""
VALIDATED_STEP_WORK = 170
"""For a unit of `Integrator.step_cost`."""

# Tasks: `solvers/session.py`

PATTERNS_IN_A_TASK = 4096
"""Of one length; larger arrays fall out of the cache."""
PATTERNS_WORTH_SHARING = 25_000
"""Of all lengths. A larger search is cut in two, so that no second core idles."""
TRIALS_IN_A_TASK = 512

# The plant in floats: `floats/`

TYPICAL_STATES = 24
"""The states on which steps and scales are measured: half in the zones, half between them."""
MOST_OF_THEM = 0.75
"""The quantile of those that a choice must suit."""
MAX_STEPS = 512
"""Runge-Kutta steps in a period."""
STEPS_IF_UNDEFINED = 8
STEP_TOLERANCE = 1e-3
"""A share of a zone's width, or of `PERIODS_TO_CROSS` periods' motion."""
PERIODS_TO_CROSS = 4
"""A state that no zone bounds is measured by its motion in so many periods."""
COUPLING_PERIODS = 5
"""Over which one state's effect on the others is measured."""
BOUNDED_COUPLING = 2
"""A state's unit may move another by so many of its widths."""
MAX_SAMPLES = 8
"""Instants in a period at which a tube is looked at."""
MAX_BULGE, MAX_CHORD = 0.12, 0.9
"""How far the flow may bend between two instants, and move where there are obstacles."""
BEND_PROBE = 0.1
"""The step with which the flow is tested for curvature."""
FACE_CORNERS, FACE_POINTS = 64, 16
"""The most corners of a face, and the points inside it, at which its flow is sampled."""
FAR_OFF = 100
"""How far beyond the zones a face is sampled, along an axis that nothing bounds."""
NOISE_ALLOWANCE = 1.05
"""A disturbance that varies inside a period does a little more than a constant one."""
CURVE_ALLOWANCE = 1.5
"""What a proof adds to a set, in units of its curvature. A failed proof is dearer than a cut."""
FRESH_PERIODS = 8
"""The disturbances of so many periods keep their own generators, and are then boxed."""
STRESS = 4
"""How much more the spread along the axis of a miss counts, in the choice of a cut."""
MAX_HOLES = 3000
"""The most boxes in the complement of a zone."""
MAX_PAIRS = 200_000
"""Of a zone's box and a tested box, in one array."""
MAX_INRADIUS = 0.5
RICCATI_STEPS = 60
REGULATOR_AUTHORITY = 0.25
"""The share of the modes' variance that a regulator counts on."""
TRACKING_AUTHORITY = 300
"""How cheap control is, against missing the end of a path."""
TRACKING_STATE_COST = 1e-3
"""And how dear it is to be off the path on the way."""

# The beam search: `patterns/`

MIN_BEAM = 3
"""Sets that are kept for a box, however many modes there are."""
SAME_SET = 1e-4
"""Sets this close are repeats."""
FINE_GRID = 4
"""How much finer the beam's middle grid is than its coarse one."""
BEAM_SHARES = (0.3, 0.5, 0.5)
"""Of the beam's width, for the best distinct sets, the middle grid and the coarse grid."""
CANDIDATES, CHEAP_CANDIDATES = 3, 24
"""The patterns that are offered to the prover for a box, without and with a cost."""
CANDIDATES_OF_A_LENGTH = 2
BETTER_MERIT = 1.1
"""A pattern must be better by this factor for the search to go on longer."""
LOOKAHEAD, DEEP_LOOKAHEAD = 3, 6
"""The periods for which it then goes on; more, if the goal may yet shrink."""
AMPLE_MARGIN = 0.02
"""A post this deep in its goal ends the search for a better one."""
AMPLE_SHARE, LEAST_AMPLE_MARGIN = 0.04, 1e-6
"""The same for a leg: a share of its goal's inradius, but no less than this."""
AMPLE_CLEARANCE, DEEP_CLEARANCE = 0.02, 0.001
"""The clearance of a tube that a proof is unlikely to use up; less, where depth matters more."""
LEAST_CLEARANCE_SHARE = 1e-3
"""A tube with no clearance still counts for this much, so that margins rank such patterns."""
TRIAL_MARGIN = 0.002
"""What a merged cell must keep, to be worth a proof."""

# Bisection: `solvers/decomposition.py`, `solvers/tiles.py`

GUIDED_BATCH, VALIDATED_BATCH = 128, 16
"""The tiles that are searched at once, at first."""
BATCH_GROWTH = 16
MANY_CELLS, TURN_OVERRUN = 200, 1.5
"""With so many cells, a decomposition goes on if it should finish in this many turns' work."""
NEARLY_DONE = 0.05
"""With less than this share of its boxes left, it may overrun by that factor once more."""
HAIR, COMMON_TOUCHES = 1e-6, 8
"""A proof that misses by less has failed by rounding alone. After so many, searches leave room."""
BROAD_SEARCH = 8
"""How much broader the search is before a box or a state is given up."""
CUTS_BEFORE_PROBING = 2
"""For each axis. From then on a failed tile's single states are tried."""
PROOF_OVERRUN = 3
"""Proofs may go on to this multiple of the work that guesses may take."""
LONGER_WORK = 0.5
"""The share of an attempt for a second one, with patterns twice as long."""
MAX_CUT_LEAD = 4
"""How many more cuts one axis may have than another, in case the estimates mislead."""
IDLE_INFLUENCE = 1e-3
"""An axis with this share of the greatest influence holds no other back."""
ALL_CORNERS_UP_TO, RANDOM_CORNERS = 3, 4
"""The states up to which every corner of a box is sampled, and how many are drawn beyond."""
MERGE_CANDIDATES = 2
"""The patterns of each neighbour that are tried on their union."""

# Legs: `planner/composite.py`, `planner/anchors.py`

OBSTACLE_GAP, GAP_SHRINKAGE = 1 / 200, 10
"""A visited region first keeps this far from obstacles, and so many times less in each round."""
LEAST_GAP = 1e-6
"""Below this, it is the target's own region."""
WHOLE_ZONE_SHARE = 0.7
"""Of a turn, for a cycle through whole zones, where anchors may follow."""
HOLDABLE_WIDTH, HOLDABLE_PERIODS = 3.0, 32
"""A zone looks holdable if it is this compact, and its corners stay safe for this long."""
DOUBTFUL_WORK, DOUBTFUL_ROUNDS = 0.25, 2
"""One that does not gets this share of an attempt, and no funnels for so many rounds."""
ANCHOR_WORK = 0.5
"""The share of an attempt for each choice of anchors."""
ANCHOR_RADII = (0.3, 0.15, 0.07, 0.03)
ANCHOR_MOTION = 0.7
"""The first anchors are at least this share of a period's move, lest they be hard to hit."""
ANCHOR_GRAIN = 5
"""An anchor's ends are rounded to about this fraction of its radius."""
LAPS, MAX_LAPS, CYCLE_LAPS = 48, 384, 4
"""Of an orbit through one zone, doubling in each round; and of one through several."""

# Routes: `solvers/funnel/route.py`

HASTY_ROUTE_STYLES = ((0.0, 1.0), (0.0, 4.0), (0.1, 4.0), (0.0, 24.0))
"""As `ROUTE_STYLES`, once a controller has been too slow."""
ROUTE_STYLES = ((0.0, 24.0), (0.25, 12.0), (0.0, 4.0), (0.45, 12.0))
"""The routes to try: the authority that each leaves for feedback, and its caution.

The first is cautious, since a region must be split wherever its route cuts a corner.
"""
ORBIT_CAUTION = 4.0
ROUTE_GRIDS, ROUTE_REFINEMENT = 6, 1.5
"""The grids that are tried, each finer by this factor."""
ROUTE_SKIPPED_GRIDS = 2
"""Each round skips one more of the coarse grids, up to so many."""
ROUTE_CELL = (1 / 50, 0.6)
"""A cell of the first grid is a period's move, within these bounds."""
ROUTE_BREADTH, MIN_ROUTE_BEAM = 8000, 16
"""The moves of a layer in the first round; and the least states that it keeps."""
ROUTE_SHARERS = 4
"""The breadth is divided by the number of goals, up to this."""
ROUTE_TABLE_BITS = 24
CENTRING_PERIODS, ORBIT_CENTRING_PERIODS = (12, 200), 3
"""The detour that is worth arriving in a goal's middle: its crossing time, within bounds."""
WANTED_CLEARANCE = 1.0
"""Nearer to an obstacle than this, a route pays for it."""
KEPT_CLEARANCE, KEPT_CLEARANCE_SHARE = 0.4, 0.8
"""On the first grid it keeps this far away, or this share of the clearance at its ends."""
MAX_LINGER, LEAST_MOVE = 12, 0.02
"""A state may stay in its cell for so many periods, if it moves by this share of the cell."""

# Funnels: `solvers/funnel/`

FUNNELS_WORK = 2
"""In attempts: for a leg's funnels, and for one funnel that makes no headway."""
SMALL_BOX = 0.15
"""A width below which a box is as easy to carry as its halves."""
FUNNEL_RADIUS = 0.7
"""Of a region, below which it is not worth splitting."""
STRIDE_SHARE, MAX_STRIDE = 0.8, 16
"""The share of a pattern's length that follows the route; the rest can catch up."""
MIN_DISTURBED_STRIDE = 2
STRIDE_DRIFT = 0.3
"""The share of a region's radius that the uncertainty may add in one stride."""
CATCH_UP, CATCH_UP_PERIODS = 1.5, 2
"""A link's patterns are first this many strides long, and so many periods more."""
CLEARANCE_USED = 0.95
"""The share of the route's clearance that a region may fill."""
SETBACK_SHRINKAGE = 0.6
"""Each setback shrinks the radius and the stride by this factor."""
SETBACKS = 2
"""At one place in the first round, and one more in each later round."""
CAREFUL_STATES = 3
"""With more states, halving a region takes so many cells that a setback shrinks all the rest."""
HEADWAY = 0.9
"""A region that is smaller by this factor at the same place counts as headway."""
LINK_GAIN = 0.97
"""A link that gets no further must shrink its region by this factor."""
MAX_SWELLING = 2.5
"""How much larger than the first, or than `FUNNEL_RADIUS`, a region may get."""
NEARLY_NEAREST = 1.02
"""A region lies at the last point of the route that is within this factor of the nearest."""
LAST_LINK_WORK, LAST_LINK_RETRIES = 0.5, 8
"""The last link's share of an attempt, and its failed proofs, which double in each round."""
STEERING_TILES = 96
"""For a link in the first round. It doubles in each round, and with every two setbacks."""
STEERING_GAIN, STALLED_SPLITS = 0.97, 3
"""Splitting ends after so many passes that do not shrink the posts' reach by this factor."""
STEERING_PROMISE = 0.85
"""It goes on regardless while single states do better by this factor."""
OUTER_POSTS = 0.8
"""Tiles are split whose posts reach beyond this share of the farthest."""
FEW_TILES = 4
"""For fewer, a search twice as broad costs hardly more."""
PROOF_ROOM_SHARE, PROOF_ROOM = 0.06, 0.02
"""What a link's proofs may add to the estimated posts: a share of their width, and a length."""
LINK_MARGIN = 0.005
"""`AMPLE_MARGIN` within that room."""
LINK_RETRIES = 12
"""Failed proofs in a link, and one more for every two tiles."""
RENDEZVOUS_MOVES, RENDEZVOUS_GAIN, RENDEZVOUS_FIT = 4, 0.9, 0.7
"""A waypoint moves so often, while it gains this factor, until it fits this share of a radius."""

# The largest winnable part: `solvers/paving/`

MAX_UNDECIDED = 160
"""Unless D is given, bisection ends at the level with more undecided tiles than this."""
CUTS_BEFORE_LOSING = 4
"""Before so many cuts, a few lost states say little about a tile."""
PAVING_NARROWING, SURVIVAL_NARROWING = 4, 16
"""Divisors of the breadth. Merely staying safe leaves many patterns, so a narrow beam finds one."""
DEEP_MARGIN = 0.15
"""Posts that land this deep outlive the shrinking of their goal."""
LAYER_GAIN, FUNNEL_GAIN = 0.001, 0.01
"""The share of the start zone that is worth another layer, and a funnel."""
FIRST_FUNNEL_WORK, PAVING_FUNNEL_WORK = 4, 0.5
"""In attempts: for the search for a funnel while nothing is won, and for each one."""

# Costs: `planner/cheapest.py`

CHEAPEST_BREADTH, MIN_CHEAPEST_BREADTH = 8192, 256
"""So broad that with few modes or short patterns every pattern is tried."""
CHEAPEST_CELLS = 200
"""With more cells than this, the breadth is shared between them."""
