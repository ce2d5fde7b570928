"""What each pass of the program compiler is worth: the gates without it."""

import statistics

from benchmarks.ablation import NEEDED, PASSES, watched, without
from benchmarks.count_suites import SUITES
from benchmarks.measure import table

# These only repeat other suites at more effort, or have a pipeline of their own or none.
LEFT_OUT = "gates, cz, auto", "budgets, willow_pink, auto", "evolutions, auto", "states", "T gates"
CASES = {
    f"{name} in {suite}": call
    for suite, cases in SUITES.items()
    if not suite.startswith(LEFT_OUT)
    for name, call in cases.items()
}


def count(case):
    return max(CASES[case]().two_qubit_count, 1)


def run():
    whole, active, rows = {}, {}, []
    for case in CASES:
        with watched() as active[case]:
            whole[case] = count(case)
    for name in (name for name in PASSES if name not in (*NEEDED, "schedule")):
        with without(name):
            ratios = {
                case: count(case) / whole[case] if name in active[case] else 1 for case in CASES
            }
        worst = max(ratios, key=ratios.get)
        where = f"{ratios[worst]:.2f}, {worst}" if ratios[worst] > 1 else "none"
        rows.append([f"`{name}`", f"{statistics.geometric_mean(ratios.values()):.3f}", where])
    return table(["Without", "Gates", "Worst case"], rows)
