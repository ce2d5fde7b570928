"""Passes over a whole program, each from a list of ops to a shorter one with the same unitary.

Neighbours use `cancelled`, `with_toffolis_expanded`, `simplified`, `with_networks`,
`without_swaps` and, with a `Workshop`, `with_blocks_synthesised`, `with_shorter_windows` and
`approximated`.
"""
