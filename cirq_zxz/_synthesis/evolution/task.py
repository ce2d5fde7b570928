"""What a method for product formulas is asked, and what it answers."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import attrs

from cirq_zxz._core.budget import ErrorKind
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.evolution.terms import Terms
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.progress import Progress, silent

MAX_MEASURED_WIRES = 20
# A formula with more rotations would come near the limit on a program's operations.
MAX_ROTATIONS = 1_000_000


@attrs.frozen(eq=False)
class Task:
    """Asks for a formula V for the evolution U, with 1 - |tr U†V|²/d² at most `infidelity`."""

    hamiltonian: Terms
    infidelity: float
    effort: Effort = Effort.AUTO
    seed: int = 0
    progress: Progress = silent
    # If the input is known, the error is that of its final state. It has a column for each basis
    # state of any other qubits that it is entangled with, and all columns together have norm 1.
    inputs: Array | None = None
    is_worst_case: bool = False  # Whether the error must hold for the worst input, not the mean.
    needs_proof: bool = False  # Whether an estimate of the error will not do, as on Clifford+T.
    # If the input is a product state too wide for `inputs`, a row holds each wire's state. The
    # error is then estimated on patches of that state.
    spins: Array | None = None
    max_measured_wires: int = MAX_MEASURED_WIRES  # On more, the error is estimated or bounded.
    # What earlier fits added to the angles of their layers, for a later fit to start from.
    corrections: dict[Hashable, Array] = attrs.Factory(dict)


class Approximation(NamedTuple):
    formula: Terms
    infidelity: float
    kind: ErrorKind


def gates_to_beat(best: Approximation | None) -> float:
    return estimated_gates(best.formula) if best else math.inf


def estimated_gates(formula: Terms) -> int:
    """The formula's CZs, if rotations in a row on one pair merge and longer strings are ladders."""
    total, runs = 0, dict[int, list[tuple[int, ...]]]()  # The rotations of each wire's last pair.
    for wires, _ in formula.strings:
        if len(wires) == 2 and (run := runs.get(wires[0])) and run is runs.get(wires[1]):
            run.append(wires)
            total += len(run) == 3
        elif len(wires) > 1:
            total += 2 * (len(wires) - 1)
            runs.update(dict.fromkeys(wires, [wires] if len(wires) == 2 else []))
    return total
