"""How hard to look for a short circuit."""

import enum


class Effort(enum.Enum):
    AUTO = "auto"
    FAST = "fast"
    BEST = "best"
