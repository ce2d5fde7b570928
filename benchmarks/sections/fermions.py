"""Free fermions, an ansatz for N₂ and the Hubbard model, beside ffsim with Qiskit's level 3."""

import functools
import itertools

import cirq
import ffsim
import numpy as np
import qiskit
from qiskit.transpiler import Target
from scipy.linalg import expm

from benchmarks import chains, ffsim_inputs
from benchmarks.fermions import hubbard, neel_quench, orbital_rotation, orbitals, slater
from benchmarks.hamiltonians import lattice, pauli_sum
from benchmarks.measure import figure, table, timed
from cirq_zxz import compile_circuit, evolution, prepare_state, qiskit_pass_manager

BUDGET, BASIS = 1e-2, ["cz", "rz", "sx", "x"]


def cell(count, depth, seconds):
    return f"{count} at depth {depth}, in {figure(seconds)} s"


def ours(call, source, **options):
    """The result for `cz`, and the cells for that target and for willow_pink."""
    work = functools.partial(call, source, progress=False, **options)
    runs = [timed(functools.partial(work, target)) for target in ("cz", "willow_pink")]
    cells = [cell(own.two_qubit_count, own.two_qubit_depth, seconds) for own, seconds in runs]
    return runs[0][0], cells


def qiskit_cell(manager, circuit):
    made, seconds = timed(lambda: manager.run(circuit), 2)
    return cell(made.count_ops()["cz"], made.depth(lambda own: own.name == "cz"), seconds)


def theirs(circuit):
    manager = qiskit.generate_preset_pass_manager(3, basis_gates=BASIS, seed_transpiler=0)
    manager.pre_init = ffsim.qiskit.PRE_INIT
    return qiskit_cell(manager, circuit)


def evolving(terms, time):
    return cirq.Circuit(evolution(pauli_sum(terms), time))


def free_rows():
    def row(name, program, peer="", **options):
        return [name, *ours(compile_circuit, program, **options)[1], peer]

    compile_circuit(evolving(lattice("xy", 14), 1), max_infidelity=1e-3)  # Loads the kernels.
    chain, terms = evolving(lattice("xy", 30), 10), orbital_rotation(16)
    yield row("XY chain of 30, t = 10", chain)
    yield row("The same within 1e-3", chain, max_infidelity=1e-3)
    quench = chains.quench(lattice("xy", 50), 2)
    name = "XY chain of 50, t = 2, Néel state, within 1e-2"
    yield row(name, quench, max_infidelity=1e-2, preserve="state")
    chain = evolving(lattice("ising", 100), 2)
    yield row("Ising chain of 100, t = 2, within 1e-3", chain, max_infidelity=1e-3)
    yield row("40 Ising steps as gates, 12 sites", chains.ising_steps(12, 40, 0.9, 0))
    rotation = expm(-1j * ffsim_inputs.one_body(terms))
    peer = ffsim_inputs.circuit(ffsim.qiskit.OrbitalRotationSpinlessJW(16, rotation))
    yield row("Random hopping between 16 modes, t = 1", evolving(terms, 1), theirs(peer))
    for n, filled in (12, 6), (16, 8):
        gate = ffsim.qiskit.PrepareSlaterDeterminantSpinlessJW(n, range(filled), orbitals(n).T)
        cells = ours(prepare_state, slater(n, filled), effort="fast")[1]
        name = f"Determinant of {filled} orbitals on {n} modes, at fast"
        yield [name, *cells, theirs(ffsim_inputs.circuit(gate))]


def lucj_rows():
    circuit = ffsim_inputs.nitrogen_lucj()
    target = Target.from_configuration([*BASIS, "measure"], circuit.num_qubits)
    state, unitary = (qiskit_pass_manager(target, preserve=own) for own in ("state", "unitary"))
    yield ['LUCJ for N₂, `preserve="state"`', qiskit_cell(state, circuit), "", theirs(circuit)]
    yield ["The same as a unitary", qiskit_cell(unitary, circuit), "", ""]


def split_steps(shape):
    """ffsim's circuit with the fewest second-order steps that are within the budget."""
    hamiltonian, filled, start, wanted = ffsim_inputs.hubbard_quench(*shape, 1)
    sector = {"norb": hamiltonian.norb, "nelec": tuple(map(len, filled))}
    for steps in itertools.count(1):
        options = {"n_steps": steps, "order": 1}
        made = ffsim.simulate_trotter_diag_coulomb_split_op(
            start, hamiltonian, 1, **sector, **options
        )
        if 1 - abs(np.vdot(wanted, made)) ** 2 <= BUDGET:
            return ffsim_inputs.circuit(
                ffsim.qiskit.PrepareSlaterDeterminantJW(hamiltonian.norb, filled),
                ffsim.qiskit.SimulateTrotterDiagCoulombSplitOpJW(hamiltonian, 1, **options),
            )


def hubbard_rows():
    quenches = ((4, 2), False), ((4, 2), True), ((4, 3), False), ((4, 4), False), ((4, 4), True)
    for shape, is_interleaved in quenches:
        program = neel_quench(*shape, is_interleaved, 1)
        result, cells = ours(compile_circuit, program, max_infidelity=BUDGET, preserve="state")
        true = peer = ""
        if shape != (4, 4) and not is_interleaved:
            true = f"{ffsim_inputs.hubbard_error(result, *shape, 1):.1e}"
            peer = theirs(split_steps(shape))
        name = f"{shape[0]}×{shape[1]}, Néel state{', interleaved' * is_interleaved}"
        yield [name, *cells, peer, f"{result.infidelity:.1e}", true]
    for is_interleaved in False, True:
        program = evolving(hubbard(12, 1, is_interleaved)[0], 1)
        result, cells = ours(compile_circuit, program, max_infidelity=BUDGET)
        name = f"Chain of 12, unitary{', interleaved' * is_interleaved}"
        yield [name, *cells, "", f"{result.infidelity:.1e}", ""]


def run():
    columns = ["All-to-all", "willow_pink", "ffsim, all-to-all"]
    free = table(["Input", *columns], [*free_rows(), *lucj_rows()])
    header = ["Hubbard model", *columns, "Reported error", "True error"]
    return f"{free}\n\n{table(header, [*hubbard_rows()])}"
