"""One attempt at a flow: chooses the length of each step, so as to keep to one claim's boxes."""

from typing import NamedTuple

from flint import arb, arb_mat, fmpq

from checker.boxes import ZERO, Box, common, within
from checker.equations.system import Mode
from checker.flow.balls import box_of, union
from checker.flow.chain import Flow
from checker.flow.claim import Ledger
from checker.flow.zonotope import Zonotope
from checker.node import Node
from checker.steering import tightening
from checker.steering.corners import Overhang
from checker.steering.display import show, show_box
from checker.steering.effort import Allowance, OutOfWorkError, set_level
from checker.steering.floats import LARGEST, magnitude, near, width
from checker.steering.leaning import Gauge
from checker.steering.stepper import Aim, DefectError, Lines, Stepper, stepper

TICKS = 2**44
"""Of a slice. No step is shorter than one, and the steps of a slice sum to it."""
STEPS_BEFORE_GROWTH = 4
"""After this many steps, the next is tried twice as long."""
GENTLE_HALVINGS = 12
"""A step is halved this often. After that it is cut to an eighth, to find a dead end sooner."""
HALVINGS_FOR_A_LINE = 3
"""After so many halvings, each steep term is tried as a line. Each level allows as many more."""
HALVINGS_TO_A_DEAD_END = 12
"""A run gives up when its steps have shrunk so far below the longest that it has taken."""
FURTHER_HALVINGS = 6
"""For each further level."""
DEFECT = 1 / 32
"""At the first level, the defects of a whole pattern may come to this share of a stored width."""
LEAST_SHARE = 0.002
"""Of that, which even the shortest step may use."""
LEAST_WIDTH = 0.001
"""A stored side counts as at least this share of its distance from 0, so that a point has room."""
LEAST_WIDTH_IN_A_FRAME = 1e-9
"""Frames surround an equilibrium, which may be far from 0 for their size."""
MOST_BEND = 0.05
"""At the first level, the share of a width that nonlinearity may add in one step."""
MOST_GAP = 0.4
"""The same for the gaps of lines, in a step that is short already."""
HALVINGS_FOR_BEND = 5
"""If a step so much shorter still adds more, the set is too wide for any step."""
LATER = 1.1
"""A miss has moved if its time has grown by this factor. That of a false claim only creeps."""
LEAST_LEVERAGE = 0.02
"""Of the greatest, for each state that acts nonlinearly: later steps may bend where none did."""
STEPS_BEFORE_TIDYING = 8
"""In an undisturbed affine flow only rounding adds radii, so few steps need to remove them."""


class Method(NamedTuple):
    """How a run goes about its steps."""

    level: int = 0
    is_exact: bool = False  # whether barriers tighten every step, not just one that sticks out
    steps: int = 0  # if not 0: so many to a slice, and the set may be as wide as it likes
    is_hasty: bool = False  # whether a set that is too wide ends the run, rather than halves a step


class MissError(Exception):
    """Ends a run, where an ArithmeticError only shortens a step."""


