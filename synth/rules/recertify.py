"""Proving a given controller. Nothing is searched for, and what the controller does is kept.

A rule that fails as a whole is proved in pieces. If a piece still fails, or the stages alone do
not show the objective, the graph of the pieces decides: it is refined until no run from the start
can come to a bad piece, and the certificate is made of the pieces that lead to none.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

from certify.certificate.goals import Goals
from certify.certificate.graph import StageGraph
from certify.certificate.model import Certificate, Stage
from certify.errors import ProblemError
from certify.flow.tableau import DEFAULT_METHOD
from certify.model.problem import Problem
from certify.sets.boxes import ZoneBox, bounded
from certify.sets.index import BoxIndex
from certify.sets.zones import erode
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import Workers
from synth.rules.findings import NotProvedError, name_rule, rule_findings, start_finding
from synth.rules.layout import given_stages, regrouped_stages
from synth.rules.model import Rules
from synth.rules.narrowing import narrowed
from synth.rules.pieces import Cutter, Piece, Point
from synth.rules.proving import PieceProver
from synth.rules.transitions import Transitions
from synth.rules.trial import as_box, run_fails, samples
from synth.version import VERSION

# Counts, not times, so that the same input gives the same answer.
CUTS_PER_RULE = 256
CUTS_IN_GRAPH = 500
"""To these, the graph's refinement adds four for each rule."""
MAX_ROUNDS = 60
TRIALS_PER_ROUND = 9


class Recertified(NamedTuple):
    certificate: Certificate
    """Not yet checked: pass it through `synth.gate.verify`."""
    notices: tuple[str, ...]


def recertify(
    problem: Problem,
    rules: Rules,
    *,
    workers: Workers | None = None,
    method: str = DEFAULT_METHOD,
    effort: int = 1,
    progress: Callable[[str], None] | None = None,
) -> Recertified:
    """Raises NotProvedError, which names the rules that fail. `effort` multiplies the cuts."""
    if problem.objective is None:
        raise ProblemError("there is nothing to prove without this table", key="objective")
    shared = SharedProblem(problem, method)
    producer = {"name": "switchcert", "version": VERSION, "command": "certify", "method": method}
    if rules.initial or any(stage.frame for stage in rules.stages) or problem.goes_beyond_format_1:
        from synth.rules.by_parts import prove_by_parts

        tell = progress or _ignore
        parted, initial = prove_by_parts(shared, rules, workers or Workers(), tell, effort)
        return Recertified(Certificate(problem, parted, producer, initial, frames=rules.frames), ())
    stages, notices = _Prover(shared, rules, workers, progress, effort).run()
    return Recertified(Certificate(problem, stages, producer), tuple(notices))


def _ignore(_: str) -> None:
    pass


