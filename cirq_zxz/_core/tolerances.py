"""The tolerances that decide accuracy, each with its reason.

"The promise" is `promised_error`. Thresholds that only steer a search stand beside that search.
"""

# Largest entry of U†U - I that is repaired: a matrix printed to six digits stays below it.
DEFAULT_ATOL = 1e-5

# A Frobenius defect below this, times the dimension, is rounding: a repair would only add its own.
ROUNDING = 2e-15

# The rounding error that a Clifford+T budget sets aside for each op of a program.
ROUNDING_PER_OP = 2e-16

# Structure is looked for within the size of a repair, but no further than this (Frobenius).
# Beyond it, a loose atol would let a circuit stray visibly from the repaired matrix.
MAX_REPAIR_SLACK = 1e-4

# The norm of the error in a state after tens of layers of gates simulated in float32.
FLOAT32_NOISE = 2e-6

# An angle this small is noise of a few operations. Thousands can be dropped within the promise.
NOISE = 2e-14

# Eigenvector residual (Frobenius, per row) above which a node is redone with a better pole.
EIGEN_RESIDUAL = 1e-14

# Defect of a block-ZXZ factor (Frobenius, per row) above which its node is redone the long way.
POLAR_RESIDUAL = 2e-15

# Off-diagonal residual of the two-qubit eigenproblem above which another mixing angle is tried.
KAK_RESIDUAL = 6e-15

# Below this amplitude the trace formula for a leaf's diagonal loses more digits than NOISE allows.
WEAK_TRACE = 0.1

# Where the refinement of a leaf's diagonal stops: the accuracy of a 4x4 eigenphase.
SPLIT_RESIDUAL = 4e-15

# Frobenius error at which a fit is accepted. The four fits of six qubits must stay within 1e-11.
FIT_RESIDUAL = 5e-13

# Norm of the Schmidt weights that one cut of a state may lose. Twenty cuts share the promise.
RANK_RESIDUAL = 2e-13

# Damping, per row of the unitary, that outweighs the rounding of the normal equations in single
# and in double precision.
SINGLE_PRECISION_DAMPING = 1e-5
LEAST_DAMPING = 1e-14

# A sound factorisation stays a hundred times below this, so more means that LAPACK failed.
BREAKDOWN = 5e-12

# Prefilters pass on whatever is this close to a structure. An exact check always follows.
PREFILTER = 1e-6


def promised_error(num_qubits: int) -> float:
    """The spectral-norm error that the docs promise: 1e-11 up to 6 qubits and 1e-9 at 10."""
    return 1e-11 * 10 ** (max(num_qubits - 6, 0) / 2)


def structure_tolerances(num_qubits: int, repair: float) -> list[float]:
    """The Frobenius distances within which one rule takes a matrix for a structured one.

    Rounding moves a matrix about as far along the unitary group as off it, so the noise that a
    repair leaves is of the size of the repair. The factor 3 covers the scatter. Where several rules
    together stray too far, the next, tighter distance is tried.
    """
    exact = promised_error(num_qubits) / 20
    loose = max(exact, 3 * repair)
    return sorted({loose, loose / 4, exact}, reverse=True)


def structure_error_limit(num_qubits: int, repair: float) -> float:
    """The spectral-norm error above which a structured circuit is thrown away."""
    return max(promised_error(num_qubits) / 2, repair)


def negligible_angle(num_gates: int) -> float:
    """The angle that each of so many gates may lose: together, a fifth of the promise."""
    return max(2e-12 / max(num_gates, 2), NOISE)


def program_error_limit(sizes: list[int], slack: float) -> float:
    """The error allowed for a program whose ops have these widths, with `slack` added."""
    blocks = sum([promised_error(size) for size in sizes if size > 2])
    return 4 * (2 * window_slack(len(sizes)) + blocks + slack)


def window_slack(num_gates: int) -> float:
    """The error that all windows of a program may add: half of its promise."""
    return (promised_error(1) + 1e-13 * num_gates) / 2
