"""What a compiled program must share with the user's."""

import enum


class Preserve(enum.Enum):
    UNITARY = "unitary"  # What it does to any input.
    STATE = "state"  # The final state from |0...0>, with its phase, and all measurement results.
    OUTCOMES = "outcomes"  # The joint distribution of the measurement results from |0...0>.
