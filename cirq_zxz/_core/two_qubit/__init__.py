"""Two-qubit unitaries in any entangler.

Neighbours use `kak`, `Entangler`, `native`, `retarget` and `truncation`. `Sandwich` is for the
entanglers, and `diagonal_chain` for the recursion.
"""
