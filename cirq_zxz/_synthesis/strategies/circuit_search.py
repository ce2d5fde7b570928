"""The short circuit that a matrix may hide, by growth, pruning and variation."""

import itertools
from collections.abc import Iterator

import attrs

from cirq_zxz._core.budget import Budget
from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.op import MatrixOp, ops_of
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import is_exactly_diagonal
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._core.two_qubit.retarget import retarget
from cirq_zxz._methods.fitting.template import floor
from cirq_zxz._synthesis.search import signs
from cirq_zxz._synthesis.search.context import Found, Search
from cirq_zxz._synthesis.search.growth import grown
from cirq_zxz._synthesis.search.peeling import peeled
from cirq_zxz._synthesis.search.pruning import pruned
from cirq_zxz._synthesis.search.variation import varied
from cirq_zxz._synthesis.strategies.parts import assembled
from cirq_zxz._synthesis.strategies.problem import Candidate, Contest, Problem

_MAX_QUBITS = 8
MAX_BUDGET_STATE_QUBITS = 6  # Up to this size, a state with a budget is searched.
# For each attempt to grow an exact circuit: the circuits kept, and the places tried in each.
_ATTEMPTS = (2, 2), (5, 3), (10, 3)
_BUDGET_ATTEMPTS = {3: _ATTEMPTS[:2], 4: _ATTEMPTS[:2], 5: _ATTEMPTS[:2], 6: _ATTEMPTS[1:2]}
# A search that stalls this close has found a structure that the matrix only nearly has.
_CLOSE = 1e-6
# How many random states stand in for a unitary.
_SKETCH = 8
# The most work of one step of a search, on three qubits. It doubles with each further qubit.
_WORK = 8000
_VARIATION_WORK = 30_000
# Within a budget every block is worth pruning, and the fits end less quickly.
_BUDGET_WORK = 4
# On 6 or more qubits and with reduced work, growing a circuit takes seconds, and beats pruning only
# if the best circuit has at least 30 gates.
_SLOW_QUBITS, _SHALLOW_GATES = 6, 30


def exact_search(problem: Problem, contest: Contest) -> None:
    if not _applies(problem) or not signs.entangles_little(problem.columns):
        return
    n, blocks = problem.size, 3 * problem.size
    # A dense diagonal has a gate for each parity. On over four qubits, searches took seconds there
    # and gained nothing.
    is_dense = contest.bound >= 2 ** (n - 1) - 2
    if n > 4 and is_dense and is_exactly_diagonal(problem.columns):
        return
    for coupling in _couplings(problem):
        search = _search(problem, coupling)
        for beam, tries in _ATTEMPTS:
            most = int(min(blocks, contest.bound - 1, floor(problem.goal, problem.entangler) / 2))
            search.goal = problem.goal.sketch(_SKETCH, search.rng)
            growth = grown(search, most, beam, tries)
            if growth.found:
                _offer(problem, contest, found := pruned(search, growth.found))
                blocks = sum(len(op.wires) == 2 for op in found.ops) - 1
            elif growth.distance < _CLOSE:
                return
            elif contest.has_structure or growth.blocks <= n + 2:
                break
        if contest.bound <= 6 * n and not contest.has_structure:
            break


def peeling_search(problem: Problem, contest: Contest) -> None:
    """Takes the outer gates off a circuit on a line, and solves the rest as a new problem."""
    if not _applies(problem) or not problem.is_unitary or problem.size < 4 or problem.is_plain:
        return
    if contest.has_structure or not signs.entangles_little(problem.columns):
        return
    # Entanglement cannot tell which of the two wires at an end is the outer one.
    likely, rng = signs.likeliest_line(problem.columns), problem.rng("peeling")
    orders = [likely[:2][::a] + likely[2:-2] + likely[-2:][::b] for a in (1, -1) for b in (1, -1)]
    options = ((order, *peeled(problem.columns, order, rng)) for order in orders)
    order, before, rest, after = max(options, key=lambda option: len(option[1] + option[3]))
    if before or after:
        contest.has_structure = True
        line = Coupling.of(problem.size, itertools.pairwise(order))
        inner = contest.solve(problem.part(rest, Hardware.ideal(line)))
        search = _search(problem, line)
        search.goal = problem.goal.sketch(_SKETCH, search.rng)
        found = search.found(fused([*before, *ops_of(inner.gates), *after]), 0)
        is_short = found.count <= 9 * problem.size
        _offer(problem, contest, pruned(search, found) if is_short else found)


