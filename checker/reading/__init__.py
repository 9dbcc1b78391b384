"""From bytes to a well-formed certificate. A breach of the format is a ValueError."""
