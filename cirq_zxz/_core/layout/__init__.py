"""Coupling graphs, and the parity networks that lay rotations out on them."""
