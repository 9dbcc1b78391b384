"""Words keep every rule of [switching], in whatever order they are chosen."""

import itertools
import random
from dataclasses import replace

from certify.model.switching import Hold, Switching
from certify.proof.parts.switching import delay_is_kept
from synth.solvers.law.words import Words
from tests.support.examples import examples
from tests.support.problems import thermostat

PROBLEM = thermostat(modes={label: {"u": number} for number, label in enumerate("abc")})


def random_switching(chance):
    holds = [
        Hold(tuple(chance.sample("abc", chance.randint(1, 2))), chance.randint(1, 5))
        for _ in range(chance.randint(0, 3))
    ]
    forbid = [tuple(chance.choices("abc", k=2)) for _ in range(chance.choice([0, 0, 1, 4]))]
    return Switching(tuple(holds), tuple(forbid), chance.choice([0, 0, 1, 2, 3]))


def all_orders(words, memory, depth):
    """The modes of each sequence of so many patterns."""
    if not depth:
        yield ""
        return
    patterns = [words.pattern(memory, word) for word in memory.words]
    assert patterns
    assert all(patterns)
    assert delay_is_kept(words.delay, patterns)
    for word, pattern in zip(memory.words, patterns, strict=True):
        assert word in words.all
        own = "".join(words.labels[mode] for mode in pattern)
        yield from (own + rest for rest in all_orders(words, words.after[word.mode], depth - 1))


def test_no_order_of_words_breaks_a_hold_a_forbidden_pair_or_the_delay():
    chance, usable = random.Random(0), 0
    for _ in range(examples(200)):
        switching = random_switching(chance)
        problem = replace(PROBLEM, switching=switching)
        words = Words(problem, range(3), chance.randint(1, 3), chance.random() < 0.5)
        assert words.are_usable or switching.forbid
        usable += words.are_usable
        for first in words.firsts() if words.are_usable else ():
            for modes in all_orders(words, first, 3):
                assert not set(itertools.pairwise(modes)) & set(switching.forbid), switching
                for hold in switching.holds:
                    *ended, _ = "".join("x" if m in hold.modes else " " for m in modes).split(" ")
                    assert all(len(run) >= hold.periods for run in ended if run), switching
    assert usable


def test_there_are_no_words_if_each_order_comes_to_a_dead_end():
    forbid = tuple(pair for pair in itertools.product("abc", repeat=2) if pair[0] >= pair[1])
    assert not Words(
        replace(PROBLEM, switching=Switching((), forbid)), range(3), 1, True
    ).are_usable
