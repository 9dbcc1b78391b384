"""The geometry of the claims: unions of boxes, frames, angles and zones."""
