"""Circuits as arrays. Neighbours use `GateList`, `Layers` and `Op`, and the functions on them."""
