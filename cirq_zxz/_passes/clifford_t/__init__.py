"""The passes for a Clifford+T target, where the cost is the T count. `pipeline` has their order.

Errors here are spectral distances up to a global phase, which hold for the worst input. A program's
`angle` is their sum.
"""
