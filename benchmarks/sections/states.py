"""States, isometries and block encodings, beside Qiskit."""

import functools

from benchmarks import peers
from benchmarks.matrices import ginibre, haar, sparse_state, states
from benchmarks.measure import figure, slashed, table, timed
from cirq_zxz import block_encode, prepare_state, synthesize_isometry

SIZES = 4, 6, 8, 10
SHAPES = (1, 3), (2, 3), (1, 4), (2, 4), (3, 4), (2, 5), (3, 5), (2, 8)


def counts(function, values, *arguments, **options):
    return [function(v, *arguments, progress=False, **options).two_qubit_count for v in values]


def with_qiskit(columns):
    from qiskit.exceptions import QiskitError

    try:
        return peers.qiskit_count(peers.qiskit_columns(columns))
    except (QiskitError, ValueError):
        return "raises"


def state_row(name):
    vectors = [states(n)[name] for n in SIZES]
    runs = [timed(functools.partial(counts, prepare_state, [v], "willow_pink")) for v in vectors]
    qiskit = [timed(functools.partial(with_qiskit, v)) for v in vectors]
    return [
        name,
        slashed(count for (count,), _ in runs),
        slashed(counts(prepare_state, vectors, effort="fast")),
        slashed(count for count, _ in qiskit),
        slashed(f"{seconds:.1f}" for _, seconds in runs),
        "" if qiskit[-1][0] == "raises" else figure(runs[-1][1] / qiskit[-1][1]),
    ]


def run():
    prepare_state([0, 1], "willow_pink")
    header = [
        f"State, n = {slashed(SIZES)}",
        "willow_pink",
        "Fast, all-to-all",
        "Qiskit, all-to-all",
    ]
    header += ["Our seconds", "Our time / Qiskit's at n = 10"]
    isometries = [haar(n)[:, : 2**m] for m, n in SHAPES]
    rows = [
        ["willow_pink", *counts(synthesize_isometry, isometries, "willow_pink")],
        ["Fast, all-to-all", *counts(synthesize_isometry, isometries, effort="fast")],
        ["Qiskit, all-to-all", *map(with_qiskit, isometries)],
    ]
    blocks = slashed(counts(block_encode, map(ginibre, (2, 3, 4, 5)), "willow_pink"))
    generic = [states(n)["random"] for n in SIZES]
    others = [slashed(counts(prepare_state, generic, target)) for target in ("sqrt_iswap", "ms")]
    (smooth,) = counts(prepare_state, [states(10)["gaussian"]], "willow_pink", max_infidelity=1e-3)
    sparse = [sparse_state(n, k) for n, k in ((12, 16), (12, 32), (14, 25))]
    merged, seconds = timed(functools.partial(counts, prepare_state, sparse))
    return (
        f"{table(header, map(state_row, states(4)))}\n\nRandom states take {others[0]} √iSWAP or "
        f"{others[1]} MS gates. Within 1e-3, the gaussian on 10 qubits takes {smooth} CZ.\n"
        f"16 or 32 amplitudes at random places on 12 qubits, and 25 on 14, take {slashed(merged)} "
        f"CZ all-to-all, in {seconds:.1f} s together.\n\n"
        f"{table(['Random isometry', *(f'{m}→{n}' for m, n in SHAPES)], rows)}\n\n"
        f"Block encodings of random matrices on 2 / 3 / 4 / 5 qubits take {blocks} on willow_pink."
    )
