"""Operations that we do not know, such as Stim's, keep their order with every measurement."""

import cirq
import numpy as np
import pytest
import stim
import stimcirq
from hypothesis import given
from hypothesis import strategies as st

from cirq_zxz import compile_circuit, resynthesize
from tests.oracle import seeds

GRID = [*cirq.GridQubit.rect(1, 4, top=6, left=4)]
KEEP = cirq.TransformerContext(tags_to_ignore=("keep",))


def in_cirq(text, **options):
    return stimcirq.stim_circuit_to_cirq_circuit(stim.Circuit(str(text)), **options)


def bits(circuit):
    return stimcirq.cirq_circuit_to_stim_circuit(circuit).reference_sample().tolist()


def is_detector(op):
    return isinstance(op.untagged, stimcirq.DetAnnotation)


def test_feedback_follows_its_measurement():
    program = in_cirq("X 0\nM 1\nR 1\nM 0\nCX rec[-1] 1\nM 1")
    assert bits(resynthesize(program)) == [False, True, True]


@given(seeds, st.sampled_from(["cz", "willow_pink"]), st.booleans())
def test_random_feedback(seed, target, has_pins):
    rng, lines = np.random.default_rng(seed), ["X 0 2", "TICK", "M 0 1 2 3", "TICK"]
    for _ in range(25):
        a, b = rng.integers(3) + rng.permutation(2)
        options = f"X {a}", f"CX {a} {b}", f"M {a}", f"R {a}", f"CX rec[-{rng.integers(1, 4)}] {a}"
        lines += options[rng.integers(5)], "TICK"
    text = "\n".join([*lines, "M 3 1 0 2"])
    program = in_cirq(text).transform_qubits(lambda q: GRID[q.x])
    if has_pins:
        program = cirq.map_operations(
            program, lambda op, _: op.with_tags("keep") if op.gate == cirq.X else op
        )
    result = resynthesize(program, target=target, context=KEEP, effort="fast")
    assert bits(result) == stim.Circuit(text).reference_sample().tolist()


@pytest.mark.parametrize("form", ["plain", "tagged", "loop", "compiled"])
def test_surface_code_keeps_its_detectors(form):
    code = stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=4)
    program = in_cirq(code, flatten=form != "loop")
    if form == "tagged":
        program = cirq.Circuit(
            cirq.Moment(op.with_tags("keep") if is_detector(op) else op for op in moment)
            for moment in program
        )
    context = cirq.TransformerContext(tags_to_ignore=("keep",), deep=True)
    result = (
        compile_circuit(program).circuit
        if form == "compiled"
        else resynthesize(program, context=context)
    )
    again = stimcirq.cirq_circuit_to_stim_circuit(result)
    assert (again.num_detectors, again.num_observables) == (code.num_detectors, 1)
    assert not again.compile_detector_sampler(seed=0).sample(20, append_observables=True).any()
    # Keeping their order does not give each measurement a moment of its own.
    assert sum(map(cirq.is_measurement, result)) <= code.num_measurements // 2


def test_device_without_detectors_warns():
    with pytest.warns(UserWarning, match="willow_pink has no DetAnnotation"):
        circuit = compile_circuit(in_cirq("H 0\nM 0\nDETECTOR rec[-1]"), "willow_pink").circuit
    assert not any(map(is_detector, circuit.all_operations()))


def test_noisy_measurement_stays():
    program = in_cirq("X 0\nH 1\nH 1\nM(0.01) 0\nM 1\nCX rec[-2] 2\nM 2")
    assert bits(resynthesize(program)) == [True, False, True]
    with pytest.raises(ValueError, match="cannot take the operation"):
        compile_circuit(program)
