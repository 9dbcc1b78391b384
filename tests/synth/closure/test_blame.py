"""Which parts are blamed for a fault."""

from types import SimpleNamespace

import numpy as np
import pytest

from certify.proof.parts.graph import Graph
from certify.proof.parts.roots import Kind
from synth.closure.blame import blame
from synth.closure.faults import Fault

SEEN = 30


def blame_along_a_chain(unseen):
    """Runs were seen in the first nodes, and the last is unsafe."""
    nodes = np.arange(SEEN + unseen)
    partition = SimpleNamespace(
        graph=Graph(len(nodes), nodes[:-1], nodes[1:]),
        is_seen=nodes < SEEN,
        kind=np.full(len(nodes), Kind.RULE),
    )
    return blame(partition, [Fault("unsafe", nodes == nodes[-1])], is_patient=True)


@pytest.mark.parametrize("unseen", [3, 30, 3000])
def test_blame_lasts_for_the_whole_of_a_false_path(unseen):
    blames = blame_along_a_chain(unseen)
    assert blames[-1] == 1
    assert blames[SEEN] > 1 / 3
    assert blames[0] < 1e-6
