"""The magnetisation of an Ising chain in time, from compiled circuits. It saves spin_chain.png."""

import itertools

import cirq
import matplotlib.pyplot as plt
import numpy as np
import sympy

import cirq_zxz

spins = cirq.LineQubit.range(6)
H = sum(cirq.Z(a) * cirq.Z(b) for a, b in itertools.pairwise(spins))
H += sum(0.9 * cirq.X(spin) for spin in spins)


def magnetisation(circuit, qubits):
    """The mean of Z over those qubits, after the circuit has run from |0...0>."""
    mean = sum(map(cirq.Z, qubits)) / len(qubits)
    return cirq.Simulator().simulate_expectation_values(circuit, mean, qubit_order=qubits)[0].real


def evolved(time):
    return cirq.Circuit(cirq_zxz.evolution(H, time))


times, compiled = np.linspace(0.4, 2, 5), []
# The chain starts in |0...0>, so only the final state has to be right.
results = cirq_zxz.compile_sweep(
    evolved(sympy.Symbol("t")),
    cirq.Points("t", times),
    "willow_pink",
    max_infidelity=1e-2,
    preserve="state",
)
for time, result in zip(times, results, strict=True):
    compiled.append(magnetisation(result.circuit, [result.final_map[spin] for spin in spins]))
    exact = magnetisation(evolved(time), spins)
    print(f"t = {time:.1f}: {result.two_qubit_count} CZ, {compiled[-1]:.3f} for {exact:.3f}")

fine = np.linspace(0, 2, 41)
plt.plot(fine, [magnetisation(evolved(time), spins) for time in fine], label="exact")
plt.plot(times, compiled, "o", label="compiled for willow_pink")
plt.xlabel("Time")
plt.ylabel("Magnetisation")
plt.legend()
plt.savefig("spin_chain.png")
