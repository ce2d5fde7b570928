"""From a whole program to a circuit that a device accepts."""

from collections.abc import Collection, Hashable, Iterable

import cirq

from cirq_zxz._api.options import Effort
from cirq_zxz._api.progress_bar import progress_bar
from cirq_zxz._api.results import CompiledCircuit
from cirq_zxz._compile.assembly import assemble, placed_operation
from cirq_zxz._compile.blocks import Blocks
from cirq_zxz._compile.items import Item, split_off_final_measurements
from cirq_zxz._compile.lowering import Lowering
from cirq_zxz._compile.routing import place_and_route
from cirq_zxz._core import tolerances
from cirq_zxz._emit.moments import packed
from cirq_zxz._input.matrix import check_atol
from cirq_zxz._targets.lookup import TargetLike, find_target
from cirq_zxz._targets.target import Target, is_entangling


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
    tags_to_ignore: Collection[Hashable] = (),
) -> CompiledCircuit:
    """A whole program in a target's native gates and on its couplings.

    Matrix gates and their controlled forms get the gate counts of `synthesize`; other gates use
    their own decomposition where that is cheaper. Routing may leave a qubit elsewhere than it
    started, as `final_map` tells, but measurement keys and bit order stay as they are. The global
    phase goes to `global_phase`, and angles are in the units of each native gate.

    >>> import cirq, cirq_zxz
    >>> q = cirq.LineQubit.range(3)
    >>> gate = cirq_zxz.ZXZGate(cirq.testing.random_unitary(8, random_state=1))
    >>> program = cirq.Circuit(cirq.H(q[0]), gate.on(*q), cirq.measure(*q, key="m"))
    >>> cirq_zxz.compile_circuit(program, "willow_pink").two_qubit_count
    14

    Args:
        circuit: The program, which is not changed.
        target: As for `synthesize`.
        qubits: Where the program's qubits start, in their sorted order. By default they stay
            where they are if they are connected qubits of the target, and are placed otherwise.
        effort: As for `synthesize`, for each block by its own size.
        entangler: As for `synthesize`.
        seed: As for `synthesize`.
        atol: As for `synthesize`, for each gate's matrix.
        progress: As for `synthesize`.
        tags_to_ignore: Operations with one of these tags are routed, but not compiled or merged.

    Raises:
        ValueError: The target cannot take an operation, which the message names, or an option is
            wrong.
        ImportError: The target needs an extra that is not installed.
    """
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise ValueError(
            f"compile_circuit takes a cirq.Circuit, not a {type(circuit).__name__}. Wrap "
            "operations in cirq.Circuit(...), or pass a matrix to synthesize."
        )
    if qudits := [qubit for qubit in circuit.all_qubits() if qubit.dimension != 2]:
        raise ValueError(f"{qudits[0]!r} is a qudit. Embed it in qubits, which have dimension 2.")
    check_atol(atol)
    work = Effort(effort, seed)
    chosen = find_target(target, entangler)
    tags = (tags_to_ignore,) if isinstance(tags_to_ignore, str) else tuple(tags_to_ignore)
    with progress_bar(progress) as report:
        blocks = Blocks(chosen.entangler.core, work.fit_seed, report)
        lowering = Lowering(
            chosen, blocks, atol, tags, lambda body: _compiled(body, None, lowering).circuit
        )
        return _compiled(circuit, qubits, lowering)


def _compiled(
    circuit: cirq.AbstractCircuit, qubits: Iterable[cirq.Qid] | None, lowering: Lowering
) -> CompiledCircuit:
    target = lowering.target
    own = sorted(circuit.all_qubits())
    if qubits is None and target.can_keep(own):
        qubits = own
    chip = target.chip_for(len(own), qubits)
    lowered = lowering.lower(circuit.all_operations(), own)
    body, final = split_off_final_measurements(lowered.items)
    _check_measurements(body, final, target)
    routed = place_and_route(body, len(own), chip.hardware, may_place=qubits is None)
    patch = chip.restricted(routed.patch)

    operations, phase = assemble(routed.items, patch, target, lowering.blocks)
    native = packed(operations, has_keys=any(item.keys for item in body))
    native += packed(
        (placed_operation(i.on(routed.final), patch.qubits) for i in final), has_keys=True
    )
    target.validate(native)
    return CompiledCircuit(
        circuit=native,
        initial_map=dict(zip(own, patch.qubits, strict=True)),
        final_map={
            qubit: patch.qubits[wire] for qubit, wire in zip(own, routed.final, strict=True)
        },
        global_phase=complex(phase * lowered.phase),
        target=target.name,
        entangler=target.entangler.name,
        two_qubit_count=sum(map(is_entangling, operations)),
        estimated_fidelity=patch.fidelity(native),
    )


def _check_measurements(body: list[Item], final: list[Item], target: Target) -> None:
    """Ion traps read every ion once, at the end."""
    if not target.measures_once:
        return
    seen: set[object] = set()
    for item in body + final:
        needs = {*item.keys, *item.wires}
        if item.keys and (item not in final or not seen.isdisjoint(needs)):
            raise ValueError(
                f"{target.name} cannot take the operation {item.content}: it measures each qubit "
                "once, at the end, under a key of its own. Move or drop the measurement, or choose "
                "another target."
            )
        seen |= needs if item.keys else set()
