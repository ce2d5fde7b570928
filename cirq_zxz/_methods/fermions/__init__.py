"""Free fermions: unitaries on n wires that are rotations of 2n Majorana operators.

By Jordan and Wigner, γ[2j] is Z…ZX and γ[2j + 1] is Z…ZY, with the last letter on wire j. Such a
unitary U has an orthogonal matrix R, with U·γ[i]·U† = Σ R[j, i]·γ[j], which tells it up to a sign.
On two neighbouring wires it is called a matchgate, and takes two CZ. A state that such a unitary
makes from a basis state is told by its covariance, the matrix of <-i·γ[i]·γ[j]> for i ≠ j.
"""
