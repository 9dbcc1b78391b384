"""The reader's limits. None is above the checker's, so a problem that is read can be checked."""

MAX_FILE_BYTES = 4 * 2**20
MAX_STATES = 100
MAX_UNCERTAIN = 100
"""Parameters, and likewise disturbances."""
MAX_PERIODIC = 16
MAX_OUTPUTS = 100
MAX_PERIODS = 100_000
"""Of a hold, and of the delay."""
MAX_VISITS = 1000
MAX_NAMES = 10_000
MAX_MODES = 4096
MAX_ZONE_BOXES = 100_000
MAX_LABEL_CHARACTERS = 1000
MAX_EXPRESSION_CHARACTERS = 100_000
MAX_NESTED_REWRITES = 64
"""Calls such as `if`, one within another. Each takes several frames of Python's stack."""
MAX_MODE_CHARACTERS = 200_000
"""Of the constants, definitions and dynamics, with the expressions of any one mode."""
MAX_EXPANDED_CHARACTERS = 5_000_000
"""Of all expressions, each counted in every mode and every bound that it is part of."""
MAX_SEARCH_LENGTH = 10_000
MAX_SEARCH_DEPTH = 100
