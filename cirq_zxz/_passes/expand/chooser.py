"""The one place that decides how an op is expanded.

An expander knows one way to make some kind of op, and yields circuits for it with their errors.
The chooser runs the expanders, prices each circuit by the target's objective, and takes the
cheapest that is accurate.
"""

import functools
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import attrs

from cirq_zxz._core.budget import ErrorKind
from cirq_zxz._core.circuit.op import MAX_OPERATIONS, Op
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._passes.expand.inputs import Inputs
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings

# A price leaves out routing and the searches, so a circuit that costs this much more may still win.
_RIVAL_FACTOR = 3


class Expansion(NamedTuple):
    """A circuit for an op. Its wire i is the op's i-th."""

    ops: list[Op]
    angle: float = 0.0  # Its error, as the `Ledger` counts it.
    kind: ErrorKind = ErrorKind.BOUND
    # For a circuit that may be wrong: measures its error, and returns it with that error, or None
    # if it is too far off. The chooser calls it only for a circuit that it is about to take.
    check: Callable[[], "Expansion | None"] | None = None
    is_rival: bool = False  # Later passes may make it the cheapest, whatever its price.
    is_best_fit: bool = False  # It was fitted to its true input, so no other fit need be tried.


@attrs.frozen
class Site:
    """An op that is to be expanded, and all that an expander may know of its place."""

    op: Any
    program: Program
    settings: Settings
    share: float  # The angle that its circuit may be off by.
    count: int  # How many ops get such a share.
    inputs: Inputs  # What is known of the state that reaches it.
    found: list[Expansion] = attrs.Factory(list)  # What the earlier expanders yielded.

    @functools.cached_property
    def columns(self) -> Array | None:
        """The known state that reaches the op, as `Inputs.columns` gives it."""
        return self.inputs.columns(self.op.wires)

    def alone(self, ops: Sequence[Op], **fields: Any) -> Program:
        """A circuit for the op as a program of its own."""
        whole, fields = self.program, {"ledger": self.program.ledger, **fields}
        return Program.of([*ops], len(self.op.wires), whole.objective, whole.hardware, **fields)


Expander = Callable[[Site], Iterable[Expansion]]
Price = tuple[float, ...]


def check_length(count: int) -> None:
    if count > MAX_OPERATIONS:
        raise ValueError(
            f"The program expands to more than {MAX_OPERATIONS:,} operations, which is the limit. "
            "Allow a larger max_infidelity, or compile the part that repeats on its own."
        )


def without_phases(program: Program, settings: Settings) -> Program:
    """Drops the global phases, which are ops on no wire and cost nothing."""
    return program.with_ops([op for op in program.ops if op.wires])


def estimate(program: Program, settings: Settings) -> Price:
    settings = attrs.evolve(settings, log=None)
    return program.objective.estimate(without_phases(program, settings), settings)


@attrs.frozen
class Chooser:
    takes: Callable[[Op], bool]  # Whether an op is one that it expands.
    expanders: Sequence[Expander]  # Of circuits with one price, the earlier wins.
    key: Callable[[Site], Hashable]  # Sites with equal keys share a choice. None is not cached.
    # The fraction of the remaining budget that these ops may spend, in equal shares.
    part: Callable[[Program], float] = lambda program: 0
    price: Callable[[Program, Settings], Price] = estimate

    def expanded(
        self, program: Program, settings: Settings, *, takes_rivals: bool = False
    ) -> Program | None:
        """Gives each op its cheapest circuit, or with `takes_rivals` a runner-up that may win."""
        if not (count := sum(map(self.takes, program.ops))):
            return None
        share, ledger = self.part(program) * program.ledger.left / count, program.ledger
        ops, has_rival = list[Op](), False
        inputs = Inputs(program, ops)
        for op in program.ops:
            if not self.takes(op):
                ops.append(op)
                continue
            chosen, rival = self._best_two(Site(op, program, settings, share, count, inputs))
            if takes_rivals and rival:
                chosen, has_rival = rival, True
            ops += (part.on(op.wires) for part in chosen.ops)
            check_length(len(ops))
            ledger = ledger.spending(chosen.angle, chosen.kind)
        return program.with_ops(ops, ledger=ledger) if has_rival == takes_rivals else None

    def _best_two(self, site: Site) -> tuple[Expansion, Expansion | None]:
        known = site.settings.cache.expansions
        key = self.key(site), site.settings.effort
        if key[0] is None or key not in known:
            for expander in self.expanders:
                site.found.extend(expander(site))
            known[key] = self._ranked(site)
        return known[key]

    def _ranked(self, site: Site) -> tuple[Expansion, Expansion | None]:
        def price(own: Expansion) -> Price:
            alone = site.alone(own.ops, ledger=site.program.ledger.spending(own.angle))
            return self.price(alone, site.settings) if len(site.found) > 1 else (0,)

        priced = iter(sorted(((price(own), own) for own in site.found), key=lambda pair: pair[0]))
        checked = ((cost, own.check() if own.check else own) for cost, own in priced)
        least, best = next((cost, own) for cost, own in checked if own)
        rivals = (
            own for cost, own in priced if own.is_rival or cost[0] <= _RIVAL_FACTOR * least[0]
        )
        return best, next((own for own in rivals if not own.check), None)
