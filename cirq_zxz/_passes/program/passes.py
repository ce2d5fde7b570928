"""What a pass is, the ways to combine passes, and the one place where a program is accepted.

A pass may rank its own ideas by local counts, but `best_of` chooses between whole programs.
"""

import time
from collections.abc import Callable, Sequence

import attrs

from cirq_zxz._core.effort import Effort
from cirq_zxz._passes.program.objective import errors_and_depth
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings

# A pass gives a new program, or None where it has nothing to do.
Pass = Callable[[Program, Settings], Program | None]
# More effort seldom lets an alternative win that had this many times the gates of the best.
_FAR_BEHIND = 1.5
# A fit or a merge leaves less for more effort to gain, so it needs a longer lead.
_FAR_BEHIND_AN_OPTION = 3


def best_of(programs: Sequence[Program], *, breaks_ties: bool = True) -> Program:
    """The program of lowest rank. Ties go to the fewest expected errors, then the least depth."""
    if len(programs) > 1:
        ranks = [program.objective.rank(program) for program in programs]
        programs = [own for own, rank in zip(programs, ranks, strict=True) if rank == min(ranks)]
    if len(programs) == 1 or not breaks_ties:
        return programs[0]
    return min(programs, key=lambda p: errors_and_depth(p.ops, p.counts, p.hardware, p.places))


def accepted(new: Program | None, old: Program) -> Program | None:
    """The rewrite, unless it costs more. One that costs the same may let later passes gain."""
    return new if new and best_of([new, old], breaks_ties=False) is new else None


def repeated(step: Pass, program: Program, settings: Settings, rounds: int) -> Program | None:
    """Runs a pass on its own result, for as long as it has one that is accepted."""
    best = None
    for _ in range(rounds):
        if not (new := accepted(step(best or program, settings), best or program)):
            break
        best = new
    return best


def apply(step: Pass, program: Program, settings: Settings) -> Program | None:
    """Runs one pass of the pipeline, and tells the log what it gained and took."""
    start, new = time.perf_counter(), step(program, settings)
    if settings.log and step.__module__ != __name__:  # Combinations leave that to their parts.
        took = 1000 * (time.perf_counter() - start)
        change = program.objective.change(program, new or program)
        settings.log(f"{step.__name__}: {change} in {took:.1f} ms")
    return new


def run(passes: Sequence[Pass], program: Program, settings: Settings) -> Program:
    for step in passes:
        program = apply(step, program, settings) or program
    return program


def identity(program: Program, settings: Settings) -> Program:
    """Starts an alternative that always applies."""
    return program


def cheapest(*alternatives: Sequence[Pass], enough: float = 0.0, is_race: bool = False) -> Pass:
    """Runs each list of passes whose first has something to do, and keeps the best result.

    If a first pass alone leaves no more than the share `enough` of the gates, the lists after its
    own are not tried, unless routing then made its result longer than the program was.

    With `is_race`, it goes on from its results at the lower effort of `at_each_effort`, if it had
    the very same program there. Those still compete, and a list that was far behind is not rerun.
    """

    def best(program: Program, settings: Settings) -> Program | None:
        results = settings.standings.setdefault((best, program), {}) if is_race else {}
        limit = _FAR_BEHIND * min((own.price for own in results.values()), default=0)
        for index, (first, *rest) in enumerate(alternatives):
            earlier = [results[index]] if index in results else []
            if earlier and earlier[0].price > limit:
                continue
            if started := apply(first, program, settings):
                results[index] = best_of([run(rest, started, settings), *earlier])
                has_gained = results[index].price <= program.price
                if enough and has_gained and started.price <= enough * program.price:
                    break
        return best_of([*results.values()]) if results else None

    return best


def if_it_applies(first: Pass, *rest: Pass) -> Pass:
    """Runs the rest only if the first has something to do."""
    return cheapest([first, *rest])


def with_and_without(
    *options: Pass, then: Sequence[Pass], enough: float = 0.0, is_race: bool = False
) -> Pass:
    """For passes whose worth shows only later: runs `then` after each of them, and after none."""
    return cheapest(
        *([first, *then] for first in (*options, identity)), enough=enough, is_race=is_race
    )


def unless_far_behind(*options: Pass, then: Sequence[Pass]) -> Pass:
    """As `with_and_without`, for options that may save most of the gates.

    The options run once, at the full effort. Their results and the unchanged program then go
    through `then` at the least effort. The unchanged program gets no more if it is far behind.
    """

    def best(program: Program, settings: Settings) -> Program:
        started = [own for step in options if (own := apply(step, program, settings))]
        if not started or settings.effort is Effort.FAST:
            return best_of([run(then, own, settings) for own in (program, *started)])
        quick = attrs.evolve(settings, effort=Effort.FAST)
        plain, *others = (run(then, own, quick) for own in (program, *started))
        is_far = plain.price > _FAR_BEHIND_AN_OPTION * min(own.price for own in others)
        full = (run(then, own, settings) for own in [program] * (not is_far) + started)
        return best_of([*full, plain, *others])

    return best


def before_routing(step: Pass) -> Pass:
    """Runs the pass only on a program whose gates are not yet on couplings."""
    return lambda program, settings: None if program.coupling else apply(step, program, settings)


def hurried_if(is_hopeless: Callable[[Program], bool], *passes: Pass) -> Pass:
    """Runs the passes, but only at the least effort on a program where they are unlikely to win."""
    return lambda program, settings: run(
        passes,
        program,
        attrs.evolve(settings, effort=Effort.FAST) if is_hopeless(program) else settings,
    )


def at_each_effort(*passes: Pass) -> Pass:
    """Also runs the passes at each lower effort, so that more effort never gives more gates."""

    def with_less_effort(program: Program, settings: Settings) -> Program | None:
        lower = settings.level.lower
        return lower and whole(program, attrs.evolve(settings, effort=lower))

    whole = cheapest([with_less_effort], [identity, *passes])
    return lambda program, settings: whole(program, attrs.evolve(settings, standings={}))
