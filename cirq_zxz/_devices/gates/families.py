"""The families of one-qubit gates that a target can name, and how a circuit is written in each."""

import math
import sys
from collections.abc import Collection
from typing import Any

import cirq
import numpy as np

from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.circuit.sweep import swept
from cirq_zxz._core.linalg.euler import fewest_rotations, phase_factor, snapped_exponents
from cirq_zxz._core.linalg.paulis import X, basis_of
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._devices.gates.aqt import Aqt
from cirq_zxz._devices.gates.clifford_t import CLIFFORD_T_GATES, clifford_t_operations
from cirq_zxz._devices.gates.epochs import batched_operations
from cirq_zxz._devices.gates.ionq import IonQ, ionq_entangler, ionq_gates
from cirq_zxz._devices.gates.native_gates import NATIVE_GATES, PARTIAL_CZ, NativeGate
from cirq_zxz._devices.gates.partial_cz import for_partial_cz
from cirq_zxz._devices.gates.prx import move_z_on, prx_gates
from cirq_zxz._devices.gates.pulses import pulse_sequence
from cirq_zxz._devices.gates.rotations import POWER_GATES, phased_x_gates
from cirq_zxz._devices.gates.sequence import GateSequence, pair_places
from cirq_zxz._passes.clifford_t.pipeline import TGates
from cirq_zxz._passes.pipeline import TwoQubitGates
from cirq_zxz._passes.program.objective import Objective

_PULSE = cirq.PhasedXPowGate(exponent=0.3, phase_exponent=0.1)
# Gates in time order, and the phase that they lack, in half turns.
_Run = tuple[list[cirq.Gate], float]


