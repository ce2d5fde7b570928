"""The operators of OpenFermion and Qiskit, against those libraries' own matrices."""

import cirq
import numpy as np
import pytest
import sympy
from hypothesis import given
from qiskit.circuit import Parameter
from qiskit.quantum_info import SparsePauliOp
from scipy.linalg import expm

from cirq_zxz import EvolutionGate, evolution
from tests.oracle import seeds


def assert_evolves(operator, matrix):
    op = evolution(operator, 0.7)
    assert op.qubits == tuple(cirq.LineQubit.range(len(matrix).bit_length() - 1))
    assert np.allclose(cirq.unitary(op), expm(-0.7j * matrix), atol=1e-12)


@given(seeds)
def test_qubit_0_is_the_last_letter_of_a_qiskit_label(seed):
    rng = np.random.default_rng(seed)
    labels = ["I" + "".join(own) for own in rng.choice([*"IXYZ"], (6, 3))]
    operator = SparsePauliOp(labels * 2, rng.normal(size=12))
    assert_evolves(operator, operator.to_operator().reverse_qargs().data)


@pytest.mark.parametrize(
    ("operator", "message"),
    [
        (SparsePauliOp(["XY"], [1j]), "not Hermitian"),
        (SparsePauliOp(["XY"], [np.nan]), "NaN"),
        (SparsePauliOp(["XY"], np.array([Parameter("a")], object)), "symbol"),
        ("XY", "QubitOperator"),
    ],
)
def test_bad_operator(operator, message):
    with pytest.raises(ValueError, match=message):
        evolution(operator, 1)


@pytest.mark.slow
def test_operators_of_openfermion():
    import openfermion as of

    molecule = of.random_interaction_operator(4, real=False, seed=0)
    pairing = of.FermionOperator("0^ 3^", 0.3 + 0.2j) + of.FermionOperator("2 1^ 2^ 0", 1j)
    operators = [
        of.QubitOperator("X0 Y3", 0.5) + of.QubitOperator("Z1") + of.QubitOperator((), 2),
        of.fermi_hubbard(2, 1, 1.0, 4.0),
        pairing + of.hermitian_conjugated(pairing),
        molecule,
        of.random_quadratic_hamiltonian(3, seed=0),
        of.get_fermion_operator(molecule),
    ]
    for operator in operators:
        assert_evolves(operator, of.get_sparse_operator(operator).toarray())
    with pytest.raises(ValueError, match="not Hermitian"):
        evolution(pairing, 1)
    with pytest.raises(ValueError, match="symbol"):
        evolution(of.FermionOperator("0^ 0", sympy.Symbol("a")), 1)
    with pytest.raises(ValueError, match="to evolution"):
        EvolutionGate(operators[0], 1)


@pytest.mark.slow
def test_the_operator_of_ffsim_is_refused_by_name():
    import ffsim

    with pytest.raises(ValueError, match="OpenFermion"):
        evolution(ffsim.fermi_hubbard_1d(2, 1.0, 4.0), 1)
