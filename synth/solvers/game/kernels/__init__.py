"""The game's inner loops, compiled by Numba. Importing this package imports Numba."""
