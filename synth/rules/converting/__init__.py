"""Tables of rules, made from Python objects: decision trees, and any function."""
