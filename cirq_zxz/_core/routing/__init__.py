"""Placement, and routing by swaps. `structure/layout` and `parity` also bridge with CNOTs.

Neighbours use `placement` to lay ops out, and `best_patch` to choose wires for the recursion.
"""
