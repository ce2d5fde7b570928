"""What a pass is, and the two ways to combine passes: in a row, and as alternatives."""

from collections.abc import Callable, Sequence

import attrs

from cirq_zxz._core.program.program import Cost, Program
from cirq_zxz._core.program.settings import Settings

# A pass gives None where it has nothing to do.
Pass = Callable[[Program, Settings], Program | None]


def run(passes: Sequence[Pass], program: Program, settings: Settings) -> Program:
    for step in passes:
        program = step(program, settings) or program
    return program


def always(program: Program, settings: Settings) -> Program:
    """Changes nothing. It starts an alternative that always applies."""
    return program


def cheapest(*alternatives: Sequence[Pass], stop_at_share: float = 0.0) -> Pass:
    """Runs each list of passes whose first has something to do, and keeps the cheapest result.

    Once a list leaves no more than that share of the gates, the others are not tried.
    """

    def best(program: Program, settings: Settings) -> Program | None:
        def cost(option: Program) -> Cost:
            return option.cost(settings.entangler, settings.budget)

        results = []
        for first, *rest in alternatives:
            if started := first(program, settings):
                results.append(run(rest, started, settings))
                if stop_at_share and cost(results[-1]).gates <= stop_at_share * cost(program).gates:
                    break
        return min(results, key=cost) if len(results) > 1 else next(iter(results), None)

    return best


def at_each_effort(*passes: Pass) -> Pass:
    """Also runs the passes at each lower effort, so that more effort never gives more gates."""

    def with_less_effort(program: Program, settings: Settings) -> Program | None:
        lower = settings.level.lower
        return lower and whole(program, attrs.evolve(settings, effort=lower))

    whole = cheapest([with_less_effort], passes)
    return whole
