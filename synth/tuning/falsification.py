"""The constants of the search for a run that breaks an objective, and of the search for margins.

No proof rests on them, and no run is reported on their word alone.
"""

from fractions import Fraction
from typing import NamedTuple


class Effort(NamedTuple):
    stretch: float
    """Runs are so many times as long as the plant seems to need."""
    periods: int
    """The longest run."""
    pieces: int
    """Of a period, at most, in each of which a disturbance may have another value."""
    branchings: int
    """Passes with runs that branch."""
    branching_runs: int
    """About so many of them go on after each period."""
    branching_periods: int
    """And for so many periods at most."""
    climbing: int
    """The periods that may be spent on making close calls closer."""
    stalls: int
    """The rounds without good progress after which a concern is left alone."""
    close_call: float
    """A run with less room than this, in scales, is tried in the accurate simulator too."""
    replays: int
    """The most runs that are tried there."""


QUICK = Effort(
    stretch=1,
    periods=2500,
    pieces=1,
    branchings=1,
    branching_runs=96,
    branching_periods=300,
    climbing=400,
    stalls=1,
    close_call=0,
    replays=6,
)
"""Before a proof: about a second, since every right controller pays for it."""
THOROUGH = Effort(
    stretch=2,
    periods=8000,
    pieces=4,
    branchings=2,
    branching_runs=320,
    branching_periods=3000,
    climbing=6000,
    stalls=4,
    close_call=0.1,
    replays=16,
)
"""After a proof has failed."""

# The runs

RUNS = 256
"""In a sweep. Fewer would take as long, as numpy's calls outweigh its arithmetic."""
SIZE_OF_SCRIPTS, FEWEST_RUNS = 4_000_000, 32
"""The numbers in a sweep's scripts, which bound its memory; and the runs that it has anyway."""
FEWEST_PERIODS, PATTERNS_IN_A_RUN, CROSSINGS_IN_A_RUN = 120, 8, 4
"""A run has time for so many periods, longest patterns, and crossings of the slowest state."""
FINER_STEPS = 2
"""Times the Runge-Kutta steps that synthesis takes, so that most runs survive a replay."""
TRESPASS = 1e-6
"""Of a state's scale: a run that is beyond a face by less may only be touching it."""
SETTLED_BY = 0.6
"""A run is slow if it has not met a goal within this share of its length."""
GRACE, GRACE_PERIODS = 1.1, 3
"""By this factor, and so many periods besides, a run goes on after its worst moment."""
PERIODS_FOR_RIVALS = 20
"""For so many more, after the first run has broken a promise, a simpler one may do so too."""
TRIES_OF_A_PASS = 2
"""So many of the runs that one pass gives are replayed. If those fail, its others would too."""

# Draws

LARGEST_BOUND = 1e150
"""No run is drawn between bounds beyond this, whose products the doubles could not hold."""
UNBOUNDED_START = 8
"""A start zone with no bound is searched as far as so many scales."""
TRIES_FOR_A_START = 64
"""Where outputs cut the start zone, so many points are drawn for each that is needed."""
SHARE_OF_INNER_VALUES, SHARE_OF_SWITCHES = 0.15, 0.3
"""Of the inputs: those between their bounds; and those that may change within a period."""
SHARE_AT_LEADS = 0.15
"""Of the starts: those that are moved toward a box at which a proof was lost."""
DIGITS_OF_A_DRAW = 3
"""Of a range's width. More would only make a run's file harder to read."""
STOCK_OF_INPUTS = 4096
"""The scripts of a sweep choose among so many draws, which is quicker than drawing each."""
RAREST_CHANGE = 0.05
"""The fewest changes that a run may expect of its inputs. So a good many runs have none."""

# Rules

BOXES_IN_A_LEAF, LARGEST_HALF = 12, 0.85
"""More boxes than this are cut in two, if each half has at most this share of them."""
BOXES_FOR_GAPS = 400
"""The gaps between more boxes than this would take too long to work out."""
AIMS_OF_A_KIND = 16
"""Of gaps, and of rules that no run has taken. Each costs time in every period."""
INSET_OF_AN_AIM = 1e-3
"""Of a scale: how far into its aim a reading is put, so that a replay finds it there too."""

# Runs that branch

