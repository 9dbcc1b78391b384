"""A certificate's plant, translated to C and integrated by fixed Runge-Kutta steps.

It is made from the JSON text alone, and shares no parser or integrator with the product.
"""

import ast
import ctypes
import re
import subprocess

import numpy as np

TOKEN = re.compile(r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|[^-+*/^(),\s]+(\s*\()?")
OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.USub: "-", ast.UAdd: "+"}
FUNCTIONS = {"abs": "fabs", "min": "fmin", "max": "fmax"}

PREAMBLE = """
#include <math.h>
struct at { const double *states, *parameters, *disturbances; int mode; };
static double sign(double a) { return (a > 0) - (a < 0); }
"""
INTEGRATOR = """
/* Each row of `rows` is a state, and there is a row of disturbances for each step. */
void advance(double *rows, const double *p, const double *d, int mode, int steps, double h) {
    for (; steps--; rows += STATES, d += DISTURBANCES) {
        double k[4][STATES], x[STATES];
        const struct at at = {x, p, d, mode};
        for (int stage = 0; stage < 4; stage++) {
            for (int i = 0; i < STATES; i++)
                x[i] = rows[i] + (stage ? (stage < 3 ? h / 2 : h) * k[stage - 1][i] : 0);
            derivatives(&at, k[stage]);
        }
        for (int i = 0; i < STATES; i++)
            rows[STATES + i] = rows[i] + h / 6 * (k[0][i] + 2 * k[1][i] + 2 * k[2][i] + k[3][i]);
    }
}
void observe(const double *rows, double *out, int count) {
    for (; count--; rows += STATES, out += OUTPUTS) outputs(&(struct at){rows, 0, 0, 0}, out);
}
void ranges(double *out) { ends(0, out); }
"""


class CPlant:
    def __init__(self, problem, folder):
        """`problem` is that key of a certificate, as JSON data."""
        (folder / "plant.c").write_text(Translation(problem).source())
        command = ["cc", "-O1", "-shared", "-fPIC", "plant.c", "-o", "plant.so", "-lm"]
        subprocess.run(command, cwd=folder, check=True)
        self.library = ctypes.CDLL(str(folder / "plant.so"))
        self.modes, self.output_count = list(problem["modes"]), len(problem.get("outputs", ()))
        periodic = [problem["states"].index(state) for state in problem.get("periodic", {})]
        ends = np.zeros((len(periodic), 2))
        self.library.ranges(ends.ctypes)
        self.ranges = dict(zip(periodic, ends.tolist(), strict=True))
        """By the axis of each periodic state."""

    def advance(self, rows, parameters, disturbances, mode, step):
        """Fill `rows` from its first one, a step to each."""
        arrays = rows.ctypes, parameters.ctypes, disturbances.ctypes
        self.library.advance(*arrays, self.modes.index(mode), len(rows) - 1, ctypes.c_double(step))

    def wrap(self, rows):
        wrapped = rows.copy()
        for axis, (low, high) in self.ranges.items():
            wrapped[..., axis] = np.minimum(high, low + (rows[..., axis] - low) % (high - low))
        return wrapped

    def observe(self, rows):
        """The wrapped states, and then the outputs."""
        wrapped, outputs = self.wrap(rows), np.zeros((len(rows), self.output_count))
        self.library.observe(wrapped.ctypes, outputs.ctypes, len(rows))
        return np.hstack([wrapped, outputs])


class Translation:
    """Each definition, input and derivative becomes a C function."""

    def __init__(self, problem):
        self.problem = problem
        inputs = {key for mode in problem["modes"].values() for key in mode}
        self.named = [*problem["definitions"], *sorted(inputs | set(problem["states"]))]
        self.functions = {name: f"f{number}" for number, name in enumerate(self.named)}
        self.values = {name: f"{function}(at)" for name, function in self.functions.items()}
        self.values["pi"] = "M_PI"
        for kind in ("states", "parameters", "disturbances"):
            self.values |= {name: f"at->{kind}[{k}]" for k, name in enumerate(problem[kind])}

    def source(self):
        problem = self.problem
        lines = [PREAMBLE]
        for kind in ("states", "disturbances", "outputs"):
            lines.append(f"#define {kind.upper()} {len(problem.get(kind, ()))}")
        lines += [f"static double {f}(const struct at *at);" for f in self.functions.values()]
        lines += map(self.function, self.named)
        ends = [end for side in problem.get("periodic", {}).values() for end in side]
        lists = {
            "derivatives": [f"{self.functions[state]}(at)" for state in problem["states"]],
            "outputs": [self.values[name] for name in problem.get("outputs", ())],
            "ends": map(self.expression, ends),
        }
        for name, values in lists.items():
            body = "".join(f"out[{k}] = {value}; " for k, value in enumerate(values))
            lines.append(f"static void {name}(const struct at *at, double *out) {{ {body}}}")
        return "\n".join([*lines, INTEGRATOR])

    def function(self, name):
        """That of a state gives its derivative."""
        body = ""
        for number, mode in enumerate(self.problem["modes"].values()):
            if name in mode:
                body += f"if (at->mode == {number}) return {self.expression(mode[name])}; "
        usual = (self.problem["definitions"] | self.problem["dynamics"]).get(name)
        body += f"return {self.expression(usual) if usual else 'NAN'};"
        return f"static double {self.functions[name]}(const struct at *at) {{ {body} }}"

    def expression(self, text):
        """Python's operators bind as the format's do. Each leaf is passed as a string of C."""

        def leaf(token):
            if token["number"]:
                return repr(repr(float(token[0])))
            return token[0] if token[0].endswith("(") else repr(self.values[token[0]])

        python = TOKEN.sub(leaf, text).replace("^", "**")
        return to_c(ast.parse(f"({python})", mode="eval").body)


def to_c(node):
    match node:
        case ast.Constant(value):
            return value
        case ast.UnaryOp(op, operand):
            return f"({OPERATORS[type(op)]}{to_c(operand)})"
        case ast.BinOp(left, ast.Pow(), right):
            return f"pow({to_c(left)}, {to_c(right)})"
        case ast.BinOp(left, op, right):
            return f"({to_c(left)} {OPERATORS[type(op)]} {to_c(right)})"
        case ast.Call(ast.Name(name), args):
            return f"{FUNCTIONS.get(name, name)}({', '.join(map(to_c, args))})"
    raise ValueError(f"not an expression: {ast.dump(node)}")
