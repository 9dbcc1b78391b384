"""What to say of something that a problem file cannot have.

Whoever follows a hint must get the plant that they meant. So a word that means something in
another language gets its own answer here, and never the known word that merely looks like it.
"""

import re
from collections.abc import Collection, Mapping, Sequence

from certify.errors import ProblemError
from certify.model.expression import scan
from certify.reader.suggest import did_you_mean, listing, quote, slip_for, with_article


def _each(words: str, text: str) -> dict[str, str]:
    return dict.fromkeys(words.split(), text)


COMPARISON = (
    "a comparison may only be the condition of if(a > b, p, q); for its value as 1 or 0, "
    "write if(a > b, 1, 0)"
)
CONDITION = (
    "the condition of an 'if' is one comparison, with <, <=, > or >=; for two, nest them, "
    "as in if(a > b, if(c > d, p, q), q) where both must hold"
)
ALGEBRAIC_LOOP = (
    "An algebraic loop cannot be written: solve the equations for one of these names, and "
    "define it by the solution"
)
_DISCRETE = (
    "a discrete-time map cannot be written: [dynamics] gives each state's derivative in "
    "continuous time, so write the differential equation that the map was sampled from"
)
_PAST = (
    "a value at another time cannot be written. For a controller that acts late, give 'delay' in "
    "[switching]. A lag in the plant needs states of its own, which only approximate a dead time"
)
_WRAP = (
    "a remainder cannot be written. For an angle or the time of day, list the state in "
    "[periodic], and use it in sin, cos or tan"
)
_TIME = "there is no built-in time: add a state whose derivative is 1"
_ANGLE = (
    "it cannot be written for all points. The angle of (x, y) is 2*atan(y/(hypot(x, y) + x)), "
    "except where y = 0 and x <= 0. An angle that goes right round must be a state, in [periodic]"
)
_CHOICE = "write a choice as if(a > b, p, q)"

EQUALS = {
    **_each("sgn signum", "sign(a)"),
    "sine": "sin(a)",
    "cosine": "cos(a)",
    **_each("tangent tg", "tan(a)"),
    "arcsin": "asin(a)",
    "arccos": "acos(a)",
    **_each("arctan arctg", "atan(a)"),
    **_each("fabs absolute", "abs(a)"),
    "sec": "1/cos(a)",
    **_each("csc cosec", "1/sin(a)"),
    **_each("cot cotan ctg", "cos(a)/sin(a)"),
    "sech": "1/cosh(a)",
    "csch": "1/sinh(a)",
    "coth": "1/tanh(a)",
    **_each("asinh arcsinh arsinh", "log(a + sqrt(a^2 + 1))"),
    **_each("acosh arccosh arcosh", "log(a + sqrt(a^2 - 1))"),
    **_each("atanh arctanh artanh", "log((1 + a)/(1 - a))/2"),
    "sind": "sin(a*pi/180)",
    "cosd": "cos(a*pi/180)",
    "tand": "tan(a*pi/180)",
    **_each("radians deg2rad", "a*pi/180"),
    **_each("degrees rad2deg", "a*180/pi"),
    **_each("exp2 pow2", "2^a"),
    **_each("exp10 pow10", "10^a"),
    "expm1": "exp(a) - 1",
    "log1p": "log(1 + a)",
    "cbrt": "sign(a)*abs(a)^(1/3)",
    "rsqrt": "1/sqrt(a)",
    **_each("sigmoid logistic expit", "1/(1 + exp(-a))"),
    **_each("relu ramp", "max(a, 0)"),
    **_each("heaviside step unitstep", "if(a > 0, 1, 0)"),
}
"""Functions of one argument, each with an expression that equals it."""

