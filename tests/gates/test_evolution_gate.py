"""The evolution gate against SciPy's exponentials."""

import cirq
import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
import sympy

import cirq_zxz
from cirq_zxz import EvolutionGate

X, Y, Z = cirq.X, cirq.Y, cirq.Z
a, b, c = QUBITS = cirq.LineQubit.range(3)
t = sympy.Symbol("t")
MIXED = 0.7 * X(a) * Y(c) - 1.1 * Z(a) + 0.4 * Y(a) * Y(b) * Y(c) + 0.2 * Z(b) + 0.9
COMMUTING = 0.7 * X(a) * Y(c) - 1.1 * Z(a) * Z(c) + 2.4 * Y(b) - 0.6
FORMS = {
    "sum": lambda h: h,
    "dense": lambda h: h.matrix(),
    "sparse": lambda h: scipy.sparse.csc_matrix(h.matrix()),
}
each_form = pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
each_sum = pytest.mark.parametrize("h", [MIXED, COMMUTING], ids=["mixed", "commuting"])


def exact(h, time):
    return scipy.linalg.expm(-1j * time * h.matrix())


def assert_close(made, wanted, atol=1e-12):
    np.testing.assert_allclose(made, wanted, rtol=0, atol=atol)


@each_form
@each_sum
def test_unitary_and_decomposition_keep_the_phase(form, h):
    gate = EvolutionGate(form(h), 1.3)
    assert_close(cirq.unitary(gate), exact(h, 1.3))
    assert_close(cirq.Circuit(cirq.decompose(gate)).unitary(QUBITS), exact(h, 1.3), 1e-11)
    assert gate._commutes == (h is COMMUTING)


@pytest.mark.parametrize("form", ["sum", "sparse"])
@pytest.mark.parametrize("time", [-0.8, t])
@each_sum
def test_consistent_protocols(form, h, time):
    cirq.testing.assert_implements_consistent_protocols(
        EvolutionGate(FORMS[form](h), time),
        global_vals={"cirq_zxz": cirq_zxz},
        # Terms that do not commute have no exact decomposition for Cirq's symbolic power.
        ignore_decompose_to_default_gateset=h is MIXED,
    )