def budget_search(problem: Problem, contest: Contest) -> None:
    is_shallow = problem.size >= _SLOW_QUBITS and contest.bound < _SHALLOW_GATES
    if not _applies(problem) or (is_shallow and problem.search_work < 1):
        return
    attempts = _BUDGET_ATTEMPTS.get(problem.size) if problem.search_work >= 1 else None
    for coupling in _couplings(problem):
        for beam, tries in attempts or _ATTEMPTS[:1]:
            search = _search(problem, coupling)
            most = int(min(contest.bound / 2 + 1, 8 * problem.size))
            if not (found := grown(search, most, beam, tries).found):
                break
            if attempts and (beam, tries) == attempts[0]:
                search, found = _on_best_line(problem, search, found)
                coupling = search.coupling
            _offer(problem, contest, pruned(search, found))
        if found:
            break


def _on_best_line(problem: Problem, search: Search, found: Found) -> tuple[Search, Found]:
    """If a circuit grew on the likeliest line, grows one on each that is about as likely."""
    n, columns = problem.size, problem.columns
    if n < 4 or search.coupling == problem.hardware.coupling or not signs.entangles_little(columns):
        return search, found
    lines = [Coupling.of(n, itertools.pairwise(order)) for order in signs.likely_lines(columns)]
    for line in lines[1:] if search.coupling == lines[0] else ():
        rival, blocks = _search(problem, line), sum(len(op.wires) == 2 for op in found.ops)
        other = grown(rival, blocks - 1, *_ATTEMPTS[0]).found
        if other and rival.price(other) < search.price(found):
            search, found = rival, other
    return search, found


def shortening(problem: Problem, contest: Contest) -> None:
    """Prunes the best circuit of a structured matrix on 3 or 4 qubits, and on 3 varies it."""
    best = contest.best
    if not best or not _applies(problem) or problem.size > 4 or best.count < problem.size:
        return
    if not contest.has_structure and not signs.has_coincidences(problem.columns):
        return
    exact = attrs.evolve(problem, budget=Budget())
    search = _search(exact, problem.hardware.coupling.restricted(best.wires))
    found = pruned(search, search.found(fused(ops_of(best.gates)), 0))
    if problem.size == 3 and problem.is_unitary:
        below = min(found.count, floor(problem.goal, problem.entangler) + 2)
        search.work = problem.search_work * _VARIATION_WORK
        found = varied(search, below) or found
    contest.offer(_candidate(problem, found.ops, best.wires))


def pruning(problem: Problem, contest: Contest) -> None:
    """Tries the best circuit so far with fewer gates, on what is left of the budget if any."""
    if (best := contest.best) and _applies(problem) and best.count <= 2**12 / 2**problem.size / 2:
        search = _search(problem, problem.hardware.coupling.restricted(best.wires))
        found = pruned(search, search.found(fused(ops_of(best.gates)), best.infidelity))
        if found.count < contest.bound:
            contest.offer(_candidate(problem, found.ops, best.wires))


def _applies(problem: Problem) -> bool:
    # Fewer columns have closed forms that leave a search little to gain for its seconds.
    most = MAX_BUDGET_STATE_QUBITS if problem.budget else 4
    most = _MAX_QUBITS if problem.is_unitary or problem.effort is Effort.BEST else most
    return problem.may_fit and problem.search_work > 0 and 3 <= problem.size <= most


def _search(problem: Problem, coupling: Coupling) -> Search:
    goal, budget = problem.goal, problem.budget
    rng, work = problem.rng("search"), problem.search_work * _WORK * 2 ** (problem.size - 3)
    if budget:
        work *= _BUDGET_WORK
    if problem.size > 6:
        # A circuit that is fitted on some states is a little worse on the others.
        goal = goal.sketch(4 * _SKETCH, rng)
        budget = attrs.evolve(budget, infidelity=0.9 * budget.infidelity)
    return Search(goal, coupling, problem.entangler, budget, rng, work, problem.progress)


def _couplings(problem: Problem) -> Iterator[Coupling]:
    """The graphs to search on, the easiest first. A circuit off the hardware's is routed."""
    order, n = signs.likeliest_line(problem.columns), problem.size
    line = Coupling.of(n, itertools.pairwise(order))
    is_fixed = not problem.may_place and not problem.hardware.coupling.is_complete
    yield from dict.fromkeys([*[problem.hardware.coupling] * is_fixed, line, Coupling.complete(n)])


def _offer(problem: Problem, contest: Contest, found: Found) -> None:
    if problem.budget.price(found.count, found.infidelity) <= contest.bound:
        contest.offer(assembled(problem, (gates_of(found.ops, problem.entangler),)))


def _candidate(problem: Problem, ops: list[MatrixOp], wires: tuple[int, ...]) -> Candidate:
    gates = gates_of(ops, problem.entangler)
    return Candidate(retarget(gates, problem.size, problem.entangler), wires)
