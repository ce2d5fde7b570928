"""The evolution gate against SciPy's exponentials."""

import itertools
import pickle

import cirq
import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
import sympy
from scipy.sparse.linalg import expm_multiply

import cirq_zxz
from cirq_zxz import EvolutionGate, evolution
from cirq_zxz._cli.main import main
from tests import DATA

X, Y, Z = cirq.X, cirq.Y, cirq.Z
a, b, c = QUBITS = cirq.LineQubit.range(3)
t = sympy.Symbol("t")
MIXED = 0.7 * X(a) * Y(c) - 1.1 * Z(a) + 0.4 * Y(a) * Y(b) * Y(c) + 0.2 * Z(b) + 0.9
COMMUTING = 0.7 * X(a) * Y(c) - 1.1 * Z(a) * Z(c) + 2.4 * Y(b) - 0.6
RESOLVERS = [cirq_zxz.json_resolver, *cirq.DEFAULT_RESOLVERS]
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


def chain(n, field=X):
    """A disordered Ising chain, whose terms commute if the field is Z."""
    qubits, rng = cirq.LineQubit.range(n), np.random.default_rng(n)
    strings = [frozenset({(p, Z), (q, Z)}) for p, q in itertools.pairwise(qubits)]
    strings += [frozenset({(q, field)}) for q in qubits] + [frozenset()]
    return cirq.PauliSum(cirq.LinearDict({string: rng.normal() for string in strings}))


def sparse_matrix(h):
    total = 0
    for term in h:
        product = scipy.sparse.csr_array([[term.coefficient]])
        for qubit in h.qubits:
            product = scipy.sparse.kron(product, cirq.unitary(term.get(qubit, cirq.I)), "csr")
        total = total + product
    return total


def test_operation_is_on_the_sorted_qubits():
    op = evolution(-0.5 * Y(c) * X(a), 2)
    assert op.qubits == (a, c)
    wanted = scipy.linalg.expm(1j * np.kron(cirq.unitary(X), cirq.unitary(Y)))
    assert_close(cirq.unitary(op), wanted)
    assert_close(cirq.unitary(evolution(X(b), 0.5)), cirq.unitary(cirq.rx(1)))


def test_qubits_give_the_order_and_may_be_idle():
    h = X(a) + 2 * Z(a) * Y(c)
    gate = EvolutionGate(h, 1, qubits=[c, b, a])
    assert_close(cirq.unitary(gate), scipy.linalg.expm(-1j * h.matrix([c, b, a])))


@pytest.mark.parametrize(("dtype", "atol"), [(np.complex64, 1e-7), (np.complex128, 1e-13)])
@pytest.mark.parametrize("n", [3, 10])
@pytest.mark.parametrize("field", [Y, Z])
@pytest.mark.parametrize("form", [lambda h: h, sparse_matrix], ids=["sum", "sparse"])
def test_simulation_on_shuffled_qubits(form, field, n, dtype, atol):
    h, order = chain(n, field), np.random.default_rng(0).permutation(n + 1)
    start = cirq.testing.random_superposition(2 ** (n + 1), random_state=0)
    wanted = expm_multiply(1.5j * sparse_matrix(h), start.reshape(-1, 2))
    start, wanted = (v.reshape((2,) * (n + 1)).transpose(order).ravel() for v in (start, wanted))
    qubits = cirq.LineQubit.range(n + 1)
    circuit = cirq.Circuit(EvolutionGate(form(h), -1.5).on(*qubits[:n]))
    result = cirq.Simulator(dtype=dtype).simulate(
        circuit, qubit_order=[qubits[i] for i in order], initial_state=start.astype(dtype)
    )
    assert result.final_state_vector.dtype == dtype
    assert_close(result.final_state_vector, wanted, atol)


def test_simulation_of_a_gate_too_wide_for_a_matrix():
    h = chain(15)
    op = evolution(h, 0.2)
    wanted = expm_multiply(-0.2j * sparse_matrix(h), np.eye(1, 2**15)[0])
    assert_close(cirq.final_state_vector(op, dtype=np.complex128), wanted)
    assert cirq.unitary(op, None) is None
    assert cirq.unitary(evolution(chain(100), 0.2).gate, "default") == "default"
    with pytest.raises(TypeError, match=r"cirq\.unitary failed"):
        cirq.unitary(op)


