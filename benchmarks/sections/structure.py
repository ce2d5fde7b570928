"""Structured matrices, given to every library as bare matrices."""

from unittest import mock

import cirq

from benchmarks import peers
from benchmarks.matrices import haar, structured
from benchmarks.measure import slashed, table, timed, two_qubit_count
from benchmarks.sections.speed import closed_form
from cirq_zxz._synthesis.structure.planner import Planner


def with_cirq(matrix):
    try:
        circuit = cirq.Circuit(peers.cirq_shannon(matrix))
    except ValueError:
        return "raises"
    return two_qubit_count(peers.cirq_pipeline(circuit, "cz"))


def search_overhead(n):
    """The time that a random matrix spends in the planner, over the rest of its time."""
    matrix, calls, search = haar(n), [], Planner.structured_plan
    with mock.patch.object(Planner, "structured_plan", lambda *call: calls.append(call)):
        without = timed(lambda: closed_form(matrix), 9 if n <= 8 else 1)[1]
    return timed(lambda: search(*calls[0]), 9 if n <= 8 else 1)[1] / without


def run():
    libraries = (
        lambda matrix: two_qubit_count(closed_form(matrix)),
        with_cirq,
        lambda matrix: peers.qiskit_count(peers.qiskit_transpiled(matrix)),
    )
    rows = [
        [name, *(slashed(count(structured(n)[name]) for n in (3, 4, 5)) for count in libraries)]
        for name in structured(3)
    ]
    sizes = 6, 7, 8, 10
    shares = slashed(f"{search_overhead(n):.1%}" for n in sizes)
    return (
        f"{table(['Matrix, n = 3 / 4 / 5', 'ZXZGate', 'Cirq', 'Qiskit'], rows)}\n\nLooking for "
        f"structure adds {shares} to the time of a random matrix at n = {slashed(sizes)}."
    )
