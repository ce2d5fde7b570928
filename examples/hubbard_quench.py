"""The Néel order of a Hubbard chain of five sites melts in time. It needs OpenFermion."""

import cirq
import openfermion

import cirq_zxz

SITES = 5
H = openfermion.fermi_hubbard(SITES, 1, tunneling=1.0, coulomb=4.0, periodic=False)
modes = cirq.LineQubit.range(2 * SITES)  # Each site has its spin up, and then its spin down.
filled = [modes[2 * site + site % 2] for site in range(SITES)]


def neel_order(circuit, places):
    """The share of the particles that are in a mode in which one started."""
    share = sum((1 - cirq.Z(places[mode])) / 2 for mode in filled) / SITES
    return cirq.Simulator().simulate_expectation_values(circuit, share)[0].real


for time in (0.4, 0.8):
    program = cirq.Circuit(cirq.X.on_each(filled), cirq_zxz.evolution(H, time))
    result = cirq_zxz.compile_circuit(program, "willow_pink", max_infidelity=1e-2, preserve="state")
    made = neel_order(result.circuit, result.final_map)
    exact = neel_order(program, {mode: mode for mode in modes})
    print(f"t = {time}: {result.two_qubit_count} CZ, {made:.3f} for {exact:.3f}")
