"""Gates whose angles hold SymPy symbols, so that they have no matrix to synthesise.

Such a gate is written as fixed unitaries around one-qubit `PauliRotation`s, which alone hold the
symbols. Its global phase is dropped. `generators` finds how the gate depends on its symbols, and
`pairs` or `diagonal` makes the circuit. Other folders use only `gates`.
"""
