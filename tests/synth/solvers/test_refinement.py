from certify.certificate.model import Cell
from synth.patterns.finding import Finding, NearMiss
from synth.solvers.protocol import Failure
from synth.solvers.refinement import Refinement
from synth.solvers.tiles import Guess, Tile
from tests.support.problems import box

FOUND = Finding([[0]])


class ReadyMade(Refinement):
    """Proves the boxes up to a width, and halves the others with the same pattern."""

    def __init__(self, guesses, width, depth):
        super().__init__(guesses=guesses)
        self.width, self.depth, self.batches = width, depth, []

    def prove(self, guesses):
        self.batches.append(len(guesses))
        sides = [guess.tile.box[0] for guess in guesses]
        return [
            Cell(((a, b),), ("m",), (), (), ()) if b - a <= self.width else NearMiss("target")
            for a, b in sides
        ]

    def unproved(self, guess, miss):
        halves = guess.tile.split((), self.depth)
        self.guesses += [Guess(half, guess.finding) for half in halves]
        return None if halves else Failure(guess.tile.box, "depth", miss=miss)


def guess(*ends, parts=()):
    return Guess(Tile.whole(box(*ends)), FOUND, parts)


def test_failed_proofs_are_split_and_proved_a_level_at_a_time():
    loop = ReadyMade([guess(0, 4)], width=1, depth=2)
    assert loop.run() is None
    assert [cell.box for cell in loop.cells] == [box(n, n + 1) for n in range(4)]
    assert loop.batches == [1, 2, 4]


def test_a_policy_that_gives_up_ends_the_loop():
    failure = ReadyMade([guess(0, 4)], width=1, depth=1).run()
    assert (failure.box, failure.miss) == (box(0, 2), NearMiss("target"))


def test_a_merged_guess_falls_back_on_its_parts_without_a_split():
    loop = ReadyMade([guess(0, 3, parts=(guess(0, 1), guess(1, 3)))], width=2, depth=0)
    assert loop.run() is None
    assert [cell.box for cell in loop.cells] == [box(0, 1), box(1, 3)]


def test_by_default_a_tile_with_no_pattern_is_lost():
    loop = ReadyMade([guess(0, 1)], width=1, depth=0)
    loop.pending = [Tile.whole(box(5, 6))]
    assert loop.run() is None
    assert [cell.box for cell in loop.cells] == [box(0, 1)]
