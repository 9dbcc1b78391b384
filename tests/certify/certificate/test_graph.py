import subprocess
import sys

import pytest

from certify.certificate.graph import StageGraph
from tests.support.certificates import rule_table, trusted

INSIDE, OUTSIDE = [(0, 1)], [(50, 60)]


def graph_of(document):
    certificate = trusted(document).certificate
    return StageGraph.of(certificate.problem, certificate.stages)


def linked(following, **objective):
    """Stages named by a letter. Those in capitals lie within the zone R."""
    stages = {}
    for name, after in following.items():
        box = INSIDE if name.isupper() else OUTSIDE
        stages[name] = ([box], [(box, "a", list(after))] if after else [])
    document = rule_table(1, stages)
    document["problem"]["zones"]["R"] = [[["0", "1"]]]
    document["problem"]["objective"].update(objective)
    return graph_of(document)


@pytest.mark.parametrize(
    ("following", "visits", "reaches"),
    [
        ({"A": "b", "b": "A"}, True, False),
        ({"A": "b", "b": "Ab"}, False, False),
        ({"A": "b", "b": "c", "c": "bA"}, False, False),
        ({"a": "bC", "b": "C", "C": ""}, True, True),
    ],
)
def test_no_cycle_may_skip_a_zone(following, visits, reaches):
    assert linked(following).shows_objective() == visits
    assert linked(following, visit=[], reach="R").shows_objective() == reaches


def test_only_a_stop_reaches_a_zone():
    following = {"A": "b", "b": "C", "C": ""}
    assert linked(following).within == {"R": ["A", "C"]}
    assert linked(following, visit=[], reach="R").within == {"R": ["C"]}


def test_the_order_follows_the_edges():
    graph = linked({"c": "A", "b": "c", "A": "bd", "d": "dA"})
    assert graph.reading_order() == ["A", "d", "b", "c"]


def test_a_region_proves_no_visit_by_an_unmeasured_state_or_an_output():
    document = rule_table(2, {"s": ([INSIDE * 2], [(INSIDE * 2, "a", ["s"])])})
    problem, free = document["problem"], ["-inf", "inf"]
    problem.update(definitions={"sum": "x0 + x1"}, outputs=["sum"], sensor_error={"x1": "inf"})

    def arrived(*sides):
        problem["zones"] = {label: [[["0", "1"], *sides]] for label in "RS"}
        return graph_of(document).arrived

    assert arrived(free, free) == {"s"}
    assert arrived(["-9", "9"], free) == arrived(free, ["-9", "9"]) == set()


def test_importing_it_does_not_load_networkx():
    probe = "import sys, certify.certificate.graph; sys.exit('networkx' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", probe]).returncode == 0
