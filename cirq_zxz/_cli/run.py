"""What the command does, once its arguments are known to be right."""

import argparse
import sys
from typing import Any

import attrs
import cirq
import numpy as np

from cirq_zxz._api.columns import block_encode, prepare_state, synthesize_isometry
from cirq_zxz._api.compile_circuit import compile_circuit
from cirq_zxz._api.results import CompiledCircuit, SynthesisResult, file_of, file_of_synthesis
from cirq_zxz._api.resynthesize import resynthesize
from cirq_zxz._api.synthesize import synthesize
from cirq_zxz._cli.summary import matrix_summary, program_summary
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._devices.device_file import DeviceFile
from cirq_zxz._devices.lookup import find_target, named_files
from cirq_zxz._devices.warning import warn
from cirq_zxz._formats.circuit_file import CircuitFile
from cirq_zxz._formats.expectation import Expected
from cirq_zxz._formats.reading import read_input
from cirq_zxz._formats.wide_states import WideForm, in_opposite_order
from cirq_zxz._formats.writing import formula_beyond_json, output_format, write
from cirq_zxz._input.columns import checked_isometry, checked_state, padded_block
from cirq_zxz._input.matrix import checked_unitary, is_vector

# A diagram of more operations is one that nobody reads, and it takes minutes to draw.
_MAX_DRAWN_OPERATIONS = 1000


def run(options: argparse.Namespace) -> None:
    if options.list_targets:
        for name, path in named_files().items():
            print(f"{name:13}{DeviceFile(path).description}")
        return
    if options.warm_up:
        from cirq_zxz._cli.warm_up import warm_up  # Loads Numba, which other runs may not need.

        warm_up()
        print("All inner loops are compiled and kept.", file=sys.stderr)
        return
    form = output_format(options.output, options.format)
    expected = Expected.BLOCK if options.block_encode else Expected.UNITARY_OR_STATE
    expected = Expected.ISOMETRY if options.isometry else expected
    source = read_input(options.matrix, expected, options.name)
    names = "target", "effort", "entangler", "seed", "atol", "progress", "max_infidelity"
    keywords = {name: getattr(options, name) for name in names}
    if options.qubits:
        keywords["qubits"] = [cirq.q(*place) for place in options.qubits]

    result: SynthesisResult | CompiledCircuit
    if isinstance(source, CircuitFile):
        if expected is not Expected.UNITARY_OR_STATE or options.qiskit_order:
            raise ValueError(
                "The input is a program. Leave out --isometry, --block-encode and --qiskit-order, "
                "which are for matrices."
            )
        preserve = Preserve(options.preserve or Preserve.UNITARY)
        keywords.update(ancillas=options.ancillas, preserve=preserve.value)
        result = compile_circuit(source.circuit, **keywords)
        if form == "json" and formula_beyond_json(result.circuit) is not None:
            result = _with_linear_angles(source.circuit, result, keywords)
        is_device = find_target(options.target, options.entangler).chip is not None
        result = _in_declared_order(result, source.qubits, keeps_idle=not is_device)
        report = program_summary(source.circuit, result, preserve)
        output = file_of(result, always_notes_maps=is_device)._replace(registers=source.registers)
    else:
        for name in ("ancillas", "preserve"):
            if getattr(options, name):
                kind = (
                    "matrix"
                    if isinstance(source, np.ndarray) and not is_vector(source.shape)
                    else "state"
                )
                raise ValueError(
                    f"The input is a {kind}. Leave out --{name}, which is for programs."
                )
        if isinstance(source, np.ndarray):
            expected.check(source.shape)
            array = padded_block(source) if expected is Expected.BLOCK else source
            array = _reversed_qubits(array) if options.qiskit_order else array
            result, report = _synthesized(array, expected, options.scale, keywords)
        elif expected is Expected.UNITARY_OR_STATE:
            result, report = _prepared(
                in_opposite_order(source) if options.qiskit_order else source, keywords
            )
        else:
            raise ValueError("The input is a state. Leave out --isometry and --block-encode.")
        output = file_of_synthesis(result)
    print(report, file=sys.stderr, flush=True)

    size = sum(map(len, result.circuit))
    if options.output is None and options.format is None and size > _MAX_DRAWN_OPERATIONS:
        advice = "Save it with -o out.json or -o out.qasm, or draw it anyway with -f text."
        print(f"The circuit has {size:,} operations, too many to draw. {advice}", file=sys.stderr)
    else:
        write(output, form, options.output)


def _in_declared_order(
    result: CompiledCircuit, declared: tuple[cirq.Qid, ...], *, keeps_idle: bool
) -> CompiledCircuit:
    qubits = [qubit for qubit in declared if keeps_idle or qubit in result.initial_map]
    # --qubits may have given the name of an idle physical qubit to another.
    taken = {*result.initial_map.values(), *result.ancillas}
    idle = {own: cirq.NamedQubit(f"idle {own}") if own in taken else own for own in qubits}
    starts, ends = (
        {qubit: places.get(qubit, idle[qubit]) for qubit in qubits}
        for places in (result.initial_map, result.final_map)
    )
    return attrs.evolve(result, initial_map=starts, final_map=ends)


def _with_linear_angles(
    program: cirq.AbstractCircuit, shortest: CompiledCircuit, keywords: dict[str, Any]
) -> CompiledCircuit:
    """Compiles again by way of CZ, whose angles, unlike √iSWAP's, are linear in the symbols."""

    def in_cz(op: cirq.Operation, _: int) -> cirq.OP_TREE:
        if len(op.qubits) < 2 or not cirq.is_parameterized(op):
            return op
        bare = cirq.Circuit(op.without_classical_controls())
        parts = resynthesize(bare, effort="fast").all_operations()
        return [part.with_classical_controls(*op.classical_controls) for part in parts]

    result = compile_circuit(cirq.map_operations_and_unroll(program, in_cz), **keywords)
    if formula_beyond_json(result.circuit) is None:
        warn(
            f"The circuit with {shortest.two_qubit_count} two-qubit gates has angles that are not "
            f"linear in the parameters, which Cirq's JSON cannot hold, so one with "
            f"{result.two_qubit_count} was made. Write OpenQASM to keep the first."
        )
    return result


def _synthesized(
    array: Array, expected: Expected, scale: float | None, keywords: dict[str, Any]
) -> tuple[SynthesisResult, str]:
    if expected is Expected.BLOCK:
        result = block_encode(array, scale=scale, **keywords)
        return result, matrix_summary(result, array / result.scale)
    if is_vector(array.shape):
        return _prepared(array, keywords)
    if len(array) != array.shape[1]:
        columns = checked_isometry(array, keywords["atol"])
        result = synthesize_isometry(array, **keywords)
        return result, matrix_summary(result, columns.matrix, columns.defect)
    checked = checked_unitary(array, keywords["atol"])
    result = synthesize(checked, **keywords)
    return result, matrix_summary(result, checked.matrix, checked.repaired_defect)


def _prepared(state: Array | WideForm, keywords: dict[str, Any]) -> tuple[SynthesisResult, str]:
    result = prepare_state(state, **keywords)
    return result, matrix_summary(result, checked_state(state, keywords["atol"]).matrix)


def _reversed_qubits(array: Array) -> Array:
    """The array with the bits of each index reversed, which turns Qiskit's order into Cirq's."""
    for axis, size in enumerate(array.shape):
        order = np.arange(size).reshape((2,) * (size.bit_length() - 1)).T.ravel()
        array = array.take(order, axis)
    return array
