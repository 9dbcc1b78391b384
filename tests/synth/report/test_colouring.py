from synth.report.colouring import Colouring
from tests.support.parted import certificate_of, parted


def test_with_a_delay_a_colour_stands_for_what_the_reading_decides():
    def colours(*patterns):
        parts = [([(0, 1)], pattern, [(0, 1)]) for pattern in patterns]
        colouring = Colouring(certificate_of(parted(parts, [(0, 1)], switching={"delay": "1"})))
        return len({colouring(tuple(pattern)) for pattern in patterns})

    assert colours("ab", "cb", "ac") == 2
    assert colours("ab", "cb", "a") == 3  # the last decides only the stage that follows
