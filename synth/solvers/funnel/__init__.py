"""Intermediate stages, for goals that no single pattern reaches."""
