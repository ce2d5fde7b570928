"""Parity networks, which lay diagonal gates out on a coupling graph.

Neighbours use `diagonal`, `multiplexed_rz`, `gray_tour` and the prices in `moves`.
"""
