"""From a program with symbols to a circuit for each of their values, all on the same qubits."""

from collections.abc import Iterable
from typing import Any

import cirq

from cirq_zxz._api.compile_circuit import compile_circuit
from cirq_zxz._api.progress_bar import progress_bar
from cirq_zxz._api.results import CompiledCircuit
from cirq_zxz._devices.lookup import TargetLike, find_target
from cirq_zxz._input.circuits import check_circuit
from cirq_zxz._input.qubits import checked_qubits
from cirq_zxz._input.quoting import quoted

# Two points compete to choose the qubits, at this share of the way along the sweep. The ends and
# the middle often have angles at which gates vanish, and two neighbours seldom both do.
_PROBED_SHARE = 0.62


def compile_sweep(
    circuit: cirq.AbstractCircuit,
    params: cirq.Sweepable,
    target: TargetLike = "cz",
    *,
    qubits: Iterable[cirq.Qid] | None = None,
    progress: bool | None = None,
    **options: Any,
) -> list[CompiledCircuit]:
    """A circuit for each point of a sweep, in the sweep's order.

    Each point is resolved first, so it gets the gate count of a program without symbols and the
    whole of `max_infidelity`, and the target need not take symbols. All results have the same
    `initial_map`, so the device's noise does not jump along a curve. Each has its own `final_map`
    and `global_phase`, and angles are in the units of each native gate.

    >>> import cirq, cirq_zxz, sympy
    >>> program = cirq.Circuit(cirq.CZ(*cirq.LineQubit.range(2)) ** sympy.Symbol("t"))
    >>> results = cirq_zxz.compile_sweep(program, cirq.Linspace("t", 0, 1, 3), "willow_pink")
    >>> [result.two_qubit_count for result in results]
    [0, 2, 1]

    Args:
        circuit: The program, which is not changed.
        params: Any `cirq.Sweepable`. A symbol that it gives no value stays in the circuits.
        target: As for `compile_circuit`.
        qubits: As for `compile_circuit`. By default they are chosen for a point with many gates.
        progress: As for `compile_circuit`. One bar counts the points.
        **options: The other options of `compile_circuit`.

    Raises:
        ValueError: `params` is no sweep, or `compile_circuit` refuses a point.
        ImportError: The target needs an extra that is not installed.
    """
    check_circuit(circuit, "compile_sweep")
    points = [cirq.resolve_parameters(circuit, resolver) for resolver in _resolvers(params)]
    is_device = find_target(target, options.get("entangler")).chip is not None
    places = None if qubits is None else checked_qubits(qubits, len(circuit.all_qubits()))

    def compiled(index: int, **changes: Any) -> CompiledCircuit:
        own = options | changes
        return compile_circuit(points[index], target, qubits=places, progress=False, **own)

    results: dict[int, CompiledCircuit] = {}
    with progress_bar(progress) as report:
        first = 0
        if is_device and places is None and len(points) > 1:
            report("choosing the qubits", 0)
            later = round(_PROBED_SHARE * (len(points) - 1))
            probes = later, later - 1
            first = max(probes, key=lambda index: compiled(index, effort="fast").two_qubit_count)
        for index in sorted(range(len(points)), key=lambda index: index != first):
            report(f"point {len(results) + 1} of {len(points)}", len(results) / len(points))
            results[index] = compiled(index)
            places = tuple(place for _, place in sorted(results[first].initial_map.items()))
    return [results[index] for index in range(len(points))]


def _resolvers(params: cirq.Sweepable) -> list[cirq.ParamResolver]:
    try:
        return [*cirq.to_resolvers(params)]
    except TypeError:
        raise ValueError(
            f"params is {quoted(params)}, which is no sweep. Pass one such as "
            'cirq.Linspace("t", 0, 1, 20) or [{"t": 0.1}, {"t": 0.2}], and the target after it.'
        ) from None
