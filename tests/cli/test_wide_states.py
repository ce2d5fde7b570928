"""The command on files that hold tensors, or amplitudes by bit strings."""

import json
from pathlib import Path

import cirq
import numpy as np
import pytest

from benchmarks.chains import in_quimb, random_tensors
from cirq_zxz._cli.main import main

N = 13
TENSORS = random_tensors(N, 2)
AMPLITUDES = {"0" * N: 0.6, "110" + "1" * (N - 3): 0.8j}
FROM_TENSORS = in_quimb(TENSORS).to_dense().ravel()
FROM_AMPLITUDES = np.zeros(2**N, complex)
FROM_AMPLITUDES[[int(word, 2) for word in AMPLITUDES]] = [*AMPLITUDES.values()]


def pairs(array):
    return np.stack([np.real(array), np.imag(array)], -1).tolist()


def as_json(value):
    return lambda: Path("state.json").write_text(json.dumps(value))


def as_npz(*arrays, **named):
    return lambda: np.savez("state.npz", *arrays, **named)


def run(save, *flags):
    save()
    (path,) = Path().glob("state.*")
    return main([str(path), "-o", "out.json", *flags])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("is_reversed", [False, True])
@pytest.mark.parametrize(
    ("save", "wanted"),
    [
        (as_npz(*TENSORS), FROM_TENSORS),
        (as_npz(TENSORS[0][0], *TENSORS[1:-1], TENSORS[-1][..., 0]), FROM_TENSORS),
        (as_npz(energy=1, **{f"A{i}": TENSORS[i] for i in reversed(range(N))}), FROM_TENSORS),
        (as_json({"tensors": [*map(pairs, TENSORS)]}), FROM_TENSORS),
        (as_npz(**AMPLITUDES), FROM_AMPLITUDES),
        (as_json({word: pairs(value) for word, value in AMPLITUDES.items()}), FROM_AMPLITUDES),
        (as_json(dict(zip(AMPLITUDES, [0.6, {"re": 0, "im": 0.8}], strict=True))), FROM_AMPLITUDES),
    ],
)
def test_state(save, wanted, is_reversed):
    assert run(save, *["--qiskit-order"] * is_reversed) == 0
    order = cirq.LineQubit.range(N)[:: -1 if is_reversed else 1]
    made = cirq.read_json("out.json").final_state_vector(qubit_order=order, dtype=complex)
    assert abs(np.vdot(wanted, made)) == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize(
    ("save", "flags", "message"),
    [
        (as_npz(psi=[0.6, 0.8], history=TENSORS[1]), [], "Pick one with --name"),
        (as_npz(*TENSORS[:-1]), [], "outer bond of 1"),
        (as_json({"01": 1, "10": 1}), [], "not normalised"),
        (as_json({"01": "one"}), [], "finite numbers"),
        (as_json({"tensors": [[[[1], [0, 1]]]]}), [], "finite numbers"),
        (as_json({"01": 1}), ["--isometry"], "Leave out --isometry"),
        (as_json({"01": 1}), ["--ancillas", "1"], "The input is a state"),
    ],
)
def test_bad_file(save, flags, message, capsys):
    assert run(save, *flags) != 0
    assert message in capsys.readouterr().err
