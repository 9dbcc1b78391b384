import re
import tomllib

import pytest

from certify import build_problem
from certify.sets.boxes import covers
from synth import NotFoundError
from synth.examples import example_path
from synth.failure import explain
from synth.solvers.protocol import Diagnosis, Failure, Played
from tests.support.games import few_levels
from tests.support.problems import thermostat
from tests.support.synthesis import solve, without_frames, without_laws

PLAIN = {"max_length": 3, "max_depth": 3, "waypoints": False}


def failure(problem, diagnosed=None, **options):
    with few_levels(2, diagnosed), pytest.raises(NotFoundError) as caught:
        solve(problem, **options)
    assert "not found" in str(caught.value) and "exists" not in str(caught.value)
    assert any(line.startswith("  - ") for line in caught.value.lines), "it gives no help"
    return caught.value


def test_the_papers_misprinted_mode_leaves_a_corner_of_r2_stranded():
    table = tomllib.loads(example_path("polynomial").read_text(encoding="utf-8"))
    table["modes"]["K4"]["u2"] = 10
    table["search"]["waypoints"] = False
    problem = build_problem(table)
    error = failure(problem, diagnosed=0)
    assert covers(problem.zones["R2"], error.box)
    assert "of R2, on the way to R1" in str(error)
    assert "splitting will not help" in str(error) and "misses the target by" in str(error)


def test_a_miss_of_the_target_is_measured():
    # From 0.1, three periods of heating end at 1 - 0.9 exp(-0.3) = 0.3333.
    zones, objective = {"A": [[0.1, 0.2]], "G": [[0.9, 1]]}, {"start": "A", "reach": "G"}
    quiet = {"d": [0, 0]}
    error = failure(thermostat(zones=zones, objective=objective, search=PLAIN, disturbances=quiet))
    assert "(x = 0.1)" in str(error)
    assert "[on ×3] misses the target by 0.567 in x" in str(error)
    assert "--max-length" in str(error) and "waypoints" in str(error)


def test_a_state_that_must_leave_the_safe_zone_is_named():
    objective = {"visit": "R", "safe": "R"}
    error = failure(thermostat(dynamics={"x": "1 + u + 0*d"}, objective=objective))
    assert "(x = 0.6)" in str(error) and "leaves the safe zone by 0.1 in x" in str(error)


def test_an_obstacle_that_cannot_be_passed_is_named():
    zones = {"A": [[0.1, 0.2]], "B": [[0.25, 0.7]], "G": [[0.8, 1]]}
    objective = {"start": "A", "reach": "G", "avoid": "B"}
    error = failure(thermostat(dynamics={"x": "1 + u + d"}, zones=zones, objective=objective))
    assert "enters an obstacle by" in str(error)
    assert "  - found without the obstacle B" in error.lines


def test_a_target_beyond_every_mode_has_no_route():
    zones, objective = {"A": [[0.1, 0.2]], "G": [[2, 3]]}, {"start": "A", "reach": "G"}
    error = failure(thermostat(zones=zones, objective=objective))
    assert "no route of any length" in str(error)
    assert "  - found with the target G four times as wide" in error.lines


