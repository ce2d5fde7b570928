"""Circuits as arrays."""
