"""The options that `synthesize` and `compile_circuit` share."""

import numbers

import attrs

EFFORTS = "auto", "fast", "best"
# Beyond this size fitting takes tens of seconds or more, so "auto" leaves it to those who ask.
_MAX_AUTO_FIT_QUBITS = 6


@attrs.frozen
class Effort:
    level: str
    seed: int

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.level, str) or self.level not in EFFORTS:
            raise ValueError(f"Unknown effort {self.level!r}. Choose from: {', '.join(EFFORTS)}.")
        if not isinstance(self.seed, numbers.Integral) or self.seed < 0:
            raise ValueError(f"seed must be a whole number of at least 0, not {self.seed!r}.")

    def fit_seed(self, num_qubits: int) -> int | None:
        """The seed for a matrix of this size, or None if it gets the closed form."""
        is_auto_fit = self.level == "auto" and num_qubits <= _MAX_AUTO_FIT_QUBITS
        return int(self.seed) if self.level == "best" or is_auto_fit else None
