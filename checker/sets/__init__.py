"""The geometry of the claims: unions of boxes, frames, angles and zones.

A box *holds* a set if it contains it. X⁺ is X widened by the errors of a reading. A *shift* moves a
periodic state by whole turns, and to *wrap* it is to shift it into the range of its readings.
"""
