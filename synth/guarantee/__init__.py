"""What follows from a verified certificate, beyond what the checker states.

Every run from a start zone is a path in the graph of parts, and keeps to the tubes along it. So
what holds of all paths holds of all runs. `consequences.py` gathers the figures.
"""