def test_density_matrix():
    state = exact(MIXED, 0.7)[:, 0]
    made = cirq.final_density_matrix(cirq.Circuit(evolution(MIXED, 0.7)), dtype=np.complex128)
    assert_close(made, np.outer(state, state.conj()))


def test_subspace_of_a_qutrit():
    h, tensor = X(a) + 0.3 * Z(a), np.eye(3, dtype=complex)
    args = cirq.ApplyUnitaryArgs(tensor, np.empty_like(tensor), [0], subspaces=[(0, 2)])
    wanted = np.eye(3, dtype=complex)
    wanted[::2, ::2] = exact(h, 1)
    assert_close(cirq.apply_unitary(EvolutionGate(h, 1), args), wanted)


@each_form
@each_sum
@pytest.mark.parametrize(
    ("controls", "kind"),
    [
        ({}, EvolutionGate),
        ({"control_values": [0, 1, 0, 1]}, EvolutionGate),
        ({"control_values": [(0, 1), 0]}, EvolutionGate),
        ({"control_values": cirq.SumOfProducts([[0, 1], [1, 0]])}, EvolutionGate),
        ({"num_controls": 5}, cirq.ControlledGate),
        ({"control_values": [2], "control_qid_shape": (3,)}, cirq.ControlledGate),
    ],
)
def test_controls(form, h, controls, kind):
    gate = EvolutionGate(form(h), 0.9).controlled(**controls)
    wanted = cirq.ControlledGate(cirq.MatrixGate(exact(h, 0.9)), **controls)
    assert type(gate) is kind
    assert_close(cirq.Circuit(gate(*cirq.LineQid.for_gate(gate))).unitary(), cirq.unitary(wanted))


@each_form
def test_powers_and_symbols(form):
    gate = EvolutionGate(form(MIXED), 2)
    assert_close(cirq.unitary(gate**2.5), exact(MIXED, 5))
    assert cirq.inverse(gate) == EvolutionGate(form(MIXED), -2.0)
    assert cirq.parameter_names(gate**t) == {"t"}
    assert not cirq.has_unitary(gate**t)
    assert cirq.resolve_parameters(gate**t, {"t": 0.25}) == gate**0.25
    assert cirq.pow(gate, 1j, None) is None
    assert EvolutionGate(form(MIXED), sympy.pi).time == np.pi
    with pytest.raises(ValueError, match="real number"):
        cirq.resolve_parameters(gate**t, {"t": 1j})


def test_commuting_terms_decompose_with_a_symbolic_time():
    parts = cirq.decompose_once(evolution(COMMUTING, 2 * t))
    assert [part.qubits for part in parts] == [(a, c), (a, c), (b,), ()]
    for circuit in cirq.Circuit(parts), cirq.Circuit(cirq.decompose(parts)):
        assert_close(cirq.resolve_parameters(circuit, {t: 1.7}).unitary(), exact(COMMUTING, 3.4))


def test_no_decomposition_is_approximate():
    assert cirq.decompose_once(evolution(chain(9), t), None) is None
    assert cirq.decompose_once(evolution(chain(13), 1), None) is None


def test_commutation_agrees_with_cirq():
    rng, answers = np.random.default_rng(0), set()
    for masks in rng.integers(4, size=(100, 3, 3)):
        strings = [cirq.DensePauliString(mask.tolist()).on(*QUBITS) for mask in masks]
        wanted = all(cirq.commutes(p, q) for p, q in itertools.combinations(strings, 2))
        assert EvolutionGate(sum(strings), 1, qubits=QUBITS)._commutes == wanted
        answers.add(wanted)
    assert answers == {False, True}


def test_long_chain():
    h = chain(2000, Z)
    assert evolution(h, 1).gate._commutes
    last, beyond = cirq.LineQubit.range(1999, 2001)
    op = evolution(h + X(last) * X(beyond), 1)
    assert not op.gate._commutes
    assert cirq.drop_negligible_operations(cirq.Circuit(op)) == cirq.Circuit(op)


def test_terms_keep_their_order_without_time_identity_and_zeros():
    gate = EvolutionGate(Z(c) + 3 + X(b) + 2 * Y(c) * X(a) + Z(c) - X(b), 5)
    assert gate._terms.pairs() == [(((1,), (2,)), 2.0), (((0, 1), (1, 3)), 2.0)]
    assert gate._offset == 3


