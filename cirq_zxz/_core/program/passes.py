"""What a pass is, and the two ways to combine passes: in a row, and as alternatives."""

from collections.abc import Callable, Sequence

from cirq_zxz._core.program.program import Program
from cirq_zxz._core.program.settings import Settings

# A pass gives None where it has nothing to do.
Pass = Callable[[Program, Settings], Program | None]


def run(passes: Sequence[Pass], program: Program, settings: Settings) -> Program:
    for step in passes:
        program = step(program, settings) or program
    return program


def keep(program: Program, settings: Settings) -> Program:
    """Changes nothing. It starts an alternative that always applies."""
    return program


def cheapest(*alternatives: Sequence[Pass]) -> Pass:
    """Runs each list of passes whose first has something to do, and keeps the cheapest result."""

    def best(program: Program, settings: Settings) -> Program | None:
        results = [
            run(rest, started, settings)
            for first, *rest in alternatives
            if (started := first(program, settings))
        ]
        if len(results) < 2:
            return results[0] if results else None
        return min(results, key=lambda result: result.cost(settings.entangler, settings.budget))

    return best
