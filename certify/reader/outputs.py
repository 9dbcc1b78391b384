"""Outputs: the definitions that zones bound. Each is a function of the state alone."""

from collections.abc import Mapping

from certify.model.expression import parse_expression
from certify.model.problem import Problem
from certify.reader.entry import Entry
from certify.reader.scope import Scope, depends_on
from certify.reader.suggest import quote
from certify.reader.values import undefined_term

_ADVICE = {
    "input": "An input changes with the mode",
    "parameter": "Write the definition with the parameter's worst value",
    "disturbance": "Write the definition with the disturbance's worst value",
}


def check_outputs(problem: Problem, places: Mapping[str, Entry], scope: Scope) -> None:
    """`places` has each output, where a zone first bounds it. The definitions have no cycle."""
    for output, entry in places.items():
        read = sorted(depends_on([output], problem.definitions))
        texts = [problem.definitions[name] for name in read if name in problem.definitions]
        scope.charge(texts)
        refusal = f"a zone cannot bound {quote(output)}, which depends on"
        for name in read:
            if (kind := scope.kinds.get(name)) in _ADVICE:
                raise entry.error(
                    f"{refusal} the {kind} {quote(name)}: a zone is a set of states. "
                    + _ADVICE[kind]
                )
        if any(parse_expression(text).has_sign for text in texts):
            raise entry.error(
                f"{refusal} a 'sign' or an 'if', and so has no one value where that switches. "
                "Use abs, min or max, or give the zone a box for each case"
            )
        with entry.blamed():
            field = problem.output_field(output)
            scope.charge_constants(field)
        if (term := undefined_term(field)) is not None:
            raise entry.error(f"{refusal} {term}, and that is undefined")
