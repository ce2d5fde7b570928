"""Finds the sequence of T gates for each multiplexor, within what is left of the budget.

All get the same distance. If the program can be multiplied out, its error is measured, and that of
N multiplexors comes to about √N times the distance. Otherwise their errors are added. The distance
is then adjusted until the budget is nearly used.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import ErrorKind, arc, chord
from cirq_zxz._core.circuit.distances import distance_and_phase
from cirq_zxz._core.circuit.op import Conditional, Kept, MatrixOp, Multiplexor, Op, applied
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.walsh import wire_bit
from cirq_zxz._methods.t_sequences import sequences
from cirq_zxz._methods.t_sequences.sequences import LEAST_DISTANCE, TSequence, typical_t_count
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.program.t_cost import unconditional

# A program is multiplied out if its ops times its matrix's entries are no more than this.
_MAX_MEASURED_WORK = 2**31
_MAX_MEASURED_ENTRIES = 4**10
# Another round must promise to save this share of the T gates, or more if it takes seconds. That
# is so with many multiplexors, or with much work for the search, as `lattice_work` counts it.
_WORTHWHILE, _WORTHWHILE_IF_SLOW = 0.002, 0.02
_MANY, _MUCH_WORK = 256, 3e5
# No more T gates are made, so that the circuit stays within the limit on operations.
_MAX_T_GATES = 3_000_000


class NeedsBudgetError(ValueError):
    """The program is not exact in Clifford+T gates."""


def check_affordable(program: Program, settings: Settings) -> None:
    """Refuses a program that needs a budget and has none, or one that is too tight for it."""
    cost, budget = program.t_cost, program.ledger.budget.infidelity
    if cost.sequences and not budget:
        cause = (
            "A permutation needs one more qubit to be exact in Clifford+T. Pass ancillas=1 to "
            "compile_circuit, with the permutation outside any other gate or subcircuit. Or allow "
            "an error such as "
            if settings.cache.lacks_ancilla
            else "No exact Clifford+T circuit was found, so an error must be allowed. Pass one "
            "such as "
        )
        raise NeedsBudgetError(
            f"{cause}max_infidelity=1e-12, a distance of 1e-6, which takes about "
            f"{cost.total(1e-6):,.0f} T gates."
        )
    if cost.sequences and _spare(program) < 2 * LEAST_DISTANCE * cost.sequences:
        raise ValueError(
            f"max_infidelity={budget:.3g} is too small for a circuit of this size, since double "
            "precision cannot tell such errors from rounding. Allow a larger one."
        )
    if (total := cost.total(chord(program.ledger.left))) > _MAX_T_GATES and cost.sequences:
        raise ValueError(
            f"The circuit would take about {total:,.0f} T gates, and the limit is "
            f"{_MAX_T_GATES:,}. Allow a larger max_infidelity, or split the work."
        )


class _Attempt(NamedTuple):
    t_count: int
    error: float
    phase: complex
    ops: list[Op]


def approximate(program: Program, settings: Settings) -> Program | None:
    if not (count := program.t_cost.sequences):
        return None
    spare, measure, solver = _spare(program), _measurer(program), _Solver(program.ops, settings)
    safe = spare / count  # At this distance, even the sum of the errors is within the budget.
    distance = min(spare / math.sqrt(count) if measure else 1.15 * safe, spare)
    best, rounds = None, settings.level.sharing_rounds
    while True:
        attempt = solver.attempt(distance)
        if measure and (measured := measure(attempt.ops))[0] < attempt.error:
            attempt = attempt._replace(error=measured[0], phase=measured[1])
        if attempt.error <= spare:
            best = min(best or attempt, attempt, key=lambda own: own[:2])
        # The error scatters from one round to the next, and more so with few multiplexors.
        factor = min((0.99 if best else 0.95) * spare / max(attempt.error, LEAST_DISTANCE), 2)
        last, distance, rounds = distance, min(max(factor * distance, safe), spare), rounds - 1
        saving = count * (typical_t_count(last) - typical_t_count(distance)) / (attempt.t_count + 1)
        is_slow = count > _MANY or solver.general_count > _MUCH_WORK * math.sqrt(distance)
        is_worthwhile = saving > (_WORTHWHILE_IF_SLOW if is_slow else _WORTHWHILE)
        if best and (rounds <= 0 or (attempt.error <= spare and not is_worthwhile)):
            break
    angle = arc(best.error + _rounding(program))
    kind = ErrorKind.MEASURED if measure else ErrorKind.BOUND
    return program.approximated(best.ops, angle, kind, phase=program.phase * best.phase)


def _rounding(program: Program) -> float:
    """What the passes may have lost in double precision."""
    return tolerances.ROUNDING_PER_OP * len(program.ops)


def _spare(program: Program) -> float:
    """The spectral distance that the sequences may add together."""
    return 0.999 * chord(program.ledger.left) - _rounding(program)


def _measurer(program: Program) -> Callable[[list[Op]], tuple[float, complex]] | None:
    """A function for the distance and phase of other ops from the program's, where feasible."""

    def gates_of(ops: list[Op]) -> list[MatrixOp | Multiplexor]:
        return [op for op in ops if isinstance(op, MatrixOp | Multiplexor)]

    size, zeros = program.size, program.contract.zeros
    barriers = sum(isinstance(op, Kept) and op.is_barrier for op in program.ops)
    entries, gates = 2 ** (2 * size - len(zeros)), gates_of(program.ops)
    is_large = entries > _MAX_MEASURED_ENTRIES or entries * len(gates) > _MAX_MEASURED_WORK
    if is_large or len(gates) + barriers < len(program.ops):
        return None
    states = np.flatnonzero(np.arange(2**size) & sum(wire_bit(w, size) for w in zeros) == 0)
    inputs = np.zeros((2**size, len(states)), complex)
    inputs[states, np.arange(len(states))] = 1
    wanted = applied(gates, inputs)
    return lambda ops: distance_and_phase(wanted, applied(gates_of(ops), inputs))


