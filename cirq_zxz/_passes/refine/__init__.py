"""The searches on blocks, windows and regions of a program."""
