"""Writes a gate with symbols as a fixed unitary followed by exp(i·Σ parameter·generator).

The generators are Hermitian matrices that commute. An `EigenGate` states its own. For any other
gate they are measured, as the logarithm of its matrix a small step along each parameter, and the
result is checked at random values.
"""

import contextlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import cirq
import numpy as np
import sympy

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import Op, PauliRotation
from cirq_zxz._core.linalg.eigen import unitary_eig
from cirq_zxz._core.linalg.stacks import Array, dagger

# The first step is so small that no eigenphase passes π. The larger ones refine its result.
_STEPS = 2.0**-24, 2.0**-10, 1 / 4
_UNITS = (1, 1.0), (1 / sympy.pi, 1 / np.pi)


class LinearForm(NamedTuple):
    """The gate exp(i·Σ parameter·generator)·fixed."""

    parameters: list[sympy.Expr]
    generators: Array  # One matrix for each parameter.
    fixed: Array

    def angle(self, coefficients: Array) -> Any:
        """Σ coefficient·parameter, with exact coefficients where only rounding hides them."""
        terms = zip(coefficients.tolist(), self.parameters, strict=True)
        return sum((_exact(c) * p for c, p in terms if abs(c) > tolerances.NOISE), sympy.Integer(0))


def rotation(wire: int, pauli: int, angle: Any) -> list[Op]:
    """exp(iπ·angle·pauli), or nothing for the angle 0."""
    return [PauliRotation((wire,), (pauli,), -2 * angle)] if angle != 0 else []


def linear_form(gate: cirq.Gate, parts: Sequence[cirq.Operation] = ()) -> LinearForm | None:
    """None if the gate has no such form.

    With `parts`, which are on `LineQubit`s, it is that of what must follow them to make the gate.
    """
    if isinstance(gate, cirq.EigenGate) and not parts:
        with contextlib.suppress(TypeError):  # Raised where the eigenspaces have symbols too.
            spaces = gate._eigen_components()
            generator = sum(
                (turns + gate.global_shift) * np.array(p, complex) for turns, p in spaces
            )
            return LinearForm(
                [gate.exponent], np.pi * np.array([generator]), np.eye(len(spaces[0][1]))
            )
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


def _fitted(unitary: Callable[[Array], Array], parameters: list[sympy.Expr]) -> LinearForm | None:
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
    mixture = mixture_of(generators)
    if np.abs(generators @ mixture - mixture @ generators).max() > tolerances.BREAKDOWN:
        return None
    return LinearForm(parameters, generators, fixed)


def _exp_i(hermitian: Array) -> Array:
    values, basis = np.linalg.eigh(hermitian)
    return np.asarray((basis * np.exp(1j * values)[..., None, :]) @ dagger(basis))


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
