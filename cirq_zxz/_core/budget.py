"""How much accuracy may be traded for gates, and how much has been."""

import enum
import heapq
import math
from collections.abc import Sequence

import attrs

from cirq_zxz._core.linalg.stacks import Array

# A circuit that is further off than this does something else, however few gates it has.
_MAX_INFIDELITY = 0.9
MARGIN = 0.9999  # So that rounding never takes a sum of angles over the budget.


@attrs.frozen
class Budget:
    """The infidelity that a circuit may have, which is zero by default.

    With a `gate_error`, a gate is dropped only if that loses less fidelity than running it would.
    """

    infidelity: float = 0.0
    gate_error: float = 0.0
    # The infidelity that the input's rounding may have caused. It is allowed without a budget.
    rounding: float = 0.0

    @staticmethod
    def against(gate_error: float) -> "Budget":
        """The budget that allows any trade that pays, if a two-qubit gate has that error."""
        return Budget(_MAX_INFIDELITY, gate_error) if gate_error else Budget()

    def __bool__(self) -> bool:
        return bool(self.infidelity > 0)  # Python refuses NumPy's own truth value here.

    def allows(self, infidelity: float) -> bool:
        return infidelity <= max(self.infidelity, self.rounding)

    def price(self, count: float, infidelity: float) -> float:
        """What a circuit costs, in gates. It is infinite beyond the budget."""
        if not self.allows(infidelity):
            return math.inf
        return count - math.log1p(-infidelity) / self.gate_error if self.gate_error else count

    def allowances(self, count: float) -> list[float]:
        """The infidelities worth trying on a circuit of so many gates, the largest first."""
        if not self.gate_error:
            return [self.infidelity]
        whole = min(self.infidelity, -math.expm1(-self.gate_error * count))
        return [whole / 4**step for step in range(1, 4)]


class ErrorKind(enum.Enum):
    """How an error is known. A sum of errors is as uncertain as its least certain part."""

    BOUND = "bound"
    MEASURED = "measured"
    ESTIMATE = "estimate"


@attrs.frozen
class Ledger:
    """A program's budget, and the part of it that approximations have spent.

    Errors are angles between states, in radians, since those add up to a bound on the whole. The
    budget limits the squared sine of the angle. If it `is_spectral`, it limits the squared chord
    instead, and the angle must hold for the worst input and include the global phase.
    """

    budget: Budget = Budget()
    is_spectral: bool = False
    angle: float = 0.0
    kind: ErrorKind = ErrorKind.BOUND  # How that angle is known.

    def angle_of(self, infidelity: float) -> float:
        root = min(infidelity, 1) ** 0.5
        return arc(root) if self.is_spectral else math.asin(root)

    def infidelity_of(self, angle: float) -> float:
        return (chord(angle) if self.is_spectral else math.sin(angle)) ** 2

    @property
    def infidelity(self) -> float:
        return self.infidelity_of(self.angle)

    @property
    def left(self) -> float:
        """The angle that may still be spent."""
        return max(self.angle_of(self.budget.infidelity) - self.angle, 0)

    def spending(self, angle: float, kind: ErrorKind = ErrorKind.BOUND) -> "Ledger":
        kind = max(self.kind, kind, key=[*ErrorKind].index)
        return attrs.evolve(self, angle=self.angle + float(angle), kind=kind)

    def share(self, angle: float) -> "Ledger":
        """A new ledger for a part of the program, which may spend that angle."""
        budget = attrs.evolve(self.budget, infidelity=self.infidelity_of(angle))
        return Ledger(budget, self.is_spectral)


def chord(angle: float) -> float:
    """The distance between two unit vectors at that angle."""
    return 2 * math.sin(angle / 2)


def arc(distance: float) -> float:
    """The angle between two unit vectors at that distance."""
    return 2 * math.asin(min(distance / 2, 1))


def spend(
    savings: Sequence[Array] | Array, costs: Sequence[Array] | Array, total: float
) -> list[int]:
    """A greedy knapsack: takes the options that save most for their cost, up to `total`.

    Returns the option chosen for each item, or -1 for none.
    """
    choices = [-1] * len(savings)
    queue: list[tuple[float, int, int]] = []

    def step(item: int, option: int) -> tuple[float, float]:
        now = choices[item]
        saved, paid = (0, 0) if now < 0 else (savings[item][now], costs[item][now])
        return savings[item][option] - saved, costs[item][option] - paid

    def consider(item: int) -> None:
        steps = ((*step(item, option), option) for option in range(len(savings[item])))
        if rates := [
            (cost / gain, item, k) for gain, cost, k in steps if gain > 0 and cost <= total
        ]:
            heapq.heappush(queue, min(rates))

    for item in range(len(savings)):
        consider(item)
    while queue:
        _, item, option = heapq.heappop(queue)
        if (cost := step(item, option)[1]) <= total:
            choices[item], total = option, total - cost
        consider(item)
    return choices
