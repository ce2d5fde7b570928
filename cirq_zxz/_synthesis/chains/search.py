"""The fewest layers whose fit comes within an angle of a simulated goal.

A fit for a known input is measured on that input. A fit for a whole unitary is made on a few random
product states (arXiv:2409.16361), and measured on others.
"""

import bisect
import functools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.progress import Progress
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._synthesis.chains.fit import Ansatz
from cirq_zxz._synthesis.chains.simulation import Chain
from cirq_zxz._synthesis.evolution.fitting import minimised
from cirq_zxz._synthesis.evolution.ladders import least_count


class FitLimits(NamedTuple):
    bond: int  # Of one state, in a rough simulation.
    depth: int  # The layers of a fit on two colours.
    steps: int  # Of one fit.
    work: float  # Of all fits, for each wire, in squared bonds of the gates that they simulate.


LIMITS = {Effort.AUTO: FitLimits(64, 25, 200, 5e6), Effort.BEST: FitLimits(128, 41, 600, 5e7)}
_WORK_OF_A_CALL = 400  # NumPy's overhead for one gate, in the same unit.
_FIT_STATES, _TEST_STATES = 5, 16
_OVERFIT = 4  # The states that a fit has not seen usually fare so many times worse.
# The shares of the allowed infidelity that all truncations of a run may drop together.
_ROUGH, _FINE, _FITTING = 1e-2, 1e-5, 1 / 30
# The factor by which a fit usually lowers the error, and the power of the depth in what is left.
_USUAL_GAIN, _USUAL_POWER = 400, 6
_MIN_STEPS, _MAX_CHECKS = 16, 4
_HOPELESS = 1e30  # A loss that ends the search.
_STAGE = "Fitting layers to the whole chain"


class Fit(NamedTuple):
    pairs: list[MatrixOp]  # With the global phase.
    angle: float  # Their measured error, with that of the simulation.


class Simulated(NamedTuple):
    states: Chain
    error: float  # The angle by which they may be off.


