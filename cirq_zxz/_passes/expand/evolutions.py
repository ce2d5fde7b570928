"""Joins consecutive evolutions, and expands each as a product formula or exactly."""

import functools
import math
from collections import Counter
from collections.abc import Hashable, Iterator

import attrs
import numpy as np

from cirq_zxz._core.budget import MARGIN, Budget, Ledger
from cirq_zxz._core.circuit.counts import paper_count
from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.op import MatrixOp, Op, is_pair
from cirq_zxz._core.evolution.hamiltonian_forms import PauliHamiltonian
from cirq_zxz._core.evolution.simulation import evolved
from cirq_zxz._core.evolution.terms import Terms, joined
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._methods.fitting.solver import one_blas_thread
from cirq_zxz._methods.pauli.ladder import with_ladders
from cirq_zxz._methods.routing.placement import is_routed
from cirq_zxz._passes.expand.chains import fitted_start, input_key
from cirq_zxz._passes.expand.chooser import Chooser, Expansion, Price, Site, check_length, estimate
from cirq_zxz._passes.expand.evolution_ops import Evolution, Formula
from cirq_zxz._passes.expand.fermions import free_expansion
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._synthesis.evolution import patches
from cirq_zxz._synthesis.evolution.samples import phase_ops
from cirq_zxz._synthesis.evolution.solve import solve
from cirq_zxz._synthesis.evolution.task import MAX_ROTATIONS, Approximation, Task, estimated_gates
from cirq_zxz._synthesis.fermions.interacting import interacting_formula

MAX_MATRIX_WIRES = 12
# Up to this size, a search within the budget may do better on the matrix than any formula.
_MAX_SEARCHED_WIRES = 5
# Beyond this size a matrix takes too long to plan, unless there is no formula.
_MAX_COMPARED_WIRES = 8
_PARAMETERS_A_GATE = 4  # A two-qubit gate and the one-qubit gates after it hold so many.
# T gates grow only with the logarithm of their error, so they get the smaller part of a budget.
_PART_BEFORE_T = 0.8
# Where the device's errors set the budget, these infidelities are tried until one does worse.
_DEVICE_STEPS = 0.3, 0.1, 0.03, 0.01, 3e-3, 1e-3, 1e-4


def join_evolutions(program: Program, settings: Settings) -> Program | None:
    """Evolutions in a row become one, so that they have one circuit and one error."""
    if Evolution not in map(type, program.ops):
        return None
    runs: list[list[Op]] = []
    last: dict[int, int] = {}  # The index of each wire's latest run.
    spans: list[set[int]] = []  # The wires of each run.
    for op in program.ops:
        run, wires = [op], {*op.wires}
        index = max((last.get(wire, -1) for wire in wires), default=-1)
        is_next = index >= 0 and all(last[wire] == index for wire in spans[index])
        if (
            is_next
            and type(runs[index][0]) is type(op) is Evolution
            and _may_join(spans[index], wires)
        ):
            run, runs[index], wires = runs[index], [], wires | spans[index]
            run.append(op)
        last.update(dict.fromkeys(wires, len(runs)))
        runs.append(run)
        spans.append(wires)
    return program.with_ops([op for run in runs for op in _as_one(run)])


def _may_join(first: set[int], second: set[int]) -> bool:
    """Whether evolutions on those wires join. A small one stays apart for its exact circuit."""
    inner, outer = sorted((first, second), key=len)
    return inner == outer or (inner < outer and len(inner) > _MAX_COMPARED_WIRES)


def _as_one(run: list[Op]) -> list[Op]:
    if not (steps := [op for op in run if isinstance(op, Evolution)]):
        return run
    wires = max((op.wires for op in steps), key=len)
    hamiltonian = joined([_widened(op, wires) for op in steps])
    return [Evolution(wires, hamiltonian)] if len(hamiltonian) else []  # They may have cancelled.


def _widened(op: Evolution, wires: tuple[int, ...]) -> Terms:
    """The op's Hamiltonian as that of an evolution on `wires`, which include its own."""
    if op.wires == wires:
        return op.hamiltonian
    terms, names = op.hamiltonian, dict(enumerate(map(wires.index, op.wires)))
    return Terms(len(wires), [string.on(names) for string in terms.strings], terms.angles)


def expand_evolutions(program: Program, settings: Settings) -> Program | None:
    return _as_rotations(_CHOOSER.expanded(program, settings))


def expand_evolutions_otherwise(program: Program, settings: Settings) -> Program | None:
    """Expands evolutions by their runner-up circuits, or is None if none of those may win."""
    return _as_rotations(_CHOOSER.expanded(program, settings, takes_rivals=True))


