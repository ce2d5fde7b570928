"""Coupling graphs and their error rates.

Neighbours use `Coupling` and `Hardware`, and for depth `layers`, `edge_usage` and `broadcast`.
"""