class _Prover:
    def __init__(
        self,
        shared: SharedProblem,
        rules: Rules,
        workers: Workers | None,
        progress: Callable[[str], None] | None,
        effort: int,
    ) -> None:
        self.shared, self.problem, self.effort = shared, shared.problem, effort
        self.cutter, self.goals = Cutter(self.problem, rules), Goals(self.problem)
        self.start = BoxIndex(self.goals.start)
        self.pieces = list(self.cutter.first_pieces())
        self.prover = PieceProver(shared, self.cutter, workers or Workers(), progress)
        self.tried: set[Point] = set()

    def run(self) -> tuple[tuple[Stage, ...], list[str]]:
        # Slack in the posts does no harm if the graph of the pieces will not be needed.
        self._tighten(together=self.cutter.stage_graph(self.goals).shows_objective())
        regions = BoxIndex(self.cutter.target(tuple(self.cutter.stages)))
        if gaps := regions.outside(self.goals.start):
            failures = rule_findings(self.problem, self.pieces, {})
            raise NotProvedError([*start_finding(self.problem, gaps), *failures])
        if not any(piece.failed for piece in self.pieces):
            stages = given_stages(self.cutter, self.pieces)
            if StageGraph.of(self.problem, stages).shows_objective():
                return stages, []
        graph = self._refine_graph()
        if graph.doubtful & graph.reached:
            looping = {p: goal for p, goal in graph.looping.items() if p in graph.reached}
            raise NotProvedError(rule_findings(self.problem, self.pieces, looping))
        return regrouped_stages(graph), self._left_out(graph)

    def _tighten(self, together: bool) -> None:
        """Subdivide each rule that fails, for as long as that can help."""
        cuts: Counter[tuple[str, int]] = Counter()
        self.prover.prove(self.pieces, together=together)
        for _ in range(MAX_ROUNDS):
            failed = [piece for piece in self.pieces if piece.miss]
            hopeless = {(piece.stage, piece.number) for piece in failed if piece.witness}
            chosen = []
            for piece in failed:
                rule = piece.stage, piece.number
                # A witness counts only where no earlier rule takes over.
                if cuts[rule] < self.effort * CUTS_PER_RULE and (
                    rule not in hopeless or self.cutter.is_shadowed(piece)
                ):
                    cuts[rule] += 1
                    chosen.append(piece)
            if not self._split(chosen):
                break
            self.prover.prove(self.pieces)

    def _refine_graph(self) -> Transitions:
        """Subdivide the pieces between the start and a bad piece, until there are none."""
        budget = self.effort * (CUTS_IN_GRAPH + 4 * self.cutter.rule_count)
        zones = (tuple(index.boxes) for index in self.goals.zones.values())
        faces = [box for zone in zones for box in erode(zone, self.goals.error)]
        graph = Transitions(self.cutter, self.goals, self.pieces)
        if self.prover.loose and graph.doubtful & graph.reached:
            if self._is_refuted(graph):
                return graph
            self.prover.prove_apart()
            graph = Transitions(self.cutter, self.goals, self.pieces)
        prove = partial(self.prover.prove, tight=True)  # slack in a post only adds transitions
        for turn in range(MAX_ROUNDS):
            between = [p for p in self.pieces if p in graph.doubtful and p in graph.reached]
            budget -= len(between)
            if budget < 0 or not between or self._is_refuted(graph):
                break
            if turn == 0:
                self.pieces = narrowed(self.cutter, self.goals, self.pieces, prove)
            elif self._split(between, faces):
                prove(self.pieces)
            else:
                break
            graph = Transitions(self.cutter, self.goals, self.pieces)
        return graph

    def _is_refuted(self, graph: Transitions) -> bool:
        """Whether one of a few runs from the start fails, so that no refinement can succeed."""
        doubtful = [piece for piece in graph.starts if piece in graph.doubtful]
        points = [piece.witness for piece in doubtful if piece.witness]
        for piece in doubtful[:: len(doubtful) // TRIALS_PER_ROUND + 1]:
            boxes = filter(None, map(bounded, self.start.inside(piece.box)[:1]))
            points += [point for box in boxes for point in samples(box)]
        fresh = (
            p for p in dict.fromkeys(points) if p not in self.tried and self.start.covers(as_box(p))
        )
        for point in islice(fresh, TRIALS_PER_ROUND):
            self.tried.add(point)
            if run_fails(self.shared.integrator, self.cutter, graph, point):
                return True
        return any(piece.fault for piece in doubtful)

    def _split(self, chosen: Iterable[Piece], faces: Sequence[ZoneBox] = ()) -> bool:
        cuts = ((piece, self.cutter.split(piece, faces)) for piece in chosen)
        parts = {piece: smaller for piece, smaller in cuts if smaller is not None}
        self.pieces = [part for piece in self.pieces for part in parts.get(piece, [piece])]
        return bool(parts)

    def _left_out(self, graph: Transitions) -> list[str]:
        dropped = (piece for piece in self.pieces if piece in graph.doubtful)
        names = dict.fromkeys(name_rule(self.problem, piece) for piece in dropped)
        return [
            f"{name} is not proved throughout; the certificate leaves out a part that no run from "
            "the start comes to"
            for name in names
        ]
