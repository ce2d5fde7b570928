"""Compares the two-qubit counts of the generated programs with those in counts.json.

It prints each count that changed, and fails if any grew. Counts can differ by a gate between builds
of BLAS, so on a new machine run it once before you change anything.
"""

import argparse
import json
import statistics
import sys
from pathlib import Path

import cirq

from benchmarks import hamiltonians, programs
from benchmarks.hamiltonians import trotter_step
from benchmarks.matrices import haar
from cirq_zxz import compile_circuit

RECORD = Path(__file__).with_suffix(".json")
SUITES = [(target, effort) for target in ("cz", "willow_pink") for effort in ("fast", "auto")]
# Each name ends with the number of qubits. The sizes keep a whole run under a minute.
PROGRAMS = {
    "adder_10": programs.adder(4),
    "grover_8": programs.grover(5, 2),
    "fourier_10": cirq.Circuit(cirq.qft(*cirq.LineQubit.range(10))),
    "qaoa_8": programs.qaoa(8, 2),
    "symbolic_qaoa_8": programs.symbolic_qaoa(8, 2),
    "swap_network_8": programs.swap_network(8),
    "trotter_3": programs.trotter(3, 6),
    "trotter_6": programs.trotter(6, 3),
    "pauli_exponentials_5": programs.pauli_exponentials(5, 20),
    "long_strings_16": programs.long_strings(16),
    "phase_estimation_5": programs.phase_estimation(haar(2), 3),
    "scattered_blocks_10": programs.scattered_blocks(10, 2),
    "cancelling_blocks_5": programs.cancelling_blocks(3),
    "clifford_t_16": programs.clifford_t(16, 200),
    "disjoint_toffolis_12": programs.disjoint_toffolis(12),
    "controlled_x_6": programs.controlled_x(5),
    "molecule_6": trotter_step(hamiltonians.molecule(6)),
    "coupled_cluster_8": trotter_step(hamiltonians.coupled_cluster(8, 2)),
    "hubbard_12": trotter_step(hamiltonians.hubbard(2, 3)),
    "random_terms_10": trotter_step(hamiltonians.random_terms(10, 40, 4)),
}


def measure(target, effort):
    """The two-qubit count of each program."""
    return {
        name: compile_circuit(program, target, effort=effort, progress=False).two_qubit_count
        for name, program in PROGRAMS.items()
    }


def report(suite, recorded, counts):
    """Prints what changed in one suite, and returns the number of programs that got longer."""
    shared = [name for name in counts if name in recorded]
    if shared:
        ratios = (max(counts[name], 1) / max(recorded[name], 1) for name in shared)
        print(f"{suite}: geometric mean {statistics.geometric_mean(ratios):.4f} of the record")
    for name in recorded | counts:
        old, new = recorded.get(name, "none"), counts.get(name, "none")
        if old != new:
            print(f"    {name}: {old} -> {new}")
    return sum(counts[name] > recorded[name] for name in shared)


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m benchmarks.counts", description=__doc__)
    parser.add_argument("--update", action="store_true", help="record the counts, losses too")
    options = parser.parse_args(arguments)

    recorded, counts, losses = json.loads(RECORD.read_text("utf-8")), {}, 0
    for target, effort in SUITES:
        suite = f"{target}, {effort}"
        counts[suite] = measure(target, effort)
        losses += report(suite, recorded.get(suite, {}), counts[suite])
    if options.update:
        RECORD.write_text(json.dumps(counts, indent=2) + "\n", "utf-8")
    elif losses:
        sys.exit(f"Counts that grew: {losses}. Win them back, or record them with --update.")


if __name__ == "__main__":
    main()