_ROUNDED = (
    "it cannot be written. To cover it, write a + d, with a disturbance d in {}; for a few "
    "steps, use if(a > b, p, q). The resolution of a sensor belongs in [sensor_error]"
)
_FUNCTIONS = {
    **{name: f"for its value at a, write {text}" for name, text in EQUALS.items()},
    **_each("atan2 arctan2 angle", _ANGLE),
    "floor": _ROUNDED.format("[-1, 0]"),
    **_each("ceil ceiling", _ROUNDED.format("[0, 1]")),
    **_each("round rint", _ROUNDED.format("[-0.5, 0.5]")),
    **_each("trunc fix int", _ROUNDED.format("[-1, 1]")),
    **_each("mod fmod rem remainder wrap wraptopi frac", _WRAP),
    **_each("sat saturate saturation clamp limit constrain", "write clip(a, low, high)"),
    **_each("deadzone deadband", "write a - clip(a, low, high)"),
    **_each("where ifelse iif piecewise select", _CHOICE),
    **_each("interp1 lookup table", "write interp(a, [x1, ...], [y1, ...]), flat past its ends"),
    **_each("minimum fmin", "write min(a, b)"),
    **_each("maximum fmax", "write max(a, b)"),
    "power": "write pow(a, b)",
    "norm": "for the length of (a, b), write hypot(a, b)",
    "sqr": "write a^2 for a square, or sqrt(a) for a root",
    **_each("lg ld lb logb logn", "write log(a)/log(b) for the logarithm of a to the base b"),
    **_each("rand randn random noise uniform", "write noise as a name in [disturbances]"),
    **_each("diff der derivative dot", "write the derivative's own expression"),
    **_each("integral integrate", "add a state whose derivative is the integrand"),
    **_each("delay prev pre previous", _PAST),
}
_MORE_ARGUMENTS = {
    "log": "for the logarithm of a to the base b, write log(a)/log(b)",
    "atan": f"if atan2 is meant, {_ANGLE}",
    **{name: f"for more, write {name}(a, {name}(b, c))" for name in ("min", "max", "hypot")},
    "sign": "for the size of a with the sign of b, write abs(a)*sign(b)",
    "if": "for more cases, write if(a > b, p, if(c > d, q, r))",
    "interp": "a table has one argument, is linear between its points, and flat past its ends",
}
_SYNTAX = {
    **_each("else then elif ? :", _CHOICE),
    **_each("and or not & ∧ ∨ ~", CONDITION),
    **_each("% mod", _WRAP),
    "|": f"write abs(a) for |a|. If 'or' is meant: {CONDITION}",
    **_each("== != ≠", "equality cannot be tested; write if(abs(a - b) < tolerance, p, q)"),
    "=": "write only the right side of an equation, and a comparison with <, <=, > or >=",
    **_each("' ′", "a derivative has no name; write its own expression"),
    **_each("{ }", "only round brackets group"),
    "√": "write sqrt(a)",
    "°": "no unit is converted; write an angle in radians, as in 30*pi/180",
    ".": "write a function or an operator with no dot or prefix: sin(a), not np.sin(a)",
}
_NAMES = {
    **_each("t time", _TIME),
    **_each("dt Ts period", f"the period has no name in an expression. Note that {_DISCRETE}"),
    "e": "write exp(x) for e^x",
    "inf": "only a bound of a zone, or a sensor error, may be infinite",
    "nan": "a value must be a number",
    **{name: f"a function needs brackets: {name}(...)" for name in ("sign", "ln", "if")},
}
_KEYS = {
    **_each("discrete discrete_time update updates map next transition", _DISCRETE),
    **_each("algebraic equations", f"see [dynamics] and [definitions]. {ALGEBRAIC_LOOP}"),
    "outputs": "name an output in [definitions], and a zone may bound it",
    **_each("unsafe obstacles", "zones that must never be touched go in 'avoid' of [objective]"),
    **_each("max_time max_dwell", "the longest time in a mode cannot be bounded"),
    **_each("dwell dwell_time min_dwell hold", "see 'min_time' in [switching]"),
    **_each("deadline timeout", "the time to arrive is 'within' in [objective]"),
    **_each("steps num count", "a range has 'from', 'to' and the size of a 'step', not a count"),
    "start": "it belongs in [objective]; a range of inputs begins at 'from'",
    "stop": "a range of inputs ends at 'to', which is one of its values",
    **_each("name states period time_unit", "it belongs above the first [table]"),
    **_each("visit reach stay safe avoid within every", "it belongs in [objective]"),
    **_each("min_time forbid delay", "it belongs in [switching]"),
    "delays": "there is one 'delay', in [switching]: that of the controller, in periods",
}
_OTHER_WORDS = "each ever const decay relay same say stray stages status nodes model models names"
"""Words that are one letter away from a key, and no slip for it."""

