"""Proving the chosen moves. Those of one block and one track share a flow."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from certify.proof.result import Proof
from certify.proof.shared import Claim, prove_together
from certify.sets.boxes import Box
from synth.solvers.game.abstraction import Abstraction
from synth.solvers.game.extraction import Move
from synth.solvers.session import Session
from synth.solvers.tasks import Context, Task
from synth.tuning import game as tuning


class _Request(NamedTuple):
    modes: Sequence[int]
    claims: Sequence[Claim]


def prove_moves(
    session: Session, abstraction: Abstraction, moves: Iterable[Move]
) -> dict[Move, Proof | None]:
    """None for a move whose proof fails."""
    grid, actions = abstraction.grid, abstraction.arena.actions.tolist()
    bits = abstraction.arena.axes["block_bits"].tolist()
    groups: dict[tuple[int, ...], list[Move]] = {}
    for move in moves:
        block = [first >> bit for first, bit in zip(move.box[0], bits, strict=True)]
        groups.setdefault((actions[move.action][0], *block), []).append(move)
    size = tuning.MOVES_IN_A_TASK
    batches = [
        group[first : first + size]
        for group in groups.values()
        for first in range(0, len(group), size)
    ]
    requests = []
    for batch in batches:
        claims = [
            Claim(grid.box(m.box), actions[m.action][2], grid.post_box(m.post)) for m in batch
        ]
        periods = max(claim.periods for claim in claims)
        modes = abstraction.tracks.pattern(actions[batch[0].action][0], periods)
        requests.append(_Request(modes, claims))
    answers = session.run(_PROVE_TOGETHER, requests)
    return {
        move: proof
        for batch, proofs in zip(batches, answers, strict=True)
        for move, proof in zip(batch, proofs, strict=True)
    }


def _prove_together(context: Context, request: _Request) -> list[Proof | None]:
    names, plant = tuple(context.shared.problem.modes), context.plant
    pattern = tuple(names[mode] for mode in request.modes)
    level = (plant.samples - 1).bit_length()
    plant.work += len(pattern) * tuning.SHARED_FLOW_WORK + len(request.claims) * tuning.CELL_WORK
    results = prove_together(context.shared.integrator, pattern, request.claims, level)
    return [result if isinstance(result, Proof) else None for result in results]


def _encode(proofs: list[Proof | None]) -> Any:
    """Each distinct number once, since the boxes of neighbours share most of their ends."""
    places: dict[tuple[int, int], int] = {}

    def ends(box: Box) -> list[int]:
        ratios = [end.as_integer_ratio() for side in box for end in side]
        return [places.setdefault(ratio, len(places)) for ratio in ratios]

    coded = [
        proof and [[list(map(ends, period)) for period in proof.tube], ends(proof.post)]
        for proof in proofs
    ]
    return [list(places), coded]


def _decode(data: Any) -> list[Proof | None]:
    ratios, coded = data
    numbers = [Fraction(*ratio) for ratio in ratios]

    def box(places: list[int]) -> Box:
        ends = [numbers[place] for place in places]
        return tuple(zip(ends[::2], ends[1::2], strict=True))

    return [
        each and Proof(tuple(tuple(map(box, period)) for period in each[0]), box(each[1]))
        for each in coded
    ]


_PROVE_TOGETHER = Task(_prove_together, _decode, _encode)
