"""Cirq's matrices, without the time that its protocols take for the commonest gates."""

import cmath
import functools
import math
from typing import Any, TypeGuard

import cirq
import numpy as np
from cirq.circuits.qasm_output import QasmUGate

from cirq_zxz._core.linalg.paulis import X_AXIS, Y_AXIS, Z_AXIS
from cirq_zxz._core.linalg.stacks import Array, direct_sum, qubit_count
from cirq_zxz._core.pauli.pairs import PRODUCTS

# Up to this size, a gate's matrix is cheap enough to be the judge of its decomposition.
MAX_CHECKED_QUBITS = 8
# Cirq works the matrices of these gates out from their angles, so they need no check.
_EXACT_MODULES = {
    type(gate).__module__
    for gate in (
        cirq.H,
        cirq.X,
        cirq.SWAP,
        cirq.ZZ,
        cirq.CCX,
        QasmUGate(0, 0, 0),
        cirq.PhasedXZGate.from_zyz_exponents(0, 0, 0),
    )
}
_ONE = cirq.ProductOfSums([1])
# For each class of gate: its eigenphases in half turns, and the projectors that go with them.
_SPECTRA: dict[Any, tuple[tuple[float, ...], Array]] = {}


def is_exact(gate: cirq.Gate | None) -> bool:
    return type(gate).__module__ in _EXACT_MODULES


def is_plain_power(gate: cirq.Gate | None) -> TypeGuard[cirq.EigenGate]:
    """Whether it is one of Cirq's common gates, raised to a number."""
    return (
        is_exact(gate)
        and isinstance(gate, cirq.EigenGate)
        and isinstance(gate.exponent, int | float)
    )


def matrix_of(op: cirq.Operation) -> Array | None:
    """None if it has none. The result may be shared, and must not be changed."""
    if (matrix := quick_matrix(op.gate)) is None:
        matrix = cirq.unitary(op, None)
    return None if matrix is None else np.asarray(matrix, complex)


def quick_matrix(gate: Any) -> Array | None:
    """For common gates with angles in double precision, which need no check."""
    kind: Any = type(gate)
    if kind is cirq.PhasedXZGate:
        return _phased_xz(gate.x_exponent, gate.z_exponent, gate.axis_phase_exponent)
    if kind is QasmUGate:
        return _u(gate.theta, gate.phi, gate.lmda)
    if kind is cirq.ControlledGate and gate.control_values == _ONE:
        inner = quick_matrix(gate.sub_gate)
        return None if inner is None else direct_sum([np.eye(len(inner)), inner])
    if not is_plain_power(gate):
        return None
    if kind not in _SPECTRA:
        turns, spaces = zip(*gate._eigen_components(), strict=True)
        _SPECTRA[kind] = turns, np.stack(spaces, axis=2).astype(complex)
    return _power(kind, gate.exponent, float(gate.global_shift))


def axes_of(matrix: Array) -> tuple[int, ...]:
    """The Paulis that a pair commutes with. Of other sizes, only a diagonal has any."""
    if len(matrix) == 4:
        return _pair_axes(matrix.tobytes())
    is_diagonal = np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal())
    return (Z_AXIS,) * qubit_count(matrix) if is_diagonal else ()


@functools.lru_cache(maxsize=2**10)
def _pair_axes(entries: bytes) -> tuple[int, ...]:
    matrix, paulis = np.frombuffer(entries, complex).reshape(4, 4), PRODUCTS[[8, 4, 12, 2, 1, 3]]
    commutes = (paulis @ matrix == matrix @ paulis).reshape(2, 3, 16).all(axis=2).tolist()
    return tuple([(Z_AXIS, X_AXIS, Y_AXIS, 0)[[*own, True].index(True)] for own in commutes])


@functools.lru_cache(maxsize=2**12)
def _power(kind: Any, exponent: float, shift: float) -> Array:
    turns, spaces = _SPECTRA[kind]
    return np.asarray(spaces.dot([1j ** (2 * exponent * (turn + shift)) for turn in turns]))


def _u(theta: Any, phi: Any, lmda: Any) -> Array | None:
    if not isinstance(theta + phi + lmda, int | float):
        return None
    cos, sin = math.cos(math.pi * theta / 2), math.sin(math.pi * theta / 2)
    after, before = cmath.rect(1, math.pi * phi), cmath.rect(1, math.pi * lmda)
    return np.array([[cos, -sin * before], [sin * after, cos * after * before]])


def _phased_xz(x: Any, z: Any, axis: Any) -> Array | None:
    if not isinstance(x + z + axis, int | float):
        return None
    turn, phase = cmath.rect(1, math.pi * axis), cmath.rect(1, math.pi * z)
    flip = (1 - cmath.rect(1, math.pi * x)) / 2
    return np.array([[1 - flip, flip / turn], [flip * turn * phase, (1 - flip) * phase]])


def paulis_of(gate: cirq.Gate | None) -> list[int]:
    """Those of a phasor that acts on all its qubits. Any other gate has none."""
    if type(gate) is not cirq.PauliStringPhasorGate or gate.dense_pauli_string.coefficient != 1:
        return []
    paulis = [(0, 1, 3, 2)[index] for index in gate.dense_pauli_string.pauli_mask.tolist()]
    return paulis if all(paulis) else []
