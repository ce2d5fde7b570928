"""Casts and integer arithmetic follow the specification, and measured bits act as known ones."""

import operator

import cirq
import hypothesis
import numpy as np
import pytest
from hypothesis import strategies as st

from cirq_zxz import from_qasm

pytestmark = pytest.mark.filterwarnings("error", "ignore:The results do not hold")
PI = np.pi


def assert_angle(text, angle):
    np.testing.assert_allclose(
        from_qasm(f"qubit q; {text}").unitary(), cirq.unitary(cirq.rx(angle)), rtol=0, atol=1e-12
    )


def holds(declarations, condition):
    return bool(from_qasm(f"qubit q; {declarations} if ({condition}) x q;"))


@pytest.mark.parametrize(
    ("text", "angle"),
    [
        ("rx(angle[4](b)) q;", PI / 2),
        ('rx(angle[4]("0100")) q;', PI / 2),
        ("rx(angle(b)) q;", PI / 2),
        ("rx(angle[2](b[1:2])) q;", PI),
        ("angle[4] a = b; rx(a) q;", PI / 2),
        ("rx(angle[4](bit[4](uint[4](3)))) q;", 3 * PI / 8),
        ("rx(angle[4](bit[4](int[4](-1)))) q;", 15 * PI / 8),
        ("angle[4] a = angle[4](~b ^ 1); rx(a) q;", 5 * PI / 4),
        ('angle[4] a = 3 * pi / 4; rx(a & "0011") q;', PI / 4),
        ("angle[4] a = 3 * pi / 4; rx(uint[4](bit[4](a))) q;", 6),
        ("angle[4] a = 7 * pi / 4; rx(int[4](bit[4](a))) q;", -2),
        ('rx(angle[2](angle[4]("0110"))) q;', PI),
        ('rx(angle[2](angle[4]("0010"))) q;', 0),
        ('rx(angle[4]("01")) q;', PI / 2),
        ("angle[4] a = 3; rx(a) q;", PI),
    ],
)
def test_casts_between_bits_and_angles(text, angle):
    assert_angle(f'bit[4] b = "0100"; {text}', angle)


@pytest.mark.parametrize("n", [64, 100])
def test_wide_angles_keep_their_last_bit(n):
    bits = f'"1{"0" * (n - 2)}1"'
    assert holds(f"angle[{n}] a = angle[{n}]({bits});", f"bit[{n}](a) == {bits}")


@pytest.mark.parametrize(
    ("declarations", "condition"),
    [
        ("uint[32] a = 1; uint[32] b = 2;", "a - b > 0"),
        ("uint[32] a = 1;", "a - 2 == 4294967295 && -a / 2 == 2147483647 && a < -1"),
        ("uint[32] a = 1; int[64] b = 2;", "a - b < 0 && (b - a) - a - a < 0"),
        ("uint[16] a = 1; uint[16] b = 2;", "a - b < 0"),
        ("uint[64] u = 0;", "~u >> 62 == 3 && (u - 1) >> 62 == 3 && ~(u | 1) >> 62 == 3"),
        ("uint u = 0;", "~u >> 62 == 3 && ~(u / 1) >> 62 == 3 && ~(u % 2) >> 62 == 3"),
        ("int n = 0;", "~n >> 62 == -1 && ~uint(n) >> 62 == 3"),
        ("uint n = 3;", "(-1) ** n == -1 && -(2 ** n) < 0 && n ** 41 == 3 ** 41 - 2 ** 64"),
        ("uint[4] u = 1;", "(u & 1) << 5 == 32 && u << 5 == 0"),
        ("int[32] n = 2 ** 30;", "n * 4 == 2 ** 32 && int[32](n * 4) == 0"),
    ],
)
def test_promotion(declarations, condition):
    assert holds(declarations, condition)
    assert not holds(declarations, f"!({condition})")


