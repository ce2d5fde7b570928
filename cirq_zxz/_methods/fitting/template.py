"""Fits columns without structure on a fixed sequence of native gates.

The number of gates is at or near the floor: the lower bound that counting parameters gives.
"""

import functools
import itertools
import math

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.full_layers import Opening, full_layers
from cirq_zxz._core.linalg.stacks import Array, qubit_count
from cirq_zxz._core.progress import Progress
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._methods.fitting.goal import Freedom, Goal
from cirq_zxz._methods.fitting.model import Model
from cirq_zxz._methods.fitting.solver import StoppingRule, fitted
from cirq_zxz._methods.fitting.wiring import wire_paulis

MAX_FITTED_QUBITS = 5
_PATIENCE, _APPROXIMATE_PATIENCE = StoppingRule(120, 10, 0.85), StoppingRule(60, 6, 0.96)

# For each size of a unitary, the attempts in order: gates beyond the floor, and starts in a batch.
_ATTEMPTS = {
    3: [(0, 2), (0, 6), (0, 16), (0, 32), (0, 64), (1, 8), (1, 32), (2, 16), (3, 16)],
    4: [*[(0, 1)] * 6, *[(1, 1)] * 8, (2, 2), (3, 2), (6, 2)],
    5: [(extra, 1) for extra in (0, 0, 1, 2, 3, 4, 4, 4, 4, 8, 16)],
}
# Where the floor is less sure to be within reach, there are fewer attempts at it.
_WARY_ATTEMPTS = [(0, 1), (1, 1), (1, 1), (2, 1), (2, 1), (3, 1), (4, 1), (8, 1)]
# A state's fits are quick, so it gets the starts that a full first layer needs.
_STATE_ATTEMPTS = [(0, 1), (1, 8), *_WARY_ATTEMPTS[2:]]
# A symmetry broken by more than the first wastes no parameter; by less than the second, one.
_LOOSE_SYMMETRY, _TIGHT_SYMMETRY = 0.12, 0.01


def floor(goal: Goal, entangler: Entangler) -> int:
    """The fewest gates that give a circuit as many parameters as generic columns have."""
    n, k, d = goal.num_wires, goal.width, len(goal.columns)
    by_parameters = math.ceil(_missing_parameters(goal) / entangler.parameters)
    return max(by_parameters, n - 1, 3 * (k == d == 4))


def template_fit(
    goal: Goal,
    coupling: Coupling,
    entangler: Entangler,
    bound: float,
    rng: np.random.Generator,
    progress: Progress,
    infidelity: float = 0.0,
) -> list[MatrixOp] | None:
    """A circuit of fewer than `bound` gates that reaches the goal, or comes that close."""

    def attempt(
        count: int, starts: int, patience: StoppingRule, spare: int = 0
    ) -> list[MatrixOp] | None:
        templates = np.array([_template(goal, coupling, count, spare, rng) for _ in range(starts)])
        model = Model.random(entangler, templates, coupling.size, rng)
        # A little less than the distance of that infidelity.
        enough = max(math.sqrt(0.99 * infidelity * goal.width), tolerances.FIT_RESIDUAL)
        report = functools.partial(progress, f"fitting {count} gates")
        fit = fitted(goal, model, patience, enough, report)
        return fit.model.ops(int(fit.errors.argmin())) if fit.errors.min() <= enough else None

    if infidelity:
        # With under half of the parameters, a circuit is close to no generic matrix.
        low, best = floor(goal, entangler) // 2, None
        high = math.ceil(min(floor(goal, entangler) + 1, bound))
        while high - low > 1 + low // 100:
            middle = (low + 2 * high) // 3 if high - low > 2 else low + 1
            ops = attempt(middle, 1 + 7 * (goal.num_wires < 4), _APPROXIMATE_PATIENCE)
            low, high, best = (low, middle, ops) if ops else (middle, high, best)
        return best
    n, least = goal.num_wires, floor(goal, entangler)
    attempts = _STATE_ATTEMPTS if goal.width == 1 else _WARY_ATTEMPTS
    attempts = [(extra, starts * max(2 ** (5 - n), 1)) for extra, starts in attempts]
    if n < MAX_FITTED_QUBITS and not goal.is_square:
        attempts.insert(0, attempts[0])  # These fits are quick enough to try the floor twice.
    if goal.is_square:
        slopes = _symmetry_slopes(goal.columns)
        lost = np.interp(np.log(slopes), np.log([_TIGHT_SYMMETRY, _LOOSE_SYMMETRY]), [1, 0]).sum()
        least = math.ceil((_missing_parameters(goal) + lost) / entangler.parameters)
        attempts = attempts if slopes.min() < 2 * _LOOSE_SYMMETRY and n > 3 else _ATTEMPTS[n]
    tried = {least}
    for extra, starts in attempts:
        if (count := least + extra) >= bound:
            break
        # Above the floor, the first attempt at a count wastes its spare parameters on a fuller
        # first layer. Later ones keep them, which converges more often.
        spare = 0 if count in tried else count * entangler.parameters - _missing_parameters(goal)
        tried.add(count)
        if ops := attempt(count, starts, _PATIENCE, spare):
            return ops
    return None


def _missing_parameters(goal: Goal) -> int:
    """The parameters of generic columns, less those of a circuit's first one-qubit gates."""
    n, k, d = goal.num_wires, goal.width, len(goal.columns)
    inputs = (k - 1).bit_length()
    # A first one-qubit gate has two parameters, not three, on |0> or if its input phase is free.
    needed, given = {
        Freedom.PHASE: (2 * d * k - k * k - 1, 2 * n + inputs),
        Freedom.DIAGONAL: (2 * d * k - k * k - k, 2 * n),
        Freedom.UNITARY: (2 * d * k - 2 * k * k, 2 * (n - inputs * (k == 2**inputs))),
        Freedom.LOWER_HALF: (2 * k * k - 1, 3 * n - 2),
    }[goal.freedom]
    # A state's first gate is between two qubits in |0>, and brings two fewer than the others.
    return needed - given + 2 * (k == 1)


def _symmetry_slopes(unitary: Array) -> Array:
    """How far each combination of one-qubit rotations before and after moves the unitary.

    One that does not move it is a parameter that every circuit for it wastes. Near the identity
    there are 3n such, and a fit needs that many more.
    """
    paulis = wire_paulis(qubit_count(unitary))
    before = (unitary @ paulis).reshape(len(paulis), -1)
    after = (paulis @ unitary).reshape(len(paulis), -1)
    overlaps = np.linalg.svd((before.conj() @ after.T).real / len(unitary), compute_uv=False)
    return np.sqrt(np.maximum(1 - overlaps, tolerances.NOISE))


def _template(
    goal: Goal, coupling: Coupling, count: int, spare: int, rng: np.random.Generator
) -> Array:
    """The pairs of `count` gates, which may waste `spare` parameters."""
    zeros = frozenset(range(coupling.size - (goal.width - 1).bit_length()))
    # A gate between two qubits in |0> wastes two, and a state must start with one.
    opening = Opening(zeros, (goal.width == 1) + spare // 2, goal.freedom is Freedom.UNITARY)
    pairs = itertools.chain.from_iterable(full_layers(coupling, opening, rng))
    return np.array(list(itertools.islice(pairs, count)))