def test_a_pattern_that_only_the_floats_pass_blames_the_enclosure():
    # The estimate samples the ends and the middle of x, and misses the bump between them.
    problem = build_problem(
        {"states": ["x", "y"], "period": 0.1, "modes": {"only": {}}}
        | {"dynamics": {"x": "0", "y": "1 + exp(-(30*(x - 0.25))^2)"}}
        | {"zones": {"A": [[0, 1], [0, 0]], "G": {"y": [0.09, 0.11]}}}
        | {"objective": {"start": "A", "reach": "G"}, "search": PLAIN | {"max_depth": 0}}
    )
    error = failure(problem)
    assert "enclosure width" in str(error) and "--max-depth" in str(error)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"sensor_error": {"x": 0.11}}, "No part of this target"),
        ({"zones": {"R": [[0.4, 0.6]], "S": [[0.5, 0.8]]}}, "outside the safe zone"),
        ({"objective": {"start": "S", "visit": "R", "avoid": "B"}}, "touch an obstacle"),
    ],
)
@without_laws()
def test_zones_that_rule_a_controller_out_are_named(changes, cause):
    zones = {"R": [[0.4, 0.6]], "S": [[0.2, 0.8]], "B": [[0.8, 0.9]]}
    assert cause in str(failure(thermostat(**{"zones": zones} | changes)))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"sensor_error": {"y0": "inf"}}, "A state is not measured."),
        ({"switching": {"delay": 1}}, "a `delay`"),
        ({"objective": {"visit": "R", "every": 0.05}}, "`every` is shorter than the period"),
    ],
)
@without_frames()
def test_what_only_a_law_can_do_is_named_if_there_are_too_many_states(changes, cause):
    others = [f"y{number}" for number in range(6)]
    problem = thermostat(
        states=["x", *others],
        dynamics={"x": "u - x + d"} | {name: f"0.5 - {name}" for name in others},
        zones=dict.fromkeys("RS", [[0.4, 0.6]] * 7),
        **changes,
    )
    error = failure(problem)
    assert cause in str(error) and "  - model the plant with at most 6 states" in error.lines


def test_running_out_of_time_is_not_found():
    assert "--time-limit" in str(failure(thermostat(), time_limit=1e-9))


def test_maximal_is_advised_only_if_it_was_not_given():
    problem = thermostat()
    lost = Failure(problem.zones["R"][0], "game", played=Played(1200, 0.4))
    plain, maximal = (str(explain(problem, lost, Diagnosis(), 60, m)) for m in (False, True))
    assert "about 40.0 % of the start zone, which --maximal would certify" in plain
    assert "grids of up to 1,200 cells" in maximal and "--maximal" not in maximal


def test_maximal_is_advised_only_if_it_would_win_something():
    zones, objective = {"R": [[-2, 2]]}, {"visit": "R", "safe": "R"}
    half = thermostat(dynamics={"x": "x + 2*u - 1 + d"}, zones=zones, objective=objective)
    assert re.search(r"about 4\d\.\d % of the start zone, which --maximal", str(failure(half)))
    nothing = thermostat(dynamics={"x": "1 + u + d"})
    assert "--maximal" not in str(failure(nothing))
    assert "--maximal" not in str(failure(nothing, maximal=True))


def test_what_the_games_show_is_marked_as_an_estimate():
    problem, diagnosis = thermostat(), Diagnosis(("with A",), ("with B", "with C"))
    lines = explain(problem, Failure(problem.zones["R"][0], "game"), diagnosis, 60, False).lines
    assert lines[-3].startswith("Estimates")
    assert lines[-2:] == ("  - found with A", "  - not found with B; nor with C")


@pytest.mark.parametrize(("share", "shown"), [(1e-6, "0.1 %"), (0.99999, "99.9 %"), (0, "none")])
def test_a_share_is_never_rounded_to_all_or_nothing(share, shown):
    problem = thermostat()
    lost = Failure(problem.zones["R"][0], "game", played=Played(10, share))
    assert f"{shown} of the start zone." in str(explain(problem, lost, Diagnosis(), 60, True))


def test_a_route_search_that_ran_out_of_work_claims_nothing_more():
    problem = thermostat()
    lost = Failure(problem.zones["R"][0], "route work")
    message = str(explain(problem, lost, Diagnosis(), 60, False))
    assert "ran out" in message and "any length" not in message and "will not help" not in message


def test_an_unbounded_target_with_no_room_is_named():
    zones = {"A": [[0.3, 0.4]], "G": [[0.9, "inf"]], "S": [[0, 0.8]]}
    objective = {"start": "A", "reach": "G", "safe": "S"}
    assert "x in [0.9, inf] of G" in str(failure(thermostat(zones=zones, objective=objective)))
