"""The proofs of many cells from one flow.

The flow starts from a block that holds all the cells. Its affine forms say where each solution is,
given its place in that block, so the bounds for one cell cost one small matrix product. Arb rounds
the forms outward to integers, and all that follows is exact integer arithmetic.
"""

from certify.proof.shared.proving import Claim, prove_together

__all__ = ["Claim", "prove_together"]
