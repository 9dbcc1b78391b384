"""Steering spends its steps where they help. They are counted, so no test depends on a clock."""

import json

import pytest

import checker
from benchmarks import many_cells
from checker.flow.chain import Flow
from checker.steering import enclosures, refinement
from checker.steering.blocks import Item, gathered
from tests.support.judging import faults, one_cell


def format_2(dynamics, box, post):
    return one_cell(dynamics, box, 1, post) | {"format": "switchcert/2", "initial": ["go"]}


@pytest.mark.parametrize("box", [("-1/4", 0), (0, 0)], ids=["through", "from"])
def test_all_the_solutions_of_a_root_at_zero_are_enclosed(box):
    """x = t² is the highest of them."""
    assert not faults(format_2({"x": "2*abs(x)^0.5"}, [box], [("-0.05", "1.05")]))
    assert faults(format_2({"x": "2*abs(x)^0.5"}, [box], [("-0.05", "0.99")]))


@pytest.mark.parametrize(
    ("dynamics", "box", "post", "corner"),
    [
        ({"x": "sign(x)"}, [(0, "1/2")], [(0, 2)], "[0]"),
        ({"v": "0.2 - sign(v)"}, [("0.3", "0.5")], [(-1, "-0.000001")], "[1/2]"),
    ],
    ids=["repelled", "sticking"],
)
def test_cuts_end_at_a_point_that_no_effort_confirms(dynamics, box, post, corner):
    (failure,) = checker.check(json.dumps(format_2(dynamics, box, post)).encode()).failures
    assert failure.status == "unconfirmed"
    assert failure.detail.startswith(f"from {corner}: at t = 1")


def test_a_set_that_a_disturbance_widens_is_followed_whole(monkeypatch):
    plans = []

    def find_plan(*arguments):
        plans.append(refinement.find_plan(*arguments))
        return plans[-1]

    monkeypatch.setattr(enclosures, "find_plan", find_plan)
    post, noise = [("0.01", "0.775")], {"d": (-1, 1)}
    assert not faults(one_cell({"x": "(d/2 - 1)*x"}, [(1, 2)], 2, post, disturbances=noise))
    assert list(map(type, plans)) == [Flow]


@pytest.mark.parametrize("kind", ["swing", "spin", "arm"])
def test_a_game_with_thin_slack_is_verified_but_for_a_forged_post(kind):
    certificate = many_cells.KINDS[kind](10_000 if kind == "swing" else 3_000)
    del certificate["stages"][2:]
    first = certificate["stages"][1]
    del first["cells"][150:]
    first["region"] = certificate["problem"]["zones"]["A"] = [c["box"] for c in first["cells"]]
    assert not faults(certificate)
    low, high = map(float, first["cells"][70]["post"][0])
    first["cells"][70]["post"][0][1] = f"{high - (high - low) / 20:.6f}"
    (failure,) = checker.check(json.dumps(certificate).encode()).failures
    assert (failure.claim, failure.cell) == ("enclosure", 70)


def test_a_block_gathers_the_nearest_pieces_that_fit():
    items = [Item.of(number, [(low, low + 1)]) for number, low in enumerate([0, 5, 2, -2, 1])]
    block = gathered(items, sum, 3)
    assert [item.number for item in block.items] == [0, 4, 2]
    assert block.exact() == [(0, 3)]
