"""The parts of `compare`: expressions, zones and the objective, each by its meaning."""
