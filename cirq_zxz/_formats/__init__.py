"""The command's files: matrices, states and programs in, circuits out."""
