"""The certificate: its exact model, and its JSON."""
