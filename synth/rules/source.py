"""A controller from a file: a law, a table, or an earlier certificate."""

import os
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from certify.certificate.frame import Frame
from certify.certificate.model import Certificate
from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.reader.suggest import did_you_mean, quote
from certify.reader.text import decode, encoding_notices, read_bytes
from certify.sets.boxes import ZoneBox
from synth.result import Synthesis
from synth.rules.converting.rule_table import RuleTable
from synth.rules.delay import spelled_out
from synth.rules.frames import check_frames
from synth.rules.laws.reader import looks_like_a_law, read_law
from synth.rules.model import Rule, Rules, RuleStage
from synth.rules.stops import stop_stage
from synth.rules.table_reader import read_table

MAX_FILE_BYTES = 256 * 2**20


def open_rules(source: object, problem: Problem) -> Rules:
    """Any kind of rules that `synth.certify` takes, over the states and modes of `problem`."""
    if isinstance(source, Rules):
        return source
    if isinstance(source, str | os.PathLike):
        return load_rules(source, problem)
    if isinstance(source, Synthesis):
        return _read(source.data, problem)
    if isinstance(source, bytes):
        return _read(source, problem)
    if isinstance(source, RuleTable):
        return replace(_read(source.data, problem), origin=source.origin)
    if hasattr(source, "fit") and hasattr(source, "predict"):
        from synth.rules.converting.trees import convert_tree

        return open_rules(convert_tree(problem, source), problem)
    if callable(source):
        raise ProblemError(
            "a function cannot be proved, but a table of it can: give `synth.tabulate(problem, "
            "function)`",
            key="rules",
        )
    raise ProblemError(
        "expected a file's path or bytes, a result of `synthesize` or `certify`, a `RuleTable` or "
        f"a decision tree, but found a value of type {type(source).__name__}",
        key="rules",
    )


class RulesFile:
    """A file that is read now, and understood once there is a problem to read it by."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = os.fspath(path)
        with self._blamed():
            self._data = read_bytes(Path(path), MAX_FILE_BYTES)

    def rules(self, problem: Problem, definitions: Mapping[str, str] | None = None) -> Rules:
        """A law's names have the `definitions`, by default those of the problem."""
        with self._blamed():
            return _read(self._data, problem, self.path.lower().endswith(".toml"), definitions)

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except ProblemError as error:
            file = self.path
            raise ProblemError(error.cause, key=error.key, file=file, line=error.line) from None


def load_rules(path: str | os.PathLike[str], problem: Problem) -> Rules:
    """The rules in a file, over the states and modes of `problem`."""
    return RulesFile(path).rules(problem)


def _read(
    data: bytes,
    problem: Problem,
    is_toml: bool = False,
    definitions: Mapping[str, str] | None = None,
) -> Rules:
    text = decode(data)
    if text.lstrip().startswith("{"):
        from certify.certificate.document import read_certificate

        rules = certificate_rules(read_certificate(text.encode()), problem)
    elif is_toml or looks_like_a_law(text):
        rules = read_law(text, problem, definitions)
    else:
        rules = read_table(text, problem)
        rules = spelled_out(rules, problem.switching.delay) or rules
    return replace(rules, notices=(*encoding_notices(data), *rules.notices))


def certificate_rules(certificate: Certificate, problem: Problem) -> Rules:
    """The certificate's controller. Its enclosures and its own problem count for nothing."""
    states = certificate.problem.states
    if sorted(states) != sorted(problem.states):
        raise ProblemError(
            f"the rules read the states {', '.join(states)}, "
            f"but the problem has {', '.join(problem.states)}"
        )
    names = Counter(stage.name for stage in certificate.stages)
    if not names or "" in names or max(names.values()) > 1:
        raise ProblemError("there must be stages, each with a name of its own", key="stages")
    has_final = any(not stage.cells for stage in certificate.stages)
    has_frame = any(stage.frame is not None for stage in certificate.stages)
    stop = None if has_final or has_frame else stop_stage(problem, names)
    first = (stop.name,) if stop else ()

    def reordered(box: ZoneBox, place: str, frame: str | None) -> ZoneBox:
        if len(box) != len(states) or any(a > b or (a == b and type(a) is float) for a, b in box):
            raise ProblemError("a box needs one [low, high] for each state", key=place)
        # The coordinates of a frame keep their order. Its matrix has its columns moved instead.
        return box if frame else tuple(box[states.index(state)] for state in problem.states)

    stages = [stop] if stop else []
    for stage in certificate.stages:
        where, rules = f"stage {quote(stage.name)}", []
        for index, cell in enumerate(stage.cells):
            place = f"{where}, cell {index}"
            _check_labels(cell.pattern, problem.modes, "mode", place)
            _check_labels(cell.next, names, "next stage", place)
            box = reordered(cell.box, place, stage.frame)
            rules.append(Rule(box, cell.pattern, (*first, *cell.next), f"cell {index}"))
        if not stage.region:
            raise ProblemError("the region is empty", key=where)
        region = tuple(reordered(box, where, stage.frame) for box in stage.region)
        stages.append(RuleStage(stage.name, region, tuple(rules), stage.frame))
    if certificate.initial:
        _check_labels(certificate.initial, names, "stage", "initial")
    order = [states.index(state) for state in problem.states]
    frames = {label: _with_columns(f, order, label) for label, f in certificate.frames.items()}
    initial = certificate.initial and (*first, *certificate.initial)
    return check_frames(Rules(tuple(stages), initial=initial, frames=frames))


def _with_columns(frame: Frame, order: Sequence[int], label: str) -> Frame:
    if {*map(len, (frame.matrix, *frame.matrix, frame.error))} != {len(order)}:
        raise ProblemError(
            "it needs a row, a column and an error for each state", key=f"frames.{label}"
        )
    return Frame(tuple(tuple(row[column] for column in order) for row in frame.matrix), frame.error)


def _check_labels(labels: Sequence[str], known: Collection[str], kind: str, place: str) -> None:
    if not labels:
        raise ProblemError(f"expected at least one {kind}", key=place)
    for label in labels:
        if label not in known:
            advice = did_you_mean(label, known)
            raise ProblemError(f"unknown {kind} {quote(label)}{advice}", key=place)
