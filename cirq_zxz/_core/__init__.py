"""The numerical core: arrays in, arrays out, with no knowledge of Cirq or of vendors."""
