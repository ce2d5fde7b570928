"""The optimizer's algebra: CNOTs beside a Hadamard merge into the multiplexor beyond it."""

from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.walsh import parity_signs


def absorb_cnots(u1: Array, before: int, after: int) -> Array:
    """The new second block of a multiplexor U0 ⊕ U1 that stands between two Hadamards.

    A CNOT onto the select qubit passes a Hadamard as a CZ, and that CZ is the multiplexor I ⊕ Z.
    `before` and `after` are masks of the controls of the CNOTs on either side. U0 stays as it is.
    """
    dimension = u1.shape[-1]
    return parity_signs(after, dimension)[:, None] * u1 * parity_signs(before, dimension)
