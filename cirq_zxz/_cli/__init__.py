"""The command line: matrix files in, circuit files out."""
