"""The proof of one part between two frames, as a unit of work."""

from typing import Any, NamedTuple

from certify.certificate.frame import Frame
from certify.certificate.model import Pattern
from certify.proof.framed import prove_framed
from certify.proof.result import Proof
from certify.sets.boxes import Box, Zone
from synth import tuning
from synth.solvers.tasks import Context, Task, decode_boxes, encode_boxes


class FramedClaim(NamedTuple):
    """The arguments of `prove_framed`."""

    start: Box
    pattern: Pattern
    frames: tuple[Frame, Frame]
    within: Zone | None
    effort: int


def _prove(context: Context, claim: FramedClaim) -> Proof | None:
    start, pattern, frames, within, effort = claim
    context.plant.work += tuning.PROOF_WORK * len(pattern) * (1 + effort)
    integrator = context.shared.integrator
    result = prove_framed(integrator, start, pattern, frames, within=within, effort=effort)
    return result if isinstance(result, Proof) else None


def _encode(proof: Proof | None) -> Any:
    return proof and encode_boxes(proof)


def _decode(data: Any) -> Proof | None:
    return decode_boxes(data) if data else None


PROVE_FRAMED = Task(_prove, _decode, _encode)
