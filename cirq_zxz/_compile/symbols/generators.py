"""Reads a gate with symbols as exp(i·Σ parameter·generator) after a fixed unitary."""

import contextlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import cirq
import numpy as np
import sympy

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.eigen import unitary_eig
from cirq_zxz._core.linalg.stacks import Array, dagger

# No eigenphase wraps in the first step, and the later ones add the digits that it lacks.
_STEPS = 2.0**-24, 2.0**-10, 1 / 4
_UNITS = (1, 1.0), (1 / sympy.pi, 1 / np.pi)


class Linear(NamedTuple):
    parameters: list[sympy.Expr]
    generators: Array  # (S, d, d): Hermitian, and commuting.
    fixed: Array

    def angle(self, coefficients: Array) -> Any:
        """The sum of the parameters with those coefficients, without their rounding."""
        terms = zip(coefficients.tolist(), self.parameters, strict=True)
        return sum((_tidy(c) * p for c, p in terms if abs(c) > tolerances.NOISE), sympy.Integer(0))


def linear_form(gate: cirq.Gate, parts: Sequence[cirq.Operation] = ()) -> Linear | None:
    """That of the gate or, with `parts` on `LineQubit`s, of what is left once they are undone."""
    if isinstance(gate, cirq.EigenGate) and not parts:
        with contextlib.suppress(TypeError):  # Raised where the eigenspaces have symbols too.
            spaces = gate._eigen_components()
            generator = sum(
                (turns + gate.global_shift) * np.array(p, complex) for turns, p in spaces
            )
            return Linear([gate.exponent], np.pi * np.array([generator]), np.eye(len(spaces[0][1])))
    qubits = cirq.LineQubit.range(gate.num_qubits())
    undone = cirq.Circuit(parts)
    if parts:
        symbols = sorted({*cirq.parameter_symbols(gate), *cirq.parameter_symbols(undone)}, key=str)
        names = dict(zip(symbols, symbols, strict=True))
    else:
        try:
            gate, names = cirq.flatten(gate)
        except (TypeError, ValueError):
            return None

    def unitary(values: Array) -> Array:
        resolver = dict(zip(names.values(), values.tolist(), strict=True))
        matrix = cirq.unitary(cirq.resolve_parameters(gate, resolver))
        if parts:
            matrix = matrix @ dagger(cirq.resolve_parameters(undone, resolver).unitary(qubits))
        return matrix

    try:
        return _fitted(unitary, list(names))
    except (TypeError, ValueError):
        return None


def _fitted(unitary: Callable[[Array], Array], parameters: list[sympy.Expr]) -> Linear | None:
    fixed = unitary(np.zeros(len(parameters)))
    generators = np.zeros((len(parameters), *fixed.shape), complex)
    for step in _STEPS:
        moved = np.array([unitary(step * unit) for unit in np.eye(len(parameters))]) @ dagger(fixed)
        phases, vectors = unitary_eig(moved @ _exp_i(-step * generators))
        generators += (vectors * phases[:, None] / step) @ dagger(vectors)
    for point in np.random.default_rng(0).uniform(-3, 3, (3, len(parameters))):
        guess = _exp_i(np.tensordot(point, generators, 1)) @ fixed
        if np.abs(guess - unitary(point)).max() > tolerances.BREAKDOWN:
            return None
    mixture = mixed(generators)
    if np.abs(generators @ mixture - mixture @ generators).max() > tolerances.BREAKDOWN:
        return None
    return Linear(parameters, generators, fixed)


def _exp_i(hermitian: Array) -> Array:
    values, basis = np.linalg.eigh(hermitian)
    return np.asarray((basis * np.exp(1j * values)[..., None, :]) @ dagger(basis))


def mixed(generators: Array) -> Array:
    """A combination in general position, which has the eigenvectors that they all share."""
    weights = np.random.default_rng(1).uniform(1, 2, len(generators))
    return np.asarray(np.tensordot(weights, generators, 1))


def _tidy(number: float) -> Any:
    for unit, value in _UNITS:
        if abs((multiple := number / value * 2**20) - round(multiple)) < 2**20 * tolerances.NOISE:
            return sympy.Rational(round(multiple), 2**20) * unit
    return number
