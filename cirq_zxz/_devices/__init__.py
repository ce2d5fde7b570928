"""Targets as data, from names, files and Cirq devices, and the adapters that they choose."""