# On 32 and 64 bits NumPy wraps as C does. In C99 the later of these types wins.
RANKS = ["int32", "uint32", "int64", "uint64"]
TYPES = st.sampled_from(["int8", "uint8", "int16", "uint16", *RANKS])
NUMBERS = st.integers(-4, 4) | st.integers(-(2**63), 2**63 - 1)
LOGIC = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
LOGIC |= {"<": operator.lt, ">=": operator.ge, "==": operator.eq}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
ARITHMETIC |= {"%": np.fmod, "/": lambda a, b: (a - np.fmod(a, b)) // b}


def spelled(kind):
    return f"{kind.rstrip('0123456789')}[{np.iinfo(kind).bits}]"


@hypothesis.given(TYPES, st.sampled_from(RANKS), NUMBERS, NUMBERS)
def test_operators_agree_with_numpy(left, right, m, n):
    a, b = np.array([m]).astype(left), np.array([n]).astype(right)
    declarations = f"{spelled(left)} a = {m}; {spelled(right)} b = {n};"
    common = max(left, right, key=lambda kind: RANKS.index(kind) if kind in RANKS else -1)
    for sign, function in (LOGIC | ARITHMETIC).items():
        if b.item() or sign not in "/%":
            with np.errstate(over="ignore"):
                wanted = function(a.astype(common), b.astype(common)).astype(common).item()
            # C leaves signed overflow open, so a signed result is compared once it is stored.
            made = f"{spelled(common)}(a {sign} b)" if common[0] == "i" else f"(a {sign} b)"
            assert holds(declarations, f"{made} == {wanted} && {made} >> 1 == {wanted >> 1}")


@pytest.mark.parametrize(
    ("condition", "wanted"),
    [
        ("~uint(c) >> 62 == 3", range(4)),
        ("~uint(int(c)) >> 62 == 3", range(4)),
        ("uint[32](c) < -1", range(4)),
        ("int[2](c) > uint[32](1)", [2, 3]),
        ("int[2](c) > uint[16](0)", [1]),
        ("(int[2](c) | uint[32](0)) >> 31 == 1", [2, 3]),
        ("~(c ^ 1) == 2", [0]),
        ('~(c & "01") == 2', [1, 3]),
        ("~(uint[2](c) & 1) == -2", [1, 3]),
        ("(c | 4) << 3 == 40", [1]),
    ],
)
def test_measured_bits_are_promoted_as_known_ones(condition, wanted):
    for n in range(4):
        assert holds(f"bit[2] c = {n};", condition) == (n in wanted)
        text = "qubit[2] q; qubit r;" + "".join(f"x q[{i}];" for i in range(2) if n >> i & 1)
        text += f"bit[2] c = measure q; if ({condition}) x r; bit o = measure r;"
        assert cirq.sample(from_qasm(text)).measurements["o_0"].item() == (n in wanted)


@pytest.mark.parametrize(
    ("text", "angle"),
    [
        ("uint[32] k = 1; rx(-k / 2.0) q;", -0.5),
        ("uint k = 3; float f = -k * 0.5; rx(f) q;", -1.5),
        ("uint k = 2; rx(pi * 2 ** (-k)) q;", PI / 4),
        ("const uint n = 1; int z = 0; for int i in [-n:n] z += 1; rx(z) q;", 3),
    ],
)
def test_unsigned_integer_keeps_its_sign_in_an_angle_or_a_range(text, angle):
    with pytest.warns(UserWarning, match="kept its sign"):
        assert_angle(text, angle)


@pytest.mark.filterwarnings("error")
def test_unsigned_integer_wraps_in_a_comparison_inside_an_angle():
    assert_angle("uint[32] a = 1; rx(int(a - 2 > 0)) q;", 1)
    assert_angle("uint[32] k = 1; rx(-int(k) + pi * -1 * k) q;", -1 - PI)


@pytest.mark.parametrize(("call", "angle"), [("rx(2^3)", 8), ("rx(pi / 2^(1 + 1))", PI / 4)])
def test_caret_on_integers_warns_unless_the_file_is_of_version_2(call, angle):
    for head in ("", "OPENQASM 3;"):
        with pytest.warns(UserWarning, match="exclusive or"):
            assert_angle(f"{head} {call} q;", angle)
    assert_angle(f"OPENQASM 2.0; {call} q;", angle)


def test_powers_and_carets_that_have_one_meaning_do_not_warn():
    assert_angle("int n = 2 ^ 3; rx(n + 2.0^3 + 2**2) q;", 13)


@pytest.mark.parametrize(
    "statement",
    [
        "angle[2] a = measure q;",
        "angle[2] a; a = measure q;",
        "angle[2] a = 0; measure q[0] -> a[0];",
        "uint[2] n = measure q;",
        "angle[2] a = c;",
        "def f(qubit a) -> angle[1] { return measure a; } f(q[0]);",
        "rx(angle[2](c)) q;",
        "rx(pi * c[0]) q;",
        "rx(uint[2](c) * pi / 4) q;",
        "pow(c[0]) @ x q;",
        "if (angle[2](c) > 0) x q;",
    ],
)
def test_measured_angles_are_not_taken(statement):
    with pytest.raises(ValueError, match=r"does not take .*measure.* at line 2. Measure into bits"):
        from_qasm(f"qubit[2] q; bit[2] c = measure q;\n{statement}")


def test_angle_has_no_cast_to_an_integer():
    with pytest.raises(ValueError, match="cast to bit or float between"):
        from_qasm("angle[4] a = pi; uint[4] n = uint[4](a);")
