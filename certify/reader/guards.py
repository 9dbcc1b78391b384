"""An `if` guards nothing: both branches must be defined on both sides of its condition."""

from collections.abc import Mapping

from certify.model.field import VectorField, compile_field
from certify.model.problem import Problem
from certify.reader.entry import Entry
from certify.reader.rewriting import Choice
from certify.reader.scope import Scope

_MOST_RISKS = 16
"""Only so many of a branch's roots are looked at, the last ones, so that the work is linear."""
_ADVICE = {
    "sqrt": "sqrt(max(a, 0))",
    "pow": "max(a, 0)^b",
    "log": "log(max(a, least)), with a positive constant least",
    "div": "b/max(a, least), with a positive constant least",
}


def check_guards(problem: Problem, scope: Scope) -> list[str]:
    """Refuse an `if` whose one side is just where a root is undefined. Others get notices."""
    if not scope.choices:
        return []
    texts = [text for choice in scope.choices for text in (choice.switch, *choice.branches)]
    variables = [name for name in scope.kinds if name not in problem.definitions]
    with next(iter(scope.choices.values())).blamed():
        # An input counts as a variable here, so that one field serves all the modes.
        field = compile_field(texts, {**scope.added, **problem.definitions}, {"state": variables})
    return _notices(field, scope.choices)


def _notices(field: VectorField, choices: Mapping[Choice, Entry]) -> list[str]:
    risks = _risks(field)
    suspects = {}
    for number, entry in enumerate(choices.values()):
        switch, first, second = field.derivatives[3 * number : 3 * number + 3]
        for place in sorted(risks[first] | risks[second]):
            operand = _operand(field, place)
            if field.terms[place].op != "div" and _vanishes_with(field, operand, switch):
                raise entry.error(_advice(field, place))
            if field.reads[operand] & field.reads[switch]:
                suspects[entry.key] = place
    return [
        f"{key}: {_advice(field, place)}, unless it is always defined"
        for key, place in suspects.items()
    ]


def _advice(field: VectorField, place: int) -> str:
    return (
        "both branches of an 'if' must be defined everywhere, so it cannot guard "
        f"{field.describe(place)}. Write it as {_ADVICE[field.terms[place].op]}"
    )


def _operand(field: VectorField, place: int) -> int:
    """The one on which it depends whether a term is defined."""
    term = field.terms[place]
    return term.args[-1 if term.op == "div" else 0]


def _risks(field: VectorField) -> list[frozenset[int]]:
    """For each term, the roots, logarithms and quotients in it whose operand may change sign."""
    risks: list[frozenset[int]] = []
    never_negative: list[bool] = []
    for place, term in enumerate(field.terms):
        signs = [never_negative[arg] for arg in term.args]
        never_negative.append(
            (term.op == "const" and term.value >= 0)
            or term.op in ("pi", "abs", "exp", "cosh", "sqrt", "pow")
            or (term.op == "ipow" and term.number % 2 == 0)
            or (term.op == "max" and any(signs))
            or (term.op in ("add", "mul", "div", "min", "ipow") and all(signs))
        )
        operand = _operand(field, place) if term.op in _ADVICE else None
        is_risky = operand is not None and field.reads[operand] and not never_negative[operand]
        found = {place} if is_risky else set()
        found.update(*(risks[arg] for arg in term.args))
        risks.append(frozenset(sorted(found)[-_MOST_RISKS:]))
    return risks


def _vanishes_with(field: VectorField, operand: int, switch: int) -> bool:
    """Whether the operand is a constant multiple of the switch, and changes sign with it."""
    term = field.terms[operand]
    while operand != switch and term.op in ("mul", "div", "neg"):
        varying = [arg for arg in term.args if field.reads[arg]]
        if len(varying) != 1:
            return False
        operand, term = varying[0], field.terms[varying[0]]
    other = field.terms[switch]
    return operand == switch or (term.op == other.op == "sub" and term.args == other.args[::-1])
