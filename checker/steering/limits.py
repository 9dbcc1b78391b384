"""The limits on a certificate, each far above real use. They only bound work."""

# A file past one of these is malformed.

FILE_BYTES = 256 * 2**20
CELLS = 1_000_000  # and parts
PATTERN = 100_000  # periods of a pattern
SLICES = 10_000  # of a period
VARIABLES = 256  # states, parameters, disturbances and outputs, each
MODES = 10_000
VISITS = 1_000  # zones to visit
DIGITS = 1_000  # characters of a number, and the size of its decimal exponent
NESTING = 200  # brackets, calls, signs and exponents within each other
POWER = 10_000  # size of an integer exponent in an expression
CONSTANT_BITS = 100_000  # of a numerator or denominator that rational arithmetic gives
ALL_BITS = 200_000_000  # the same, summed over the constants of all the modes
MODE_TEXT = 1_000_000  # characters in the definitions, dynamics and entries of a mode
ALL_TEXT = 10_000_000  # the same, summed over the modes
NODES = 5_000_000  # variables and distinct sub-expressions, summed over the modes
ANGLES = 16  # periodic states
FRAMES = 100_000
FRAME_BITS = 200_000  # of the entries of one frame's matrix, summed
HOLDS = 10_000

# Past these a file is still well formed.
DERIVATIVES = 600_000  # partial ones, of all sub-expressions; past it a cell is unconfirmed
FAILURES = 20  # of one claim, after which the rest of it is left untried
MAGNITUDE_BITS = 262_144  # a bound above 2 to this power leaves a claim unconfirmed
SMALLNESS_BITS = 16_384  # a bound within 2 to minus this power of 0 is rounded outward to that
FRACTION_BITS = 600  # of a bound that is kept exact; a longer one is rounded outward
PRECISION = 128  # bits of Arb's arithmetic, where steering does not choose them
SHIFTS = 1_000  # whole turns that a sensor error spans; past it every angle is taken as possible
DETAIL = 1_000  # characters of a failure's detail
TERMS = 1_000  # of a polynomial by which an identity is decided; past it, it is not confirmed
