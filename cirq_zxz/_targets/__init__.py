"""Targets as data, from names, files and Cirq devices."""
