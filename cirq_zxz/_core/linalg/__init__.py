"""Linear algebra on stacks of matrices, and on states. Neighbours may use all of it."""
