"""Placement, and routing by swaps. `structure/layout` and `parity` also bridge with CNOTs.

Other folders use `placement` to lay ops out, and `patch` to choose wires for the recursion.
"""
