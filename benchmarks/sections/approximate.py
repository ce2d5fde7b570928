"""What an error budget saves, and what that buys on a noisy device."""

import functools

from benchmarks.matrices import evolutions, haar
from benchmarks.measure import slashed, table
from benchmarks.plots import plot_trade
from benchmarks.simulation import state_fidelity
from cirq_zxz import synthesize

BUDGETS = 0.3, 0.1, 3e-2, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 0
on_willow = functools.partial(synthesize, target="willow_pink", progress=False)


def trade(matrix, budget):
    result = on_willow(matrix, max_infidelity=budget)
    noisy = state_fidelity("willow_pink", matrix, result.circuit, result.qubits, result.qubits)
    return result.two_qubit_count, result.infidelity, noisy


def run():
    rows = [
        [
            name,
            *(
                slashed(
                    on_willow(evolutions(n)[name], max_infidelity=budget).two_qubit_count
                    for n in (4, 5, 6)
                )
                for budget in (0, 1e-3, 1e-2)
            ),
        ]
        for name in evolutions(4)
    ]
    matrix = evolutions(5)["disordered"]
    points, chosen = [trade(matrix, budget) for budget in BUDGETS], trade(matrix, "device")
    plot_trade(points, chosen)
    random = on_willow(haar(4), max_infidelity=1e-2).two_qubit_count
    return (
        f"{table(['Matrix, n = 4 / 5 / 6', 'Exact', 'Within 1e-3', 'Within 1e-2'], rows)}\n\n"
        f"A random matrix on 4 qubits takes {random} within 1e-2. On the noisy virtual machine, "
        f"disordered at n = 5 has a state fidelity of {points[-1][2]:.2f} when exact, and of "
        f'{chosen[2]:.2f} with the {chosen[0]} gates of `max_infidelity="device"`.'
    )
