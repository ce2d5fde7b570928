"""The block-ZXZ recursion of Krol and Al-Ars, arXiv:2403.13692.

Neighbours use `decompose` and its `Leaves`, and the algebra of one level in `factor` and `merge`.
"""