@pytest.mark.parametrize("h", [MIXED, chain(11, Y)], ids=["mixed", "chain"])
def test_matrix_gives_back_its_terms(h):
    gate, wanted = EvolutionGate(sparse_matrix(h), 1), EvolutionGate(h, 1)
    assert dict(gate._terms.pairs()) == pytest.approx(dict(wanted._terms.pairs()), abs=1e-13)
    assert gate._offset == pytest.approx(wanted._offset, abs=1e-13)


def test_matrix_with_too_many_terms():
    gate = EvolutionGate(scipy.sparse.coo_array(([1.0], ([0], [0])), (2**15, 2**15)), 1)
    assert gate._terms is None
    assert not gate._commutes


@pytest.mark.parametrize("h", [0 * X(a), np.zeros((2, 2)), scipy.sparse.csr_array((2, 2))])
def test_zero_hamiltonian(h):
    gate = EvolutionGate(h, 1)
    assert_close(cirq.unitary(gate.controlled()), np.eye(4))
    assert cirq.decompose(gate) == []
    assert cirq.read_json(json_text=cirq.to_json(gate), resolvers=RESOLVERS) == gate


def test_equality():
    tester, matrix = cirq.testing.EqualsTester(), (X(a) + Z(b)).matrix()
    tester.add_equality_group(EvolutionGate(X(a) + Z(b), 1), EvolutionGate(Z(c) + X(b), 1.0))
    tester.add_equality_group(*(EvolutionGate(m, 1) for m in (matrix, sparse_matrix(X(a) + Z(b)))))
    for h, time in [(Z(a) + X(b), 1), (X(a) + Z(b) + 1, 1), (X(a) + Z(b), t), (-matrix, 1)]:
        tester.add_equality_group(EvolutionGate(h, time))


@each_form
def test_approximate_equality(form):
    gate = EvolutionGate(form(MIXED), 1)
    for near in EvolutionGate(form(MIXED + 1e-7 * X(b)), 1), gate ** (1 + 1e-7):
        assert cirq.approx_eq(gate, near, atol=1e-6)
        assert not cirq.approx_eq(gate, near, atol=1e-8)
    assert not cirq.approx_eq(gate, gate**t)
    assert not cirq.approx_eq(gate, gate.controlled())


def test_input_is_copied():
    h, matrix = X(a) + Z(a), sparse_matrix(X(a) + Z(a))
    gates, wanted = [EvolutionGate(h, 1), EvolutionGate(matrix, 1)], exact(h, 1)
    h += Y(a)
    matrix.data[:] = 0
    for gate in gates:
        cirq.unitary(gate)[:] = 0
        assert_close(cirq.unitary(gate), wanted)


@pytest.mark.parametrize(
    "gate",
    [
        EvolutionGate(MIXED, 2 * t),
        EvolutionGate(MIXED.matrix(), 0.1),
        EvolutionGate(sparse_matrix(chain(7, Y)), 0.1),
        EvolutionGate(Y(c), -1, qubits=QUBITS),
        EvolutionGate(0 * X(a), 1),
    ],
    ids=str,
)
def test_round_trips(gate):
    copies = [
        eval(repr(gate), {"cirq": cirq, "cirq_zxz": cirq_zxz, "scipy": scipy, "sympy": sympy}),
        cirq.read_json(json_text=cirq.to_json(gate), resolvers=RESOLVERS),
        pickle.loads(pickle.dumps(gate)),
    ]
    assert {gate, *copies} == {gate}


def test_pinned_json():
    assert cirq.read_json(DATA / "evolution.json", resolvers=RESOLVERS) == cirq.Circuit(
        evolution(0.5 * X(a) * Y(c) - Z(a) + 2, 0.25), EvolutionGate([[1, 2j], [-2j, 0]], t).on(b)
    )


@pytest.mark.parametrize("form", ["sum", "dense"])
def test_damaged_json(form):
    text = cirq.to_json(EvolutionGate(FORMS[form](MIXED), 1))
    text = text.replace('"num_qubits": 3', '"num_qubits": 3000000000')
    with pytest.raises(ValueError, match="num_qubits"):
        cirq.read_json(json_text=text, resolvers=RESOLVERS)


