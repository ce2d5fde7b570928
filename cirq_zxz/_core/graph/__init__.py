"""Coupling graphs and their error rates. Neighbours use `Coupling` and `Hardware`."""
