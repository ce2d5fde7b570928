"""Writes a gate with symbols as a fixed unitary followed by exp(i·Σ parameter·generator).

The generators are Hermitian matrices that commute. An evolution or an `EigenGate` states its own.
Any other gate is probed: a generator is the logarithm of its matrix a small step along a parameter,
and the result is checked at random values. Each parameter takes up the scale of its generator, so
a tolerance on the generators is relative to that scale.
"""

import contextlib
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import cirq
import numpy as np
import sympy
from scipy.linalg import expm

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import Op, PauliRotation
from cirq_zxz._core.linalg.eigen import unitary_eig
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._gates.evolution_gate import EvolutionGate
from cirq_zxz._input.decomposition import decomposed

# The first of these steps that moves a gate's matrix beyond its rounding shows the gate's scale.
_SCALES = 2.0 ** np.arange(-120, 121, 30)
_STEP = 1 / 8  # In units of the gate's scale, this step takes no eigenphase past π.
# A generator this close to a simpler one is taken for it. The noise of probing is less.
MISFIT = 8 * tolerances.NOISE
_UNITS = (1, 1.0), (1 / sympy.pi, 1 / np.pi)


class LinearForm(NamedTuple):
    """The gate exp(i·Σ parameter·generator)·fixed·parts."""

    parameters: list[sympy.Expr]
    generators: Array  # One matrix for each parameter.
    fixed: Array
    parts: Sequence[cirq.Operation] = ()  # On `LineQubit`s.

    def angle(self, coefficients: Array) -> Any:
        """Σ coefficient·parameter, with exact coefficients where only rounding hides them."""
        terms = zip(coefficients.tolist(), self.parameters, strict=True)
        return sum((_exact(c) * p for c, p in terms if abs(c) > tolerances.NOISE), sympy.Integer(0))


def rotation(wire: int, pauli: int, angle: Any) -> list[Op]:
    """exp(iπ·angle·pauli), or nothing for the angle 0."""
    return [PauliRotation((wire,), (pauli,), -2 * angle)] if angle != 0 else []


def linear_form(gate: cirq.Gate, *, with_parts: bool = False) -> LinearForm | None:
    """The gate's form, or None if it has none. `with_parts` starts it with the decomposition."""
    if isinstance(gate, EvolutionGate):
        return _stated(gate.time, -gate._hamiltonian.dense())
    if isinstance(gate, cirq.EigenGate) and not with_parts:
        with contextlib.suppress(TypeError):  # Raised where the eigenspaces have symbols too.
            spaces = [(k + gate.global_shift, p) for k, p in gate._eigen_components()]
            return _stated(gate.exponent, np.pi * sum(k * np.array(p, complex) for k, p in spaces))
    # Each expression becomes one symbol, so that the factors in it take no part in the probing.
    names = {symbol: symbol for symbol in sorted(cirq.parameter_symbols(gate), key=str)}
    with contextlib.suppress(TypeError, ValueError):
        gate, names = cirq.flatten(gate)
    with contextlib.suppress(TypeError, ValueError):
        return _probed(gate, {symbol: value for value, symbol in names.items()}, with_parts)
    return None


def _stated(parameter: Any, generator: Any) -> LinearForm:
    unit = _unit(float(np.linalg.norm(generator, np.inf)))
    return LinearForm([parameter / unit], float(unit) * generator[None], np.eye(len(generator)))


def _unit(norm: float) -> Any:
    """The power of two that brings a generator's norm to about 4. Scaling by it does not round."""
    return sympy.Integer(2) ** round(2 - math.log2(norm or 4))


def _probed(gate: cirq.Gate, meanings: dict[Any, Any], with_parts: bool) -> LinearForm | None:
    """The form of a gate in which each symbol stands for the expression in `meanings`."""
    qubits, axes = cirq.LineQubit.range(gate.num_qubits()), np.eye(len(meanings))
    parts = (with_parts and decomposed(gate.on(*qubits))) or []

    def matrix(values: Array, own: Any = gate) -> Array:
        own = cirq.resolve_parameters(own, dict(zip(meanings, values.tolist(), strict=True)))
        return own.unitary(qubits) if isinstance(own, cirq.Circuit) else cirq.unitary(own)

    def rest(point: Array) -> Array:  # What must follow the parts to make the gate.
        values = point * np.array(units, float)
        return matrix(values) @ dagger(matrix(values, undone)) if parts else matrix(values)

    def norm_along(axis: Array) -> float:
        moves = ((np.linalg.norm(matrix(step * axis) - start, 2), step) for step in _SCALES)
        return next((move / step for move, step in moves if move > tolerances.BREAKDOWN), 0)

    undone, start = cirq.Circuit(parts), matrix(np.zeros(len(axes)))
    units = [_unit(norm_along(axis)) for axis in axes]
    fixed = rest(np.zeros(len(axes)))
    phases, vectors = unitary_eig(np.array([rest(_STEP * axis) for axis in axes]) @ dagger(fixed))
    generators = (vectors * phases[:, None] / _STEP) @ dagger(vectors)
    for point in np.random.default_rng(0).uniform(-3, 3, (3, len(axes))):
        guess = expm(1j * np.tensordot(point, generators, 1)) @ fixed
        if not np.abs(guess - rest(point)).max() <= tolerances.BREAKDOWN:
            return None
    mixture = mixture_of(generators)
    if np.abs(generators @ mixture - mixture @ generators).max() > tolerances.BREAKDOWN:
        return None
    parameters = [value / unit for value, unit in zip(meanings.values(), units, strict=True)]
    parts = [cirq.resolve_parameters_once(part, meanings) for part in parts]
    return LinearForm(parameters, generators, fixed, parts)


def mixture_of(generators: Array) -> Array:
    """A random combination, whose eigenvectors are those that the generators share."""
    weights = np.random.default_rng(1).uniform(1, 2, len(generators))
    return np.asarray(np.tensordot(weights, generators, 1))


def _exact(number: float) -> Any:
    """A binary fraction, or one over π, if the number is that close to one. Else the number."""
    for unit, value in _UNITS:
        if abs((multiple := number / value * 2**20) - round(multiple)) < 2**20 * tolerances.NOISE:
            return sympy.Rational(round(multiple), 2**20) * unit
    return number
