"""Placement, and the one router.

Neighbours use `placement` to lay ops out, and `best_patch` to choose wires for the recursion.
"""
