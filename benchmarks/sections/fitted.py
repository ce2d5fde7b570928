"""effort="best" on random unitaries and on the Toffoli gate."""

import functools
import statistics

import cirq
import numpy as np

from benchmarks.matrices import haar
from benchmarks.measure import figure, table, timed
from cirq_zxz import synthesize

SEEDS = {3: 20, 4: 10, 5: 3, 6: 1, 7: 1}
ROWS = [
    ("CZ, all-to-all", "cz", None),
    ("CZ, willow_pink", "willow_pink", None),
    ("SYC, rainbow", "rainbow", "sycamore"),
    ("√iSWAP, all-to-all", "sqrt_iswap", None),
    ("√iSWAP, weber", "weber", "sqrt_iswap"),
    ("MS, ionq_aria", "ionq_aria", None),
]


def run():
    rows, errors = [], []
    for label, target, entangler in ROWS:
        best = functools.partial(
            synthesize, target=target, entangler=entangler, effort="best", progress=False
        )
        row = [label]
        for n, seeds in SEEDS.items():
            runs = [timed(functools.partial(best, haar(n, s), seed=s)) for s in range(seeds)]
            for seed, (result, _) in enumerate(runs):
                unitary = result.global_phase * result.circuit.unitary(result.qubits)
                errors.append(np.linalg.norm(unitary - haar(n, seed), 2))
            counts = [result.two_qubit_count for result, _ in runs]
            span = "–".join(map(str, sorted({min(counts), max(counts)})))
            row.append(f"{span} ({figure(statistics.median(s for _, s in runs))} s)")
        rows.append([*row, best(cirq.TOFFOLI).two_qubit_count])
    header = ["Target", *(f"n = {n} (×{seeds})" for n, seeds in SEEDS.items()), "Toffoli"]
    return f"{table(header, rows)}\n\nThe largest error of these runs is {max(errors):.0e}."
