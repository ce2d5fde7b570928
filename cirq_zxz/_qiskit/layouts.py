"""Where a Qiskit circuit's qubits are on the backend: as the user asks, and as compiled."""

import numbers
from collections.abc import Iterable
from typing import Any

import cirq
from qiskit.circuit import QuantumCircuit, QuantumRegister, Qubit
from qiskit.transpiler import Layout, TranspileLayout

from cirq_zxz._compiler.compiler import Outcome
from cirq_zxz._input.quoting import quoted
from cirq_zxz._qiskit.reader import Reader


def checked_places(layout: Any, circuit: QuantumCircuit, size: int) -> list[int] | None:
    """The physical qubit of each of the circuit's, from any form that Qiskit's presets take."""
    if layout is None:
        return None
    if isinstance(layout, dict | Layout):
        bits = (Layout(layout) if isinstance(layout, dict) else layout).get_virtual_bits()
    else:
        layout = [*layout] if isinstance(layout, Iterable) else [layout]
        bits = {bit: place for place, bit in enumerate(layout) if isinstance(bit, Qubit)}
    places = [bits.get(qubit) for qubit in circuit.qubits] if bits else layout
    valid = {
        place for place in places if isinstance(place, numbers.Integral) and 0 <= int(place) < size
    }
    if not len(valid) == len(places) == circuit.num_qubits:
        raise ValueError(
            f"initial_layout must give each of the circuit's {circuit.num_qubits} qubits its own "
            f"physical qubit, from 0 to {size - 1}, but it gives {quoted(places)}."
        )
    return [*map(int, places)]


def layout_of(
    reader: Reader, outcome: Outcome | None, circuit: QuantumCircuit, places: list[int] | None
) -> TranspileLayout:
    """The result's layout. Idle qubits and ancillas take the physical qubits that are left."""
    source, size = reader.source, circuit.num_qubits
    ancillas = QuantumRegister(size - source.num_qubits, "ancilla")
    while ancillas.name in {register.name for register in source.qregs}:
        ancillas = QuantumRegister(ancillas.size, f"{ancillas.name}_")
    starts, moves = (outcome.starts, outcome.moves) if outcome else ({}, {})
    taken = dict(zip(source.qubits, places or (), strict=False))
    taken |= {bit: index_of(starts[q]) for bit, q in reader.qubits.items() if q in starts}
    free = iter(sorted(set(range(size)) - set(taken.values())))
    virtual = [*source.qubits, *ancillas]
    initial = Layout({bit: taken[bit] if bit in taken else next(free) for bit in virtual})
    for register in (*source.qregs, *[ancillas] * bool(ancillas.size)):
        initial.add_register(register)
    ends = {index_of(start): index_of(end) for start, end in moves.items()}
    final = Layout({bit: ends.get(index, index) for index, bit in enumerate(circuit.qubits)})
    indices = {bit: index for index, bit in enumerate(virtual)}
    return TranspileLayout(initial, indices, final, source.num_qubits, circuit.qubits)


def index_of(qubit: cirq.Qid) -> int:
    assert isinstance(qubit, cirq.LineQubit)
    return qubit.x
