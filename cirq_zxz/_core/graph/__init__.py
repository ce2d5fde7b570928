"""Coupling graphs and their error rates.

Neighbours use `Coupling` and `Hardware`, and for depth `full_layers` and `broadcast`.
"""
