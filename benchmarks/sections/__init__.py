"""One module for each section of the benchmarks in docs/. Its `run` returns the tables."""
