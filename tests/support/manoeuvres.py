"""A small problem for the search for manoeuvres."""

from certify.reader.problem import build_problem


def shunting(**changes):
    """A trailer on a track: its angle `a` settles when it is pulled, and grows when pushed."""
    zones = {
        "A": {"x": [0, 0.5], "a": [-0.05, 0.05]},
        "G": {"x": [-1.4, -1], "a": [-0.1, 0.1]},
        "S": {"x": [-2, 3], "a": [-0.8, 0.8]},
    }
    return build_problem(
        {"states": ["x", "a"], "period": 0.2, "inputs": {"v": [-1, 1], "u": [-0.5, 0, 0.5]}}
        | {"dynamics": {"x": "v", "a": "v*(u - sin(a))"}, "zones": zones}
        | {"objective": {"start": "A", "reach": "G", "safe": "S"}}
        | changes
    )
