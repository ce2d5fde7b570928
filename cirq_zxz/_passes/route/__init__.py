"""The passes that put a program on the device's couplings."""
