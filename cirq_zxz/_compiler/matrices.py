"""The matrices of Cirq's common gates, computed straight from their angles.

`cirq.unitary` is slow for a program of many small gates, and its result must be checked, since any
gate may return anything. For the common gates we know the formulas, so neither is needed.
"""

import cmath
import functools
import math
import operator
from typing import Any

import cirq
import numpy as np
from cirq.circuits.qasm_output import QasmUGate

from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.linalg.paulis import X_AXIS, Y_AXIS, Z_AXIS
from cirq_zxz._core.linalg.stacks import Array, direct_sum, is_exactly_diagonal, qubit_count
from cirq_zxz._gates.synthesized_gate import SynthesizedGate
from cirq_zxz._methods.pauli.pairs import PRODUCTS

# Up to this size, a gate's matrix is cheap enough to check its decomposition against.
MAX_CHECKED_QUBITS = 8
MATRIX_GATES = SynthesizedGate, cirq.MatrixGate

# A common gate's class and its angles, which fix its matrix. Gates themselves are no safe keys for
# a cache: IonQ's MS gates are equal whatever their angles.
Signature = tuple[type, tuple[Any, ...]]

_COMMON_MODULES = {
    kind.__module__
    for kind in (cirq.HPowGate, type(cirq.X), cirq.SwapPowGate, cirq.ZZPowGate, cirq.CCXPowGate)
} | {QasmUGate.__module__, cirq.PhasedXZGate.__module__}
_DOUBLES = {int, float, np.float64}
_MAX_ANGLE = 1e100  # Below this no formula overflows. NaN is not below it either.
_ONE = cirq.ProductOfSums([1])
# By a gate's class: what reads its angles, or None if it is not common.
_READERS: dict[type, Any] = {
    cirq.PhasedXZGate: operator.attrgetter("x_exponent", "z_exponent", "axis_phase_exponent"),
    QasmUGate: operator.attrgetter("theta", "phi", "lmda"),
}
# By the class of an `EigenGate`: its eigenphases in half turns, and their projectors.
_SPECTRA: dict[type, tuple[tuple[float, ...], Array]] = {}


def is_common(gate: cirq.Gate | None) -> bool:
    return type(gate).__module__ in _COMMON_MODULES


def signature_of(gate: Any) -> Signature | None:
    """The signature of a common gate with plain numbers as angles, also under single controls."""
    kind: Any = type(gate)
    if kind not in _READERS:
        _register(gate)
    if read := _READERS[kind]:
        angles = read(gate)
        is_plain = _DOUBLES.issuperset(map(type, angles)) and math.hypot(*angles) < _MAX_ANGLE
        return (kind, angles) if is_plain else None
    if kind is cirq.ControlledGate and gate.control_values == _ONE:
        inner = signature_of(gate.sub_gate)
        return inner and (kind, inner)
    return None


def common_op(signature: Signature) -> MatrixOp:
    matrix = _matrix(*signature)
    return MatrixOp(tuple(range(qubit_count(matrix))), matrix, axes_of(matrix))


def quick_matrix(gate: cirq.Gate | None) -> Array | None:
    """The matrix of a gate that has a signature. It may be shared, and must not be changed."""
    signature = signature_of(gate)
    return None if signature is None else _matrix(*signature)


def matrix_of(op: cirq.Operation) -> Array | None:
    """The matrix of any operation, or None if it has none. It must not be changed."""
    if (matrix := quick_matrix(op.gate)) is None:
        matrix = cirq.unitary(op, None)
    return None if matrix is None else np.asarray(matrix, complex)


def axes_of(matrix: Array) -> tuple[int, ...]:
    """A matrix's `Op.axes`. A pair is tested against X, Y and Z, and other sizes only against Z."""
    if len(matrix) == 4:
        return _pair_axes(matrix.tobytes())
    return (Z_AXIS,) * qubit_count(matrix) if is_exactly_diagonal(matrix) else ()


def paulis_of(gate: cirq.Gate | None) -> list[int]:
    """The string of a `PauliStringPhasorGate` without identities. Empty for any other gate."""
    if type(gate) is not cirq.PauliStringPhasorGate or gate.dense_pauli_string.coefficient != 1:
        return []
    mask = gate.dense_pauli_string.pauli_mask.tolist()
    return [(X_AXIS, Y_AXIS, Z_AXIS)[index - 1] for index in mask] if all(mask) else []


def _register(gate: Any) -> None:
    reader = None
    if is_common(gate) and isinstance(gate, cirq.EigenGate):
        turns, projectors = zip(*gate._eigen_components(), strict=True)
        _SPECTRA[type(gate)] = turns, np.stack(projectors, axis=2).astype(complex)
        reader = operator.attrgetter("exponent", "global_shift")
    _READERS[type(gate)] = reader


def _matrix(kind: Any, angles: tuple[Any, ...]) -> Array:
    if kind is cirq.PhasedXZGate:
        return _phased_xz(*angles)
    if kind is QasmUGate:
        return _u(*angles)
    if kind is cirq.ControlledGate:
        inner = _matrix(*angles)
        return direct_sum([np.eye(len(inner)), inner])
    return _power(kind, *angles)


@functools.lru_cache(maxsize=2**12)
def _power(kind: Any, exponent: float, shift: float) -> Array:
    turns, projectors = _SPECTRA[kind]
    return np.asarray(projectors.dot([1j ** (2 * exponent * (turn + shift)) for turn in turns]))


def _u(theta: float, phi: float, lmda: float) -> Array:
    cos, sin = math.cos(math.pi * theta / 2), math.sin(math.pi * theta / 2)
    after, before = cmath.rect(1, math.pi * phi), cmath.rect(1, math.pi * lmda)
    return np.array([[cos, -sin * before], [sin * after, cos * after * before]])


def _phased_xz(x: float, z: float, axis: float) -> Array:
    turn, phase = cmath.rect(1, math.pi * axis), cmath.rect(1, math.pi * z)
    flip = (1 - cmath.rect(1, math.pi * x)) / 2
    return np.array([[1 - flip, flip / turn], [flip * turn * phase, (1 - flip) * phase]])


@functools.lru_cache(maxsize=2**10)
def _pair_axes(entries: bytes) -> tuple[int, ...]:
    matrix = np.frombuffer(entries, complex).reshape(4, 4)
    paulis = PRODUCTS[[8, 4, 12, 2, 1, 3]]  # Z, X and Y on the first wire, then on the second.
    commutes = (paulis @ matrix == matrix @ paulis).reshape(2, 3, 16).all(axis=2).tolist()
    return tuple([(Z_AXIS, X_AXIS, Y_AXIS, 0)[[*own, True].index(True)] for own in commutes])
