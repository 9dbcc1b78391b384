"""The limits on a certificate, each far above real use. A file past one is malformed."""

FILE_BYTES = 256 * 2**20
CELLS = 2_000_000
PATTERN = 100_000  # periods of one pattern
SLICES = 10_000  # of one period
VARIABLES = 256  # states, parameters and disturbances, each
MODES = 10_000
VISITS = 1_000  # zones to visit
DIGITS = 1_000  # characters of a number, and the size of its decimal exponent
NESTING = 200
POWER = 10_000  # size of an integer exponent in an expression
CONSTANT_BITS = 100_000  # of a numerator or denominator that rational arithmetic gives
OPERATIONS = 200_000  # in the expressions of one mode, each definition counted once
ALL_OPERATIONS = 5_000_000  # the same, summed over the modes


class MalformedError(ValueError):
    """The file breaks the format, or is past a limit."""
