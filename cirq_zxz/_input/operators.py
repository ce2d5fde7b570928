"""Hamiltonians of OpenFermion and Qiskit as Cirq's Pauli sums, without importing either."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import cirq
import numpy as np

from cirq_zxz._input.circuits import MAX_PROGRAM_QUBITS

Factors = tuple[tuple[int, Any], ...]  # A qubit and its Pauli, or a mode and whether it is raised.
# What remains of terms that cancel is taken for rounding up to this share of the largest.
_ROUNDING = 1e-14


def from_other_library(value: Any) -> tuple[cirq.PauliSum, list[cirq.Qid]] | None:
    """The operator's Pauli sum and all its qubits, or None if it is of no such library."""
    kinds = {kind.__name__ for kind in type(value).__mro__}
    terms: Iterable[tuple[Factors, Any]]
    if "SparsePauliOp" in kinds:
        rows = value.to_sparse_list()
        terms, size = (
            [(tuple(zip(own, word, strict=True)), weight) for word, own, weight in rows],
            value.num_qubits,
        )
    elif "PolynomialTensor" in kinds:  # Such as InteractionOperator and QuadraticHamiltonian.
        terms, size = _jordan_wigner(_ladder_terms(value)), value.n_qubits
    # ffsim has a FermionOperator too, which is of another form and has no `terms`.
    elif kinds & {"QubitOperator", "FermionOperator"} and hasattr(value, "terms"):
        size = 1 + max((index for term in value.terms for index, _ in term), default=-1)
        terms = (
            value.terms.items() if "QubitOperator" in kinds else _jordan_wigner(value.terms.items())
        )
    else:
        return None
    if size > MAX_PROGRAM_QUBITS:
        raise ValueError(
            f"The operator is on {size} qubits, and the limit is {MAX_PROGRAM_QUBITS:,}. Number "
            "its qubits or modes from 0 without gaps."
        )
    qubits, weights = cirq.LineQubit.range(size), defaultdict[Any, complex](complex)
    largest = 0.0
    for factors, weight in terms:
        if getattr(weight, "free_symbols", ()) or getattr(weight, "parameters", ()):
            raise ValueError(
                "The operator has a symbol, which only the time may have. Give it a value."
            )
        weights[frozenset((qubits[index], getattr(cirq, pauli)) for index, pauli in factors)] += (
            complex(weight)
        )
        largest = max(largest, abs(complex(weight)))
    kept = {own: weight for own, weight in weights.items() if not abs(weight) < _ROUNDING * largest}
    return cirq.PauliSum(cirq.LinearDict(kept)), [*qubits]


def _ladder_terms(operator: Any) -> Iterator[tuple[Factors, Any]]:
    for actions, tensor in operator.n_body_tensors.items():
        for modes in np.argwhere(tensor).tolist():
            yield tuple(zip(modes, actions, strict=True)), np.asarray(tensor)[*modes]


def _jordan_wigner(terms: Iterable[tuple[Factors, Any]]) -> Iterator[tuple[Factors, Any]]:
    """Mode j is lowered by Z…Z(X + iY)/2, with the last letter on qubit j."""
    for factors, weight in terms:
        # Each product is a factor times X on the bits of one mask, and then Z on those of another.
        products = [(weight, 0, 0)]
        for mode, is_raised in factors:
            bit, half = 1 << mode, 0.5 if is_raised else -0.5
            products = [
                (factor * share * (-1 if signs & bit else 1), flips ^ bit, signs ^ own)
                for factor, flips, signs in products
                for share, own in ((0.5, bit - 1), (half, 2 * bit - 1))
            ]
        for factor, flips, signs in products:
            letters = (
                (i, " XZY"[(flips >> i & 1) + 2 * (signs >> i & 1)])
                for i in range((flips | signs).bit_length())
            )
            yield (
                tuple(own for own in letters if own[1] != " "),
                factor * (1, -1j, -1, 1j)[(flips & signs).bit_count() % 4],
            )