_AT_ANOTHER_TIME = (
    (r"{0}_?(?:next|new|plus|kp1|k1)|next_?{0}|{0}[(\[]\s*[knt]\s*\+.*|{0}[+⁺]", _DISCRETE),
    (r"{0}_?(?:prev|previous|old|last|past|delayed|km1)|(?:prev|last|old)_?{0}", _PAST),
    (r"{0}(?:_k|\[[kn]\]|\([kn]\))", _DISCRETE),
    (
        r"{0}_?d?dot|d_?{0}(?:[_/]?dt)?|{0}['′]+|{0}\u0307",
        "a derivative has no name: give it under its state's name, and elsewhere write it out",
    ),
)
_QUANTITY = re.compile(r"[-+]?[0-9.]++(?:[eE][-+]?[0-9]+)?+ ?([^\W\d]+|°\w?|%)(?:/[^\W\d]+)?")
_TIMES = ("t", "k", "n", "time")


def refuse_foreign_syntax(text: str, names: Collection[str]) -> None:
    """Raise the answer to an operator or a keyword of another language, if the text has one."""
    if (quantity := _QUANTITY.fullmatch(text)) and quantity[1] not in (*names, "pi"):
        raise ProblemError(
            f"{quote(text)} seems to have a unit, and no unit is converted; write a plain number, "
            "in the units of the equations. sin, cos and tan take radians"
        )
    if "//" in text:
        raise ProblemError(f"'//' rounds down, and {_FUNCTIONS['floor']}")
    for token in scan(text):
        if token in _SYNTAX and token not in names:
            raise ProblemError(f"{_unexpected(token)}; {_SYNTAX[token]}")


def _unexpected(token: str) -> str:
    return f"unexpected {'character ' if len(token) == 1 else ''}{token!r}"


def name_hint(word: str, known: Collection[str]) -> str:
    """The end of a message on a word that should have been one of these names."""
    for name in known:
        for pattern, advice in _AT_ANOTHER_TIME if name in word else ():
            if re.fullmatch(pattern.format(re.escape(name)), word):
                return f"; {advice}"
    return did_you_mean(word, known)


def unknown_name(word: str, known: Collection[str]) -> str:
    hint = f"; {_NAMES[word]}" if word in _NAMES else name_hint(word, [*known, "pi"])
    return f"unknown name {quote(word)}{hint}"


def key_hint(word: str, keys: Collection[str]) -> str:
    """The same for a word that should have been one of a table's fixed keys."""
    if meant := slip_for(word, keys):
        return did_you_mean(word, [meant])
    if word.lower() in _KEYS:
        return f"; {_KEYS[word.lower()]}"
    if word.lower() in _OTHER_WORDS.split():
        return f"; the known ones are {listing(keys, len(keys))}"
    return did_you_mean(word, keys, len(keys))


def not_a_function(
    name: str, argument: Sequence[str], kinds: Mapping[str, str], functions: Collection[str]
) -> str:
    """`argument` has the tokens in the bracket."""
    if name in kinds or name == "pi":
        return _called_name(name, kinds.get(name, "constant"), argument)
    unknown = f"unknown function {quote(name)}"
    if advice := _FUNCTIONS.get(name.lower()):
        return f"{unknown}; {advice}"
    # One letter more, less or other is most often another function: sinc, cot, acot, isqrt.
    if meant := slip_for(name, functions):
        return f"{unknown}; did you mean {meant!r}?"
    return f"{unknown}; the functions are {', '.join(functions)}"


def _called_name(name: str, kind: str, argument: Sequence[str]) -> str:
    start = f"{quote(name)} is {with_article(kind)}, not a function"
    product = "if a product is meant, write a product with '*'"
    if kind == "constant":
        return f"{start}; {product}"
    if not argument or argument[0] not in _TIMES:
        return f"{start}, and takes no argument; {product}"
    if list(argument) in (["t"], ["time"]):
        return f"{start}; for its present value, write {quote(name)} alone"
    return f"{start}; {_PAST if '-' in argument[1:2] else _DISCRETE}"


def square_bracket(name: str, names: Collection[str]) -> str:
    if name not in names:
        return "square brackets only hold the lists of interp; group with round ones"
    return f"{quote(name)} takes no index: each name is one number, now. Note that {_DISCRETE}"


def wrong_arguments(name: str, given: int, arity: int, usage: str) -> str:
    count = f"{name} takes {arity} argument{'s' * (arity > 1)}, as in {usage}"
    more = _MORE_ARGUMENTS.get(name) if given > arity else None
    return f"{count}; {more}" if more else count
