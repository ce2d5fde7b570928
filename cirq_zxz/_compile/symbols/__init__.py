"""Gates with symbols, as fixed unitaries around one-qubit turns whose angles hold the symbols.

The global phase is dropped. Neighbours use `gates`.
"""
