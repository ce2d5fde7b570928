"""The program optimiser as a Cirq transformer."""

import cirq
from cirq.transformers.transformer_api import NoOpTransformerLogger

from cirq_zxz._api.request import Request
from cirq_zxz._devices.lookup import TargetLike
from cirq_zxz._input.circuits import check_circuit
from cirq_zxz._input.options import checked_tags
from cirq_zxz._passes.program.settings import Log, debug_log


@cirq.transformer
def resynthesize(
    circuit: cirq.AbstractCircuit,
    *,
    context: cirq.TransformerContext | None = None,
    target: TargetLike = "cz",
    effort: str = "auto",
    entangler: str | None = None,
    seed: int = 0,
    max_infidelity: float | str = 0.0,
) -> cirq.Circuit:
    """The circuit in a target's native gates, as few as can be found, with every qubit in place.

    It stands in a pipeline where `cirq.optimize_for_target_gateset` would. The unitary stays the
    same up to a global phase, angles are in the units of each native gate, and the gate count is
    that of `compile_circuit` without placement and routing. What is no gate, such as noise, stays,
    and measurements keep their tags.

    >>> import cirq, cirq_zxz
    >>> a, b, c = cirq.LineQubit.range(3)
    >>> circuit = cirq.Circuit(cirq.CNOT(a, b), cirq.CNOT(a, c), cirq.CNOT(a, b))
    >>> [op for op in cirq_zxz.resynthesize(circuit).all_operations() if len(op.qubits) == 2]
    [cirq.CZ(cirq.LineQubit(0), cirq.LineQubit(2))]

    Args:
        circuit: The circuit, which is not changed.
        context: Operations with one of its `tags_to_ignore` stay as they are, and no gap before,
            between or after them shrinks. With `deep`, a `CircuitOperation` stays one, and its
            inside is transformed exactly; without, it is unrolled. Its logger is told what each
            pass gained and took.
        target, effort, entangler, seed, max_infidelity: As for `compile_circuit`.

    Raises:
        ValueError: A gate is not on the device's couplings, or as for `compile_circuit`.
        ImportError: The target needs an extra that is not installed.
    """
    context = context or cirq.TransformerContext()
    check_circuit(circuit, "resynthesize", unrolls=not context.deep)
    request = Request.of(target, entangler, effort, seed, max_infidelity)
    tags, log = checked_tags(context.tags_to_ignore), _log(context.logger)
    outcome = request.compiled(
        circuit, log=log, tags_to_ignore=tags, in_place=True, keeps_subcircuits=context.deep
    )
    return outcome.circuit.with_tags(*circuit.tags)


def _log(logger: cirq.TransformerLogger) -> Log | None:
    """Writes to Cirq's logger and to ours, or is None if neither listens."""
    own = debug_log()
    if isinstance(logger, NoOpTransformerLogger):
        return own

    def both(message: str) -> None:
        logger.log(message)
        if own:
            own(message)

    return both