BRANCHES = 4
"""Children of a run, in each period."""
SHARE_OF_AIMED = 0.15
"""Of the children: those whose sensor errs toward an aim."""
DIRECTIONS = 24
"""Random ones, along each of which the outermost run is kept."""
JITTER = 1e-9
"""Breaks ties between runs at random."""
FIRST_CELLS, GRID_GROWTH = 8, 1.1
"""Along each axis of the grid that tells runs apart; and the factor by which that adapts."""

# Climbing and simplifying

FINEST_CHANGE = 1e-6
"""Of a range's width."""
GOOD_PROGRESS = 0.8
"""A round has stalled if it leaves more than this share of the room."""
SIMPLIFYING, STALLS_OF_SIMPLIFYING = 2500, 3
"""The periods that may be spent on a simpler run, and the rounds that may find none."""
LEAST_SIMPLIFICATION = 0.1
"""In steps of a signal. A round that saves less has stalled."""
MOST_DIGITS, DIGITS_OF_A_STEP = 12, 8
"""That numbers are rounded to; and those that are as much to read as one more step."""

# Runs that repeat

LOOPS = 96
"""The stretches of a slow run that are repeated, each in a run of its own."""
FIRST_LOOK_FOR_LAPS, GROWTH_OF_LOOKS = 16, 1.3
"""The period of the first look for runs that repeat, and the factor to that of the next."""
LAPS_TRIED = 1
"""Of those that one look finds. A longer run is more likely to be confirmed than another."""
SAME_ROUGH_STATE, SAME_STATE = 1e-10, 1e-8
"""Of a scale: states so near count as one, in the search and in the accurate simulator."""
LEAST_GROWTH = 1e-3
"""Of a run's move in one lap: if the next is larger by more, it is leaving, however slowly."""

# The accurate simulator

ROWS_OF_A_REPLAY = 4000
"""A longer run gets fewer samples to a period, so that it replays in a second or two."""
TYPICAL_ROWS = 64
"""The states of a run at which the sizes of its outputs are measured."""
ZOOM, ZOOMS = 8, 5
"""Around a close call, each chord is cut into so many, so many times over."""
AFTER_A_DEADLINE = 1e-3
"""Of a period: how long after the time of `within` a sample is added."""
BESIDE_A_CROSSING = 1e-3
"""Of a chord: how far to each side of a zone's face a sample is added."""

# The validated flow of one run

SPARED_SHARE = Fraction(2, 5)
"""Of the time by which an absence is too long: what its proof leaves out at each end."""
EFFORT_OF_A_RUN, TUBE_LEVEL = 2, 3
"""The integrator's effort; and a tube that must miss a zone has 2 to this power of slices."""
WORK_OF_A_RUN = 40_000
"""In the integrator's units: some seconds."""
ROOM_OF_A_LAP, LAPS_TO_CONTRACT = 1e-6, 64
"""Of a scale: the box that laps must map into itself; and the most laps that this may take."""

# Shares of a time limit

SHARE_OF_A_QUICK_SEARCH, SHARE_OF_A_LAST_SEARCH = 0.5, 0.2
"""The most for the search before a proof; and of the rest, what is kept for the one after it."""
SHARE_OF_A_MARGIN = 0.5
"""What the proof of the stated range must leave for a wider one, or for a narrower one."""

# Margins

MARGIN_SECONDS = 300
"""For widening a range, if no time limit is given. Only large proofs need that long."""
STEP_OF_A_VALUE = Fraction(1, 10)
"""Where a range has no width: the first widening, as a share of the value or the state's scale."""
GROWTH_OF_STRIDES, FURTHEST_WIDENING = 4, 1000
"""The factor from one widening to the next until one fails; and the last, in first widenings."""
MARGIN_PRECISION, LEAST_WIDENING = Fraction(1, 20), Fraction(1, 100)
"""A gap is left once it is this share of the widening, or that share of the first one."""
SHARE_OF_BRACKETS, SHARE_OF_AN_ANCHOR = 0.4, 0.3
"""Of the time left: for runs in floats; and for a single value, where the stated range fails."""
GROWTH_OF_A_PROOF, SPARE_SIZE = 2, 25_000
"""The proof of a wider range may be so many times as large as the first, and so much more."""