class GateFamily:
    """Powers of X, Y and Z. The other families override what differs."""

    classes: tuple[type[cirq.Gate], ...] = POWER_GATES
    entanglers: Collection[str] = NATIVE_GATES  # The names of those that it can be used with.
    objective: type[Objective] = TwoQubitGates
    emit = staticmethod(batched_operations)
    takes_symbols = True
    measures_once = False  # Whether its machines read each qubit only at the end.

    def samples(self) -> list[cirq.Gate]:
        """One-qubit gates to probe a device with. If it accepts them all, it has this family."""
        return [kind(exponent=0.3) for kind in POWER_GATES]

    def sample_entangler(self, entangler: NativeGate) -> cirq.Gate:
        return entangler.gate(0.3)

    def has(self, gate: cirq.Gate | None, entangler: NativeGate) -> bool:
        if isinstance(gate, self.classes):
            return True
        return isinstance(gate, entangler.family) if entangler.family else gate == entangler.gate(0)

    def keeps_symbolic(self, gate: cirq.Gate) -> bool:
        """Whether a gate with symbols is better left whole than written as rotations."""
        return False

    def symbolic(self, axis: int, exponent: Any) -> tuple[cirq.Gate, Array | None]:
        """The power of X, Y or Z (axis 0, 1 or 2) as basis·gate·basis†. The basis may be None."""
        return POWER_GATES[axis](exponent=exponent), None

    def sequence(self, layers: Layers, entangler: NativeGate) -> GateSequence:
        layers = (
            for_partial_cz(layers) if entangler is PARTIAL_CZ else swept(layers, entangler.frame)
        )
        n, count, tolerance = layers.num_wires, len(layers.kinds), layers.tolerance / np.pi
        *arrays, phases = snapped_exponents(layers.slots, tolerance)
        exponents = [array.tolist() for array in arrays]
        self._adjust(layers, entangler, exponents)
        pairs, angles = pair_places(layers.pairs, n), layers.angles.tolist()
        gates: list[cirq.Gate] = []
        places: list[int] = []
        for slot, (wire, a, b, c) in enumerate(
            zip(layers.slot_wires.tolist(), *exponents, strict=True)
        ):
            run, phase = self._run(a, b, c, tolerance)
            if phase:
                phases[slot] += phase
            gates += run
            places += [wire] * len(run)
            if slot < 2 * count and slot & 1:
                gates.append(entangler.gate(angles[slot // 2]))
                places.append(pairs[slot // 2])
        return GateSequence(gates, places, phase_factor(phases))

    def _adjust(self, layers: Layers, entangler: NativeGate, exponents: list[list[float]]) -> None:
        """May move rotations from one slot to another, before they become gates."""

    def _run(self, a: float, b: float, c: float, tolerance: float) -> _Run:
        """The gates for Z^c·X^b·Z^a."""
        rotations, phase = fewest_rotations(cirq.unitary(_phased_xz(a, b, c)), tolerance)
        return [POWER_GATES[axis](exponent=exponent) for axis, exponent in rotations], phase


class _PhasedXZ(GateFamily):
    classes = cirq.PhasedXZGate, cirq.PhasedXPowGate, *POWER_GATES

    def samples(self) -> list[cirq.Gate]:
        return [cirq.PhasedXZGate(x_exponent=0.3, z_exponent=0.2, axis_phase_exponent=0.1)]

    def keeps_symbolic(self, gate: cirq.Gate) -> bool:
        return isinstance(gate, cirq.PhasedXZGate)

    def symbolic(self, axis: int, exponent: Any) -> tuple[cirq.Gate, Array | None]:
        x, z = (0, exponent) if axis == 2 else (exponent, 0)
        return cirq.PhasedXZGate(x_exponent=x, z_exponent=z, axis_phase_exponent=axis % 2 / 2), None

    def _run(self, a: float, b: float, c: float, tolerance: float) -> _Run:
        if b > tolerance:
            return [_phased_xz(a, b, c)], 0
        return [_phased_xz(0, 0, a + c)] if abs(math.remainder(a + c, 2)) > tolerance else [], 0


class _PhasedX(GateFamily):
    classes = cirq.PhasedXPowGate, cirq.ZPowGate

    def samples(self) -> list[cirq.Gate]:
        return [_PULSE, cirq.Z**0.3]

    def symbolic(self, axis: int, exponent: Any) -> tuple[cirq.Gate, Array | None]:
        if axis == 2:
            return super().symbolic(axis, exponent)
        return cirq.PhasedXPowGate(phase_exponent=axis / 2, exponent=exponent), None

    def sequence(self, layers: Layers, entangler: NativeGate) -> GateSequence:
        if entangler.name == "ms":
            return pulse_sequence(layers, Aqt())  # Its few pulses suit any device with these gates.
        return super().sequence(layers, entangler)

    def _run(self, a: float, b: float, c: float, tolerance: float) -> _Run:
        return phased_x_gates(a, b, c, tolerance), 0


class _Prx(GateFamily):
    classes = (cirq.PhasedXPowGate,)
    _adjust, _run = staticmethod(move_z_on), staticmethod(prx_gates)

    def samples(self) -> list[cirq.Gate]:
        return [_PULSE]

    def symbolic(self, axis: int, exponent: Any) -> tuple[cirq.Gate, Array | None]:
        # There is no Z gate, so that is a pulse about X in another basis.
        pulse = cirq.PhasedXPowGate(phase_exponent=axis % 2 / 2, exponent=exponent)
        return pulse, dagger(basis_of(X)) if axis == 2 else None


class _Gpi(GateFamily):
    entanglers, takes_symbols, measures_once = ("ms", "zz"), False, True
    sample_entangler = staticmethod(lambda entangler: ionq_entangler(entangler, 0.3))

    def samples(self) -> list[cirq.Gate]:
        # Without that package loaded, no device can have named its gates.
        ionq = sys.modules.get("cirq_ionq")
        return [ionq.GPIGate(phi=0.1), ionq.GPI2Gate(phi=0.1)] if ionq else []

    def has(self, gate: cirq.Gate | None, entangler: NativeGate) -> bool:
        return isinstance(gate, ionq_gates(entangler))

    def sequence(self, layers: Layers, entangler: NativeGate) -> GateSequence:
        return pulse_sequence(layers, IonQ(entangler))


class _CliffordT(GateFamily):
    entanglers, objective, takes_symbols = ("cnot",), TGates, False
    emit = staticmethod(clifford_t_operations)

    def samples(self) -> list[cirq.Gate]:
        return [cirq.H, cirq.T]

    def has(self, gate: cirq.Gate | None, entangler: NativeGate) -> bool:
        return gate in CLIFFORD_T_GATES.values()


# In order of preference, for a device that has several.
FAMILIES = {
    "phased_xz": _PhasedXZ(),
    "phased_x": _PhasedX(),
    "rotations": GateFamily(),
    "prx": _Prx(),
    "gpi": _Gpi(),
    "clifford_t": _CliffordT(),
}


def _phased_xz(a: float, b: float, c: float) -> cirq.Gate:
    """Z^c·X^b·Z^a."""
    return cirq.PhasedXZGate(
        x_exponent=b,
        z_exponent=math.remainder(a + c, 2),
        axis_phase_exponent=math.remainder(-a, 2),
    )