@attrs.frozen(eq=False)
class Compression:
    """Asks for gates that are within `angle` of some others, on the given input."""

    size: int
    known: Chain | None  # The input, or None if all inputs are equally likely.
    angle: float
    entangler: Entangler
    effort: Effort
    seed: int
    progress: Progress

    @functools.cached_property
    def inputs(self) -> Chain:
        """The known input, or else the states to fit on and then those to measure on."""
        if self.known:
            return self.known
        shape = self.size, _FIT_STATES + _TEST_STATES, 2, 2
        spins = np.random.default_rng(self.seed).normal(size=shape) @ [1, 1j]
        return Chain.of_spins(spins / np.linalg.norm(spins, axis=2, keepdims=True))

    def cutoff(self, gates: int, *, is_rough: bool = False) -> float:
        """The weight that each of so many gates may drop."""
        return max((_ROUGH if is_rough else _FINE) * self.angle**2 / gates, 1e-14)

    def parts(self, pairs: Sequence[MatrixOp], layers: Array) -> Iterator[int]:
        """Numbers of gates to try in turn: all, if they are within the limits, and an easy part.

        `layers` tells about how many fitted layers it takes to get as far as each gate. One quick
        and rough run shows how the bonds grow.
        """
        limits = LIMITS[self.effort]
        bond = limits.bond / (1 if self.known else _FIT_STATES**0.5)
        count = len(pairs) if layers[-1] <= limits.depth else 0
        easy = min(int(layers.searchsorted(2 / 3 * limits.depth)), 2 * len(pairs) // 3)
        cutoff, one = self.cutoff(len(pairs), is_rough=True), self.inputs.part(slice(1))
        bonds = one.run(pairs[: count or easy], cutoff, bond if count else bond / 2)
        if len(bonds) == len(pairs):
            yield count
        yield bisect.bisect(bonds[:easy], bond / 2)

    def after(self, pairs: Sequence[MatrixOp], *, is_rough: bool = False) -> Chain:
        """What the gates make of the inputs."""
        states = self.inputs.part()
        states.run(pairs, self.cutoff(len(pairs), is_rough=is_rough))
        return states

    def shortest(
        self, layers: Callable[[int], list[MatrixOp]], depths: Sequence[int], goal: Simulated
    ) -> Fit | None:
        """The fit of least depth. `layers` gives the gates that the fit of a depth starts from."""
        search = _Search(self, layers, goal)
        if (first := search.first_depth(depths[len(depths) // 2])) > 1.5 * depths[-1]:
            return None
        depth = least_count(
            functools.cache(search.forecast), search.aim, depths, first, _USUAL_POWER
        )
        self.progress(_STAGE, 1)
        return search.found[depth] if depth else None


class _Search:
    def __init__(
        self, task: Compression, layers: Callable[[int], list[MatrixOp]], goal: Simulated
    ) -> None:
        self._task, self._layers, self._goal = task, layers, goal
        self._limits, self._work = LIMITS[task.effort], 0.0
        self.found: dict[int, Fit] = {}
        allowed = max(task.angle - goal.error, task.angle / 10) ** 2
        self.aim = 0.99 * allowed / (1 if task.known else _OVERFIT)  # For the loss.
        fitting = slice(_FIT_STATES)
        self._start, self._wanted = task.inputs.part(fitting), goal.states.part(fitting)
        # Gates that do nothing lower the goal's bonds to what a fit needs.
        idle = [MatrixOp((wire, wire + 1), np.eye(4)) for wire in range(task.size - 1)]
        self._wanted.run(idle, _FITTING * self.aim / task.size)

    def first_depth(self, depth: int) -> int:
        """A guess from the error before any fit, which falls as the fourth power of the depth."""
        ansatz = self._ansatz(depth)
        loss = ansatz.loss(np.zeros(ansatz.size))[0]
        return round(1 + (depth - 1) * (max(loss, 0) / _USUAL_GAIN / self._task.angle**2) ** 0.25)

    def forecast(self, depth: int) -> float:
        """The loss that a full fit would reach. It is within the aim only if `found` has it."""
        if self._is_spent:
            return _HOPELESS
        ansatz, losses = self._ansatz(depth), list[float]()
        # The layers have the symmetries of the goal, which the slopes alone would never break.
        shifts, aim = (
            1e-2 * self._task.angle * np.random.default_rng(0).normal(size=ansatz.size),
            self.aim,
        )
        for _ in range(_MAX_CHECKS):
            shifts = self._fitted(ansatz, shifts, aim, losses)
            expected = _extrapolated(losses, self._limits.steps) * self.aim / aim
            if losses[-1] > aim:
                break
            fit = self._measured(ansatz.ops(shifts))
            if fit.angle <= self._task.angle:
                self.found[depth] = fit
                return min(expected, self.aim)
            # The squared ratio of the angles would just do, so the fit goes a little further.
            aim = losses[-1] * (self._task.angle / fit.angle) ** 2.5
        # A fit that was given up would have ended between its forecast and its last loss.
        return max((expected * losses[-1] * self.aim / aim) ** 0.5, 1.01 * self.aim)

    @property
    def _is_spent(self) -> bool:
        return self._work > self._limits.work

    def _fitted(self, ansatz: Ansatz, shifts: Array, aim: float, losses: list[float]) -> Array:
        """Fits until the aim is reached or out of reach. Adds the best loss so far at each step."""
        limits, task = self._limits, self._task
        work = len(self._start.values[0]) * self._wanted.bond**2 + _WORK_OF_A_CALL

        def loss(shifts: Array) -> tuple[float, Array]:
            value, slopes = ansatz.loss(shifts)
            value = max(value, 1e-3 * self.aim)  # Truncation hides what is smaller.
            losses.append(min([value, *losses[-1:]]))
            self._work += 2 * work * len(ansatz.steps) / task.size
            task.progress(_STAGE, min(self._work / limits.work, 1))
            return value, slopes

        def after_step() -> None:
            # The loss often stalls and then falls again, so a young or cheap fit gets more time.
            doubt = max(3 * _MIN_STEPS / len(losses), 3 if self._work < limits.work / 10 else 1)
            is_open = _extrapolated(losses, limits.steps) / doubt < aim < losses[-1]
            if (len(losses) >= _MIN_STEPS and not is_open) or self._is_spent:
                raise StopIteration

        return minimised(loss, shifts, limits.steps, after_step=after_step)

    def _ansatz(self, depth: int) -> Ansatz:
        pairs, noise = self._layers(depth), _FITTING * self.aim
        return Ansatz(pairs, self._task.entangler, self._start, self._wanted, noise)

    def _measured(self, pairs: list[MatrixOp]) -> Fit:
        made = self._task.after(pairs)
        overlaps = made.overlaps(self._goal.states)[0 if self._task.known else _FIT_STATES :]
        # Over random product states, the mean overlap is the trace over the dimension.
        phase = np.exp(1j * np.angle(overlaps.sum()))
        gaps = 1 - (overlaps / phase).real
        # Three standard errors allow for the scatter of those states.
        gap = gaps.mean() + 3 * gaps.std() / max(len(gaps) - 1, 1) ** 0.5
        angle = math.acos(np.clip(1 - gap, 0, 1)) + made.error + self._goal.error
        return Fit([MatrixOp(pairs[0].wires, phase * pairs[0].matrix), *pairs[1:]], angle)


def _extrapolated(losses: list[float], steps: int) -> float:
    """The loss after so many steps, if each doubling of the steps gains as much as the last."""
    gain = losses[-1] / losses[len(losses) // 2 - 1]
    return float(losses[-1] * gain ** max(math.log2(steps / len(losses)), 0))
