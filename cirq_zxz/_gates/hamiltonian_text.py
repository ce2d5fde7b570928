"""A Hamiltonian as Python source and as JSON, in a length that grows with its terms or entries."""

from typing import Any

import cirq
from scipy import sparse

from cirq_zxz._core.evolution.hamiltonian_forms import (
    Hamiltonian,
    MatrixHamiltonian,
    PauliHamiltonian,
)
from cirq_zxz._core.evolution.terms import String
from cirq_zxz._input.hamiltonian import MAX_SPARSE_QUBITS, PAULIS, checked_hamiltonian
from cirq_zxz._input.quoting import quoted

# A matrix up to this width is written in full, so that its repr needs no SciPy.
_DENSE_QUBITS = 6
# A few damaged digits must not fill the memory with idle qubits.
_MAX_READ_QUBITS = 1_000_000


def source_code(hamiltonian: Hamiltonian) -> tuple[str, str]:
    """The first argument of an equal gate, and the keyword arguments that it needs."""
    if isinstance(hamiltonian, PauliHamiltonian):
        terms = ", ".join(_term_code(*pair) for pair in hamiltonian.weights.items())
        used = {wire for string in hamiltonian.weights for wire in string.wires}
        qubits = f", qubits=cirq.LineQubit.range({hamiltonian.size})"
        keywords = qubits if len(used) < hamiltonian.size else ""
        return f"cirq.PauliSum.from_pauli_strings([{terms}])", keywords
    if hamiltonian.size <= _DENSE_QUBITS:
        return repr(hamiltonian.dense().tolist()), ""
    assert isinstance(hamiltonian, MatrixHamiltonian)
    entries = hamiltonian.matrix.tocoo()
    places = entries.row.tolist(), entries.col.tolist()
    return f"scipy.sparse.coo_array({(entries.data.tolist(), places)}, {entries.shape})", ""


def _term_code(string: String, weight: float) -> str:
    factors = zip(*string, strict=True)
    paulis = ", ".join(f"cirq.LineQubit({wire}): {PAULIS[axis]!r}" for wire, axis in factors)
    return f"cirq.PauliString({{{paulis}}}, coefficient={weight!r})"


def json_fields(hamiltonian: Hamiltonian) -> dict[str, Any]:
    """Terms as [letters, wires, weight], or else the entries of the matrix that are not zero."""
    if isinstance(hamiltonian, PauliHamiltonian):
        terms = [
            ["".join(str(PAULIS[axis]) for axis in string.paulis), [*string.wires], weight]
            for string, weight in hamiltonian.weights.items()
        ]
        return {"num_qubits": hamiltonian.size, "terms": terms}
    assert isinstance(hamiltonian, MatrixHamiltonian)
    entries = hamiltonian.matrix.tocoo()
    return {
        "num_qubits": hamiltonian.size,
        "rows": entries.row.tolist(),
        "columns": entries.col.tolist(),
        "values": entries.data.tolist(),
    }


def from_json_fields(fields: dict[str, Any]) -> Hamiltonian:
    """The Hamiltonian that `json_fields` wrote, checked like any other input."""
    size, limit = fields["num_qubits"], _MAX_READ_QUBITS if "terms" in fields else MAX_SPARSE_QUBITS
    if not 1 <= size <= limit:
        raise ValueError(f"num_qubits must be from 1 to {limit:,}, not {quoted(size)}.")
    if "terms" not in fields:
        places = fields["rows"], fields["columns"]
        return checked_hamiltonian(sparse.coo_array((fields["values"], places), (2**size,) * 2))
    paulis = {str(pauli): pauli for pauli in PAULIS.values()}
    # Adding the strings to a PauliSum one by one would take quadratic time.
    weights: dict[Any, Any] = {}
    for letters, wires, weight in fields["terms"]:
        factors = zip(wires, letters, strict=True)
        key = frozenset((cirq.LineQubit(wire), paulis[letter]) for wire, letter in factors)
        weights[key] = weights.get(key, 0) + weight
    return checked_hamiltonian(cirq.PauliSum(cirq.LinearDict(weights)), cirq.LineQubit.range(size))
