"""The quantum part of Shor's algorithm for 15 and 21, from permutation matrices to T gates."""

from fractions import Fraction

import cirq
import numpy as np

import cirq_zxz


def multiplication(factor, modulus):
    """The matrix of x -> factor·x mod modulus. Larger numbers stay as they are."""
    size = 2 ** modulus.bit_length()
    return np.eye(size)[:, [factor * x % modulus if x < modulus else x for x in range(size)]]


for base, modulus, bits in (7, 15, 3), (2, 21, 5):
    counting = cirq.LineQubit.range(bits)
    register = cirq.LineQubit.range(bits, bits + modulus.bit_length())
    gate = cirq_zxz.ZXZGate(multiplication(base, modulus))
    program = cirq.Circuit(
        cirq.X(register[-1]),
        cirq.H.on_each(counting),
        [(gate**2**k).on(*register).controlled_by(counting[-1 - k]) for k in range(bits)],
        cirq.qft(*counting, inverse=True),
        cirq.measure(*counting, key="phase"),
    )
    # The multiplications are exact. Only the Fourier transform needs the budget.
    result = cirq_zxz.compile_circuit(
        program, "clifford_t", effort="fast", ancillas=1, max_infidelity=1e-4
    )

    made, ideal = (
        cirq.Simulator(seed=0).run(circuit, repetitions=4000).histogram(key="phase")
        for circuit in (result.circuit, program)
    )
    distance = sum(abs(made[outcome] - ideal[outcome]) for outcome in made | ideal) / 8000
    # A likely outcome is near a fraction whose denominator divides the order.
    likely = [outcome for outcome, count in made.items() if count > 400]
    fractions = [Fraction(outcome, 2**bits).limit_denominator(bits + 1) for outcome in likely]
    order = max(fraction.denominator for fraction in fractions)
    print(f"{base} mod {modulus}: order {order}, {result.t_count} T gates, distance {distance:.3f}")
