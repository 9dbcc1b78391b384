"""The claims. Each is a generator of faults, and holds if it yields none.

At each decision some shift of the true state is in a `from` of the chosen cell. `enclosure` and
`periodic` carry it to `post`, and arrival and `cover` make that true again at the next decision.
So every run is a path from an entry of the graph.
"""
