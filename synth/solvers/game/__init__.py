"""The game on a grid: a solver that gets better with time.

It is abstraction-based synthesis, in floats, as in SCOTS (Rungger and Zamani, HSCC 2016). Only
the moves that the controller ends up using are proved.

    resolution   a grid for each level           actions        which patterns are moves
    blocks       which cells share a model       linearisation  those models
    abstraction  all that, as arrays             fixed_points   who wins, and in how many ticks
    play         the fixed points of each goal   extraction     few boxes for what the start needs
    proving      their proofs                    controller     stages, and play again if one fails

Numba is imported only once a game is played.
"""

from synth.solvers.game.solver import Game

__all__ = ["Game"]
