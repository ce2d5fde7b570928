"""What a `PauliEvolutionGate` means: the exact evolution, or its own product formula."""

import functools
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import cirq
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparseObservable
from qiskit.synthesis import LieTrotter, MatrixExponential

from cirq_zxz._gates.evolution_gate import EvolutionGate

# A term's letters and their wires, as Qiskit lists them, and its weight.
Term = tuple[str, tuple[int, ...], float]

# The Pauli of each projector, and the bit that stands for its eigenvalue.
PROJECTORS = {
    letter: (pauli, bit)
    for pauli, letters in zip("XYZ", ("+-", "rl", "01"), strict=True)
    for bit, letter in enumerate(letters)
}
# A term with k projectors is 2^k Pauli strings. Above this many, they become controls instead.
_MAX_STRINGS_A_TERM = 16


def is_exact(op: Any) -> bool:
    """Whether it is an evolution whose own formula is not to be followed."""
    if not isinstance(op, PauliEvolutionGate):
        return False
    is_default = type(op.synthesis) is LieTrotter and vars(op.synthesis) == vars(LieTrotter())
    if is_default:
        return not op.is_parameterized() or commutes(op)
    return isinstance(op.synthesis, MatrixExponential)


def commutes(op: PauliEvolutionGate) -> bool:
    """Whether all Pauli strings and projectors in its terms commute."""
    factors: list[Term] = []
    for letters, wires, _ in _terms(op):
        paulis = {w: own for own, w in zip(letters, wires, strict=True) if own not in PROJECTORS}
        factors.append(("".join(paulis.values()), tuple(paulis), 1))
        rest = (pair for pair in zip(letters, wires, strict=True) if pair[1] not in paulis)
        factors += ((PROJECTORS[letter][0], (wire,), 1) for letter, wire in rest)
    return _gate(tuple(factors), op.num_qubits)._commutes


def exact_gate(op: PauliEvolutionGate) -> EvolutionGate:
    if op.is_parameterized():
        raise ValueError(
            "A PauliEvolutionGate whose terms do not commute has no MatrixExponential for a "
            "symbolic time. Bind the time, or choose a product formula."
        )
    return _gate(tuple(_as_paulis(_terms(op), op.num_qubits)), op.num_qubits) ** float(op.time)


def rotations(op: PauliEvolutionGate) -> list[Term]:
    """The evolution's terms as Pauli strings, but for those whose projectors become controls."""
    terms, whole = _terms(op), list[Term]()
    sharing = Counter(wires for _, wires, _ in terms)  # Terms on the same wires share strings.
    rest: list[Term] = []
    for term in terms:
        strings = 2 ** sum(letter in PROJECTORS for letter in term[0])
        (whole if strings > _MAX_STRINGS_A_TERM * sharing[term[1]] else rest).append(term)
    return _as_paulis(rest, op.num_qubits) + whole


def _terms(op: PauliEvolutionGate) -> list[Term]:
    parts = op.operator if isinstance(op.operator, list) else [op.operator]
    return _merged(term for part in parts for term in part.to_sparse_list())


def _as_paulis(terms: list[Term], size: int) -> list[Term]:
    return _merged(SparseObservable.from_sparse_list(terms, size).as_paulis().to_sparse_list())


def _merged(terms: Iterable[Any]) -> list[Term]:
    weights: dict[tuple[str, tuple[int, ...]], float] = defaultdict(float)
    for letters, wires, weight in terms:
        weights[letters, tuple(wires)] += float(weight.real)
    return [(*string, weight) for string, weight in weights.items() if weight]


@functools.lru_cache(maxsize=16)
def _gate(terms: tuple[Term, ...], size: int) -> EvolutionGate:
    """The evolution for the time 1. It is cached, since programs repeat their steps."""
    qubits = cirq.LineQubit.range(size)
    strings = [
        cirq.DensePauliString(letters, coefficient=weight).on(*(qubits[wire] for wire in wires))
        for letters, wires, weight in terms
    ]
    return EvolutionGate(cirq.PauliSum.from_pauli_strings(strings), 1.0, qubits=qubits)
