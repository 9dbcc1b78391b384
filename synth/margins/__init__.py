"""How far one range of a problem may be widened while given rules are still proved."""
