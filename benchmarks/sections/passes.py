"""What each pass of the program compiler is worth: the gates and the time without it."""

import functools
import statistics

from benchmarks.ablation import NEEDED, PASSES, without
from benchmarks.counts import measure
from benchmarks.measure import slashed, table, timed

TARGETS = "cz", "willow_pink"
# These do nothing to the programs, which have no budget, no evolution, no Clifford block and no
# partial CZ, and whose whole unitary is kept.
IDLE = "drop_weak_gates", "spend_budget", "expand_cliffords", "symbolic_czs"
IDLE += "drop_unobserved", "follow_known_states", "prepare_stabiliser_state"
IDLE += "expand_evolutions", "small_evolutions_as_matrices"


def runs():
    return [timed(functools.partial(measure, f"{target}, auto")) for target in TARGETS]


def run():
    runs()  # Loads the kernels.
    whole, rows = runs(), []
    for name in (name for name in PASSES if name not in (*NEEDED, *IDLE, "schedule")):
        with without(name):
            pairs = [*zip(runs(), whole, strict=True)]
        ratios = [[max(new[p], 1) / max(old[p], 1) for p in old] for (new, _), (old, _) in pairs]
        means = slashed(f"{statistics.geometric_mean(own):.3f}" for own in ratios)
        worst = slashed(f"{max(own):.2f}" for own in ratios)
        rows.append([f"`{name}`", means, worst, slashed(f"{a[1] / b[1]:.2f}" for a, b in pairs)])
    return table(["Without", "Gates", "Worst program", "Time"], rows)
