import pytest

from certify import build_problem
from certify.certificate.document import read_certificate
from synth.tuning import frames as tuning
from tests.support.plants import plant
from tests.support.synthesis import solve
from tests.support.unstable import wheel


@pytest.fixture(autouse=True)
def _one_stride(monkeypatch):
    """Trying them all takes most of the time."""
    monkeypatch.setattr(tuning, "BLOCKS", (3,))


def test_an_unstable_plant_is_held_in_frames_despite_noise_a_delay_and_a_deadline():
    problem = wheel(
        objective={"stay": "upright", "within": 0.5},
        sensor_error={"a": 0.0005, "w": 0.005, "spin": 0.5},
        switching={"delay": 1, "forbid": [["left", "right"]]},
    )
    certificate = read_certificate(solve(problem))
    assert {stage.frame for stage in certificate.stages} == set(certificate.frames)
    assert certificate.rule_count < 150


def test_a_swing_that_no_input_reaches_is_held_by_a_loop_of_turning_boxes():
    dynamics = {"x": "2*x + u", "p": "-0.4*p + 5*q", "q": "-5*p - 0.4*q + d"}
    zones = {"A": {state: [-0.1, 0.1] for state in dynamics}}
    zones["S"] = {state: [-1, 1] for state in dynamics}
    modes = {"up": {"u": 1}, "off": {"u": 0}, "down": {"u": -1}}
    goal = {"start": "A", "safe": "S"}
    tables = {"modes": modes, "zones": zones, "objective": goal}
    problem = plant(0.02, dynamics, disturbances={"d": [-0.02, 0.02]}, **tables)
    stages = read_certificate(solve(problem)).stages
    assert sum(stage.name.startswith("lap") for stage in stages) > 1


def test_two_inputs_hold_a_plant_whose_states_have_very_different_sizes():
    dynamics = {"x": "v", "v": "6e4*x + 40*u + 2e-7*y", "y": "100*y + 1e9*w + 1e8*v"}
    start = {"x": [1e-4, 2e-4], "v": [-1e-3, 1e-3], "y": [-1e5, 1e5]}
    zones = {"A": start, "G": {"x": [-5e-5, 5e-5]}, "S": {"x": [-4e-4, 4e-4], "y": [-1e6, 1e6]}}
    inputs = {"u": [-1, 0, 1], "w": [-1, 0, 1]}
    goal = {"start": "A", "stay": "G", "safe": "S"}
    problem = build_problem(
        {"name": "bearing", "states": [*dynamics], "period": 2e-4, "dynamics": dynamics}
        | {"inputs": inputs, "zones": zones, "objective": goal}
    )
    assert read_certificate(solve(problem)).frames


def test_a_start_that_is_just_the_equilibrium_is_held():
    zones = {"tilted": {"a": [0, 0], "w": [0, 0], "spin": [0, 0]}, "limits": {"a": [-0.3, 0.3]}}
    problem = wheel("30*sin(a)", zones=zones, objective={"safe": "limits"})
    assert read_certificate(solve(problem)).frames


def test_a_route_in_frames_ends_in_a_final_stage():
    problem = wheel(objective={"reach": "upright"}, switching={"delay": 1})
    last = read_certificate(solve(problem)).stages[-1]
    assert last.frame
    assert not last.cells


def test_a_loop_of_frames_visits_two_zones_in_time():
    zones = {
        "tilted": {"a": [0.04, 0.08], "w": [-0.05, 0.05], "spin": [-5, 5]},
        "forward": {"spin": [20, 200]},
        "backward": {"spin": [-200, -20]},
        "limits": {"lean": [-0.5, 0.5]},
    }
    objective = {"visit": ["forward", "backward"], "every": 4}
    problem = wheel(objective=objective, zones=zones, definitions={"lean": "a + w/10"})
    stages = read_certificate(solve(problem)).stages
    assert sum(stage.name.startswith("lap") for stage in stages) > 1
