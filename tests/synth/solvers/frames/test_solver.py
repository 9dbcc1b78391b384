import pytest

from certify.certificate.document import read_certificate
from synth.tuning import frames as tuning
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
