"""Reading a problem as a person writes it, into the exact model."""
