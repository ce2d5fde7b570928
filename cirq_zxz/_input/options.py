"""The options that the entry points share."""

import enum
import numbers
from collections.abc import Hashable, Iterable
from typing import TypeVar

from cirq_zxz._core.effort import Effort
from cirq_zxz._input.quoting import quoted

_Choice = TypeVar("_Choice", bound=enum.Enum)
EFFORTS = [effort.value for effort in Effort]


def checked_effort(effort: object) -> Effort:
    return checked_choice(effort, Effort, "effort")


def checked_choice(value: object, choices: type[_Choice], name: str) -> _Choice:
    names = [choice.value for choice in choices]
    if not isinstance(value, str) or value not in names:
        raise ValueError(f"Unknown {name} {quoted(value)}. Choose from: {', '.join(names)}.")
    return choices(value)


def checked_count(value: object, name: str) -> int:
    if not isinstance(value, numbers.Integral) or int(value) < 0:
        raise ValueError(f"{name} must be a whole number of at least 0, not {quoted(value)}.")
    return int(value)


def checked_tags(tags: object) -> tuple[Hashable, ...]:
    """The tags as a tuple, from one tag or several."""
    if isinstance(tags, Iterable) and not isinstance(tags, str | bytes):
        return tuple(tags)
    return (tags,)


def check_atol(atol: object) -> None:
    if not isinstance(atol, numbers.Real) or not float(atol) >= 0:
        raise ValueError(f"atol must be a number of at least 0, such as 1e-5, not {quoted(atol)}.")


def checked_infidelity(value: object) -> float | None:
    """The budget, or None if the device's errors are to set it."""
    if isinstance(value, str) and value == "device":
        return None
    if not isinstance(value, numbers.Real) or not 0 <= float(value) < 1:
        raise ValueError(
            f'max_infidelity must be a number from 0 to below 1, such as 1e-3, or "device", not '
            f"{quoted(value)}."
        )
    return float(value)
