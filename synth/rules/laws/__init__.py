"""A law as people write it: a TOML file of conditions and patterns."""
