"""The two-qubit gates that a target can name, and how each relates to a kind of the core."""

from collections.abc import Callable

import attrs
import cirq
import numpy as np

from cirq_zxz._core.circuit.entanglers import Kind
from cirq_zxz._core.linalg.paulis import ID, H, Z
from cirq_zxz._core.linalg.stacks import Array


@attrs.frozen(eq=False)
class Entangler:
    name: str
    kind: Kind
    gate: Callable[[float], cirq.Gate]  # From the core's angle.
    frame: Array | None = None  # A pair of one-qubit gates, with kind = frame·gate·frame.


def _sycamore(angle: float) -> cirq.Gate:
    import cirq_google  # Takes a second, which other targets are spared.

    return cirq_google.SYC


# In order of preference, for a device that offers several and has no calibration.
ENTANGLERS = {
    entangler.name: entangler
    for entangler in (
        Entangler("ms", Kind.ZZ, cirq.ms, np.array([H, H])),
        Entangler("cz", Kind.CZ, lambda angle: cirq.CZ),
        Entangler("cnot", Kind.CZ, lambda angle: cirq.CNOT, np.array([ID, H])),
        Entangler("sqrt_iswap", Kind.SQRT_ISWAP, lambda angle: cirq.SQRT_ISWAP),
        Entangler(
            "sqrt_iswap_inv", Kind.SQRT_ISWAP, lambda angle: cirq.SQRT_ISWAP_INV, np.array([Z, ID])
        ),
        Entangler("sycamore", Kind.SYC, _sycamore),
    )
}
