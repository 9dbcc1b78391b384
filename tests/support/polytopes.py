"""Exact convex sets, by Fourier-Motzkin elimination: slow, but too plain to hide a mistake.

A set is a list of faces. The face (row, bound, strict) says row·x < bound, or <= if not strict.
"""

import math


def slab(rows, box):
    """The points x for which each row·x lies in its interval of the box."""
    faces = []
    for row, (low, high) in zip(rows, box, strict=True):
        if high != math.inf:
            faces.append((tuple(row), high, False))
        if low != -math.inf:
            faces.append((_negated(row), -low, False))
    return faces


def moved(faces, axis, step):
    return [(row, bound + row[axis] * step, strict) for row, bound, strict in faces]


def swept(faces, direction, divisor, reach):
    """The points x + t·direction/divisor, for x in the set and |t| <= reach."""
    if reach == 0:
        return faces
    lifted = [((*row, -dot(row, direction)), bound, strict) for row, bound, strict in faces]
    lifted += slab([[0] * len(direction) + [divisor]], [(-reach, reach)])
    return _without_last_axis(lifted)


def is_empty(faces):
    while faces and faces[0][0]:
        faces = _without_last_axis(faces)
    return any(bound < 0 or (bound == 0 and strict) for _, bound, strict in faces)


def meets(faces, others):
    return any(not is_empty(faces + other) for other in others)


def within(faces, others):
    """Whether the set lies within the union of the others."""
    if is_empty(faces):
        return True
    others = [other for other in others if meets(faces, [other])]
    if not others:
        return False
    first, *rest = others
    for index, (row, bound, strict) in enumerate(first):
        beyond = (_negated(row), -bound, not strict)
        if not within([*faces, *first[:index], beyond], rest):
            return False
    return True


def dot(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))


def _negated(row):
    return tuple(-entry for entry in row)


def _without_last_axis(faces):
    kept = {(row[:-1], bound, strict) for row, bound, strict in faces if row[-1] == 0}
    uppers = [face for face in faces if face[0][-1] > 0]
    lowers = [face for face in faces if face[0][-1] < 0]
    for upper, high, strict_above in uppers:
        for lower, low, strict_below in lowers:
            p, q = -lower[-1], upper[-1]
            row = tuple(p * a + q * b for a, b in zip(upper[:-1], lower[:-1], strict=True))
            kept.add((row, p * high + q * low, strict_above or strict_below))
    return list(kept)
