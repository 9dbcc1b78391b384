import numpy as np
import pytest

from certify.proof.parts.forest import Forest
from certify.sets.boxes import covers, meets
from tests.support.lattices import exact, random_boxes

ROOTS = np.array([[[-8, -8], [8, 8]], [[0, 2], [12, 2]]])


def grown(chance):
    forest = Forest(ROOTS)
    for _ in range(5):
        leaves = np.flatnonzero(forest.is_leaf)
        axes = chance.integers(2, size=len(leaves))
        low, high = forest.boxes[leaves, :, axes].T
        wide = high - low > 1
        forest.split(leaves[wide], axes[wide], chance.integers(low[wide] + 1, high[wide]))
    return forest


@pytest.mark.parametrize("seed", range(3))
def test_the_leaves_make_up_their_root_and_a_descent_finds_just_those_that_are_met(seed):
    chance = np.random.default_rng(seed)
    forest, queries = grown(chance), random_boxes(chance, 40, 10, 5)
    leaves, boxes = np.flatnonzero(forest.is_leaf).tolist(), exact(forest.boxes)
    for root, whole in enumerate(exact(ROOTS)):
        own = [boxes[leaf] for leaf in leaves if forest.root[leaf] == root]
        assert covers(own, whole)
        assert all(covers([whole], each) for each in own)

    def pairs(nodes):
        return [
            (p, n) for p, one in enumerate(exact(queries)) for n in nodes if meets(one, boxes[n])
        ]

    found = forest.descend(queries, *np.array(pairs([0, 1])).T)
    assert sorted(zip(*found, strict=True)) == pairs(leaves)


@pytest.mark.parametrize(("node", "cut"), [(0, 1), (2, -8), (2, 0), (2, 5)])
def test_a_cut_that_is_not_through_a_leaf_is_refused(node, cut):
    forest = Forest(ROOTS)
    forest.split(*np.array([[0], [0], [0]]))
    with pytest.raises(ValueError, match="through a leaf"):
        forest.split(*np.array([[node], [0], [cut]]))