def by_fermions(site: Site) -> Iterator[Expansion]:
    """A circuit for free fermions, or a formula for fermions that interact."""
    size, coupling = len(site.op.wires), site.program.coupling
    # On fewer wires, `by_matrices` finds free fermions too, and its block can gain more later.
    found = free_expansion(site, _task(site)) if size > _MAX_COMPARED_WIRES else None
    if not (found := found or _interacting(site)):
        return
    # In a program that stays in place, only the op's own meetings are known to be coupled.
    is_free_to_move = not coupling or coupling.is_complete
    if is_free_to_move or is_routed(
        found.ops, Coupling.of(size, site.op.at(tuple(range(size))).meetings)
    ):
        yield found


@one_blas_thread()
def _interacting(site: Site) -> Expansion | None:
    ledger = site.program.ledger
    if not ledger.budget or ledger.budget.gate_error or ledger.is_spectral:
        return None
    if len(site.op.wires) <= _MAX_SEARCHED_WIRES:
        return None
    if not (found := interacting_formula(_task(site))):
        return None
    return Expansion(found[0], ledger.angle_of(found[1].infidelity), found[1].kind)


def by_formula(site: Site) -> Iterator[Expansion]:
    """A product formula within the op's share of the budget, and one with a fitted start."""
    hamiltonian, ledger = site.op.hamiltonian, site.program.ledger
    size, most = hamiltonian.size, paper_count(hamiltonian.size)
    # A formula for so long a time would only take long to lose.
    if not ledger.budget or (size <= _MAX_SEARCHED_WIRES and hamiltonian.norm > 4 * most):
        return
    task = _task(site)
    found = _on_device(task, ledger.budget, site.count) if ledger.budget.gate_error else solve(task)
    if not found and not site.found and size > MAX_MATRIX_WIRES:
        raise ValueError(
            f"The evolution needs over {MAX_ROTATIONS:,} rotations to come within an infidelity "
            f"of {task.infidelity:.2g}. Allow a larger max_infidelity, or take a shorter time."
        )
    if found and (size > MAX_MATRIX_WIRES or estimated_gates(found.formula) <= most):
        whole = _expansion(found, task, ledger)
        gates = int(min(estimated_gates(found.formula), _fewest_gates(site)))
        yield whole
        if not any(own.is_best_fit for own in site.found):
            yield from _with_fitted_start(site, task, whole, gates)


def _fewest_gates(site: Site) -> float:
    """About how many CZ the shortest circuit of the earlier expanders takes."""

    def gates(ops: list[Op]) -> int:
        formulas = sum(estimated_gates(op.rotations) for op in ops if isinstance(op, Formula))
        others = with_ladders([op for op in ops if not isinstance(op, Formula)])
        return formulas + 2 * sum(map(is_pair, fused(others)))

    return min((gates(own.ops) for own in site.found), default=math.inf)


def _expansion(found: Approximation, task: Task, ledger: Ledger) -> Expansion:
    ops = [
        Formula(tuple(range(task.hamiltonian.size)), found.formula),
        *phase_ops(found.formula, task),
    ]
    return Expansion(ops, ledger.angle_of(found.infidelity), found.kind)


def _with_fitted_start(site: Site, task: Task, whole: Expansion, gates: int) -> Iterator[Expansion]:
    """On a wide chain: fitted layers for as long as it can be simulated, and then a formula."""
    ledger = site.program.ledger
    angle = whole.angle if ledger.budget.gate_error else site.share
    if not (found := fitted_start(site, angle, gates)):
        return
    start, head, rest = found
    if not len(rest):
        yield start
        return
    inputs = None if task.inputs is None else evolved(head, task.inputs)
    # Under a constant Hamiltonian, the error of the first times from `spins` is taken for that of
    # later ones, as in any long evolution. Under one that changes, nothing is known of the state.
    if task.spins is not None and len(task.hamiltonian.stages) > 1:
        task = attrs.evolve(task, spins=None, is_worst_case=inputs is None)
    infidelity = ledger.infidelity_of(angle - start.angle)
    task = attrs.evolve(task, hamiltonian=rest, infidelity=infidelity, inputs=inputs)
    if later := solve(task):
        end = _expansion(later, task, ledger)
        spent = Ledger().spending(start.angle, start.kind).spending(end.angle, end.kind)
        yield Expansion(start.ops + end.ops, spent.angle, spent.kind)


