"""From a program with symbols to a circuit for each of their values, all on the same qubits."""

from collections.abc import Collection, Hashable, Iterable

import cirq

from cirq_zxz._api.compile_circuit import program_options, result_of
from cirq_zxz._api.progress_bar import progress_bar
from cirq_zxz._api.request import Request
from cirq_zxz._api.results import CompiledCircuit
from cirq_zxz._core import tolerances
from cirq_zxz._devices.lookup import TargetLike
from cirq_zxz._input.circuits import check_circuit
from cirq_zxz._input.qubits import checked_qubits
from cirq_zxz._input.quoting import quoted
from cirq_zxz._passes.program.cache import Cache

# Two neighbours at this share of the way along the sweep come first, and the one with more gates
# chooses the qubits. The ends and the middle often have angles at which gates vanish.
_FIRST_SHARE = 0.62


def compile_sweep(
    circuit: cirq.AbstractCircuit,
    params: cirq.Sweepable,
    target: TargetLike = "cz",
    *,
    qubits: Iterable[cirq.Qid] | None = None,
    effort: str = "auto",
    entangler: str | None = None,
    seed: int = 0,
    atol: float = tolerances.DEFAULT_ATOL,
    progress: bool | None = None,
    tags_to_ignore: Collection[Hashable] | Hashable = (),
    max_infidelity: float | str = 0.0,
    ancillas: int = 0,
    preserve: str = "unitary",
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

    `params` is any `cirq.Sweepable`, and a symbol that it gives no value stays in the circuits. The
    other arguments are as for `compile_circuit`, and one progress bar counts the points.

    Raises:
        ValueError: `params` is no sweep, or `compile_circuit` refuses a point.
        ImportError: The target needs an extra that is not installed.
    """
    check_circuit(circuit, "compile_sweep")
    points = [cirq.resolve_parameters(circuit, resolver) for resolver in _resolvers(params)]
    request, cache = Request.of(target, entangler, effort, seed, max_infidelity), Cache()
    options = program_options(atol, tags_to_ignore, ancillas, preserve)
    given = None if qubits is None else checked_qubits(qubits, len(circuit.all_qubits()))
    results: dict[int, CompiledCircuit] = {}

    def add(index: int, places: Iterable[cirq.Qid] | None) -> CompiledCircuit:
        report(f"point {len(results) + 1} of {len(points)}", len(results) / len(points))
        outcome = request.compiled(points[index], places, False, cache=cache, **options)
        results[index] = result_of(outcome, request.target)
        return results[index]

    # Each point comes after a neighbour, from whose fits it starts.
    first = round(_FIRST_SHARE * (len(points) - 1))
    order = sorted(range(len(points)), key=lambda index: (index > first, abs(index - first)))
    with progress_bar(progress) as report:
        leaders = [add(index, given) for index in order[:2]]
        for index in order:
            start = max(leaders, key=lambda result: result.two_qubit_count).initial_map
            if index not in results or results[index].initial_map != start:
                add(index, [start[qubit] for qubit in sorted(start)])
    return [results[index] for index in range(len(points))]


def _resolvers(params: cirq.Sweepable) -> list[cirq.ParamResolver]:
    try:
        return [*cirq.to_resolvers(params)]
    except TypeError:
        raise ValueError(
            f"params is {quoted(params)}, which is no sweep. Pass one such as "
            'cirq.Linspace("t", 0, 1, 20) or [{"t": 0.1}, {"t": 0.2}], and the target after it.'
        ) from None
