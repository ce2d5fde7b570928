"""The block-ZXZ recursion of Krol and Al-Ars, arXiv:2403.13692."""
