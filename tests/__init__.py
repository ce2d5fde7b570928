"""Tests, in folders that mirror those of the source."""

from pathlib import Path

DATA = Path(__file__).parent / "data"