@pytest.mark.parametrize("wrap", [cirq.Circuit, lambda op: op.gate], ids=["circuit", "gate"])
def test_command_reads_the_gate(wrap, tmp_path):
    h, source, output = X(a) * Y(b) + 0.3 * Z(a), tmp_path / "in.json", tmp_path / "out.json"
    cirq.to_json(wrap(evolution(h, 0.6)), source)
    assert not main([str(source), "-o", str(output), "--effort", "fast"])
    made = cirq.read_json(output).unitary()
    cirq.testing.assert_allclose_up_to_global_phase(made, exact(h, 0.6), atol=1e-10)


def test_diagram():
    circuit = cirq.Circuit(evolution(X(a) * Z(b), 1 / 3), evolution(X(b), t + 1))
    diagram = """
0: ───exp(-iH·0.333)──────────────────────
      │
1: ───#2───────────────exp(-iH·(t + 1))───
"""
    cirq.testing.assert_has_diagram(circuit, diagram)


def test_rounding_in_the_imaginary_parts_is_dropped():
    assert EvolutionGate(X(a) + (2 + 1e-17j) * Z(a), 1) == EvolutionGate(X(a) + 2 * Z(a), 1)
    assert EvolutionGate([[1e-17j, 1], [1, 0]], 1) == EvolutionGate(X, 1)


@pytest.mark.parametrize(
    ("h", "time", "message"),
    [
        (X(a) + 1e-6j * Z(b), 1, "not Hermitian"),
        (1e-20j * X(a), 1, "not Hermitian"),
        ([[0, 1], [0, 0]], 1, "not Hermitian"),
        (scipy.sparse.csr_array([[1j, 0], [0, 0]]), 1, "not Hermitian"),
        (cirq.PauliString(X(a), coefficient=t), 1, "has a symbol"),
        (cirq.PauliString(X(a), coefficient=t) + Z(b), 1, "has a symbol"),
        ([[t, 0], [0, 1]], 1, "has symbols"),
        (np.nan * X(a) + Z(b), 1, "NaN"),
        ([[np.inf, 0], [0, 1]], 1, "NaN"),
        (scipy.sparse.csr_array([[np.nan, 0], [0, 1]]), 1, "NaN"),
        (cirq.PauliSum(), 1, "no qubits"),
        (cirq.PauliString(coefficient=2), 1, "no qubits"),
        (cirq.PauliString({cirq.LineQid(0, 3): X}), 1, "qudit"),
        (cirq.IdentityGate(qid_shape=(4,)), 1, "Qudits"),
        (np.eye(3), 1, "shape"),
        ([[1]], 1, "shape"),
        (np.ones(4), 1, "shape"),
        (np.broadcast_to(0, (2**13, 2**13)), 1, "13 qubits"),
        (scipy.sparse.coo_array((2**40, 2**40)), 1, "40 qubits"),
        (None, 1, "must be a cirq.PauliSum"),
        ("XX", 1, "must be a cirq.PauliSum"),
        ([X(a), Z(a) * Z(b)], 1, "sum"),
        (1e200 * X(a), 1e200, "overflows"),
        *[(X(a), time, "time must") for time in (1j, np.nan, np.inf, "1", None, sympy.I * t)],
    ],
    ids=lambda value: type(value).__name__,
)
def test_bad_input(h, time, message):
    with pytest.raises(ValueError, match=message):
        EvolutionGate(h, time)


@pytest.mark.parametrize(
    ("h", "qubits", "message"),
    [(X(a), [b], "Add that"), (X(a), [a, a], "repeated"), (X(a), 2, "list"), (X, [a], "gate.on")],
)
def test_bad_qubits(h, qubits, message):
    with pytest.raises(ValueError, match=message):
        EvolutionGate(h, 1, qubits=qubits)


def test_matrix_names_no_qubits():
    with pytest.raises(ValueError, match=r"EvolutionGate\(matrix, time\)\.on"):
        evolution(np.eye(2), 1)


@pytest.mark.parametrize("function", [cirq_zxz.synthesize, cirq_zxz.ZXZGate])
def test_hamiltonian_in_place_of_a_unitary_is_sent_here(function):
    for h in MIXED, MIXED.matrix(), chain(20):
        with pytest.raises(ValueError, match=r"evolution\(H, t\)"):
            function(h)
    with pytest.raises(ValueError, match=r"block_encode\.$"):
        function([[1, 1], [0, 1]])