class _Solver:
    """Solves each multiplexor once, however often it occurs, and again only if it must."""

    def __init__(self, ops: list[Op], settings: Settings) -> None:
        self._ops, self._settings = ops, settings
        plain = enumerate(map(unconditional, ops))
        self._branches = {row: op.branches for row, op in plain if isinstance(op, Multiplexor)}
        self._distinct = {_key(branches): branches for branches in self._branches.values()}
        self.general_count = sum(not sequences.is_diagonal(own) for own in self._distinct.values())
        # For each multiplexor, the sequences so far, with the distances that were asked of them.
        self._known: dict[bytes, list[tuple[float, TSequence]]] = defaultdict(list)

    def attempt(self, distance: float) -> _Attempt:
        """Approximates each multiplexor within `distance`, and adds up their errors."""
        work, found = self._settings.level.lattice_work, {}
        may_search = sequences.is_searchable(self.general_count, distance, work)
        for done, key in enumerate(self._distinct):
            self._settings.progress("finding T gates", done / len(self._distinct))
            found[key] = self._sequence(key, distance - _KEY_STEP, may_search)
        ops, t_count, error = [*self._ops], 0, 0.0
        for row, branches in self._branches.items():
            own = found[_key(branches)]
            ops[row], t_count = _with_sequence(ops[row], own), t_count + own.t_count
            error += sequences.distance_between(own.branches, branches)
        return _Attempt(t_count, error, 1, ops)

    def _sequence(self, key: bytes, distance: float, may_search: bool) -> TSequence:
        branches = self._distinct[key]
        for asked, known in self._known[key]:
            if sequences.distance_between(known.branches, branches) <= distance <= asked:
                return known
        self._known[key].append((distance, sequences.sequence(branches, distance, may_search)))
        return self._known[key][-1][1]


# Equal gates differ by their rounding, so their entries are compared in steps of this.
_KEY_STEP = 2.0**-47


def _key(branches: Array) -> bytes:
    return np.rint(branches[:, 0].view(float) / (_KEY_STEP / 2)).astype(int).tobytes()


def _with_sequence(op: Op, sequence: TSequence) -> Op:
    if isinstance(op, Conditional):
        return attrs.evolve(op, op=_with_sequence(op.op, sequence))
    return Multiplexor(op.wires, sequence.branches, sequence.steps)
