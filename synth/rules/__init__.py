"""A controller that already exists: its table of rules, and proving it again."""
