"""The block-ZXZ recursion of Krol and Al-Ars, arXiv:2403.13692.

Other folders use `decompose`, its `Leaves`, and the algebra of one level in `factor` and `merge`.
"""
