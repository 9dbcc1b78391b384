"""A verified controller as C."""
