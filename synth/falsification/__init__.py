"""Runs in which given rules break their objective: finding one, confirming it, and replaying it.

    search ─► scripts ─► conditions ─► replay ─► breach ─► rigour
    rough floats         exact         accurate floats     Arb

A run that is found shows that the rules are wrong. Finding none shows nothing.
"""
