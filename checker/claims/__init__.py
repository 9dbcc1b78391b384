"""Every claim but `enclosure`. Each is a generator of faults, and holds if it yields none."""
