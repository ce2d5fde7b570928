"""From a whole program to a circuit that a device accepts."""

from collections.abc import Collection, Hashable, Iterable
from typing import Any

import cirq

from cirq_zxz._api.request import Request
from cirq_zxz._api.results import CompiledCircuit
from cirq_zxz._compiler.compiler import Outcome
from cirq_zxz._core import tolerances
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._devices.chip import two_qubit_count
from cirq_zxz._devices.lookup import TargetLike
from cirq_zxz._devices.target import Target
from cirq_zxz._input.circuits import check_circuit
from cirq_zxz._input.options import check_atol, checked_choice, checked_count, checked_tags


def compile_circuit(
    circuit: cirq.AbstractCircuit,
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
) -> CompiledCircuit:
    """A whole program in a target's native gates and on its couplings.

    Matrix gates get the gate counts of `synthesize`. Gates that undo each other cancel, and windows
    of a few qubits are resynthesised where that is shorter. Routing may leave a qubit elsewhere
    than it started, as `final_map` tells, but measurement keys and bit order stay as they are. The
    global phase goes to `global_phase`, and angles are in the units of each native gate.

    >>> import cirq, cirq_zxz
    >>> q = cirq.LineQubit.range(3)
    >>> gate = cirq_zxz.ZXZGate(cirq.testing.random_unitary(8, random_state=1))
    >>> program = cirq.Circuit(cirq.H(q[0]), gate.on(*q), cirq.measure(*q, key="m"))
    >>> cirq_zxz.compile_circuit(program, "willow_pink").two_qubit_count
    14

    Args:
        circuit: The program, which is not changed.
        target: As for `synthesize`.
        qubits: Where the program's qubits start, in their sorted order. By default the device's
            own qubits stay, and others are placed. Qubits that stay and must meet are routed
            through those between them, which the result lists as `spare_qubits`.
        effort: As for `synthesize`. It also sets the work that goes into windows and routing.
        entangler: As for `synthesize`.
        seed: As for `synthesize`.
        atol: As for `synthesize`, for each gate's matrix.
        progress: As for `synthesize`.
        tags_to_ignore: A tag or several. Their operations are routed, but not compiled or merged.
        max_infidelity: As for `synthesize`, for the whole program. `infidelity_kind` says how
            the result's error is known.
        ancillas: How many more qubits may be taken, which start in |0> and are returned to it. X
            with k controls then takes 6k - 6 CZ, and gates that ask a qubit manager get them.
        preserve: What stays the same. With "unitary", all. With "state", the final state from
            |0...0>, all measurement results, and the phase of a unitary program. With "outcomes",
            only the joint distribution of the measurement results from |0...0>.

    Raises:
        ValueError: The target cannot take an operation, which the message names, an option is
            wrong, or the program has over 10,000 qubits or unrolls to over 10,000,000 operations.
        ImportError: The target needs an extra that is not installed.
    """
    check_circuit(circuit, "compile_circuit")
    request = Request.of(target, entangler, effort, seed, max_infidelity)
    options = program_options(atol, tags_to_ignore, ancillas, preserve)
    return result_of(request.compiled(circuit, qubits, progress, **options), request.target)


def program_options(atol: float, tags: object, ancillas: int, preserve: str) -> dict[str, Any]:
    """The checked options that only a whole program has, as fields of `Compiler`."""
    check_atol(atol)
    return {
        "atol": atol,
        "tags_to_ignore": checked_tags(tags),
        "ancillas": checked_count(ancillas, "ancillas"),
        "preserve": checked_choice(preserve, Preserve, "preserve"),
    }


def result_of(outcome: Outcome, target: Target) -> CompiledCircuit:
    """The public result for a compiler's outcome."""
    return CompiledCircuit(
        circuit=outcome.circuit,
        initial_map=outcome.starts,
        final_map=outcome.ends,
        spare_qubits=outcome.patch.qubits[len(outcome.starts) + len(outcome.ancillas) :],
        ancillas=outcome.ancillas,
        global_phase=outcome.phase,
        target=target.name,
        vendor=target.vendor.name,
        entangler=target.entangler.name,
        two_qubit_count=two_qubit_count(outcome.circuit),
        t_count=target.t_count(outcome.circuit),
        estimated_fidelity=outcome.patch.fidelity(outcome.circuit),
        infidelity=outcome.infidelity,
        infidelity_kind=outcome.infidelity_kind,
    )
