"""What the steps of a search share."""

from __future__ import annotations

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import Budget
from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.progress import Progress, silent
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.native import native_count
from cirq_zxz._methods.fitting.goal import Goal
from cirq_zxz._methods.fitting.model import Model
from cirq_zxz._methods.fitting.solver import StoppingRule, fitted

# What a call costs beside its arithmetic, in the units of `Search.work`.
_OVERHEAD = 1.0


@attrs.frozen
class Found:
    ops: list[MatrixOp]
    count: int
    infidelity: float


@attrs.define
class Search:
    goal: Goal
    coupling: Coupling
    entangler: Entangler
    budget: Budget
    rng: np.random.Generator
    work: float  # The work left. A unit is about one iteration on a small three-qubit circuit.
    progress: Progress = silent

    @property
    def batch(self) -> int:
        """How many circuits are fitted at once: as many as cost little more than one."""
        return max(2048 // (len(self.goal.columns) * self.goal.width * 2), 1)

    def fit(self, model: Model, patience: StoppingRule) -> tuple[Model, Array]:
        """The fitted circuits and their infidelities, which are zero for exact ones."""
        fit = fitted(self.goal, model, patience)
        d, k, blocks = len(self.goal.columns), self.goal.width, model.shapes.shape[1]
        arithmetic = blocks * d * (d + 2 * k * (d + 4 * blocks) / 32) / 6000
        self.work -= _OVERHEAD * fit.rounds + fit.iterations * arithmetic
        infidelities = self.goal.infidelities(fit.model.unitaries(self.goal)[..., :k])
        inexact = np.maximum(infidelities, np.finfo(float).tiny)
        return fit.model, np.where(fit.errors <= tolerances.FIT_RESIDUAL, 0, inexact)

    def found(self, ops: list[MatrixOp], infidelity: float) -> Found:
        return Found(ops, native_count(ops, self.entangler), float(infidelity))

    def price(self, found: Found) -> float:
        return self.budget.price(found.count, found.infidelity)
