import random

import numpy as np
import pytest

from certify.sets.boxes import meets
from tests.support.lattices import exact
from tests.support.laws import closure_of, heater


def assert_edges_are_those_of_the_present_posts(partition):
    """For a law with one stage, and no hole or angle."""
    boxes, posts = exact(partition.forest.boxes), exact(partition.posts)
    leaves = np.flatnonzero(partition.forest.is_leaf).tolist()
    expected = {
        (p, leaf) for p in partition.parts for leaf in leaves if meets(posts[p], boxes[leaf])
    }
    assert set(zip(partition.graph.sources, partition.graph.targets, strict=True)) == expected
    assert set(partition.parts) == {leaf for _, leaf in expected} | set(
        *partition.entries.nonzero()
    )


@pytest.mark.parametrize("seed", range(3))
def test_no_edge_outlives_a_cut_or_a_new_post(seed):
    closure, chance = closure_of(heater({"S": [[-9, 9]]})), random.Random(seed)
    partition = closure.partition
    for _ in range(8):
        partition.close()
        assert_edges_are_those_of_the_present_posts(partition)
        parts = partition.parts
        one, other = (np.array([chance.choice(parts)]) for _ in range(2))
        findings = [own[one] & False for own in partition.findings]
        partition.record(one, findings, partition.posts[other], np.array([False]))
        partition.split(other, np.array([0]), partition.forest.boxes[other, :, 0].sum(axis=1) // 2)


def test_a_post_beyond_the_domain_is_lost():
    partition = closure_of(heater()).partition
    partition.close()
    leaf, limits = partition.parts[:1], partition.setting.lattice.limits
    for post, is_lost in ((limits, False), (limits + 1, True)):
        partition.record(leaf, [own[leaf] for own in partition.findings], post[None], False)
        assert partition.is_lost[leaf] == is_lost
