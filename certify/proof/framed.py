"""The proof of a part that starts in one frame and ends in another.

The set is never boxed on the way: a leaning box is a zonotope, and so is its image in a frame.
"""

from functools import reduce

from flint import arb, arb_mat, ctx

from certify.certificate.frame import Frame
from certify.certificate.model import Pattern
from certify.errors import NoEnclosureError
from certify.flow.integrator import Integrator
from certify.flow.intervals import Bounds, UnboundedError, join, lower, rational, to_box, upper
from certify.flow.padding import pad
from certify.flow.state import FlowState
from certify.flow.symbols import whole_range
from certify.flow.tube import slices
from certify.flow.zonotope import Zonotope
from certify.proof.places import Places
from certify.proof.result import Miss, Proof
from certify.proof.slack import floors_of, pads_of
from certify.sets.boxes import Box, Zone
from certify.sets.matrices import Matrix

# The pad on each side: a share of the box's width, and one of the set's nonlinear remainder.
_TUBE = (0.05, 0.5)
_POST = (0.0001, 0.0)
_SQUEEZES = (1, 1 / 4, 1 / 16)  # of a tube's pads, where a zone is in the way
_FINEST_LEVEL = 2  # a period is cut into at most 2^2 slices to get past a zone


def prove_framed(
    integrator: Integrator,
    start: Box,
    pattern: Pattern,
    frames: tuple[Frame, Frame],
    *,
    within: Zone | None = None,
    effort: int = 0,
) -> Proof | Miss:
    """A tube that is safe, clear and `within` a zone, from each true state in `start`.

    That box is in the first frame, and the post in the second. The caller decides where the post
    arrives, and widens it for the checker. No state may be periodic.
    """
    places = Places(integrator.problem)
    tube: list[tuple[Box, ...]] = []
    try:
        state = leaning_start(integrator, start, frames[0])
        for mode in pattern:
            for level in range(_FINEST_LEVEL + 1):
                after = integrator.advance(state, mode, effort, level)
                if boxes := _stored_tube(after, level, places, within):
                    break
            else:
                detail = f"the enclosure is not safe and clear in period {len(tube) + 1}"
                return Miss("safe", 0.0, None, len(tube), detail)
            tube.append(boxes)
            state = after
        with ctx.workprec(integrator.precision):
            return Proof(tuple(tube), _stored_post(state, frames[1]))
    except (NoEnclosureError, UnboundedError) as error:
        return Miss("enclosure", 0.0, None, len(tube), str(error))


def leaning_start(integrator: Integrator, start: Box, frame: Frame) -> FlowState:
    """The states x with T·x in `start`, for all values of the parameters.

    Each y of the box is c + R·e for some e in [-1, 1]^n, so x = T⁻¹·c + T⁻¹·R·e. The inverse is
    exact, and the product of balls holds the exact one. The bounds are the set's exact hull.
    """
    hull = integrator.start(frame.to_plain(start))
    with ctx.workprec(integrator.precision):
        upright = Zonotope.from_box(integrator.variables(start))
        return FlowState(
            hull.states, _mapped(upright, frame.inverse), hull.bounds, keeps_directions=True
        )


def _mapped(zonotope: Zonotope, matrix: Matrix) -> Zonotope:
    """With the states replaced by matrix·states. The parameters and the constant 1 stay.

    Where each x[j] lies in its form for the same values of the symbols, a sum of multiples of the
    x[j] lies in that sum of their forms.
    """
    size = zonotope.matrix.nrows()
    whole = arb_mat([[int(i == j) for j in range(size)] for i in range(size)])
    for i, row in enumerate(matrix):
        for j, entry in enumerate(row):
            whole[i, j] = arb(rational(entry))
    return Zonotope(whole * zonotope.matrix, zonotope.products)


def in_frame(state: FlowState, frame: Frame) -> tuple[Zonotope, Bounds]:
    """The forms of T·x, and the range of each."""
    image = _mapped(state.zonotope, frame.matrix)
    whole, products = whole_range(image.matrix.ncols()), image.products
    forms = image.forms()[: state.states]
    ranges = [products.range(form) if products else (form * whole)[0, 0] for form in forms]
    return image, [(lower(side), upper(side)) for side in ranges]


def _stored_post(state: FlowState, frame: Frame) -> Box:
    image, post = in_frame(state, frame)
    return to_box(pad(post, pads_of(post, image.remainder(), floors_of(post), _POST)))


def _stored_tube(
    state: FlowState, level: int, places: Places, within: Zone | None
) -> tuple[Box, ...] | None:
    """The last period's slices, padded as far as the zones allow; None if one does not pass."""
    boxes = [box[: state.states] for box in slices(state.pieces, level)]
    remainder, floors = state.zonotope.remainder(), floors_of(reduce(join, boxes))
    stored = []
    for box in boxes:
        pads = pads_of(box, remainder, floors, _TUBE)
        choices = (to_box(pad(box, [share * size for size in pads])) for share in _SQUEEZES)
        passing = next((choice for choice in choices if places.is_free(choice, within)), None)
        if passing is None:
            return None
        stored.append(passing)
    return tuple(stored)