def by_matrices(site: Site) -> Iterator[Expansion]:
    """One matrix for the whole time, or an exact circuit for each stage."""
    hamiltonian, size = site.op.hamiltonian, len(site.op.wires)
    stages = hamiltonian.stages
    is_small = size <= _MAX_SEARCHED_WIRES
    if size > MAX_MATRIX_WIRES and not site.found:
        raise ValueError(
            f"The evolution on {size} qubits has terms that do not commute, and the limit for an "
            f"exact circuit is {MAX_MATRIX_WIRES}, but for free fermions that fit the couplings. "
            "Allow an error, such as max_infidelity=1e-3, and keep the evolution outside loops and "
            "classical controls."
        )
    # On Clifford+T the limit is lower, since the search for a matrix's exact angles is slow too.
    most_wires = _MAX_COMPARED_WIRES if site.program.objective.may_fuse else _MAX_SEARCHED_WIRES
    if site.found and size > most_wires:
        return
    room = _PARAMETERS_A_GATE * _fewest_gates(site)
    if is_small or _dimension(hamiltonian, room) <= room:
        yield Expansion([exact_matrix(hamiltonian)], is_rival=is_small and bool(site.share))
    # Stages that are each simpler than their product may be shorter one by one.
    room = min(room, _PARAMETERS_A_GATE * paper_count(size)) / len(stages)
    if len(stages) > 1 and all(_dimension(own, room) <= room for own in stages):
        distinct = {patches.key(own): own for own in stages}
        matrices = {key: exact_matrix(own) for key, own in distinct.items()}
        yield Expansion([matrices[patches.key(own)] for own in stages])


def exact_matrix(hamiltonian: Terms) -> MatrixOp:
    """The exact evolution through all stages, on wires from 0."""
    size = hamiltonian.size
    steps = (PauliHamiltonian(size, dict(own.pairs())).exponential(1) for own in hamiltonian.stages)
    return MatrixOp(tuple(range(size)), functools.reduce(lambda early, late: late @ early, steps))


def _dimension(hamiltonian: Terms, limit: float) -> int:
    """The dimension of the terms' Lie algebra, counted until it passes `limit`.

    The exact evolution has up to so many parameters.
    """
    size = hamiltonian.size
    if limit >= 4**size:
        return 4**size
    terms = [string.masks() for string in hamiltonian.strings]
    seen, count = np.zeros(4**size, bool), len(terms)
    seen[front := np.array([flips << size | signs for flips, signs in terms])] = True
    while len(front) and count <= limit:
        reached = []
        for flips, signs in terms:
            new = front[np.bitwise_count(front & (signs << size | flips)) % 2 == 1]
            new = new[~seen[new ^ (flips << size | signs)]] ^ (flips << size | signs)
            seen[new] = True
            reached.append(new)
        front = np.concatenate(reached)
        count += len(front)
    return count


def _task(site: Site) -> Task:
    settings, ledger, wires = site.settings, site.program.ledger, site.op.wires
    columns = site.columns
    return Task(
        site.op.hamiltonian,
        ledger.infidelity_of(site.share),
        settings.effort,
        settings.seed,
        settings.progress,
        columns,
        is_worst_case=columns is None and (ledger.is_spectral or not site.inputs.is_uniform(wires)),
        needs_proof=ledger.is_spectral,
        spins=site.inputs.spins(wires),
        corrections=settings.cache.corrections,
    )


def _key(site: Site) -> Hashable:
    if not site.program.ledger.budget:
        # An exact circuit depends on its input only if it is one of free fermions on many wires.
        wires = site.op.wires
        spins = site.inputs.spins(wires) if len(wires) > _MAX_COMPARED_WIRES else None
        return patches.key(site.op.hamiltonian), spins is not None and spins.tobytes()
    task = _task(site)
    states = (own is not None and own.tobytes() for own in (task.inputs, task.spins))
    gates = task.is_worst_case and input_key(site)
    return patches.key(task.hamiltonian), task.infidelity, task.is_worst_case, gates, *states


def _on_device(task: Task, budget: Budget, count: int) -> Approximation | None:
    """The formula with which `count` such evolutions lose least to their own and gates' errors."""
    best, least = None, math.inf
    for whole in _DEVICE_STEPS:
        share = math.sin(math.asin(whole**0.5) / count) ** 2
        if not (found := solve(attrs.evolve(task, infidelity=min(share, task.infidelity)))):
            break
        infidelity = math.sin(count * math.asin(found.infidelity**0.5)) ** 2
        if (price := budget.price(count * estimated_gates(found.formula), infidelity)) > least:
            break
        best, least = found, price
    return best


def _as_rotations(program: Program | None) -> Program | None:
    if program is None:
        return None
    formulas = Counter(op.rotations for op in program.ops if isinstance(op, Formula))
    # A rotation on k wires becomes a ladder of 2k - 1 operations.
    lengths = (
        n * (2 * len(s.wires) - 1) for own, n in formulas.items() for s, a in own.pairs() if a
    )
    check_length(len(program.ops) + sum(lengths))
    return program.replacing(lambda op: type(op) is Formula, Formula.rotations_in_place) or program


def _price(program: Program, settings: Settings) -> Price:
    return estimate(_as_rotations(program) or program, settings)


_CHOOSER = Chooser(
    lambda op: type(op) is Evolution,
    [by_fermions, by_formula, by_matrices],
    _key,
    lambda program: _PART_BEFORE_T if program.ledger.is_spectral else MARGIN,
    _price,
)
