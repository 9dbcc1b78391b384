from certify.sets.boxes import covers, meets
from certify.sets.joining import coalesce
from synth.rules.stops import allowed_stops
from tests.support.lattices import lattice_of
from tests.support.problems import box, dial


def test_zones_count_with_all_their_whole_turns():
    assert allowed_stops(dial(sensor_error={"a": 1})) == (box(281, 309),)
    across = allowed_stops(dial(objective={"start": "A", "reach": "Z"}, sensor_error={"a": 1}))
    assert set(across) == {box(0, 14), box(346, 360)}
    around = allowed_stops(dial(objective={"start": "A", "reach": "all", "avoid": "B"}))
    assert all(covers(around, each) for each in (box(0, 99.9), box(120.1, 360)))
    assert not any(meets(each, box(100, 120)) for each in around)


def test_no_stop_is_inferred_from_a_bound_on_an_unmeasured_state_or_an_output():
    target = [{"a": [0, 1], "b": [0, "inf"]}, {"a": [2, 3]}, {"a": [4, 5], "s": [0, 9]}]
    changes = {"sensor_error": {"a": 0.25, "b": "inf"}, "definitions": {"s": "2*a"}}
    problem, _ = lattice_of({"G": target}, objective={"start": "A", "reach": "G"}, **changes)
    assert coalesce(allowed_stops(problem)) == (box(2.25, 2.75, "-inf", "inf"),)
