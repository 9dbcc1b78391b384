import functools
from dataclasses import replace

import numpy as np

from certify.sets.boxes import holds
from synth.solvers.manoeuvres import Manoeuvres
from synth.solvers.manoeuvres.easing import eased
from synth.solvers.manoeuvres.twins import backward
from synth.tuning.manoeuvres import ROUNDS
from tests.support.manoeuvres import shunting
from tests.support.synthesis import certified, run_solver, session_for


@functools.cache
def shunted():
    return run_solver(Manoeuvres(), shunting())[0]


def test_each_cell_of_the_start_goes_all_the_way():
    start, target = shunted().stages
    assert len(start.cells) > 1
    assert {cell.next for cell in start.cells} == {(target.name,)}
    certified(shunting(), shunted())


def test_a_pattern_keeps_to_the_longest_length_and_the_last_round_gives_up():
    problem = shunting(search={"max_length": 3})
    failure, _ = run_solver(Manoeuvres(), problem)
    assert (failure.length, failure.hopeless) == (3, False)
    assert run_solver(Manoeuvres(), problem, round=ROUNDS - 1)[0].hopeless


def test_easing_only_widens_boxes_and_slices_where_errors_grow():
    problem, cell = shunting(), shunted().stages[0].cells[0]
    pushes = (cell.pattern[-1],) * 20
    cell = replace(cell, pattern=pushes, tube=((cell.post,),) * len(pushes))
    easy = eased(problem, session_for(problem).plant, cell, problem.zones["G"])
    assert len(easy.tube[0]) > len(easy.tube[-1]) == 1
    for box in (box for period in easy.tube for box in period):
        assert box != cell.post and holds(box, cell.post) and holds(problem.zones["S"][0], box)
    assert holds(easy.post, cell.post) and holds(problem.zones["G"][0], easy.post)


def test_the_backward_plant_undoes_a_period():
    problem = shunting()
    plant, modes = session_for(problem).plant, np.arange(6)
    states = np.tile([[0.5], [0.3]], len(modes))
    later = plant.nominal(states, modes)[-1, :, 0]
    earlier = backward(problem, plant).nominal(later, modes)[-1, :, 0]
    assert np.allclose(earlier, states, atol=1e-4) and not np.allclose(later, states, atol=0.1)
