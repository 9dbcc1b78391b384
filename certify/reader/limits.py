"""The reader's limits. None is above the checker's, so a problem that is read can be checked."""

MAX_FILE_BYTES = 4 * 2**20
MAX_STATES = 100
MAX_NAMES = 10_000
MAX_MODES = 4096
MAX_ZONE_BOXES = 100_000
MAX_LABEL_CHARACTERS = 1000
MAX_EXPRESSION_CHARACTERS = 100_000
MAX_WORK = 2_000_000
"""Numbers, names and operations in all expressions, counted once for each mode."""
MAX_SEARCH_LENGTH = 10_000
MAX_SEARCH_DEPTH = 100
