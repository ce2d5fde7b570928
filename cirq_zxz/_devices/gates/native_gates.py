"""The two-qubit gates that a target can name, and how each relates to an entangler of the core."""

from collections.abc import Callable

import attrs
import cirq
import numpy as np

from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.entanglers.iswap import ISWAP
from cirq_zxz._core.entanglers.sqrt_iswap import SQRT_ISWAP
from cirq_zxz._core.entanglers.sycamore import SYC
from cirq_zxz._core.entanglers.zz import ZZ
from cirq_zxz._core.linalg.paulis import ID, H, Z
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.two_qubit.entangler import Entangler


@attrs.frozen(eq=False)
class NativeGate:
    name: str
    core: Entangler
    gate: Callable[[float], cirq.Gate]  # From the core's angle.
    frame: Array | None = None  # A pair of one-qubit gates, with core = frame·gate·frame.
    family: type[cirq.Gate] | None = None  # The class of a tunable gate.


def _zz(angle: float) -> cirq.Gate:
    return cirq.ZZPowGate(exponent=2 * angle / np.pi, global_shift=-0.5)


def _partial_cz(angle: float) -> cirq.Gate:
    return cirq.CZ if abs(angle) == np.pi / 4 else cirq.CZPowGate(exponent=-4 * angle / np.pi)


def _sycamore(angle: float) -> cirq.Gate:
    import cirq_google  # Takes a second, which other targets are spared.

    return cirq_google.SYC


# It needs Z rotations too, which `for_partial_cz` adds.
PARTIAL_CZ = NativeGate("partial_cz", ZZ, _partial_cz, None, cirq.CZPowGate)

# In order of preference, for a device that offers several and has no calibration.
NATIVE_GATES = {
    entangler.name: entangler
    for entangler in (
        NativeGate("ms", ZZ, cirq.ms, np.array([H, H]), cirq.XXPowGate),
        PARTIAL_CZ,
        NativeGate("cz", CZ, lambda angle: cirq.CZ),
        NativeGate("cnot", CZ, lambda angle: cirq.CNOT, np.array([ID, H])),
        NativeGate("sqrt_iswap", SQRT_ISWAP, lambda angle: cirq.SQRT_ISWAP),
        NativeGate(
            "sqrt_iswap_inv", SQRT_ISWAP, lambda angle: cirq.SQRT_ISWAP_INV, np.array([Z, ID])
        ),
        NativeGate("iswap", ISWAP, lambda angle: cirq.ISWAP),
        NativeGate("sycamore", SYC, _sycamore),
        NativeGate("zz", ZZ, _zz, None, cirq.ZZPowGate),
    )
}
