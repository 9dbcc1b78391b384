from certify.model.specification import Target, specify
from certify.sets.boxes import covers, meets
from tests.support.problems import box, thermostat


def test_the_start_widens_and_the_targets_shrink_by_the_sensor_error():
    specification = specify(thermostat(sensor_error={"x": 0.02}))
    assert specification.recurrent
    assert specification.start == Target("start", (box(0.38, 0.62),))
    assert specification.targets == (Target("R", (box(0.42, 0.58),)),)


def test_a_target_is_its_safe_part_less_a_hair_around_the_obstacles():
    zones = {"A": [[0, 0.1]], "G": [[0.5, "inf"]], "S": [[0, 0.9]], "B": [[0.7, 0.8]]}
    objective = {"start": "A", "reach": "G", "safe": "S", "avoid": "B"}
    specification = specify(thermostat(zones=zones, objective=objective))
    ((_, region),) = specification.targets
    assert (specification.start.name, specification.recurrent) == ("A", False)
    assert covers(region, box(0.5, 0.6999999)) and covers(region, box(0.8000001, 0.9))
    assert all(covers([box(0.5, 0.9)], part) for part in region)
    assert not any(meets(part, box(0.7, 0.8)) for part in region)
