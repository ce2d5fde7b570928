"""From a program with symbols to a circuit for each of their values, all on the same qubits."""

import contextlib
from collections.abc import Collection, Hashable, Iterable
from numbers import Real

import cirq
import numpy as np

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

# Of the points with the least round values, the one nearest to this share of the way along the
# sweep chooses the qubits. A long time has more gates than a short one.
_LEADER_SHARE = 0.62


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

    Each point is resolved first, so it is compiled as a program without symbols, with the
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
    points = _resolvers(params)
    request, cache = Request.of(target, entangler, effort, seed, max_infidelity), Cache()
    options = program_options(atol, tags_to_ignore, ancillas, preserve)
    places = None if qubits is None else checked_qubits(qubits, len(circuit.all_qubits()))
    results: dict[int, CompiledCircuit] = {}
    with progress_bar(progress) as report:
        # The others follow their leader in the sweep's order, so fits start from a neighbour's.
        leader = _leader(points)
        for index in sorted(range(len(points)), key=lambda index: index != leader):
            report(f"point {len(results) + 1} of {len(points)}", len(results) / len(points))
            program = cirq.resolve_parameters(circuit, points[index])
            outcome = request.compiled(program, places, False, cache=cache, **options)
            results[index] = result_of(outcome, request.target)
            places = tuple(place for _, place in sorted(outcome.starts.items()))
    return [results[index] for index in range(len(points))]


def _leader(points: list[cirq.ParamResolver]) -> int:
    """The point that is likely to have all the gates, which vanish at 0 and at round angles."""

    def roundness(index: int) -> tuple[int, int, float]:
        values = np.array(
            [v for v in points[index].param_dict.values() if isinstance(v, Real)], float
        )
        multiples = np.outer(values, [1, 2, 4, 1 / np.pi, 2 / np.pi, 4 / np.pi])
        rounds = np.count_nonzero(np.abs(multiples - multiples.round()) < tolerances.PREFILTER)
        return int(np.sum(values == 0)), int(rounds), abs(index - _LEADER_SHARE * len(points))

    return min(range(len(points)), key=roundness, default=0)


def _resolvers(params: cirq.Sweepable) -> list[cirq.ParamResolver]:
    with contextlib.suppress(TypeError):
        points = [*cirq.to_resolvers(params)]
        # Cirq takes a NumPy array for one value, and then leaves its symbol unresolved.
        if not any(np.ndim(value) for point in points for value in point.param_dict.values()):
            return points
    raise ValueError(
        f"params is {quoted(params)}, which is no sweep. Pass one such as "
        'cirq.Linspace("t", 0, 1, 20) or [{"t": 0.1}, {"t": 0.2}], and the target after it.'
    )
