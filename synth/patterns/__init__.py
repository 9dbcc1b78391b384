"""The searches for a pattern that takes one box to a goal."""