class Run:
    """Follows the box `block`, and holds the solutions from `piece` against the claim's boxes.

    After a miss, its attributes say what might do better.
    """

    def __init__(
        self,
        ledger: Ledger,
        claim: Node,
        piece: Box,
        method: Method,
        allowance: Allowance,
        modes: dict[str, Mode] | None = None,
    ) -> None:
        """The search for a witness gives `modes` of its own, with the disturbances held."""
        self.ledger, self.claim, self.piece, self.method = ledger, claim, piece, method
        self.modes = [(modes or ledger.plant.modes)[label] for label in claim.pattern]
        self.block = piece
        self.time = ZERO
        self.margin: float | None = None  # the least share of its width that the post has to spare
        self.first_guess: list[arb] = []  # the response of the first step, for the next run
        self.bend = 0.0  # the share of a width that nonlinearity has added
        self.blame = [0.0] * len(piece)  # for each axis of the block, how much it adds to that
        self.corner = [low for low, _ in piece]  # the start that is likeliest to leave a box
        self.is_apart = False  # whether no solution was in the box that it missed
        self.excess = 1.0  # by what share of its width that box was missed
        self.distance = LARGEST  # by how much
        self.missed_at = ZERO
        self.overhang: Overhang | None = None  # if it got as far as a leaning post
        self.is_stuck = False  # whether even the shortest step failed
        self.steep_axes: set[int] = set()  # those under the curves, if a line had to replace one
        self._allowance = allowance
        self._duration = ledger.plant.period * len(self.modes)
        self._longest = self._ticks = TICKS // (method.steps or 2**method.level)
        self._shortest = 1
        self._taken = 0
        self._leverage: list[float] | None = None
        self._guess = [arb(0)] * len(piece)
        self._leans = bool(claim.post_frame.label)
        self._gauge = Gauge(claim, len(ledger.plant.parameters), method.level)
        self._more_bits = self._gauge.more_bits() if self._leans else 0
        self._is_sharp = False  # whether the order has been raised
        # Judging the steep curves costs half a step, and a needless line blurs a leaning post.
        self._lines = Lines.SQUARES if self._leans else Lines.STEEP
        self._units = self._narrowest(claim.tube[0][0]) if self._leans else None

    @property
    def was_steep(self) -> bool:
        return bool(self.steep_axes)

    def follow(self, block: Box | None = None, like: "Run | None" = None) -> Flow:
        """A flow from the block, by default the piece, that proves the claim for the piece.

        A run `like` this one spares its first step the search for a guess.
        """
        self._settings = set_level(self.method.level, more_bits=self._more_bits)
        self.block = block or self.piece
        self._is_shared = tuple(self.block) != tuple(self.piece)
        self._widths = list(map(width, self.block))
        self._own_widths = list(map(width, [*self.claim.starts[0], *self.ledger.plant.parameters]))
        # A post that keeps a side of the start leaves no room for rounding along that axis.
        sides = enumerate(zip(self.claim.post, self.block, strict=False))
        self._resting = [axis for axis, (post, start) in sides if tuple(post) == tuple(start)]
        flow = Flow(self.block, self.claim.frame)
        if self._leans:
            self._guess = self._gauge.first_guess(flow.box)
        elif like and like.first_guess and like.method == self.method:
            self._guess = like.first_guess
        self._offsets = flow.offsets(self.piece)
        for j, (mode, boxes) in enumerate(zip(self.modes, self.claim.tube, strict=True)):
            length = self.ledger.plant.period / len(boxes)
            for i, stored in enumerate(boxes):
                flow = self._cross(flow, mode, length, stored, f"tube[{j}][{i}]")
        frame = self.claim.post_frame
        image, box = flow.set, flow.box
        if frame.label:
            image = image.mapped(arb_mat(frame.matrix(len(self.piece))), image.centre * 0)
            box = box_of(image.hull)
        margins = _margins(image.outline.at(self._offsets), self.claim.post)
        self.margin = min(margins)
        if self._leans and (self.margin <= 0 or self._is_shared):
            self._blame_in_frame(image, margins.index(self.margin))
            self.overhang = Overhang(flow, image.outline, self.claim.post, self.blame)
        if self.margin <= 0:
            self._require(image, box, self.claim.post, "post", self.time)
        return flow

    def improves(self, earlier: "Run", share: float) -> bool:
        """Whether this miss came much later than that one, or with a share of its distance.

        Distances compare only at one time. Elsewhere they show no more than the length of a step.
        """
        if self.missed_at == earlier.missed_at:
            return self.distance < share * earlier.distance
        return near(self.missed_at) > LATER * near(earlier.missed_at)

    def _cross(self, flow: Flow, mode: Mode, length: fmpq, stored: Box, label: str) -> Flow:
        """Takes the steps of one slice."""
        left = TICKS
        self._stored_widths = self._narrowest(stored)
        while left > 0:
            ticks = min(self._ticks, left)
            try:
                start = None if self._lines is Lines.SQUARES else flow.start
                steps = stepper(mode, start, self.method.level, self._settings)
                self._allowance.spend(steps.cost(flow))
                flow = self._advance(flow, steps, length * ticks / TICKS, stored, label)
            except OutOfWorkError as error:
                raise MissError(f"{error} in {label}, at t = {show(self.time)}") from None
            except (ArithmeticError, ValueError) as error:  # Arb raises either
                if self._leans and self._tries_harder(steps, error):
                    continue
                if self._ticks <= self._shortest or ticks == 1:
                    self.is_stuck = True
                    raise MissError(f"at t = {show(self.time)}, {error}") from None
                self._ticks = ticks // 2 if ticks > TICKS >> GENTLE_HALVINGS else max(ticks // 8, 1)
                self._guess = [size * self._ticks / ticks for size in self._guess]
                continue
            left -= ticks
            dead_end = ticks >> HALVINGS_TO_A_DEAD_END + FURTHER_HALVINGS * self.method.level
            self._shortest = max(self._shortest, dead_end)
            self.time += length * ticks / TICKS
            self._taken += 1
            if self._taken % STEPS_BEFORE_GROWTH == 0:
                self._ticks = min(2 * self._ticks, self._longest)
        return flow

    def _tries_harder(self, steps: Stepper, error: Exception) -> bool:
        """Whether a step that has failed is worth another try at its length.

        A higher order costs a third more, and two steps cost twice as much.
        """
        if isinstance(error, DefectError) and not self._is_sharp:
            self._is_sharp = True
            self._settings = set_level(self.method.level, is_sharp=True, more_bits=self._more_bits)
            return True
        if steps.may_be_steep and self._lines is Lines.SQUARES and self._ticks < self._longest:
            self._lines = Lines.STEEP
            return True
        return False

    def _advance(self, before: Flow, steps: Stepper, length: fmpq, stored: Box, label: str) -> Flow:
        """One step that keeps to the stored box."""
        if steps.plain.is_affine:
            flow = steps.affine(before, length, self._units)
        else:
            flow = self._taylor(before, steps, length, stored)
        # A line leaves a gap however narrow the set is, and only a barrier wins that back.
        is_steep = flow.last.field in steps.steep_fields
        if is_steep:
            self.steep_axes.update(steps.steep_axes)
        is_exact = self.method.is_exact or is_steep
        flow = tightening.barred(flow, None if is_exact else self._resting)
        if not self._keeps_to(flow, stored):
            sweep = flow.last.sweep
            walls = self._shared_walls(stored, sweep) if self._is_shared else stored
            if not within(sweep[: len(walls)], walls):
                flow = tightening.confined(flow, walls)
            if not self._keeps_to(flow, stored):
                self._require(before.set, before.box, stored, label, self.time)
                self._require(flow.set, flow.box, stored, label, self.time + length)
                raise ArithmeticError(f"the enclosure sticks out of {label} in the shortest step")
        flow = tightening.in_domain(flow, stored)
        # A box forgets how the states go together, and a leaning post is tested on that alone.
        if self.method.is_exact or (is_steep and not self._leans):
            flow = tightening.boxed(flow, self.method.steps)
        is_calm = steps.plain.is_affine and not steps.plain.terms
        is_last = self.time + length == self._duration
        if not is_last and (not is_calm or (self._taken + 1) % STEPS_BEFORE_TIDYING == 0):
            flow = tightening.reduced(flow, self.method.level, self._leans)
        return flow

    def _shared_walls(self, stored: Box, sweep: Box) -> Box:
        """The sweep, cut at the faces of the stored box that the whole block starts on.

        Barriers bound the whole block, so at other faces they can do little for one piece of it.
        """
        return [
            (low if low == start[0] else least, high if high == start[1] else most)
            for (low, high), start, (least, most) in zip(stored, self.block, sweep, strict=False)
        ]

    def _taylor(self, before: Flow, steps: Stepper, length: fmpq, stored: Box) -> Flow:
        level = self.method.level
        scales = self._scales(before)
        self._add_blame(before, steps, scales)
        own = before.set.outline.at(self._offsets).entries()
        sizes = [scale + near(ball.rad()) for scale, ball in zip(scales, own, strict=True)]
        aim = Aim(self._guess, self._tolerances(sizes, length), self._units)
        try:
            flow, errors = steps.taylor(before, length, aim, self._lines)
        except ArithmeticError:
            halvings = HALVINGS_FOR_A_LINE * (level + 1)
            if not (steps.may_be_steep and 1 < self._ticks <= TICKS >> halvings):
                raise
            flow, errors = steps.taylor(before, length, aim, Lines.ALL)
        bend = max(error / size for error, size in zip(errors.bend, sizes, strict=True))
        is_steep = flow.last.field in steps.steep_fields
        if self.method.is_hasty and not is_steep and bend > MOST_BEND:
            self.bend += bend * near(self._duration / length)
            raise MissError("the block is too wide")
        self.bend += bend
        if is_steep:
            # The gap of a line need not add up, since barriers win it back.
            is_short = self.method.steps or self._ticks <= TICKS >> (HALVINGS_FOR_A_LINE + level)
            if bend > (MOST_GAP if is_short else MOST_BEND) / 2**level:
                raise ArithmeticError("the enclosure is too wide to follow")
        elif bend > MOST_BEND / 2**level and not self.method.steps:
            if self._ticks < TICKS >> (HALVINGS_FOR_BEND + 3 * level):
                self._ticks = 1  # gives up
            raise ArithmeticError("the enclosure is too wide to follow")
        if self._leans:
            self._gauge.record(steps, before, errors.bend)
        self._guess = errors.response
        self.first_guess = self.first_guess or errors.response
        return flow

    def _tolerances(self, sizes: list[float], length: fmpq) -> list[float]:
        """For each state, the defect that a step may have."""
        defects = self._gauge.defects(sizes) if self._leans else [DEFECT * size for size in sizes]
        share = max(near(length / self._duration), LEAST_SHARE)
        return [share * defect / 4**self.method.level for defect in defects]

    def _narrowest(self, stored: Box) -> list[float]:
        """For each state, its width in a slice's box or in the post, whichever is less."""
        floor = (LEAST_WIDTH_IN_A_FRAME if self._leans else LEAST_WIDTH) / 256**self.method.level
        boxes = [stored] if self._leans else [stored, self.claim.post]
        rows = zip(*([*box, *self.ledger.plant.parameters] for box in boxes), strict=True)
        return [min([width(s) + abs(near(s[1])) * floor or LARGEST for s in row]) for row in rows]

    def _scales(self, flow: Flow) -> list[float]:
        """For each state, the width against which its errors count."""
        sides = zip(self._stored_widths, flow.box, strict=True)
        return [size if size <= 1 else min(size, 1 + magnitude(own)) for size, own in sides]

    def _add_blame(self, flow: Flow, steps: Stepper, scales: list[float]) -> None:
        """The axis to cut is the one that most widens the states which act nonlinearly."""
        slopes = flow.set.axes.tolist()
        if self._taken == 0 and self.method.is_hasty and not self._leans:
            self._leverage = steps.leverage(flow.box, scales, [1 / scale for scale in scales])
        for i in steps.bent_axes:
            scale = max(scales[i], 0 if self.claim.frame.label else self._own_widths[i] / 2)
            weight = 1 / scale
            if self._leverage:
                weight = self._leverage[i] + LEAST_LEVERAGE * max(self._leverage)
            for axis, size in enumerate(self._widths):
                self.blame[axis] += abs(near(slopes[i][axis])) * size * weight

    def _blame_in_frame(self, image: Zonotope, axis: int) -> None:
        """Measures the bend again, in the coordinate of the post that has the least room."""
        size = width(self.claim.post[axis])
        bend, blame = self._gauge.bend(image.axes.tolist()[axis], self._widths)
        if bend and size:
            self.bend = bend / size
        if any(blame):
            self.blame = blame

    def _keeps_to(self, flow: Flow, stored: Box) -> bool:
        step = flow.last
        if not self._is_shared:
            return within(step.sweep[: len(stored)], stored)
        balls = union([corner.at(self._offsets) for corner in step.corners]).entries()
        return all(
            (low <= ball or low <= least) and (ball <= high or most <= high)
            for (low, high), ball, (least, most) in zip(stored, balls, step.sweep, strict=False)
        )

    def _require(self, states: Zonotope, box: Box, stored: Box, label: str, time: fmpq) -> None:
        """A miss, unless the piece's own states are in the stored box at this time."""
        own = common(box, box_of(states.outline.at(self._offsets)))
        for i, (low, high) in enumerate(stored):
            least, most = own[i]
            if least < low or high < most:
                excess = max(low - least, most - high)
                self.distance, self.missed_at = near(excess), time
                self.is_apart = least > high or most < low
                self.excess = near(excess) / (width(own[i]) + width(stored[i]) or near(excess) or 1)
                slopes = states.axes.tolist()[i]
                sides = zip(self.piece, slopes, strict=True)
                is_above = most > high  # a set that has forgotten its start counts as rising
                self.corner = [side[(near(slope) >= 0) == is_above] for side, slope in sides]
                in_frame = label == "post" and self._leans
                name = f"coordinate {i}" if in_frame else self.ledger.plant.states[i]
                raise MissError(
                    f"at t = {show(time)}, {name} is enclosed in {show_box([own[i]])}, which "
                    f"sticks out of {label}, {show_box([stored[i]])}, by {show(excess, 3)}"
                )


def _margins(balls: arb_mat, stored: Box) -> list[float]:
    """The share of its width that each side has to spare around its ball. It may be negative."""
    shares = []
    for side, ball in zip(stored, balls.entries(), strict=False):
        spare = min(near((ball - side[0]).lower()), near((side[1] - ball).lower()))
        shares.append(spare / (width(side) or LARGEST))
    return shares
